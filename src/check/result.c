/* Rules about the lookup as a whole. */
#include "check/rules.h"
#include "dns/limits.h"

static struct subject
about_query(const struct check *check)
{
	const struct report *report = check->report;

	if (report->query.kind == QUERY_NAME && report->sets.len > 0)
		return about_fetch(report->sets.at[report->sets.len - 1].fetch);
	return (struct subject){.name = report->name};
}

static const char *
query_name(struct check *check)
{
	return check->report->name ? check_name(check, check->report->name)
	                           : check->report->query.text;
}

void
too_few_targets(struct check *check)
{
	const struct report *report = check->report;
	size_t usable;

	/* Without records, that is the finding; without an answer, nothing is known. */
	if (check->options->min_targets == 0 || report->query.kind == QUERY_NAPTR_LINT ||
	    report->sets.len + report->entries.len == 0 || report->query.kind == QUERY_DISCOVER ||
	    (report->status != STATUS_OK && report->status != STATUS_UNREACHABLE &&
	        (report->status != STATUS_NOT_OFFERED || report->query.listed)))
		return;
	if ((usable = report_usable(report)) < check->options->min_targets)
		check_say(check, about_query(check),
		    "%s has %zu usable target%s, and at least %zu are wanted", query_name(check),
		    usable, PLURAL(usable), check->options->min_targets);
}

static void
say_remarks(struct check *check, enum remark_kind kind)
{
	EACH (const struct remark, remark, check->report->remarks) {
		struct finding *finding;

		if (remark->kind != kind)
			continue;
		finding = check_say(
		    check, (struct subject){remark->name, remark->place}, "%s", remark->message);
		finding->fix = remark->fix;
		if (kind == REMARK_VIOLATION)
			finding->severity = remark->severity;
	}
}

void
zone_syntax(struct check *check)
{
	say_remarks(check, REMARK_UNREADABLE);
}

void
profile_rule(struct check *check)
{
	say_remarks(check, REMARK_VIOLATION);
}

static void
list_siblings(struct check *check, struct buf *list)
{
	EACH (const struct set, set, check->report->sets) {
		const struct evidence *evidence = set->fetch->evidence;

		for (size_t i = 0; evidence != NULL && i < evidence->near_misses.len; i++) {
			const struct near_miss *miss = &evidence->near_misses.at[i];

			if (miss->kind == NEAR_TRANSPORT &&
			    near_miss_is_real(set->fetch, miss->fetch))
				buf_printf(list, "%s%s",
				    list->len > 0 ? " and " : "; there are records at ",
				    check_name(check, miss->fetch->question.name));
		}
	}
}

void
no_records(struct check *check)
{
	const struct report *report = check->report;
	const char *reason = report->reason;
	struct buf siblings = {0};

	if (!check->options->deep || check->any_error || report->query.listed ||
	    report->entries.len > 0 || report->status == STATUS_OK ||
	    report->status == STATUS_NOT_OFFERED || report_count(report, SEVERITY_ERROR) > 0)
		return;
	if (report->status == STATUS_FAILURE) {
		if (report->sets.len != 1 || !authorities_deny(report->sets.at[0].fetch))
			return;
		reason = arena_printf(check->arena,
		    "the authoritative servers have no records for %s", query_name(check));
	}
	list_siblings(check, &siblings);
	check_say(check, about_query(check), "%s, so clients do not find the service%s", reason,
	    buf_text(&siblings));
	buf_clear(&siblings);
}

static bool
say_failed(struct check *check, const struct fetch *fetch, struct subject subject)
{
	if (fetch == NULL || fetch->limit != NULL || fetch_is_bogus(fetch) ||
	    (fetch->outcome != OUTCOME_FAILED &&
	        (fetch->outcome != OUTCOME_UNKNOWN || fetch->question.type != TYPE_SRV)))
		return false;
	check_say(check, subject,
	    "no answer for %s %s (%s), so the result was made without it and may be incomplete",
	    check_name(check, fetch->question.name), rrtype_find(fetch->question.type)->name,
	    fetch->why);
	return true;
}

/* All that one limit cut off is one finding. */
static void
say_cut_off(struct check *check)
{
	const struct fetch *first = NULL;
	size_t more = 0;

	for (const struct fetch *fetch = check->report->fetches; fetch != NULL;
	     fetch = fetch->next) {
		if (fetch->limit != NULL && !fetch->for_evidence) {
			more += first != NULL;
			first = first ? first : fetch;
		}
	}
	if (first != NULL)
		check_say(check, about_query(check),
		    "no answer for %s %s%s: %s, so the result may be incomplete",
		    check_name(check, first->question.name),
		    rrtype_find(first->question.type)->name,
		    more > 0 ? arena_printf(check->arena, " and %zu more", more) : "",
		    first->limit);
}

