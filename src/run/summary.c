#include "run/summary.h"

#include "check/scope.h"
#include "run/files.h"
#include "util/lines.h"

static void
add_zone_faults(struct summary *summary, struct report *report)
{
	summary->told_faults = true;
	files_annotate(summary->session, report);
}

void
summary_init(struct summary *summary, struct session *session)
{
	const struct words *zones = &session->options.zones;
	struct report *report = &summary->report;
	struct buf names = {0};

	*summary = (struct summary){
	    .session = session, .lint = session->style.check && session_is_whole_zone(session)};
	summary->merged = summary->lint || session->style.format == FORMAT_NAGIOS;
	summary->demands = session->style.demands;
	summary->began = clock_now();
	if (!summary->lint)
		return;
	for (size_t i = 0; i < zones->len; i++)
		buf_printf(&names, "%s%s", i > 0 ? " " : "", input_name(zones->at[i]));
	report->query.text = buf_keep(&names, &report->arena);
	report->name = session->store.first_apex;
	report->offline = report->whole_files = true;
	add_zone_faults(summary, report);
	check_report(report, &session->check);
	judgement_add_findings(&summary->judgement, report);
}

/* The first line of the set that lint is at. */
static struct place
place_of_set(const struct store *store, const struct query *query)
{
	const struct node *node = store_find(store, query->name);
	struct place place = {0};

	for (const struct stored *s = node ? node->newest : NULL; s != NULL; s = s->older)
		if (s->type == query->type)
			place = store_rr(store, node, s).place;
	return place;
}

void
summary_annotate(struct summary *summary, struct report *report)
{
	if (!summary->told_faults && report->status != STATUS_INVALID)
		add_zone_faults(summary, report);
}

void
summary_add(struct summary *summary, const struct report *report)
{
	struct report *all = &summary->report;
	struct judgement *judgement = &summary->judgement;
	size_t unserved = judgement->failed + judgement->unreachable;

	judgement_add(judgement, report, &summary->demands);
	if (!summary->merged)
		return;
	if (report->probed)
		scope_count_probes(report, &summary->probes, &summary->up);
	summary->matches += report->matched != NULL;
	summary->other_types |= report->query.type != TYPE_SRV && report->query.type != TYPE_NAPTR;
	summary->records += report->sets.len > 0 ? report->sets.at[0].fetch->records.len : 0;
	EACH (const struct finding, found, report->findings) {
		struct finding finding = *found;

		if (summary->lint && finding.place.file == NULL)
			finding.place = place_of_set(&summary->session->store, &report->query);
		/* A plugin's one line has room for only the first of the worst. */
		if (summary->session->style.format != FORMAT_NAGIOS || all->findings.len == 0 ||
		    finding.severity > all->findings.at[all->findings.len - 1].severity)
			report_adopt(all, &finding);
	}
	if (all->query.text == NULL)
		all->query.text = arena_strdup(&all->arena, report->query.text);
	/* The plugin gives the first bad input as its reason, or else the first failure. */
	if (summary->session->style.format == FORMAT_NAGIOS &&
	    (report->status == STATUS_INVALID
	            ? judgement->invalid == 1
	            : judgement->failed + judgement->unreachable > unserved && all->reason == NULL))
		all->reason = arena_strdup(&all->arena, report->reason);
}

static int
by_place(const void *left, const void *right)
{
	const struct place *a = &((const struct finding *)left)->place,
	                   *b = &((const struct finding *)right)->place;
	int order = a->file == b->file ? 0 : strcmp(a->file ? a->file : "", b->file ? b->file : "");

	return order != 0 ? order : COMPARE(a->line, b->line);
}

int
summary_finish(struct summary *summary, struct page *page, bool cancelled)
{
	struct session *session = summary->session;
	struct report *report = &summary->report;
	const struct judgement *judgement = &summary->judgement;
	int status = judgement_exit_status(judgement, &summary->demands);

	if (cancelled)
		report_fail(report, STATUS_CANCELLED, "a signal ended the run");
	if (session->style.format == FORMAT_NAGIOS) {
		enum nagios_state state = judgement_nagios_state(judgement, &summary->demands);

		if (judgement->queries > 1 && !summary->lint)
			report->query.text =
			    arena_printf(&report->arena, "%zu queries", judgement->queries);
		if (report->query.text == NULL && !cancelled)
			report_fail(report, STATUS_INVALID, "there were no queries");
		if (report->status != STATUS_OK)
			state = NAGIOS_UNKNOWN;
		if (session->options.probe && summary->probes == 0 && state == NAGIOS_OK)
			report->reason = arena_printf(&report->arena,
			    "%s: the records are sound, but no target could be probed",
			    report->query.text);
		output_nagios(page, report, judgement, state, clock_now() - summary->began);
		status = (int)state;
	} else if (summary->lint) {
		mem_sort(report->findings.at, report->findings.len, sizeof *report->findings.at,
		    by_place);
		report->checked = arena_printf(&report->arena,
		    "%zu %s record%s in %zu set%s, of %zu record%s in all", summary->records,
		    summary->other_types ? "service" : "SRV and NAPTR", PLURAL(summary->records),
		    judgement->queries, PLURAL(judgement->queries), session->store.records,
		    PLURAL(session->store.records));
		if (judgement->unreachable > 0 && status == STATUS_UNREACHABLE && !cancelled)
			report_fail(
			    report, STATUS_UNREACHABLE, "every target of a service is down");
		if (session->options.expect.len > 0)
			*VEC_ADD(&report->arena, report->notes) =
			    arena_printf(&report->arena, "%zu of %zu sets match %s",
			        summary->matches, judgement->queries, session->check.expect_file);
		report->probed = session->options.probe;
		scope_describe_files(report, summary->probes, summary->up,
		    session->lookup.client != NULL || session->lookup.all_clients);
		output_lint(page, report);
	} else if (judgement->queries == 0 && !cancelled && session->options.files.len > 0 &&
	    (session->options.expect.len > 0 || summary->demands.min_targets > 0)) {
		output_complaint(&page->err, &session->style,
		    "the list is empty, so there is nothing to hold to --expect or --min-targets");
		status = STATUS_INVALID;
	} else if (session->style.check && judgement->queries == 0 && !cancelled) {
		output_complaint(
		    &page->err, &session->style, "checked nothing: there are no queries");
	} else if (session_is_whole_zone(session) && judgement->queries == 0 && !cancelled) {
		output_complaint(&page->err, &session->style, "the zone has no SRV records");
		status = STATUS_NODATA;
	}
	if (session->style.format == FORMAT_PROMETHEUS)
		output_gather_metrics(&page->out);
	report_clear(report);
	return status;
}
