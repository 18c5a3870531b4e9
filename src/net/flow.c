#include "net/flow.h"

#define JITTER (2 * MILLISECOND)
/* With a step back for each loss, it holds up to 6% of loss. */
#define REPLIES_PER_CAREFUL_STEP 16
#define QUESTIONS_PER_MILLISECOND 16 /* Of the path's delay. More would only stand in a queue. */
#define PAUSES_PER_TIMEOUT 64
#define FAILURES_IN_A_ROW 16

void
flow_init(struct flow *flow, const struct flow_limits *limits)
{
	*flow = (struct flow){
	    .limits = limits, .window = limits->fixed ? limits->fixed : limits->first};
}

bool
flow_has_room(const struct flow *flow, usec now)
{
	return flow->in_flight < flow->window && now >= flow->resume_at;
}

size_t
flow_send(struct flow *flow)
{
	flow->in_flight++;
	flow->round.peak = MAX(flow->round.peak, flow->in_flight);
	return flow->in_flight;
}

void
flow_release(struct flow *flow)
{
	flow->in_flight--;
}

static void
close_to(struct flow *flow, size_t window, size_t least)
{
	flow->window = MIN(flow->window, MAX(window, least));
}

static bool
exceeds(usec delay, usec usual)
{
	return delay > usual + usual / 2 + JITTER;
}

/* A queue shrinks with the load. A longer path, or names that are not cached, do not. */
static bool
outlasts_the_load(struct flow *flow)
{
	struct round *round = &flow->round, *worst = &flow->worst;

	worst->peak = MAX(worst->peak, round->peak);
	worst->least_delay = MAX(worst->least_delay, round->least_delay);
	return MAX(round->peak, flow->last_peak) <= worst->peak / 2 &&
	    round->least_delay > worst->least_delay / 4 * 3;
}

static void
end_round(struct flow *flow, usec now)
{
	struct round *round = &flow->round;
	usec mean = round->sum / (usec)round->replies;
	bool severe = mean > flow->limits->timeout / 2;
	/* Delays vary with a resolver's cache. Only a queue holds up even the quickest reply. */
	bool queue = exceeds(round->least_delay, flow->least_delay) &&
	    (severe || exceeds(mean, flow->usual_delay));

	if (queue && outlasts_the_load(flow)) {
		flow->window = MAX(flow->window, MIN(flow->worst.peak, WINDOW_USUAL));
		flow->usual_delay = flow->queued_until = 0;
		queue = false;
	}
	if (queue) {
		close_to(flow, flow->window / 4 * (severe ? 2 : 3),
		    severe ? WINDOW_LEAST : WINDOW_USUAL / 2);
		flow->queued_until = now + REMEMBER_FOR;
	} else {
		flow->worst = (struct round){0};
	}
	if (round->recovered > round->replies / 4) {
		close_to(flow, flow->window / 2, WINDOW_LEAST);
		flow->careful_until = now + REMEMBER_FOR;
	}
	if (flow->usual_delay == 0 || now - flow->measured > REMEMBER_FOR) {
		flow->least_delay = round->least_delay;
		flow->usual_delay = mean;
		flow->measured = now;
	}
	flow->usual_delay = MIN(flow->usual_delay, mean);
	flow->last_peak = round->peak;
	*round = (struct round){.peak = flow->in_flight};
}

/* One more for each reply doubles the window in a round trip. */
static void
open_further(struct flow *flow, usec delay, usec now)
{
	usec usual = MAX(flow->usual_delay, flow->least_delay);
	size_t most = WINDOW_USUAL + (size_t)(usual * QUESTIONS_PER_MILLISECOND / MILLISECOND);

	most = flow->limits->fixed ? flow->limits->fixed : MIN(most, WINDOW_MOST);
	if (flow->window >= MIN(most, 2 * MAX(flow->round.peak, flow->last_peak)) ||
	    exceeds(delay, usual) || delay > flow->limits->timeout / 2)
		return;
	if (now >= MAX(flow->careful_until, flow->queued_until) ||
	    ++flow->credit % REPLIES_PER_CAREFUL_STEP == 0)
		flow->window++;
}

static void
heard(struct flow *flow, usec now)
{
	flow->last_heard = now;
	flow->unanswered = 0;
}

static void
learn_from(struct flow *flow, enum history history, usec now)
{
	/* An outage says nothing about the load that the server can bear. */
	if (flow->unanswered >= FAILURES_IN_A_ROW || flow->pause >= flow->limits->timeout / 2) {
		flow->recovering_until = now + flow->limits->timeout;
		flow->careful_until = 0;
	}
	if (history == HISTORY_LOST)
		flow->lossy_until = now + REMEMBER_FOR;
	if (history == HISTORY_NONE || now < flow->recovering_until)
		return;
	if (history == HISTORY_LOST) {
		flow->round.recovered++;
		return;
	}
	/* Only now is it known that the load was to blame for the rebuff. */
	close_to(flow, flow->window - 1, WINDOW_LEAST);
	flow->window_before_rebuffs = 0;
}

