#include "unit.h"
#include "util/lines.h"
#include "util/table.h"

static bool
same(const void *item, const void *key)
{
	return item == key;
}

START_TEST(table_agrees_with_an_array)
{
	bool present[200] = {0};
	struct table table = {0};
	struct rng rng;

	rng_init(&rng, 1, 0);
	for (int i = 0; i < 20000; i++) {
		size_t n = rng_below(&rng, COUNT(present));
		uint32_t hash = n % 7 * 37; /* Collisions on purpose. */

		ck_assert((table_find(&table, hash, same, &present[n]) != NULL) == present[n]);
		if ((present[n] = !present[n]))
			table_add(&table, hash, &present[n]);
		else
			table_remove(&table, hash, &present[n]);
	}
	table_clear(&table);
}
END_TEST

static int
by_tens(const void *a, const void *b)
{
	return *(const int *)a / 10 - *(const int *)b / 10;
}

START_TEST(sort_is_stable)
{
	int values[] = {31, 12, 30, 11, 25, 13, 39}, sorted[] = {12, 11, 13, 25, 31, 30, 39};

	mem_sort(values, COUNT(values), sizeof *values, by_tens);
	ck_assert_mem_eq(values, sorted, sizeof sorted);
}
END_TEST

START_TEST(numbers_are_range_checked)
{
	uint64_t number;
	int64_t time;

	ck_assert(span_uint(span_of("18446744073709551615"), UINT64_MAX, &number) &&
	    number == UINT64_MAX);
	ck_assert(!span_uint(span_of("18446744073709551616"), UINT64_MAX, &number));
	ck_assert(!span_uint(span_of("65536"), 65535, &number));
	ck_assert(!span_uint(span_of("-1"), 65535, &number));
	ck_assert(!span_uint(span_of(""), 65535, &number));
	ck_assert(span_millionths(span_of(".25"), 10, &time) && time == 250000);
	ck_assert(!span_millionths(span_of("0.0"), 10, &time));
	ck_assert(!span_millionths(span_of("1e3"), 10, &time));
}
END_TEST

static const struct {
	const char *name;
	struct span bytes;
} saved[] = {
    {"UTF-8", BYTES_INIT("a\xc3\xa9\n\xf0\x9f\x98\x80\n")},
    {"a mark and CRLF",
        BYTES_INIT("\xef\xbb\xbf"
                   "a\xc3\xa9\r\n\xf0\x9f\x98\x80")},
    {"CR alone", BYTES_INIT("a\xc3\xa9\r\xf0\x9f\x98\x80\r")},
    {"UTF-16LE",
        BYTES_INIT("\xff\xfe"
                   "a\0\xe9\0\r\0\n\0\x3d\xd8\0\xde")},
    {"UTF-16BE", BYTES_INIT("\xfe\xff\0a\0\xe9\0\n\xd8\x3d\xde\0")},
    {"UTF-16 without a mark", BYTES_INIT("a\0\xe9\0\n\0\x3d\xd8\0\xde")},
    {"UTF-32", BYTES_INIT("\xff\xfe\0\0a\0\0\0\xe9\0\0\0\n\0\0\0\0\xf6\1\0")},
};

START_TEST(lines_are_the_same_however_saved_and_fed)
{
	struct lines lines = {.limit = 100};
	struct buf seen = {0};
	char *line;
	size_t len;

	row_is(saved[_i].name);
	for (size_t i = 0; i <= saved[_i].bytes.len; i++) {
		lines_feed(&lines, saved[_i].bytes.at + i, i < saved[_i].bytes.len);
		while (lines_next(&lines, &line, &len) == LINE_OK)
			buf_printf(&seen, "<%.*s>", (int)len, line);
	}
	ck_assert_str_eq(buf_keep(&seen, &scratch), "<a\xc3\xa9><\xf0\x9f\x98\x80>");
	lines_clear(&lines);
}
END_TEST

START_TEST(a_long_line_is_skipped_whole)
{
	struct lines lines = {.limit = 4};
	char *line;
	size_t len;

	lines_feed(&lines, "123456", 6);
	ck_assert_int_eq(lines_next(&lines, &line, &len), LINE_TOO_LONG);
	lines_feed(&lines, "789\nok\n", 7);
	ck_assert_int_eq(lines_next(&lines, &line, &len), LINE_OK);
	ck_assert(len == 2 && lines.number == 2);
	lines_clear(&lines);
}
END_TEST

void
util_tests(TCase *tc)
{
	tcase_add_test(tc, table_agrees_with_an_array);
	tcase_add_test(tc, sort_is_stable);
	tcase_add_test(tc, numbers_are_range_checked);
	tcase_add_loop_test(tc, lines_are_the_same_however_saved_and_fed, 0, COUNT(saved));
	tcase_add_test(tc, a_long_line_is_skipped_whole);
}