void
lookup_failed(struct check *check)
{
	const struct report *report = check->report;

	/* Then there is no result, and the status says so. */
	if (report->status == STATUS_FAILURE || report->query.kind == QUERY_NAPTR_LINT)
		return;
	say_cut_off(check);
	EACH (const struct set, set, report->sets)
		say_failed(check, set->fetch, about_fetch(set->fetch));
	for (size_t i = 0; i < report->entries.len; i++) {
		const struct entry *entry = &report->entries.at[i];
		struct subject subject = entry->rr ? about_record(entry->rr) : about_query(check);

		if (!check->explained[i] && !say_failed(check, entry->host->asked[0], subject))
			say_failed(check, entry->host->asked[1], subject);
	}
	for (const struct fetch *fetch = report->fetches; fetch != NULL && report->entries.len == 0;
	     fetch = fetch->next)
		if (fetch->for_fallback && say_failed(check, fetch, about_query(check)))
			break;
}

void
fallback_used(struct check *check)
{
	EACH (const struct entry, entry, check->report->entries) {
		if (entry->source == ENTRY_FALLBACK) {
			check_say(check, about_query(check),
			    "no SRV record was found, so clients use the address of %s on port %u",
			    entry->host->text, entry->port);
			return;
		}
	}
}

void
not_offered(struct check *check, const struct set *set)
{
	if (rrs_real_targets(set->fetch->records) == 0)
		check_say(check, about_fetch(set->fetch),
		    "%s has only the target \".\", which tells clients that the service is not "
		    "offered",
		    check_name(check, set->fetch->end));
}

static void
say_unresolved(struct check *check)
{
	const struct report *report = check->report;

	for (size_t i = 0; i < report->entries.len; i++) {
		const struct entry *entry = &report->entries.at[i];
		const struct fetch *asked = entry->host->asked[0];

		if (entry->rr == NULL || check->explained[i] || entry->host->name == NULL)
			continue;
		if (asked == NULL) {
			check_say(check, about_query(check),
			    "the targets were not checked, as their addresses were not asked for");
			return;
		}
		if (asked->outcome == OUTCOME_UNKNOWN && entry->state != STATE_OK)
			check_say(check, about_record(entry->rr),
			    "the target %s was not checked: %s", check_name(check, asked->end),
			    asked->why);
	}
}

static void
say_unfollowed(struct check *check)
{
	EACH (const struct step, step, check->report->steps) {
		struct naptr rule = rr_naptr(step->rule);

		if (step->depth > 0 && check->report->query.kind == QUERY_NAPTR_LINT)
			continue;
		if (step->result == STEP_NOT_APPLIED && naptr_flag(&rule) != 'u')
			check_say(check, about_record(step->rule),
			    "where rule %u %u leads was not checked: it depends on the input",
			    rule.order, rule.preference);
		if (step->found != NULL && step->found->outcome == OUTCOME_UNKNOWN)
			check_say(check, about_record(step->rule), "%s was not checked: %s",
			    check_name(check, step->name), step->found->why);
	}
}

void
not_checked(struct check *check)
{
	const struct report *report = check->report;
	size_t skipped = 0;

	say_remarks(check, REMARK_UNCHECKED);
	if (!check->options->deep)
		return;
	if (report->status == STATUS_FAILURE &&
	    (report->query.kind != QUERY_NAPTR_LINT || report->steps.len == 0))
		check_say(
		    check, about_query(check), "the records were not checked: %s", report->reason);
	say_unresolved(check);
	say_unfollowed(check);
	EACH (const struct set, set, report->sets) {
		uint16_t type = set->fetch->question.type;

		authorities_not_checked(check, set);
		skipped += !report->offline && set->fetch->evidence == NULL &&
		    (type == TYPE_SRV || type == TYPE_NAPTR);
	}
	if (skipped > 0 && report->query.kind != QUERY_DISCOVER)
		check_say(check, about_query(check),
		    "%zu more set%s not compared between servers, which is done for the first %d",
		    skipped, skipped == 1 ? " was" : "s were", LIMIT_COMPARED_SETS);
}
