#include "probe/dialogue.h"
#include "report/catalog.h"
#include "unit.h"

START_TEST(every_known_service_is_found_by_its_label)
{
	EACH (const struct known_service, known, catalog) {
		row_is(known->service->labels);
		ck_assert(
		    span_equal(catalog_service(known->label, span_of(""))->label, known->label));
		ck_assert_uint_ne(known->service->port, 0);
	}
	ck_assert_ptr_null(catalog_service(span_of("si"), span_of("udp")));
}
END_TEST

static const char *const owners[][2] = {
    {"_matrix._tcp.example.com", "matrix"},
    {"_sip._tls.example.com", "sip"},
    {"_ldap._tcp.example.com", "ldap"},
    {"_gc._tcp.example.com", "ad"},
    {"_ldap._tcp.paris._sites.dc._msdcs.example.com", "ad"},
    {"_turns._udp.example.com", "turn"},
};

START_TEST(a_label_finds_its_protocol)
{
	row_is(owners[_i][0]);
	ck_assert_str_eq(catalog_service_of(N(owners[_i][0]), NULL)->protocol->name, owners[_i][1]);
}
END_TEST

START_TEST(only_replies_count_as_signs_of_life)
{
	const struct dialogue *sip = catalog_protocol(span_of("sip"))->dialogue;
	const struct dialogue *stun = catalog_protocol(span_of("stun"))->dialogue;
	const uint8_t *token = (const uint8_t *)"twelve bytes";
	char detail[32];

	ck_assert(sip->reply(span_of("SIP/2.0 404 Not Found\r\n"), token, detail, sizeof detail));
	ck_assert_str_eq(detail, "SIP 404");
	ck_assert(!sip->reply(span_of("OPTIONS sip:a SIP/2.0\r\n"), token, detail, sizeof detail));
	ck_assert(stun->reply(
	    BYTES("\1\x11\0\0\x21\x12\xa4\x42twelve bytes"), token, detail, sizeof detail));
	ck_assert(!stun->reply(
	    BYTES("\1\1\0\0\x21\x12\xa4\x42other  bytes"), token, detail, sizeof detail));
}
END_TEST

void
protocol_tests(TCase *tc)
{
	tcase_add_test(tc, every_known_service_is_found_by_its_label);
	tcase_add_loop_test(tc, a_label_finds_its_protocol, 0, COUNT(owners));
	tcase_add_test(tc, only_replies_count_as_signs_of_life);
}
