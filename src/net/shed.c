#include "net/shed.h"

#define PRESSURE_STEP 4
#define PRESSURE_HIGH ((size_t)16 * PRESSURE_STEP)
#define LONG_RUN 16
#define MOST_REPEATS 3
#define MOST_PACED_REPEATS 12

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

/* Some names are known to get this anyway, so a lone rebuff says little about the load. */
static enum shed_verdict
judge_strictly(const struct shed *shed, struct rebuffs *seen, struct rebuff rebuff, usec now)
{
	unsigned most = rebuff.load == 0 ? 0
	    : now < shed->proven_until   ? MOST_REPEATS
	                                 : !rebuff.servfail && rebuff.load > WINDOW_LEAST;

	return seen->held_against++ < most ? SHED_UNLIKELY : SHED_NOT;
}

static enum shed_verdict
disprove(struct shed *shed, usec now)
{
	/* So that a long run of such names raises few more alarms. */
	if (is_pressed(shed))
		shed->tolerance = 8 * shed->pressure;
	shed->pressure = 0;
	shed->strict_until = now + REMEMBER_FOR;
	return SHED_DISPROVED;
}

enum shed_verdict
shed_judge(struct shed *shed, struct rebuffs *seen, struct rebuff rebuff, usec patience, usec now)
{
	enum shed_verdict overload = rebuff.load > WINDOW_LEAST ? SHED_TOO_MANY : SHED_TOO_FAST;
	bool proven = now < shed->proven_until, patient;
	unsigned most;

	if (now >= shed->strict_until || seen->held_against == 0)
		shed->pressure += PRESSURE_STEP;
	if (now < shed->strict_until && (!is_pressed(shed) || rebuff.load == 0))
		return judge_strictly(shed, seen, rebuff, now);
	shed->strict_until = 0;
	shed->tolerance = is_pressed(shed) ? shed->tolerance : 0;
	/* Most lists have a few dead names. */
	if (rebuff.servfail && !proven && !is_pressed(shed))
		return SHED_NOT;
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
	if (proven)
		most = is_pressed(shed) ? MOST_PACED_REPEATS : MOST_REPEATS;
	else /* A repeat after SERVFAIL is a second later, and so proves more. */
		most = MOST_REPEATS - rebuff.servfail;
	return seen->held_against++ < most ? overload : disprove(shed, now);
}
