#include "net/shed.h"

#define PRESSURE_STEP 4
#define PRESSURE_HIGH ((size_t)16 * PRESSURE_STEP)
#define LONG_RUN 16
#define MOST_REPEATS 3
#define MOST_PACED_REPEATS 12
#define TOLERANCE_FACTOR 64

void
shed_answered(struct shed *shed, bool cured, usec sent, usec now)
{
	shed->pressure -= shed->pressure > 0;
	/* Answers take longer than rebuffs, so those to older questions prove nothing. */
	if (sent >= shed->run_began)
		shed->run = 0;
	if (cured) {
		shed->proven_until = now + REMEMBER_FOR;
		shed->pressure = MIN(shed->pressure, 2 * PRESSURE_HIGH);
		shed->tolerance = 0;
	}
}

bool
shed_is_in_doubt(const struct shed *shed, usec now)
{
	return now >= shed->strict_until && shed->run >= (now < shed->proven_until ? LONG_RUN : 1);
}

static bool
is_pressed(const struct shed *shed)
{
	return shed->pressure >= MAX(shed->tolerance, PRESSURE_HIGH);
}

/* Where some names may get this anyway, a lone rebuff says little about the load. */
static enum shed_verdict
judge_strictly(const struct shed *shed, struct rebuffs *seen, struct rebuff rebuff, usec now)
{
	unsigned most = 0;

	if (rebuff.load > 0 && now < shed->proven_until)
		most = MOST_REPEATS;
	else if (rebuff.load > WINDOW_LEAST && !rebuff.servfail) /* That has its tries anyway. */
		most = shed->tolerance > 0 ? 1 : 2;
	if (seen->held_against >= most)
		return SHED_NOT;
	seen->held_against++;
	return SHED_UNLIKELY;
}

static enum shed_verdict
disprove(struct shed *shed, usec now)
{
	/* So that a long run of such names raises few more alarms. */
	if (is_pressed(shed))
		shed->tolerance = TOLERANCE_FACTOR * shed->pressure;
	shed->pressure = 0;
	shed->strict_until = now + REMEMBER_FOR;
	return SHED_DISPROVED;
}

/* Takes it for overload, until the question has been repeated often enough in vain. */
static enum shed_verdict
judge_on_trial(
    struct shed *shed, struct rebuffs *seen, struct rebuff rebuff, usec patience, usec now)
{
	enum shed_verdict overload = rebuff.load > WINDOW_LEAST ? SHED_TOO_MANY : SHED_TOO_FAST;
	/* A repeat after SERVFAIL is a second later, and so proves more. */
	unsigned most = MOST_REPEATS - rebuff.servfail;
	bool patient;

	if (shed->run++ == 0)
		shed->run_began = now;
	patient = rebuff.load > 0 && now - shed->run_began < patience;
	if (overload == SHED_TOO_FAST && !patient)
		return seen->first != 0 || is_pressed(shed) ? disprove(shed, now) : SHED_NOT;
	if (seen->first == 0)
		seen->first = now;
	/* A name is not blamed while the server answers no other. */
	if (patient && seen->first >= shed->run_began && shed_is_in_doubt(shed, now))
		return overload;
	if (now < shed->proven_until)
		most = is_pressed(shed) ? MOST_PACED_REPEATS : MOST_REPEATS;
	return seen->held_against++ < most ? overload : disprove(shed, now);
}

enum shed_verdict
shed_judge(struct shed *shed, struct rebuffs *seen, struct rebuff rebuff, usec patience, usec now)
{
	bool strict = now < shed->strict_until;

	if (seen->held_against == 0 || (!strict && is_pressed(shed)))
		shed->pressure += PRESSURE_STEP;
	if (strict && (!is_pressed(shed) || rebuff.load == 0))
		return judge_strictly(shed, seen, rebuff, now);
	shed->strict_until = 0;
	if (!is_pressed(shed))
		shed->tolerance = 0;
	/* Most lists have a few dead names. */
	if (rebuff.servfail && !is_pressed(shed))
		return judge_strictly(shed, seen, rebuff, now);
	return judge_on_trial(shed, seen, rebuff, patience, now);
}
