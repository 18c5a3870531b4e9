/* Rules about the lookup as a whole. */
#include "check/examples.h"
#include "check/rules.h"
#include "dns/limits.h"
#include "report/judgement.h"

static void
too_few_targets(struct check *check)
{
	const struct report *report = check->report;
	struct finding *finding;
	size_t usable;

	/* Missing records have a finding of their own, and without an answer nothing is known. */
	if (check->options->min_targets == 0 || report->query.kind == QUERY_NAPTR_LINT ||
	    report->sets.len + report->entries.len == 0 || report->query.kind == QUERY_DISCOVER ||
	    (report->status != STATUS_OK && report->status != STATUS_UNREACHABLE &&
	        (report->status != STATUS_NOT_OFFERED || report->query.listed)))
		return;
	if ((usable = report_standing(report, check->options->min_targets)) >=
	    check->options->min_targets)
		return;
	finding = check_say(check, about_query(check),
	    "%s has %zu usable target%s, but --min-targets asks for %zu", check_query_name(check),
	    usable, PLURAL(usable), check->options->min_targets);
	finding->fix = arena_printf(check->arena,
	    "add targets to %s, or repair those that are not usable", check_query_name(check));
	finding->confirmed |= report_has_down(report) || check->evidence == NULL ||
	    report_usable(check->published) < check->options->min_targets;
	if (report_has_down(report)) {
		finding->layer = LAYER_SERVICE;
		finding->fix = "bring up the targets that are down; --probe shows which they are";
	}
}

static const char *
next_step(struct check *check, const struct fetch *fetch)
{
	const char *name = check_name(check, fetch->question.name);

	if (check->report->offline)
		return arena_printf(
		    check->arena, "load the zone of %s too, or check it live", name);
	if (!check->options->deep)
		return arena_printf(check->arena,
		    "run --check, which tells whether %s or the zone of %s is at fault",
		    check_server(check, fetch), name);
	if (check->evidence != NULL && fetch_has_rcode(fetch, RCODE_REFUSED) &&
	    fetch_has_rcode(check->evidence->root, RCODE_REFUSED))
		return arena_printf(check->arena,
		    "%s refuses questions about the root too, so it does not resolve for this "
		    "machine. Its access list may leave this machine out, it may have no upstream "
		    "server, or it may serve only its own zones",
		    check_server(check, fetch));
	return arena_printf(check->arena,
	    "the fault may be in %s or in the servers of the zone. To tell which, ask another "
	    "resolver about %s with @SERVER, or start at the root with --trace",
	    check_server(check, fetch), name);
}

static bool
say_failed(struct check *check, const struct fetch *fetch, struct subject subject)
{
	if (fetch == NULL || fetch->limit != NULL || check_is_explained(check, fetch) ||
	    (fetch->outcome != OUTCOME_FAILED &&
	        (fetch->outcome != OUTCOME_UNKNOWN || fetch->question.type != TYPE_SRV)))
		return false;
	subject.fetch = fetch;
	check_say(check, subject,
	    "there was no answer for %s %s (%s), so the result may be incomplete",
	    check_name(check, fetch->question.name), check_type(fetch->question.type), fetch->why)
	    ->fix = next_step(check, fetch);
	return true;
}

/* One finding covers all of the questions that a limit has cut off. */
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
		    "there was no answer for %s %s%s: %s, so the result may be incomplete",
		    check_name(check, first->question.name), check_type(first->question.type),
		    more > 0 ? arena_printf(check->arena, " and %zu more", more) : "", first->limit)
		    ->fix = first->answer ? next_step(check, first)
		                          : "ask for fewer names at once, or raise --deadline";
}

/* Whatever makes the first few of discovery's names fail is taken to explain the rest. */
static void
say_undiscovered(struct check *check)
{
	const struct fetch *first = NULL;
	size_t count = 0, explained = 0;

	EACH (const struct set, set, check->report->sets) {
		if (set->fetch->outcome != OUTCOME_FAILED || set->fetch->limit != NULL)
			continue;
		if (check_is_explained(check, set->fetch))
			explained++;
		else if (count++ == 0)
			first = set->fetch;
	}
	if (count == 1 || (count > 1 && count <= LIMIT_COMPARED_FAILURES && explained == 0)) {
		EACH (const struct set, set, check->report->sets)
			say_failed(check, set->fetch, about_fetch(set->fetch));
	} else if (count > 0 && explained < LIMIT_COMPARED_FAILURES) {
		check_say(check, about_fetch(first),
		    "there was no answer for %s (%s) and %zu more names, so the domain may have "
		    "other services too",
		    check_name(check, first->question.name), first->why, count - 1)
		    ->fix = next_step(check, first);
	}
}

static bool
has_failure(const struct report *report)
{
	for (const struct fetch *fetch = report->fetches; fetch != NULL; fetch = fetch->next)
		if (!outcome_is_known(fetch->outcome))
			return true;
	return false;
}

