/*
 * A failed try may be the fault of the name or of the load, and only a later answer to the same
 * question tells which. The rules therefore rest on p, the share of recent tries that failed
 * although a repeat was answered. Dead and silent names are no part of p.
 *
 * 1. A rejected question gets two spaced repeats. Any question gets more tries for as long as p
 *    could explain its failures.
 * 2. A failure closes the window by the chance that the load is to blame, at most by one place.
 * 3. An answer opens it by 1 / (1 + p * window) places, with p weighted as below. So it doubles in
 *    each round trip while p is 0, and otherwise settles where the two rules balance.
 * 4. It does not open while answers are slower than usual, and closes while even the quickest is.
 * 5. A run of failures leads to a control question. If that is answered, the names are to blame and
 *    the window gets its places back. If not, the server is in an outage, and until the deadline
 *    its failures count neither against the names nor towards p.
 */
#include "net/flow.h"

#define RECENT_QUESTIONS 4096
#define NEGLIGIBLE 1e-8 /* The chance of giving up on a name that can be answered. */
#define REJECTION_WEIGHT 0.5
#define SILENCE_WEIGHT 0.25 /* A lost try already holds its place for a whole time-out. */

#define USUAL_FAILURES 3 /* A first try and two repeats. */
#define MOST_REJECTIONS 16
#define RESTS_PER_TIMEOUT 64
#define LONG_REST (1100 * MILLISECOND) /* BIND caches SERVFAIL for a second, also under load. */
#define SERIOUS_BLAME 0.2              /* From here on, extra repeats are worth a long rest. */

#define JITTER (2 * MILLISECOND)
#define QUESTIONS_PER_MILLISECOND 16 /* Of the path's delay. More would only queue up. */

#define LONG_RUN 16      /* So many failures in a row call for a control question. */
#define SILENT_WINDOWS 7 /* Windows of failed tries, before a silent server is down. */

static double
first_window(const struct flow *flow)
{
	return (double)(flow->limits->fixed ? flow->limits->fixed : flow->limits->first);
}

void
flow_init(struct flow *flow, const struct flow_limits *limits)
{
	*flow = (struct flow){.limits = limits};
	flow->window = first_window(flow);
}

struct flow_try
flow_send(struct flow *flow, usec now)
{
	flow->in_flight++;
	flow->last_sent = now;
	flow->round.peak = MAX(flow->round.peak, flow->in_flight);
	return (struct flow_try){.sent = now, .number = ++flow->sent, .load = flow->in_flight};
}

void
flow_release(struct flow *flow)
{
	flow->in_flight--;
}

/* The rates */

/* This is p. One failure may be an accident, so it begins with the second. */
static double
rate_of(const struct flow *flow, double cured)
{
	return cured > 1 ? (cured - 1) / (flow->answered + cured) : 0;
}

/*
 * The chance that the load is to blame for a failure: the share of those that repeats have cured,
 * which is 1 at first. Many dead names lower that share, but must not hide a high p.
 */
static double
blame(const struct flow *flow, struct failures failed)
{
	double share = (failed.cured + 1) / (failed.cured + failed.uncured + 1);

	return MIN(MAX(share, 2 * rate_of(flow, failed.cured)), 1);
}

/* A question that goes on failing says less and less about the load. */
static double
weight(unsigned earlier_failures)
{
	return earlier_failures <= USUAL_FAILURES ? 1 : 1.0 / earlier_failures;
}

static bool
chance_explains(const struct flow *flow, struct failures failed, unsigned failures)
{
	double chance = 1;

	while (failures-- > 0)
		chance *= rate_of(flow, failed.cured);
	return chance > NEGLIGIBLE;
}

/* A question's failures count as uncured once the usual repeats have not helped. */
static void
count_setback(struct failures *failed, unsigned *count)
{
	if (++*count >= USUAL_FAILURES)
		failed->uncured += *count == USUAL_FAILURES ? USUAL_FAILURES : 1;
}

static void
count_question(struct flow *flow, struct setbacks *setbacks, bool answered)
{
	struct failures *silences = &flow->silences, *rejections = &flow->rejections;

	flow->answered += answered;
	if (answered && setbacks->last > flow->recovered) {
		silences->cured += setbacks->silences;
		rejections->cured += setbacks->rejections;
	}
	flow->undecided -= setbacks->rejections > 0;
	*setbacks = (struct setbacks){0};
	if (++flow->ended < RECENT_QUESTIONS)
		return;
	flow->ended /= 2;
	flow->answered /= 2;
	*silences = (struct failures){silences->cured / 2, silences->uncured / 2};
	*rejections = (struct failures){rejections->cured / 2, rejections->uncured / 2};
}

/* The window */

static size_t
widest(const struct flow *flow)
{
	return flow->limits->fixed ? flow->limits->fixed : WINDOW_MOST;
}

static void
move_window(struct flow *flow, double places)
{
	flow->window = MIN(MAX(flow->window + places, 0), (double)widest(flow));
}

