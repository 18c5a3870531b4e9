#include "lookup/lookup.h"
#include "check/check.h"
#include "source/zones.h"
#include "unit.h"

static const char zone[] = "@ SOA a a 1 1 1 1 1\n_x._tcp SRV 1 0 1 gone\n_x._tcp SRV 2 0 2 a\na A "
                           "192.0.2.1\na AAAA 2001:db8::1";

static struct store store;
static struct lookup lookup;

static int
prefer_six(const struct address *address)
{
	return address->len;
}

static void
done(struct lookup *finished)
{
	check_report(&finished->report, &(struct check_options){0});
}

static void
begin(void)
{
	static const struct lookup_options options = {
	    .resolve = true, .families = FAMILY_BOTH, .preference = prefer_six};
	struct error error;

	store_init(&store, false);
	ck_assert(master_read_text(&store.master, "z", span_of(zone), N("z"), &error));
	lookup = (struct lookup){.report.query = {.kind = QUERY_NAME, .name = N("_x._tcp.z")},
	    .done = done,
	    .options = &options,
	    .source = zones_new(&store, false)};
	lookup_start(&lookup);
	ck_assert(!lookup.finished);
}

static void
end(void)
{
	lookup_clear(&lookup);
	source_free(lookup.source);
	store_clear(&store);
}

START_TEST(a_lookup_fills_the_report)
{
	const struct report *report = &lookup.report;

	begin();
	source_drain(lookup.source);
	ck_assert(lookup.finished && report->status == STATUS_OK && report->entries.len == 2);
	ck_assert_int_eq(report->entries.at[0].state, STATE_NO_ADDRESS);
	ck_assert_int_eq(report->entries.at[1].host->addresses.at[0].address.len, 16);
	ck_assert_uint_eq(report->findings.len, 1);
	ck_assert_str_eq(report->findings.at[0].code, "target-no-address");
	ck_assert_uint_eq(report->findings.at[0].place.line, 2);
	end();
}
END_TEST

START_TEST(an_expired_lookup_fails_and_leaves_nothing_queued)
{
	begin();
	lookup_expire(&lookup, "too late");
	ck_assert(lookup.finished && lookup.report.status == STATUS_FAILURE);
	ck_assert(!source_drain(lookup.source));
	end();
}
END_TEST

void
lookup_tests(TCase *tc)
{
	tcase_add_test(tc, a_lookup_fills_the_report);
	tcase_add_test(tc, an_expired_lookup_fails_and_leaves_nothing_queued);
}
