#include "report/judgement.h"

#define EXIT_FINDINGS 1

static size_t
count_down(const struct entry *entry)
{
	size_t count = 0;

	for (size_t i = 0; entry->results != NULL && i < entry->address_count; i++)
		count += entry_probe(entry, i)->health == HEALTH_DOWN;
	return count;
}

static bool
is_standing(const struct report *report, const struct entry *entry)
{
	const struct fetch *asked = host_any_asked(entry->host);

	/* A server that only refuses may just not be responsible for the target. */
	if (entry->state == STATE_UNRESOLVED && asked != NULL && asked->outcome == OUTCOME_FAILED &&
	    (!fetch_got_reply(asked) || fetch_has_rcode(asked, RCODE_SERVFAIL)))
		return false;
	return entry->usable ||
	    (!report->probed && entry->results != NULL && count_down(entry) < entry->address_count);
}

static bool
is_same_server(const struct entry *a, const struct entry *b)
{
	return a->host == b->host && a->port == b->port && a->service == b->service;
}

size_t
report_standing(const struct report *report, size_t enough)
{
	size_t count = 0;

	EACH (const struct uri, uri, report->uris)
		count += !uri->of_entry;
	for (size_t i = 0; i < report->entries.len && count < enough; i++) {
		const struct entry *entry = &report->entries.at[i];
		bool counts = is_standing(report, entry);

		for (const struct entry *other = report->entries.at; counts && other < entry;
		     other++)
			counts = !is_same_server(other, entry) || !is_standing(report, other);
		count += counts;
	}
	return count;
}

bool
report_has_down(const struct report *report)
{
	EACH (const struct entry, entry, report->entries)
		if (count_down(entry) > 0)
			return true;
	return false;
}

static bool
has_too_few(const struct report *report, const struct demands *demands)
{
	return report->query.kind != QUERY_DISCOVER && report->query.kind != QUERY_NAPTR_LINT &&
	    report_standing(report, demands->min_targets) < demands->min_targets;
}

void
report_require(struct report *report, const struct demands *demands)
{
	if (!demands->check && report->status == STATUS_OK && has_too_few(report, demands))
		report_fail(report, STATUS_UNREACHABLE,
		    "%s has fewer usable targets than --min-targets", report->query.text);
}

/* A check goes by its findings, but must not pass for want of one that explains this. */
static bool
leaves_no_server(const struct report *report)
{
	if (report->status == STATUS_OK)
		return report->entries.len > 0 && report_standing(report, 1) == 0;
	return report->query.kind != QUERY_DISCOVER &&
	    (report->status == STATUS_NXDOMAIN || report->status == STATUS_NODATA);
}

/*
 * A service that was tried and found dead always counts as unreachable. One that merely has no
 * usable record does not count if nobody asked for it, or if the user has dropped the finding
 * that says so.
 */
static bool
is_unreachable(const struct report *report, const struct demands *demands)
{
	if (report->status != STATUS_UNREACHABLE && !(demands->check && leaves_no_server(report)))
		return false;
	if (report->whole_files || report_has_down(report) ||
	    (!demands->check && has_too_few(report, demands)))
		return true;
	return !demands->listing && !report->ignored_error && !report->query.listed &&
	    !report->query.unasked;
}

void
judgement_add_findings(struct judgement *judgement, const struct report *report)
{
	EACH (const struct finding, finding, report->findings) {
		judgement->errors += finding->severity == SEVERITY_ERROR;
		judgement->warnings += finding->severity == SEVERITY_WARNING;
	}
}

void
judgement_add(
    struct judgement *judgement, const struct report *report, const struct demands *demands)
{
	bool unreachable = is_unreachable(report, demands);

	judgement->queries++;
	judgement->usable += report_usable(report);
	judgement->invalid += report->status == STATUS_INVALID;
	judgement->failed += report->status == STATUS_FAILURE && !demands->listing;
	judgement->unreachable += unreachable;
	judgement_add_findings(judgement, report);
	if (!demands->listing || unreachable)
		judgement->worst = MAX(judgement->worst, (int)report->status);
}

static bool
findings_fail(const struct judgement *judgement, const struct demands *demands)
{
	if (demands->strict)
		return judgement->errors + judgement->warnings > 0;
	return demands->check && judgement->errors > 0;
}

int
judgement_exit_status(const struct judgement *judgement, const struct demands *demands)
{
	if (!demands->check && judgement->worst != STATUS_OK)
		return judgement->worst;
	if (judgement->invalid > 0)
		return STATUS_INVALID;
	if (findings_fail(judgement, demands))
		return EXIT_FINDINGS;
	if (judgement->failed > 0)
		return STATUS_FAILURE;
	return judgement->unreachable > 0 ? STATUS_UNREACHABLE : STATUS_OK;
}

enum nagios_state
judgement_nagios_state(const struct judgement *judgement, const struct demands *demands)
{
	int status = judgement_exit_status(judgement, demands);

	if (status == STATUS_OK)
		return judgement->warnings > 0 ? NAGIOS_WARNING : NAGIOS_OK;
	return status == STATUS_INVALID ? NAGIOS_UNKNOWN : NAGIOS_CRITICAL;
}

bool
report_succeeds(const struct report *report, const struct demands *demands)
{
	struct judgement judgement = {0};

	judgement_add(&judgement, report, demands);
	return report->status != STATUS_CANCELLED &&
	    judgement_exit_status(&judgement, demands) == STATUS_OK;
}
