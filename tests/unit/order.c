#include "dns/order.h"
#include "unit.h"

#define DRAWS 60000

static const struct {
	size_t count;
	uint16_t weights[3];
	double chances[3];
} pools[] = {
    {2, {1, 1}, {0.5, 0.5}},
    {2, {1, 3}, {0.3, 0.7}},
    {2, {0, 0}, {0.5, 0.5}},
    {3, {0, 1, 1}, {1 / 3.0, 1 / 3.0, 1 / 3.0}},
    {3, {0, 20, 10}, {1 / 31.0, 20 / 31.0, 10 / 31.0}},
    {3, {0, 0, 1}, {0.25, 0.25, 0.5}},
};

START_TEST(draws_match_the_stated_chances)
{
	size_t firsts[3] = {0};
	struct weighted items[3];
	struct rng rng;

	row_is(arena_printf(&scratch, "the first %zu of the weights %u, %u, %u", pools[_i].count,
	    pools[_i].weights[0], pools[_i].weights[1], pools[_i].weights[2]));
	for (int draw = 0; draw < DRAWS; draw++) {
		rng_init(&rng, 1, draw);
		for (size_t i = 0; i < pools[_i].count; i++)
			items[i] = (struct weighted){.weight = pools[_i].weights[i], .item = i};
		order_draw(items, pools[_i].count, &rng);
		firsts[items[0].item]++;
	}
	for (size_t i = 0; i < pools[_i].count; i++) {
		ck_assert_double_eq_tol(items[i].chance, pools[_i].chances[items[i].item], 1e-12);
		ck_assert_double_eq_tol(firsts[i] / (double)DRAWS, pools[_i].chances[i], 0.008);
	}
}
END_TEST

/* With 0, 1, 2: once 2 is taken (1/2), 0 and 1 are even; so 2, 0, 1 is a quarter of all draws. */
START_TEST(later_places_follow_the_rfc_too)
{
	size_t hits = 0;
	struct rng rng;

	rng_init(&rng, 2, 0);
	for (int draw = 0; draw < DRAWS; draw++) {
		struct weighted items[] = {{.weight = 0}, {.weight = 1}, {.weight = 2}};

		order_draw(items, 3, &rng);
		hits += items[0].weight == 2 && items[1].weight == 0;
	}
	ck_assert_double_eq_tol(hits / (double)DRAWS, 0.25, 0.008);
}
END_TEST

START_TEST(a_large_set_keeps_every_lot_and_ascends)
{
	static struct weighted items[3000];
	static bool seen[COUNT(items)];
	struct rng rng;

	rng_init(&rng, 3, 0);
	for (size_t i = 0; i < COUNT(items); i++)
		items[i] = (struct weighted){
		    .priority = i % 3, .weight = i % 5 ? 65535 - i : 0, .item = i};
	order_draw(items, COUNT(items), &rng);
	for (size_t i = 0; i < COUNT(items); i++) {
		ck_assert(!seen[items[i].item] && items[i].priority == i / 1000);
		seen[items[i].item] = true;
	}
}
END_TEST

void
order_tests(TCase *tc)
{
	tcase_add_loop_test(tc, draws_match_the_stated_chances, 0, COUNT(pools));
	tcase_add_test(tc, later_places_follow_the_rfc_too);
	tcase_add_test(tc, a_large_set_keeps_every_lot_and_ascends);
}
