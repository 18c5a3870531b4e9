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

		while (flow_has_room(&flow, now))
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
	flow.last_resort = true;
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
	for (int i = 0; i < 10; i++)
		round_trips(1, PATH + (usec)flow.window * MILLISECOND, 0);
	ck_assert_uint_lt(flow.window, 2 * WINDOW_USUAL);
	for (int i = 0; i < 10; i++)
		round_trips(1, (usec)flow.window * 2 * PATH, 0);
	ck_assert_uint_eq(flow.window, WINDOW_LEAST);
}
END_TEST

START_TEST(a_delay_that_the_load_does_not_cause_becomes_the_usual_one)
{
	flow_init(&flow, &usual);
	round_trips(10, MILLISECOND, 0);
	round_trips(12, PATH, 0);
	ck_assert_uint_eq(flow.window, WINDOW_MOST);
}
END_TEST

START_TEST(a_question_has_its_turn_only_behind_older_ones)
{
	flow_init(&flow, &usual);
	flow_answered(&flow, HISTORY_NONE, now, now + SECOND);
	ck_assert_int_eq(flow_turn(&flow, now + 5), now + SECOND);
	flow_answered(&flow, HISTORY_NONE, now + 6, now + SECOND);
	ck_assert_int_eq(flow_turn(&flow, now + 5), 0);
}
END_TEST

START_TEST(an_outage_does_not_make_it_careful)
{
	open_fully();
	for (int i = 0; i < WINDOW_MOST; i++)
		flow_lost(&flow, now, now + 2 * SECOND);
	now += 3 * SECOND;
	for (int i = 0; i < WINDOW_USUAL; i++)
		flow_answered(&flow, HISTORY_LOST, now - PATH, now);
	round_trips(5, PATH, 0);
	ck_assert_uint_eq(flow.window, WINDOW_MOST);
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

/* With `seen` NULL, it is the question's first. */
static enum shed_verdict
rebuff(struct rebuffs *seen, bool servfail, size_t load)
{
	return flow_rebuffed(
	    &flow, seen ? seen : &(struct rebuffs){0}, (struct rebuff){servfail, load}, now);
}

static void
answer_another(void)
{
	now += PATH;
	flow_answered(&flow, HISTORY_NONE, now - PATH, now);
}

/* One name is refused for good, while others are answered. */
static void
meet_a_policy(void)
{
	struct rebuffs seen = {0};
	int repeats = 0;

	for (; rebuff(&seen, false, flow.window) == SHED_TOO_MANY; repeats++)
		answer_another();
	ck_assert_int_eq(repeats, 4);
}

START_TEST(overload_closes_it_and_policy_does_not)
{
	struct rebuffs seen = {0};

	open_fully();
	meet_a_policy();
	ck_assert_int_eq(rebuff(&seen, false, 500), SHED_UNLIKELY);
	ck_assert_int_eq(rebuff(&seen, false, 500), SHED_UNLIKELY);
	ck_assert_int_eq(rebuff(&seen, false, 500), SHED_NOT);
	ck_assert_uint_eq(flow.window, WINDOW_MOST);
	open_fully();
	ck_assert_int_eq(rebuff(NULL, false, 152), SHED_TOO_MANY);
	ck_assert_uint_eq(flow.window, 114);
}
END_TEST

START_TEST(overload_still_shows_beside_a_policy)
{
	open_fully();
	meet_a_policy();
	for (int i = 0; i < 20; i++)
		rebuff(NULL, false, 152);
	ck_assert_uint_eq(flow.window, 114);
}
END_TEST

START_TEST(servfail_is_overload_only_in_numbers)
{
	open_fully();
	for (int i = 0; i < 1000; i++) {
		if (i % 10 == 0)
			ck_assert_int_eq(rebuff(NULL, true, 500), SHED_NOT);
		answer_another();
	}
	ck_assert_uint_eq(flow.window, WINDOW_MOST);
	for (int i = 0; i < 20; i++)
		rebuff(NULL, true, 100);
	ck_assert_uint_eq(flow.window, 75);
}
END_TEST

START_TEST(a_server_that_refuses_everything_gets_pauses_until_the_deadline)
{
	struct rebuffs seen = {0};
	usec began;
	int tries = 1;

	open_fully();
	for (began = now; rebuff(&seen, false, 1) == SHED_TOO_FAST; now = flow.resume_at, tries++)
		ck_assert(!flow_has_room(&flow, now) && flow_is_in_doubt(&flow, now));
	ck_assert(now - began >= usual.deadline && now - began <= usual.deadline + usual.timeout);
	ck_assert(tries < 20 && flow_has_room(&flow, now));
	for (int i = 0; i < 1000; i++)
		ck_assert_int_ne(rebuff(NULL, false, 1), SHED_TOO_FAST);
}
END_TEST

START_TEST(only_the_last_server_of_a_list_is_waited_for)
{
	open_fully();
	flow.last_resort = false;
	ck_assert_int_eq(rebuff(NULL, false, 1), SHED_NOT);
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
	tcase_add_test(tc, a_delay_that_the_load_does_not_cause_becomes_the_usual_one);
	tcase_add_test(tc, a_question_has_its_turn_only_behind_older_ones);
	tcase_add_test(tc, an_outage_does_not_make_it_careful);
	tcase_add_test(tc, overload_closes_it_and_policy_does_not);
	tcase_add_test(tc, overload_still_shows_beside_a_policy);
	tcase_add_test(tc, servfail_is_overload_only_in_numbers);
	tcase_add_test(tc, a_server_that_refuses_everything_gets_pauses_until_the_deadline);
	tcase_add_test(tc, only_the_last_server_of_a_list_is_waited_for);
	tcase_add_test(tc, a_server_is_down_only_past_the_deadline_and_not_for_long);
}
