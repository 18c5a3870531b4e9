#include "cli/list.h"
#include "cli/secret.h"
#include "unit.h"

#define SIP "_sip._udp.example.com."

static const char *const lines[][2] = {
    {"_SIP._udp.example.com. IN SRV", SIP},
    {"sip,udp,example.com,,", SIP},
    {"\"sip\";\"_UDP\";\"example.com\"", SIP},
    {"\"sip udp example.com\"", SIP},
    {"sip\xc2\xa0udp\texample.com # note", SIP},
    {",,,", "skipped"},
    {"; note", "skipped"},
    {"sip:a,b@example.com;transport=tcp", "example.com."},
    {"sip:a@example.net:5;maddr=example.com?to=b@c", "example.com."},
    {"xmpp:a@example.com/phone?message", "example.com."},
    {"mongodb+srv://a:p@ss@example.com/db?a=b@c", "example.com."},
    {"+44 (20) 7946-0148", "8.4.1.0.6.4.9.7.0.2.4.4.e164.arpa."},
    {"'+123,", "3.2.1.e164.arpa."},
    {"urn:foo:1", "foo.urn.arpa."},
    {"a.example b.example", "invalid"},
    {"\"open", "invalid"},
    {"-oProxyCommand=x", "invalid"},
    {"sips:a@example.com;transport=udp", "invalid"},
    {"stuns:192.0.2.1", "invalid"},
    {"mongodb+srv://example.com:27017", "invalid"},
    {"tel:123", "invalid"},
    {"\033[1msip tcp example.com", "invalid"},
    {"alice@example.com", "example.com."},
};

START_TEST(query_lines)
{
	char *line = arena_strdup(&scratch, lines[_i][0]);
	struct query query;

	row_is(lines[_i][0]);
	if (list_parse_line(&(struct query_list){.begun = true}, &query, line, strlen(line),
	        &(struct query_rules){0}, &scratch) == LIST_NOTHING)
		ck_assert_str_eq("skipped", lines[_i][1]);
	else
		ck_assert_str_eq(
		    query.kind == QUERY_INVALID ? "invalid" : name_text(&scratch, query.name),
		    lines[_i][1]);
}
END_TEST

static const char *const secrets[][2] = {
    {"sip:alice:pw@example.com", "sip:alice:***@example.com"},
    {"sip:alice@example.com:5060", "sip:alice@example.com:5060"},
    {"mongodb+srv://a:p/w@x@h/?tlsCertificateKeyFilePassword=pw&w=1",
        "mongodb+srv://a:***@h/?tlsCertificateKeyFilePassword=***&w=1"},
    {"ldap://a:pw@h", "ldap://a:***@h"},
    {"mongodb+srv://a@b.c:pw@h/", "mongodb+srv://a@b.c:***@h/"},
    {"mongodb+srv://a:pw.example.com/db", "mongodb+srv://a:***"},
    {"mongodb+srv://h/?proxyPassword=p&w?x@y&w=1", "mongodb+srv://h/?proxyPassword=***&w=1"},
    {"sip:a@example.com:5060?to=b@c", "sip:a@example.com:5060?to=b@c"},
    {"stun:[2001:db8::1]:3478", "stun:[2001:db8::1]:3478"},
    {"http://example.com/a:b", "http://example.com/a:b"},
    {"alice:pw@example.com", "alice:***@example.com"},
    {"urn:cid:1@example.com", "urn:cid:1@example.com"},
};

START_TEST(passwords_are_hidden)
{
	row_is(secrets[_i][0]);
	ck_assert_str_eq(
	    secret_censor(&scratch, span_of(secrets[_i][0]), false).shown, secrets[_i][1]);
}
END_TEST

void
cli_tests(TCase *tc)
{
	tcase_add_loop_test(tc, query_lines, 0, COUNT(lines));
	tcase_add_loop_test(tc, passwords_are_hidden, 0, COUNT(secrets));
}
