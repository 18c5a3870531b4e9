#include "dns/answer.h"
#include "unit.h"

/* A reply to "a. SRV", and records whose owner is that name. */
#define REPLY(flags, answers, authority) \
	"\0\1" flags "\0\1\0" answers "\0" authority "\0\0\1a\0\0\x21\0\1"
#define RECORD(type, ttl, data) "\xc0\x0c\0" type "\0\1" ttl "\0" data
#define MINUTE "\0\0\0\x3c"
#define SRV(ttl, port) RECORD("\x21", ttl, "\x09\0\0\0\0\0" port "\1B\0")
#define SOA RECORD("\6", MINUTE, "\x16\0\0\0\0\0\1\0\0\0\1\0\0\0\1\0\0\0\1\0\0\0\x1e")

static const struct {
	const char *name;
	struct span wire;
	enum outcome outcome;
	size_t records;
	uint32_t ttl;
} replies[] = {
    {"a record twice", BYTES_INIT(REPLY("\x80\0", "\2", "\0") SRV(MINUTE, "\1") SRV(MINUTE, "\1")),
        OUTCOME_DATA, 1, 60},
    {"a TTL with the top bit",
        BYTES_INIT(REPLY("\x80\0", "\2", "\0") SRV("\x80\0\0\1", "\1") SRV(MINUTE, "\2")),
        OUTCOME_DATA, 2, 0},
    {"one short record of two",
        BYTES_INIT(REPLY("\x80\0", "\2", "\0") RECORD("\x21", MINUTE, "\2\0\0") SRV(MINUTE, "\2")),
        OUTCOME_DATA, 1, 60},
    {"only a long record",
        BYTES_INIT(REPLY("\x80\0", "\1", "\0") RECORD("\x21", MINUTE, "\x08\0\0\0\0\0\1\0x")),
        OUTCOME_FAILED, 0, 0},
    {"NXDOMAIN", BYTES_INIT(REPLY("\x80\3", "\0", "\1") SOA), OUTCOME_NXDOMAIN, 0, 30},
    {"NODATA", BYTES_INIT(REPLY("\x80\0", "\0", "\1") SOA), OUTCOME_NODATA, 0, 30},
    {"empty, from a resolver", BYTES_INIT(REPLY("\x80\x80", "\0", "\0")), OUTCOME_NODATA, 0, 0},
    {"empty and lame", BYTES_INIT(REPLY("\x80\0", "\0", "\0")), OUTCOME_FAILED, 0, 0},
    {"a referral", BYTES_INIT(REPLY("\x80\0", "\0", "\1") RECORD("\2", MINUTE, "\3\1b\0")),
        OUTCOME_FAILED, 0, 0},
    {"an alias alone", BYTES_INIT(REPLY("\x80\0", "\1", "\0") RECORD("\5", MINUTE, "\3\1b\0")),
        OUTCOME_ALIAS, 0, 60},
};

START_TEST(replies_are_read_as_rfc_2308_says)
{
	struct message message = {0};
	struct answer *answer;

	row_is(replies[_i].name);
	message_parse(&message, (const uint8_t *)replies[_i].wire.at, replies[_i].wire.len);
	ck_assert(!message.cut);
	answer = answer_new(
	    &(struct question){.name = N("a"), .type = TYPE_SRV}, &message, (struct exchanges){0});
	message_clear(&message);
	ck_assert_int_eq(answer->outcome, replies[_i].outcome);
	ck_assert_uint_eq(answer->records.len, replies[_i].records);
	ck_assert_uint_eq(answer->ttl, replies[_i].ttl);
	EACH (const struct rr, rr, answer->records)
		ck_assert(name_equal(rr_srv(rr).target, N("b")));
	answer_drop(answer);
}
END_TEST

START_TEST(every_shortening_is_seen_as_cut)
{
	struct message message = {0};

	for (size_t len = HEADER_SIZE; len < replies[0].wire.len; len++) {
		message_parse(&message, (const uint8_t *)replies[0].wire.at, len);
		ck_assert(message.cut);
	}
	message_clear(&message);
}
END_TEST

static bool
answers(struct span wire, const char *name, uint16_t type)
{
	return message_answers((const uint8_t *)wire.at, wire.len, N(name), type);
}

START_TEST(only_the_reply_matches)
{
	ck_assert(answers(BYTES(REPLY("\x80\0", "\0", "\0")), "A", TYPE_SRV));
	ck_assert(!answers(BYTES(REPLY("\x80\0", "\0", "\0")), "b", TYPE_SRV));
	ck_assert(!answers(BYTES(REPLY("\x80\0", "\0", "\0")), "a", TYPE_A));
	ck_assert(!answers(BYTES(REPLY("\0\0", "\0", "\0")), "a", TYPE_SRV));
	ck_assert(!answers(BYTES(REPLY("\xa8\0", "\0", "\0")), "a", TYPE_SRV));
	ck_assert(answers(BYTES("\0\1\x80\5\0\0\0\0\0\0\0\0"), "a", TYPE_SRV));
	ck_assert(!answers(BYTES("\0\1\x80\3\0\0\0\0\0\0\0\0"), "a", TYPE_SRV));
}
END_TEST

void
message_tests(TCase *tc)
{
	tcase_add_loop_test(tc, replies_are_read_as_rfc_2308_says, 0, COUNT(replies));
	tcase_add_test(tc, every_shortening_is_seen_as_cut);
	tcase_add_test(tc, only_the_reply_matches);
}