static void
lookup_failed(struct check *check)
{
	const struct report *report = check->report;

	/* If the whole lookup failed, the status already says so. */
	if (report->status == STATUS_FAILURE || report->query.kind == QUERY_NAPTR_LINT ||
	    !has_failure(report))
		return;
	say_cut_off(check);
	if (report->query.kind == QUERY_DISCOVER) {
		say_undiscovered(check);
		return;
	}
	EACH (const struct set, set, report->sets)
		say_failed(check, set->fetch, about_fetch(set->fetch));
	EACH (const struct entry, entry, report->entries) {
		struct subject subject = about_entry(check, entry);

		say_failed(check, entry->tlsa, subject);
		if (!say_failed(check, entry->host->asked[0], subject))
			say_failed(check, entry->host->asked[1], subject);
	}
	for (const struct fetch *fetch = report->fetches; fetch != NULL && report->entries.len == 0;
	     fetch = fetch->next)
		if (fetch->for_fallback && say_failed(check, fetch, about_query(check)))
			break;
}

static void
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

		if (entry->rr == NULL || entry->explained || entry->host->name == NULL)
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

static bool
is_failure_explained(const struct check *check)
{
	for (const struct fetch *fetch = check->report->fetches; fetch != NULL; fetch = fetch->next)
		if (!fetch->for_evidence && !outcome_is_known(fetch->outcome) &&
		    check_is_explained(check, fetch))
			return true;
	return false;
}

static void
not_checked(struct check *check)
{
	const struct report *report = check->report;
	size_t skipped = 0;

	if (report->probed)
		probes_not_checked(check);
	if (!check->options->deep)
		return;
	if (report->status == STATUS_FAILURE && !is_failure_explained(check) &&
	    (report->query.kind != QUERY_NAPTR_LINT || report->steps.len == 0)) {
		struct finding *finding = check_say(
		    check, about_query(check), "the records were not checked: %s", report->reason);

		finding->confirmed = false;
		finding->layer = report->offline ? LAYER_RECORDS
		    : report->traced             ? LAYER_AUTHORITY
		                                 : LAYER_RESOLVER;
		finding->fix = report->sets.len > 0 && !report->traced
		    ? next_step(check, report->sets.at[0].fetch)
		    : NULL;
	}
	say_unresolved(check);
	say_unfollowed(check);
	for (size_t i = 0; i < report->sets.len && check->evidence != NULL; i++) {
		const struct question *question = &report->sets.at[i].fetch->question;
		const struct inquiry *inquiry =
		    evidence_find(check->evidence, question->name, question->type);

		skipped += inquiry == NULL || !inquiry->compared;
	}
	if (skipped > 0 && report->sets.len > LIMIT_COMPARED_SETS &&
	    report->query.kind != QUERY_DISCOVER)
		check_say(check, about_query(check),
		    "%zu more set%s not compared between servers, which is done for the first %d",
		    skipped, skipped == 1 ? " was" : "s were", LIMIT_COMPARED_SETS);
}

/* clang-format off */
const struct rule outcome_rules[] = {
{
	.code = "too-few-targets", .severity = SEVERITY_ERROR, .layer = LAYER_RECORDS,
	.summary = "Fewer targets are usable than --min-targets asks for",
	.reason = "With too few targets, the loss of one host is an outage. A target counts if it is usable, "
	    "and with --probe only if it is not down.",
	.source = "RFC 2782, Overview and rationale",
	.faulty = HEALTHY,
	.corrected = BOTH,
	.command = "--check --min-targets 2 _sip._udp.example.com",
	.whole = too_few_targets, .reads_seen = true, .explains_gap = true,
}, {
	.code = "lookup-failed", .severity = SEVERITY_WARNING, .layer = LAYER_RESOLVER,
	.summary = "A question on the way got no answer",
	.reason = "A failure is not an absence. srvq went on without the answer, as clients do, so the result "
	    "may lack targets or addresses, and the next run may differ.",
	.source = "RFC 2308, section 7",
	.faulty = HEALTHY "; the resolver answers SERVFAIL for addresses\n",
	.corrected = HEALTHY "; the resolver answers every question\n",
	.command = "_sip._udp.example.com",
	.whole = lookup_failed, .explains_gap = true,
}, {
	.code = "not-offered", .severity = SEVERITY_NOTE, .layer = LAYER_RECORDS,
	.summary = "The only target is \".\"",
	.reason = "This is how a domain says that it has no such service. Clients stop, and do not fall back to "
	    "its address. Nothing is wrong if that is meant.",
	.source = "RFC 2782, Target",
	.faulty = "_sip._udp SRV 0 0 0 .\n",
	.corrected = HEALTHY,
	.srv = not_offered,
}, {
	.code = "not-checked", .severity = SEVERITY_NOTE, .layer = LAYER_RECORDS,
	.summary = "Something could not be checked",
	.reason = "srvq says so rather than let it pass: a target outside the loaded zones, a server out of "
	    "reach, or a step that clients take outside DNS. Load the other zone too, or check live.",
	.source = "RFC 1034, section 4.3.2",
	.faulty = "_sip._udp SRV 10 50 5060 sip.example.net.\n",
	.corrected = HEALTHY,
	.command = LINT,
	.inquiry = authorities_not_checked, .remarks = REMARK_UNCHECKED, .whole = not_checked,
	.reads_seen = true,
},
{0}};
/* clang-format on */