void
flow_answered(struct flow *flow, enum history history, usec sent, usec now)
{
	struct round *round = &flow->round;
	usec delay = MAX(now - sent, 1);

	learn_from(flow, history, now);
	heard(flow, flow->last_answer = now);
	shed_answered(&flow->refused, history == HISTORY_REFUSED, sent, now);
	shed_answered(&flow->servfail, history == HISTORY_SERVFAIL, sent, now);
	flow->pause -= flow->pause / 8;
	flow->furthest = MAX(flow->furthest, sent);
	round->least_delay = round->replies++ == 0 ? delay : MIN(round->least_delay, delay);
	round->sum += delay;
	flow->least_delay = flow->least_delay == 0 ? delay : MIN(flow->least_delay, delay);
	open_further(flow, delay, now);
	if (round->replies >= MAX(round->peak, WINDOW_LEAST))
		end_round(flow, now);
}

static void
slow_down(struct flow *flow, usec now)
{
	usec timeout = flow->limits->timeout;

	if (now < flow->resume_at)
		return;
	flow->pause = MIN(MAX(2 * flow->pause, timeout / PAUSES_PER_TIMEOUT), timeout);
	flow->resume_at = now + flow->pause;
}

enum shed_verdict
flow_rebuffed(struct flow *flow, struct rebuffs *seen, struct rebuff rebuff, usec now)
{
	struct shed *shed = rebuff.servfail ? &flow->servfail : &flow->refused;
	bool patient = flow->last_resort && flow->last_answer != 0, repeated = seen->first != 0;
	enum shed_verdict verdict =
	    shed_judge(shed, seen, rebuff, patient ? flow->limits->deadline : 0, now);

	heard(flow, now);
	if (verdict == SHED_DISPROVED) {
		/* The names that the server does answer are not to pay for it. */
		flow->window = MAX(flow->window, flow->window_before_rebuffs);
		flow->window_before_rebuffs = 0;
		flow->careful_until = shed->proven_until;
		flow->pause = flow->resume_at = 0;
	}
	/* It is not for us at all, unless its first answers are still on their way. */
	if (verdict == SHED_UNLIKELY && flow->last_answer == 0 &&
	    now - shed->run_began > flow->limits->timeout / 4)
		return SHED_NOT;
	if (verdict != SHED_TOO_MANY && verdict != SHED_TOO_FAST)
		return verdict;
	flow->window_before_rebuffs = MAX(flow->window_before_rebuffs, flow->window);
	close_to(flow, rebuff.load / 4 * (repeated ? 2 : 3), WINDOW_LEAST);
	flow->careful_until = now + REMEMBER_FOR;
	if (verdict == SHED_TOO_FAST)
		slow_down(flow, now);
	return verdict;
}

usec
flow_turn(const struct flow *flow, usec sent)
{
	return flow->furthest < sent && flow->last_answer > sent ? flow->last_answer : 0;
}

static void
failed(struct flow *flow, usec since, usec now)
{
	if (flow->unanswered == 0 || since - flow->last_failure > REMEMBER_FOR) {
		flow->failing_since = since;
		flow->unanswered = 0;
	}
	flow->unanswered++;
	flow->last_failure = now;
}

/* Names whose own servers are dead look like loss too, so this alone stops at the usual window. */
void
flow_lost(struct flow *flow, usec sent, usec now)
{
	close_to(flow, flow->window - 1, WINDOW_USUAL);
	if (now >= flow->recovering_until)
		flow->careful_until = now + REMEMBER_FOR;
	if (flow->last_heard <= sent)
		failed(flow, sent, now);
}

void
flow_unreachable(struct flow *flow, usec now)
{
	flow->window =
	    MIN(flow->window, flow->limits->fixed ? flow->limits->fixed : flow->limits->first);
	failed(flow, now, now);
}

static bool
is_failing(const struct flow *flow, usec now)
{
	return flow->unanswered >= FAILURES_IN_A_ROW &&
	    now - flow->last_failure <= flow->limits->timeout;
}

bool
flow_is_in_doubt(const struct flow *flow, usec now)
{
	return is_failing(flow, now) ||
	    (flow->pause > 0 &&
	        (shed_is_in_doubt(&flow->refused, now) || shed_is_in_doubt(&flow->servfail, now)));
}

bool
flow_is_down(const struct flow *flow, usec now)
{
	return is_failing(flow, now) &&
	    flow->last_failure - flow->failing_since >= flow->limits->deadline;
}

bool
flow_merits_retry(const struct flow *flow, usec now)
{
	return now < flow->lossy_until || (flow->last_heard != 0 && is_failing(flow, now));
}
