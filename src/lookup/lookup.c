#include "lookup/lookup.h"

#include "lookup/client.h"
#include "lookup/dane.h"
#include "lookup/hosts.h"
#include "lookup/missing.h"
#include "lookup/plan.h"
#include "lookup/web.h"

struct lookup_options
lookup_options_for_records(const struct lookup_options *options)
{
	struct lookup_options plain = *options;

	plain.client = NULL;
	plain.all_clients = plain.shows_ad = plain.dane = plain.stop_at_first = false;
	return plain;
}

static void
finish(struct lookup *lookup)
{
	struct report *report = &lookup->report;

	lookup->finished = true;
	if (lookup->observe == NULL)
		fetch_cancel_all(&lookup->fetcher);
	report->walk_remarks = report->remarks.len;
	hosts_settle(lookup);
	if (lookup->options->client != NULL) {
		struct rng rng;

		rng_init(&rng, lookup->options->seed, lookup->serial);
		client_arrange(report, lookup->options->client, &rng);
	} else if (lookup->options->all_clients) {
		client_compare_all(report);
	}
	if (report->status == STATUS_OK && report->entries.len > 0 && report_usable(report) == 0)
		report_fail(report, STATUS_UNREACHABLE, "%s has records, but no usable target%s%s",
		    report->name ? name_host(&report->arena, report->name) : report->query.text,
		    report->client ? " for " : "", report->client ? report->client->title : "");
	lookup->done(lookup);
}

static void
advance(struct fetcher *fetcher)
{
	struct lookup *lookup = CONTAINER(fetcher, struct lookup, fetcher);

	if (lookup->observe != NULL)
		lookup->observe(lookup);
	if (lookup->finished)
		return;
	if (!lookup->planned && fetcher->waiting[STAGE_PLAN] == 0) {
		plan_make(lookup);
		if ((lookup->planned = fetcher->waiting[STAGE_PLAN] == 0))
			hosts_ask(lookup);
		if (lookup->planned && lookup->options->check)
			missing_ask(lookup);
	}
	if (lookup->options->dane && lookup->planned && fetcher->waiting[STAGE_ADDRESSES] == 0)
		dane_ask(lookup);
	if (lookup->options->check && lookup->report.published && lookup->planned &&
	    fetcher->waiting[STAGE_ADDRESSES] == 0)
		missing_ask_targets(lookup);
	if (lookup->planned && lookup->fetcher.waiting[STAGE_EVIDENCE] == 0 &&
	    (lookup->fetcher.waiting[STAGE_ADDRESSES] == 0 ||
	        (lookup->options->stop_at_first && hosts_first_is_ready(lookup))))
		finish(lookup);
}

void
lookup_start(struct lookup *lookup)
{
	lookup->report.link = lookup->options->link;
	/* As with a file, there is one view of the link, and no server to question. */
	lookup->report.offline = lookup->source->offline || lookup->report.link != NULL;
	lookup->report.published |= lookup->report.offline;
	lookup->report.traced = lookup->options->trace;
	lookup->fetcher = (struct fetcher){.report = &lookup->report,
	    .source = lookup->source,
	    .progress = advance,
	    .seeded = lookup->options->seeded,
	    .test_sets_ad = lookup->options->shows_ad && !lookup->report.offline,
	    .test_all_ad = lookup->options->dane && !lookup->report.offline};
	advance(&lookup->fetcher);
}

void
lookup_expire(struct lookup *lookup, const char *why)
{
	lookup->fetcher.halted = why;
	fetch_fail_all(&lookup->fetcher);
	web_cancel(lookup);
	advance(&lookup->fetcher);
}

void
lookup_cancel(struct lookup *lookup)
{
	struct report *report = &lookup->report;

	fetch_cancel_all(&lookup->fetcher);
	lookup->finished = true;
	web_cancel(lookup);
	report_rewind(report);
	report_fail(report, STATUS_CANCELLED, "a signal ended the lookup");
}

void
lookup_clear(struct lookup *lookup)
{
	if (lookup->fetcher.report != NULL && (!lookup->finished || lookup->observe != NULL))
		fetch_cancel_all(&lookup->fetcher);
	web_cancel(lookup);
	table_clear(&lookup->fetcher.index);
	table_clear(&lookup->host_index);
	report_clear(&lookup->report);
}