/*
 * A window that is not being used does not open. It can take a second to learn whether a repeat is
 * answered, so each rejected question that is still open counts by the chance of that.
 */
static void
open_further(struct flow *flow)
{
	double expected =
	    flow->rejections.cured + (double)flow->undecided * blame(flow, flow->rejections);
	double p = rate_of(flow, expected) * REJECTION_WEIGHT +
	    rate_of(flow, flow->silences.cured) * SILENCE_WEIGHT;

	if (flow->window < 2 * (double)MAX(flow->round.peak, flow->last_peak))
		move_window(flow, 1 / (1 + p * flow->window));
}

static bool
exceeds(usec delay, usec usual)
{
	return delay > usual + usual / 2 + JITTER;
}

static bool
is_keeping_up(const struct flow *flow, struct flow_try try, usec delay)
{
	usec usual = flow->usual_delay ? flow->usual_delay : flow->round.least_delay;
	size_t useful = WINDOW_USUAL + (size_t)(usual * QUESTIONS_PER_MILLISECOND / MILLISECOND);
	/* Older questions that are still open, such as silent names, take up places but no time. */
	size_t overtaken = flow->in_flight - MIN(flow->in_flight, flow->sent - try.number + 1);

	return flow->window < (double)(useful + overtaken) && !exceeds(delay, usual) &&
	    delay <= flow->limits->timeout / 2;
}

/*
 * Delays vary with a resolver's cache, but only a queue holds up even the quickest answer. A delay
 * that remains at the usual window belongs to the path.
 */
static void
end_round(struct flow *flow)
{
	struct round *round = &flow->round;
	usec mean = round->sum / (usec)round->answers;

	if (flow->usual_delay == 0 || MAX(round->peak, flow->last_peak) <= WINDOW_USUAL) {
		flow->least_delay = round->least_delay;
		flow->usual_delay = mean;
	}
	if (exceeds(round->least_delay, flow->least_delay) && exceeds(mean, flow->usual_delay) &&
	    flow->window > WINDOW_USUAL)
		flow->window = MAX(flow->window * 3 / 4, WINDOW_USUAL);
	flow->least_delay = MIN(flow->least_delay, round->least_delay);
	flow->usual_delay = MIN(flow->usual_delay, mean);
	flow->last_peak = round->peak;
	*round = (struct round){.peak = flow->in_flight};
}

static void
measure_delay(struct flow *flow, struct flow_try try, usec delay)
{
	struct round *round = &flow->round;

	flow->furthest = MAX(flow->furthest, try.sent);
	round->least_delay = round->answers++ == 0 ? delay : MIN(round->least_delay, delay);
	round->sum += delay;
	if (is_keeping_up(flow, try, delay) || flow->window < WINDOW_USUAL)
		open_further(flow);
	if (round->answers >= MAX(round->peak, WINDOW_LIGHT))
		end_round(flow);
}

/* Runs of failures */

static bool
is_failing(const struct flow *flow, usec now)
{
	return flow->failures > 0 && now - flow->last_failure <= 2 * flow->limits->timeout;
}

static void
count_failure(struct flow *flow, usec sent, usec now)
{
	if (flow->failures == 0 || sent - flow->last_failure > REMEMBER_FOR) {
		flow->failures = 0;
		flow->failing_since = sent;
		flow->outage = false;
	}
	flow->failures++;
	flow->last_failure = now;
}

static usec
failing_for(const struct flow *flow)
{
	return flow->failures > 0 ? flow->last_failure - flow->failing_since : 0;
}

bool
flow_is_in_outage(const struct flow *flow, usec now)
{
	return flow->outage && flow->last_heard != 0 && is_failing(flow, now) &&
	    failing_for(flow) < flow->limits->deadline;
}

/*
 * A control question also fails at a server that is merely overloaded, but only briefly. A short
 * run of failures therefore does not count as an outage.
 */
static void
end_run(struct flow *flow, usec now)
{
	if (flow->outage && failing_for(flow) >= flow->limits->timeout / 8)
		flow->recovered = now;
	flow->failures = 0;
	flow->outage = false;
	flow->last_answer = flow->last_heard = now;
}

/* Long enough for the answers that are on their way to arrive. */
static usec
short_rest(const struct flow *flow)
{
	return MAX(flow->usual_delay * 5 / 4, flow->limits->timeout / RESTS_PER_TIMEOUT);
}

static usec
outage_rest(const struct flow *flow)
{
	return MIN(MAX(failing_for(flow) / 2, short_rest(flow)), flow->limits->timeout / 2);
}

/* Events */

void
flow_answered(struct flow *flow, struct flow_try try, struct setbacks *setbacks, usec now)
{
	end_run(flow, now);
	count_question(flow, setbacks, true);
	measure_delay(flow, try, MAX(now - try.sent, 1));
}

/*
 * The window closes at once. A repeat then has to wait for an answer, after which the server has
 * room for it, and no new question goes out only to be rejected too.
 */
