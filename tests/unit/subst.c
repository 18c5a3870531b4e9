#include <regex.h>

#include "dns/subst.h"
#include "unit.h"

static const char *
apply(const char *expression, const char *input)
{
	static const char *const others[] = {NULL, "no match", "bad", "costly"};
	struct buf out = {0};
	struct error error;
	enum subst_result result = subst_apply(span_of(expression), input, &out, &error);
	const char *text = buf_keep(&out, &scratch);

	return result == SUBST_MATCH ? text : others[result];
}

static const char *const cases[][3] = {
    {"!(A(B(C)DE)(F)G)!\\1 \\2 \\3 \\4!", "ABCDEFG", "ABCDEFG BCDE C F"},
    {"!(A(B(C)DE)(F)G)!\\5!", "ABCDEFG", "bad"},
    {"/^http:\\/\\/([^\\/:]+)/\\1\\//i", "HTTP://www.example.com/x", "www.example.com/"},
    {"|^a\\|b$|c|", "a|b", "c"},
    {"0a0b0", "a", "b"},
    {"\xc2\xa7^(\xc3\xbc.)$\xc2\xa7\\1\xc2\xa7i", "\xc3\x9c\xc3\xa9", "\xc3\x9c\xc3\xa9"},
    {"!(a|ab)!\\1!", "xab", "ab"},
    {"!(.*?)!\\1!", "abc", "abc"},
    {"!\\d!x!", "1", "no match"},
    {"!^[]\\[:digit:][.-.]]+(x)?$!y\\1!", "]\\1-", "y"},
    {"!^+44!x!", "+44", "bad"},
    {"!(a)\\1!x!", "aa", "bad"},
    {"!(?:a)!x!", "a", "bad"},
    {"![z-a]!x!", "a", "bad"},
    {"!a{2,1}!x!", "a", "bad"},
    {"!(a!x!", "a", "bad"},
    {"!a!\\0!", "a", "bad"},
    {"!a!b", "a", "bad"},
    {"!a!b!g", "a", "bad"},
    {"1a1b1", "a", "bad"},
    {"!(((a{1,99}){1,99}){1,99})!x!", "a", "costly"},
    {"!^((a|aa)+)+$|^.*c!x!", "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaac", "costly"},
};

START_TEST(expressions)
{
	row_is(cases[_i][0]);
	ck_assert_str_eq(apply(cases[_i][0], cases[_i][1]), cases[_i][2]);
}
END_TEST

#define PICK(rng, list) ((list)[rng_below(rng, COUNT(list))])

START_TEST(ordinary_patterns_match_as_regexec_does)
{
	static const char *const atoms[] = {
	    "a", "b", "1", ".", "[ab]", "[^a]", "[0-9]", "\\+", "[[:alpha:]]", "(a|ab)", "(b1|b)"};
	static const char *const repeats[] = {"", "", "", "*", "+", "?", "{1,2}", "{2}"};
	struct rng rng;

	rng_init(&rng, 3402, 0);
	for (int i = 0; i < 3000; i++) {
		struct buf text = {0};
		const char *pattern;
		char input[9] = {0};
		regmatch_t span;
		regex_t regex;

		buf_puts(&text, rng_below(&rng, 3) ? "(" : "^(");
		for (size_t n = 1 + rng_below(&rng, 4); n > 0; n--) {
			buf_puts(&text, PICK(&rng, atoms));
			buf_puts(&text, PICK(&rng, repeats));
		}
		buf_puts(&text, rng_below(&rng, 3) ? ")" : ")$");
		pattern = buf_keep(&text, &scratch);
		for (size_t n = rng_below(&rng, sizeof input); n > 0; n--)
			input[n - 1] = "ab1+"[rng_below(&rng, 4)];
		ck_assert_int_eq(regcomp(&regex, pattern, REG_EXTENDED), 0);
		ck_assert_msg(strcmp(apply(arena_printf(&scratch, "!%s!\\1!", pattern), input),
		                  regexec(&regex, input, 1, &span, 0) != 0
		                      ? "no match"
		                      : arena_strndup(&scratch, input + span.rm_so,
		                            span.rm_eo - span.rm_so)) == 0,
		    "%s on %s", pattern, input);
		regfree(&regex);
	}
}
END_TEST

void
subst_tests(TCase *tc)
{
	tcase_add_loop_test(tc, expressions, 0, COUNT(cases));
	tcase_add_test(tc, ordinary_patterns_match_as_regexec_does);
}
