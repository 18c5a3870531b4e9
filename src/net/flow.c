#include "net/flow.h"

#define REMEMBER_FOR (30 * SECOND)
#define JITTER (2 * MILLISECOND)
/* With a step back for each loss, it holds up to 6% of loss. */
#define REPLIES_PER_CAREFUL_STEP 16
#define QUESTIONS_PER_MILLISECOND 16 /* Of the path's delay. More would only stand in a queue. */
#define MOST_REFUSALS 3
#define FAILURES_IN_A_ROW 16

void
flow_init(struct flow *flow, const struct flow_limits *limits)
{
	*flow = (struct flow){
	    .limits = limits, .window = limits->fixed ? limits->fixed : limits->first};
}

bool
flow_has_room(const struct flow *flow)
{
	return flow->in_flight < flow->window;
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
close_to(struct flow *flow, size_t window, size_t least, usec now)
{
	flow->window = MIN(flow->window, MAX(window, least));
	flow->careful_until = now + REMEMBER_FOR;
}

static bool
exceeds(usec delay, usec usual)
{
	return delay > usual + usual / 2 + JITTER;
}

/* A resolver's delays vary with its cache. Only a queue holds up even the quickest reply. */
static void
end_round(struct flow *flow, usec now)
{
	struct round *round = &flow->round;
	usec mean = round->sum / (usec)round->replies;
	bool queue = exceeds(round->least_delay, flow->least_delay);

	if ((queue && mean > flow->limits->timeout / 2) || round->recovered > round->replies / 4)
		close_to(flow, flow->window / 2, WINDOW_LEAST, now);
	else if (queue && exceeds(mean, flow->usual_delay))
		close_to(flow, flow->window / 4 * 3, WINDOW_USUAL, now);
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
	if (now >= flow->careful_until || ++flow->credit % REPLIES_PER_CAREFUL_STEP == 0)
		flow->window++;
}

static void
heard(struct flow *flow, usec now)
{
	flow->last_heard = now;
	flow->unanswered = 0;
}

void
flow_answered(struct flow *flow, enum history history, usec sent, usec now)
{
	struct round *round = &flow->round;
	usec delay = MAX(now - sent, 1);

	heard(flow, flow->last_answer = now);
	if (history == HISTORY_LOST) {
		flow->lossy_until = now + REMEMBER_FOR;
		round->recovered++;
	} else if (history == HISTORY_REFUSED) {
		flow->strict_until = 0;
		flow->window_before_refusals = 0;
	}
	round->least_delay = round->replies++ == 0 ? delay : MIN(round->least_delay, delay);
	round->sum += delay;
	flow->least_delay = flow->least_delay == 0 ? delay : MIN(flow->least_delay, delay);
	open_further(flow, delay, now);
	if (round->replies >= MAX(round->peak, WINDOW_LEAST))
		end_round(flow, now);
}

/*
 * Overload and policy give the same REFUSED. It is policy if a lighter load does not help, and
 * then the window is not held against the names that the server does answer.
 */
bool
flow_refused(struct flow *flow, size_t load, unsigned earlier_refusals, usec now)
{
	heard(flow, now);
	if (now < flow->strict_until)
		return earlier_refusals == 0 && load > WINDOW_LEAST && flow->last_answer != 0;
	if (load <= WINDOW_LEAST || earlier_refusals == MOST_REFUSALS) {
		flow->strict_until = now + REMEMBER_FOR;
		flow->window = MAX(flow->window, flow->window_before_refusals);
		flow->window_before_refusals = 0;
		flow->careful_until = 0;
		return false;
	}
	flow->window_before_refusals = MAX(flow->window_before_refusals, flow->window);
	close_to(flow, earlier_refusals == 0 ? load / 4 * 3 : load / 2, WINDOW_LEAST, now);
	return true;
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
	close_to(flow, flow->window - 1, WINDOW_USUAL, now);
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

bool
flow_is_failing(const struct flow *flow, usec now)
{
	return flow->unanswered >= FAILURES_IN_A_ROW &&
	    now - flow->last_failure <= flow->limits->timeout;
}

bool
flow_is_down(const struct flow *flow, usec now)
{
	return flow_is_failing(flow, now) &&
	    flow->last_failure - flow->failing_since >= flow->limits->deadline;
}

bool
flow_merits_retry(const struct flow *flow, usec now)
{
	return now < flow->lossy_until || (flow->last_heard != 0 && flow_is_failing(flow, now));
}