usec
flow_rejected(struct flow *flow, struct flow_try try, struct setbacks *setbacks, usec now)
{
	bool loaded = (double)MAX(try.load, flow->in_flight) > MIN(WINDOW_LIGHT, flow->window / 2);
	/* Only the last server of a list is waited for until the deadline. */
	bool patient = flow->last_resort && flow->last_answer != 0;

	count_failure(flow, try.sent, now);
	if ((flow->outage || flow->last_answer == 0) &&
	    failing_for(flow) >= (patient ? flow->limits->deadline : flow->limits->timeout)) {
		flow->window = first_window(flow); /* It rejects everything, whatever the load. */
		return 0;
	}
	if (!loaded && !patient && setbacks->last == 0)
		return 0;
	move_window(flow,
	    flow->outage ? -1 : -weight(setbacks->rejections) * blame(flow, flow->rejections));
	setbacks->last = try.sent;
	if (!flow->outage) {
		flow->undecided += setbacks->rejections == 0;
		count_setback(&flow->rejections, &setbacks->rejections);
	}
	return short_rest(flow);
}

/* Silence closes the window only while answers are coming, as nothing else would open it again. */
void
flow_lost(struct flow *flow, struct flow_try try, struct setbacks *setbacks, usec now)
{
	if (flow->furthest <= try.sent)
		count_failure(flow, try.sent, now);
	else if (now - flow->last_answer < 2 * short_rest(flow))
		move_window(flow, -weight(setbacks->silences) * blame(flow, flow->silences));
	if (!flow->outage && try.sent > flow->recovered)
		count_setback(&flow->silences, &setbacks->silences);
	setbacks->last = try.sent;
}

void
flow_heard(struct flow *flow, usec now)
{
	flow->last_heard = now;
}

/* This needs no control question, as no name can be the cause. */
void
flow_unreachable(struct flow *flow, usec now)
{
	count_failure(flow, now, now);
	flow->outage = true;
	if (flow->last_answer != 0)
		move_window(flow, -1);
}

/* In a run of silent names, each one opens the window as an answer would, to get past them. */
void
flow_abandon(struct flow *flow, struct setbacks *setbacks)
{
	if (setbacks->last == 0)
		return;
	if (setbacks->silences > 0 && flow->last_answer <= setbacks->last)
		open_further(flow);
	count_question(flow, setbacks, false);
}

void
flow_control_failed(struct flow *flow, usec sent)
{
	flow->outage |= flow->last_answer <= sent;
}

void
flow_control_passed(struct flow *flow)
{
	if (!flow->outage)
		move_window(flow, (double)flow->failures);
}

/* What the sender asks */

/* Failures can shut the window. Tries then go one at a time, with a rest between them. */
usec
flow_next_send(const struct flow *flow)
{
	if ((double)flow->in_flight + 1 <= flow->window)
		return 0;
	return flow->in_flight == 0 ? flow->last_sent + short_rest(flow) : -1;
}

usec
flow_turn(const struct flow *flow, struct flow_try try)
{
	return try.load > WINDOW_LIGHT && flow->furthest < try.sent && flow->last_answer > try.sent
	    ? flow->last_answer
	    : 0;
}

bool
flow_merits_repeat(const struct flow *flow, const struct setbacks *setbacks, usec *pause)
{
	unsigned count = setbacks->rejections;
	bool serious = blame(flow, flow->rejections) > SERIOUS_BLAME;

	if (flow->outage)
		*pause = MAX(outage_rest(flow) - short_rest(flow), 0);
	else if (count == 2 || (count > 2 && serious))
		*pause = MIN(LONG_REST, flow->limits->deadline / 4);
	else
		*pause = 0;
	/*
	 * The quick first repeat may only have met a cached error, so under load it does not count.
	 */
	return count < MAX(USUAL_FAILURES, flow->limits->tries) ||
	    (count < MOST_REJECTIONS && chance_explains(flow, flow->rejections, count - serious));
}

bool
flow_merits_retry(const struct flow *flow, unsigned timeouts)
{
	return chance_explains(flow, flow->silences, timeouts);
}

bool
flow_is_in_doubt(const struct flow *flow, usec last_control, usec now)
{
	return is_failing(flow, now) && flow->failures >= (flow->last_resort ? 2 : LONG_RUN) &&
	    now - MAX(flow->last_answer, last_control) >= outage_rest(flow);
}

/*
 * Without a control question, only their number tells a run of silent names from a dead server.
 * It takes some thousands of names, which a wide window gets through in a few time-outs.
 */
bool
flow_is_down(const struct flow *flow, usec now)
{
	return is_failing(flow, now) &&
	    flow->last_failure - MAX(flow->failing_since, flow->last_heard) >=
	    flow->limits->deadline &&
	    (flow->outage || flow->failures >= WINDOW_MOST + SILENT_WINDOWS * widest(flow));
}
