#include "net/flow.h"
#include "unit.h"

#define PATH (100 * MILLISECOND)

static const struct flow_limits usual = {
    .first = WINDOW_USUAL, .timeout = 2 * SECOND, .deadline = 15 * SECOND};
static struct flow flow;
static usec now = SECOND;

/* Fills the window, and has the n-th reply come after `delay` plus n times `spacing`. */
static void
round_trips(int count, usec delay, usec spacing)
{
	while (count-- > 0) {
		usec sent = now;

		while (flow_has_room(&flow))
			flow_send(&flow);
		for (now += delay; flow.in_flight > 0; now += spacing) {
			flow_answered(&flow, HISTORY_NONE, sent, now);
			flow_release(&flow);
		}
	}
}

static void
open_fully(void)
{
	flow_init(&flow, &usual);
	round_trips(5, PATH, 0);
	ck_assert_uint_eq(flow.window, WINDOW_MOST);
}

START_TEST(a_near_server_needs_no_wide_window)
{
	flow_init(&flow, &usual);
	round_trips(50, 200, 0);
	ck_assert_uint_lt(flow.window, WINDOW_USUAL + 8);
}
END_TEST

START_TEST(an_unused_window_does_not_open)
{
	flow_init(&flow, &usual);
	for (int i = 0; i < 500; i++, now += PATH) {
		flow_send(&flow);
		flow_answered(&flow, HISTORY_NONE, now, now + PATH);
		flow_release(&flow);
	}
	ck_assert_uint_eq(flow.window, WINDOW_USUAL);
}
END_TEST

START_TEST(concurrency_is_a_ceiling)
{
	flow_init(&flow, &(struct flow_limits){.fixed = 10, .timeout = SECOND});
	round_trips(20, PATH, 0);
	ck_assert_uint_eq(flow.window, 10);
}
END_TEST

START_TEST(growing_delay_closes_it_and_varying_delay_does_not)
{
	open_fully();
	round_trips(5, PATH, MILLISECOND / 4);
	ck_assert_uint_eq(flow.window, WINDOW_MOST);
	round_trips(5, 3 * PATH, 0);
	ck_assert_uint_lt(flow.window, WINDOW_MOST / 2);
	round_trips(10, 15 * PATH, 0);
	ck_assert_uint_eq(flow.window, WINDOW_LEAST);
}
END_TEST

START_TEST(loss_closes_it_until_that_is_forgotten)
{
	open_fully();
	for (int i = 0; i < WINDOW_MOST; i++)
		flow_lost(&flow, now - SECOND, now);
	ck_assert_uint_eq(flow.window, WINDOW_USUAL);
	round_trips(5, PATH, 0);
	ck_assert_uint_lt(flow.window, 2 * WINDOW_USUAL);
	now += 60 * SECOND;
	round_trips(5, PATH, 0);
	ck_assert_uint_eq(flow.window, WINDOW_MOST);
}
END_TEST

START_TEST(only_a_repeat_that_worked_earns_more_tries)
{
	open_fully();
	flow_lost(&flow, now - SECOND, now);
	ck_assert(!flow_merits_retry(&flow, now));
	flow_answered(&flow, HISTORY_LOST, now, now + PATH);
	ck_assert(
	    flow_merits_retry(&flow, now + SECOND) && !flow_merits_retry(&flow, now + 60 * SECOND));
}
END_TEST

START_TEST(overload_closes_it_and_policy_does_not)
{
	open_fully();
	ck_assert(flow_refused(&flow, 152, 0, now));
	ck_assert_uint_eq(flow.window, 114);
	ck_assert(flow_refused(&flow, 114, 1, now) && flow_refused(&flow, 57, 2, now));
	ck_assert(!flow_refused(&flow, 28, 3, now));
	ck_assert(flow_refused(&flow, 500, 0, now) && !flow_refused(&flow, 500, 1, now));
	ck_assert_uint_eq(flow.window, WINDOW_MOST);
}
END_TEST

START_TEST(a_server_is_down_only_past_the_deadline_and_not_for_long)
{
	open_fully();
	for (int second = 0; second <= 15; second++) {
		ck_assert(!flow_is_down(&flow, now));
		now += SECOND;
		for (int i = 0; i < 20; i++)
			flow_unreachable(&flow, now);
	}
	ck_assert(flow_is_down(&flow, now) && !flow_is_down(&flow, now + 3 * SECOND));
	flow_answered(&flow, HISTORY_NONE, now, now + 1);
	ck_assert(!flow_is_down(&flow, now + 1));
}
END_TEST

void
flow_tests(TCase *tc)
{
	tcase_add_test(tc, a_near_server_needs_no_wide_window);
	tcase_add_test(tc, an_unused_window_does_not_open);
	tcase_add_test(tc, concurrency_is_a_ceiling);
	tcase_add_test(tc, growing_delay_closes_it_and_varying_delay_does_not);
	tcase_add_test(tc, loss_closes_it_until_that_is_forgotten);
	tcase_add_test(tc, only_a_repeat_that_worked_earns_more_tries);
	tcase_add_test(tc, overload_closes_it_and_policy_does_not);
	tcase_add_test(tc, a_server_is_down_only_past_the_deadline_and_not_for_long);
}
