#include "unit.h"

static const char *const typed[][2] = {
    {"Example.COM", "example.com."},
    {"_sip._udp.B\xc3\xbc"
     "cher.example.",
        "_sip._udp.xn--bcher-kva.example."},
    {"fa\xc3\x9f.example", "xn--fa-hia.example."},
    {"a\\.b\\032$.c", "a\\046b\\032\\036.c."},
    {"a..b", NULL},
    {"a\\25", NULL},
    {"a\\256", NULL},
    {"caf\xe9.example", NULL},
    {"", NULL},
};

START_TEST(typed_names)
{
	uint8_t name[NAME_SIZE];
	struct error error;

	row_is(typed[_i][0]);
	ck_assert_pstr_eq(
	    name_from_user(name, span_of(typed[_i][0]), &error) ? name_text(&scratch, name) : NULL,
	    typed[_i][1]);
}
END_TEST

START_TEST(lengths_end_at_63_and_255)
{
	ck_assert_ptr_nonnull(N(arena_printf(&scratch, "%063d", 0)));
	ck_assert_ptr_null(N(arena_printf(&scratch, "%064d", 0)));
	ck_assert_uint_eq(
	    name_size(N(arena_printf(&scratch, "%063d.%063d.%063d.%061d.", 0, 0, 0, 0))), 255);
	ck_assert_ptr_null(N(arena_printf(&scratch, "%063d.%063d.%063d.%062d.", 0, 0, 0, 0)));
	ck_assert_ptr_null(N(arena_printf(&scratch, "%063d.%063d.%063d.%062d", 0, 0, 0, 0)));
}
END_TEST

START_TEST(every_byte_is_lowered_and_judged_right)
{
	for (int c = 0; c < 256; c++) {
		uint8_t name[] = {9, c, 'A', c, c, c, c, c, c, c, 0};

		name_lower(name);
		ck_assert(name[1] == to_lower(c) && name[2] == 'a' && name[9] == to_lower(c));
		ck_assert(name_is_safe((uint8_t[]){2, 'a', c, 0}) ==
		    (is_alnum(c) || c == '-' || c == '_'));
	}
	ck_assert(!name_is_safe(N("-o.example")));
}
END_TEST

START_TEST(pointers_lead_only_backwards)
{
	static const uint8_t wire[] = "\1a\0\1b\xc0\0\xc0\7\xc0\x0b\0";
	uint8_t name[NAME_SIZE];
	size_t at = 3;

	ck_assert(name_unpack(name, wire, sizeof wire, &at, NULL) && at == 7 &&
	    name_equal(name, N("b.a")));
	ck_assert(!name_unpack(name, wire, sizeof wire, &(size_t){7}, NULL));
	ck_assert(!name_unpack(name, wire, sizeof wire, &(size_t){9}, NULL));
}
END_TEST

void
name_tests(TCase *tc)
{
	tcase_add_loop_test(tc, typed_names, 0, COUNT(typed));
	tcase_add_test(tc, lengths_end_at_63_and_255);
	tcase_add_test(tc, every_byte_is_lowered_and_judged_right);
	tcase_add_test(tc, pointers_lead_only_backwards);
}
