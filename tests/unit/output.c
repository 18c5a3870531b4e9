#include "output/writers.h"
#include "unit.h"

/* The text, and how a terminal, JSON and CSV get it. */
static const char *const texts[][4] = {
    {"a\033[2J", "a\\027[2J", "\"a\\u001b[2J\"", "a\\027[2J"},
    {"\xc3\xa9\xff", "\xc3\xa9\\255", "\"\xc3\xa9\\u00ff\"", "\xc3\xa9\\255"},
    {"\xc2\x9b", "\\194\\155", "\"\\u009b\"", "\\194\\155"},
    {"=a,\"b\\", "=a,\"b\\", "\"=a,\\\"b\\\\\"", "\"'=a,\"\"b\\\""},
    {"+44", "+44", "\"+44\"", "+44"},
    {"+4-4", "+4-4", "\"+4-4\"", "'+4-4"},
    {"@a", "@a", "\"@a\"", "'@a"},
};

START_TEST(escapes)
{
	struct span text = span_of(texts[_i][0]);
	struct buf out = {0};

	row_is(texts[_i][0]);
	escape_text(&out, text, true);
	ck_assert_str_eq(buf_keep(&out, &scratch), texts[_i][1]);
	escape_json(&out, text);
	ck_assert_str_eq(buf_keep(&out, &scratch), texts[_i][2]);
	escape_csv(&out, text);
	ck_assert_str_eq(buf_keep(&out, &scratch), texts[_i][3]);
}
END_TEST

START_TEST(milliseconds)
{
	static const usec times[] = {0, 49, 850, 9949, 9960, 10499, 2 * SECOND};
	struct buf out = {0};

	for (size_t i = 0; i < COUNT(times); i++) {
		put_milliseconds(&out, times[i]);
		buf_putc(&out, ',');
	}
	ck_assert_str_eq(
	    buf_keep(&out, &scratch), "0.0 ms,0.0 ms,0.9 ms,9.9 ms,10 ms,10 ms,2000 ms,");
}
END_TEST

START_TEST(fractions)
{
	static const double values[] = {0, 1, 0.3, 1 / 131072.0, 100012.05};
	struct buf out = {0};

	for (size_t i = 0; i < COUNT(values); i++) {
		put_fraction(&out, values[i]);
		buf_putc(&out, ' ');
	}
	ck_assert_str_eq(buf_keep(&out, &scratch), "0 1 0.3 0.000007629 100012.05 ");
}
END_TEST

void
output_tests(TCase *tc)
{
	tcase_add_loop_test(tc, escapes, 0, COUNT(texts));
	tcase_add_test(tc, fractions);
	tcase_add_test(tc, milliseconds);
}
