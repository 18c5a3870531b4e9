#include "net/loop.h"
#include "net/retry.h"
#include "unit.h"

static const struct retry_policy policy = {.servers = 2, .tries = 2, .timeout = 100, .edns = true};

START_TEST(silent_servers_are_taken_in_turn)
{
	struct retry retry;

	retry_start(&retry, &policy, 0, 0);
	for (usec try = 1; try < 4; try++) {
		ck_assert_int_eq(retry_tick(&retry, try * 100 - 1), RETRY_WAIT);
		ck_assert_int_eq(retry_tick(&retry, try * 100), RETRY_SEND);
		ck_assert_int_eq(retry.current.server, try % 2);
	}
	ck_assert_int_eq(retry_tick(&retry, 400), RETRY_GIVE_UP);
}
END_TEST

START_TEST(a_refusing_server_is_not_asked_again)
{
	struct retry retry;

	retry_start(&retry, &policy, 0, 0);
	ck_assert_int_eq(retry_handle(&retry, retry.current, RETRY_REFUSED, 5), RETRY_SEND);
	ck_assert(retry.current.server == 1 && retry.due == 105);
	ck_assert_int_eq(retry_handle(&retry, retry.current, RETRY_FAILED, 6), RETRY_SEND);
	ck_assert_int_eq(retry.current.server, 1);
	ck_assert_int_eq(retry_handle(&retry, retry.current, RETRY_FAILED, 7), RETRY_GIVE_UP);
}
END_TEST

START_TEST(mending_the_question_costs_no_try)
{
	struct retry retry;

	retry_start(&retry,
	    &(struct retry_policy){.servers = 1, .tries = 1, .timeout = 100, .edns = true}, 0, 0);
	ck_assert_int_eq(retry_handle(&retry, retry.current, RETRY_FORMERR, 1), RETRY_SEND);
	ck_assert(!retry.current.edns && !retry.current.stream);
	ck_assert_int_eq(retry_handle(&retry, retry.current, RETRY_TRUNCATED, 2), RETRY_SEND);
	ck_assert(!retry.current.edns && retry.current.stream);
	ck_assert_int_eq(retry_handle(&retry, retry.current, RETRY_TRUNCATED, 3), RETRY_GIVE_UP);
}
END_TEST

START_TEST(news_of_an_earlier_try_does_not_end_the_current_one)
{
	struct attempt first;
	struct retry retry;

	retry_start(&retry, &policy, 0, 0);
	first = retry.current;
	retry_tick(&retry, 100);
	ck_assert_int_eq(retry_handle(&retry, first, RETRY_FAILED, 110), RETRY_WAIT);
	ck_assert_int_eq(retry.due, 200);
	ck_assert_int_eq(retry_handle(&retry, first, RETRY_TRUNCATED, 120), RETRY_SEND);
	ck_assert(retry.current.server == 0 && retry.current.stream);
	ck_assert_int_eq(retry_handle(&retry, first, RETRY_TRUNCATED, 130), RETRY_WAIT);
}
END_TEST

static usec last_due;
static size_t fired;

static void
fire(struct timer *timer)
{
	ck_assert_int_ge(timer->due, last_due);
	last_due = timer->due;
	fired++;
}

START_TEST(timers_fire_in_order)
{
	struct timer timers[300] = {0};
	struct loop loop = {0};
	struct rng rng;

	rng_init(&rng, 4, 0);
	for (size_t i = 0; i < 2 * COUNT(timers); i++) {
		timers[i % COUNT(timers)].fire = fire;
		loop_arm(&loop, &timers[i % COUNT(timers)], (usec)rng_below(&rng, 1000));
	}
	for (size_t i = 0; i < COUNT(timers); i += 3)
		loop_disarm(&loop, &timers[i]);
	loop_turn(&loop);
	ck_assert_uint_eq(fired, 200);
	loop_clear(&loop);
}
END_TEST

void
net_tests(TCase *tc)
{
	tcase_add_test(tc, silent_servers_are_taken_in_turn);
	tcase_add_test(tc, a_refusing_server_is_not_asked_again);
	tcase_add_test(tc, mending_the_question_costs_no_try);
	tcase_add_test(tc, news_of_an_earlier_try_does_not_end_the_current_one);
	tcase_add_test(tc, timers_fire_in_order);
}
