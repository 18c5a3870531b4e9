#include "source/cache.h"
#include "source/zones.h"
#include "unit.h"

static usec now;
static size_t asked, answered;
static uint32_t age;
static struct store store;
static struct source_ops counting;
static const struct source_ops *real;

static usec
fake_clock(void)
{
	return now;
}

static void
count_ask(struct source *source, struct request *request)
{
	asked++;
	real->ask(source, request);
}

static void
done(struct request *request, struct answer *answer)
{
	answered++;
	age = request->age;
	answer_drop(answer);
}

static struct source *
cached_zone(size_t bytes)
{
	struct source *inner;
	struct error error;

	store_init(&store, false);
	ck_assert(master_read_text(&store.master, "z",
	    span_of("@ 60 SOA a a 1 1 1 1 10\n*.w 30 SRV 0 0 1 a\nnow 0 SRV 0 0 1 a"), N("z"),
	    &error));
	inner = zones_new(&store, false);
	counting = *(real = inner->ops);
	counting.ask = count_ask;
	inner->ops = &counting;
	return cache_new(inner, bytes, fake_clock);
}

static size_t
questions_for(struct source *cache, const char *name, usec second)
{
	struct request requests[2];
	size_t before = asked;

	now = second * SECOND;
	answered = 0;
	for (size_t i = 0; i < COUNT(requests); i++) {
		requests[i] =
		    (struct request){.question = {.name = N(name), .type = TYPE_SRV}, .done = done};
		source_ask(cache, &requests[i]);
	}
	ck_assert_uint_eq(answered, 0);
	source_drain(cache);
	ck_assert_uint_eq(answered, 2);
	return asked - before;
}

START_TEST(answers_are_kept_for_their_ttl)
{
	static const struct {
		const char *name;
		usec second;
		size_t questions;
	} steps[] = {{"a.w.z", 0, 1}, {"gone.z", 0, 1}, {"now.z", 0, 1}, {"now.z", 0, 1},
	    {"gone.z", 9, 0}, {"gone.z", 10, 1}, {"a.w.z", 29, 0}, {"a.w.z", 30, 1},
	    {"a.w.z", 35, 0}};
	struct source *cache = cached_zone(CACHE_BYTES);

	for (size_t i = 0; i < COUNT(steps); i++) {
		row_is(
		    arena_printf(&scratch, "%s at second %d", steps[i].name, (int)steps[i].second));
		ck_assert_uint_eq(
		    questions_for(cache, steps[i].name, steps[i].second), steps[i].questions);
	}
	ck_assert_uint_eq(age, 5);
	source_free(cache);
	store_clear(&store);
}
END_TEST

START_TEST(the_least_used_answer_makes_room)
{
	struct source *cache = cached_zone(4096);

	for (int i = 0; i < 100; i++) {
		questions_for(cache, arena_printf(&scratch, "%d.w.z", i), 0);
		ck_assert_uint_eq(questions_for(cache, "busy.w.z", 0), i == 0);
	}
	ck_assert_uint_eq(questions_for(cache, "0.w.z", 0), 1);
	source_free(cache);
	store_clear(&store);
}
END_TEST

void
source_tests(TCase *tc)
{
	tcase_add_test(tc, answers_are_kept_for_their_ttl);
	tcase_add_test(tc, the_least_used_answer_makes_room);
}
