#include "lookup/lookup.h"

#include "lookup/evidence.h"
#include "lookup/fetch.h"
#include "lookup/hosts.h"
#include "lookup/plan.h"

static void
finish(struct lookup *lookup)
{
	struct report *report = &lookup->report;

	lookup->finished = true;
	fetch_cancel_all(lookup);
	hosts_settle(lookup);
	if (report->status == STATUS_OK && report->entries.len > 0 && report_usable(report) == 0)
		report_fail(report, STATUS_UNREACHABLE, "%s has records, but no usable target",
		    report->name ? name_host(&report->arena, report->name) : report->query.text);
	lookup->done(lookup);
}

void
lookup_advance(struct lookup *lookup, bool for_evidence)
{
	if (!lookup->planned && lookup->waiting[STAGE_PLAN] == 0) {
		plan_make(lookup);
		if ((lookup->planned = lookup->waiting[STAGE_PLAN] == 0))
			hosts_ask(lookup);
		for_evidence = true;
	}
	if (lookup->options->check && for_evidence)
		evidence_gather(lookup);
	if (lookup->planned && lookup->waiting[STAGE_EVIDENCE] == 0 &&
	    (lookup->waiting[STAGE_ADDRESSES] == 0 ||
	        (lookup->options->stop_at_first && hosts_first_is_ready(lookup))))
		finish(lookup);
}

void
lookup_start(struct lookup *lookup)
{
	lookup->report.offline = lookup->source->offline;
	lookup_advance(lookup, false);
}

void
lookup_expire(struct lookup *lookup, const char *why)
{
	lookup->halted = why;
	fetch_fail_all(lookup);
	lookup_advance(lookup, true);
}

void
lookup_cancel(struct lookup *lookup)
{
	struct report *report = &lookup->report;

	fetch_cancel_all(lookup);
	lookup->finished = true;
	report_rewind(report);
	report_fail(report, STATUS_CANCELLED, "a signal ended the lookup");
}

void
lookup_clear(struct lookup *lookup)
{
	if (!lookup->finished)
		fetch_cancel_all(lookup);
	table_clear(&lookup->fetch_index);
	table_clear(&lookup->host_index);
	report_clear(&lookup->report);
}
