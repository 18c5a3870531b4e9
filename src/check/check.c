#include "check/rules.h"

const struct rule *
rule_named(struct span code, struct error *error)
{
	struct nearest nearest = {.typed = code};

	for (size_t i = 0; i < rule_count; i++) {
		if (span_is(code, rules[i].code))
			return &rules[i];
		nearest_offer(&nearest, rules[i].code);
	}
	error_set(error, "there is no finding '%.*s'; did you mean %s? See --list-checks",
	    SPAN_ARG(code), nearest.word);
	return NULL;
}

const char *
rule_command(const struct rule *rule)
{
	return rule->command ? rule->command : "--check _sip._udp.example.com";
}

static void
apply_to_targets(struct check *check, const struct rule *rule)
{
	bool *explained = check->explained;

	EACH (const struct entry, entry, check->report->entries) {
		if (!*explained && entry->rr != NULL && entry->host->name != NULL && !entry->repeat)
			*explained = rule->target(check, entry);
		explained++;
	}
}

static void
apply(struct check *check, const struct rule *rule)
{
	const struct report *report = check->report;

	check->rule = rule;
	if (rule->srv != NULL) {
		for (const struct set *set = report->sets.at; set != check->sets_end; set++)
			if (set->fetch->question.type == TYPE_SRV && set->fetch->records.len > 0)
				rule->srv(check, set);
	} else if (rule->set != NULL) {
		for (const struct set *set = report->sets.at; set != check->sets_end; set++)
			rule->set(check, set);
	} else if (rule->target != NULL) {
		apply_to_targets(check, rule);
	} else if (rule->step != NULL) {
		EACH (const struct step, step, report->steps)
			rule->step(check, step);
	} else {
		rule->whole(check);
	}
}

static int
worst_first(const void *a, const void *b)
{
	return COMPARE(
	    ((const struct finding *)b)->severity, ((const struct finding *)a)->severity);
}

/* So that a clean result says how much it is worth. */
static const char *
describe_scope(struct check *check)
{
	const struct report *report = check->report;
	size_t sets = 0, records = 0, targets = 0, authorities = 0, near_misses = 0;
	struct buf text = {0};
	bool tcp = false;

	EACH (const struct set, set, report->sets) {
		const struct evidence *evidence = set->fetch->evidence;
		size_t answered = 0;

		sets += set->fetch->records.len > 0;
		records += set->fetch->records.len;
		if (evidence == NULL)
			continue;
		EACH (const struct authority, authority, evidence->authorities)
			answered += authority_answered(authority);
		authorities = MAX(authorities, answered);
		near_misses += evidence->near_misses.len;
		tcp |= evidence->tcp != NULL && outcome_is_known(evidence->tcp->outcome);
	}
	for (const struct host *host = report->hosts; host != NULL; host = host->next)
		targets += host->asked[0] != NULL && outcome_is_known(host->asked[0]->outcome);
	buf_printf(&text, "%zu record%s in %zu set%s, %zu target%s", records, PLURAL(records), sets,
	    PLURAL(sets), targets, PLURAL(targets));
	if (tcp)
		buf_puts(&text, ", UDP against TCP");
	if (authorities > 0)
		buf_printf(&text, ", %zu authoritative server%s", authorities, PLURAL(authorities));
	if (near_misses > 0)
		buf_printf(&text, ", %zu similar name%s", near_misses, PLURAL(near_misses));
	return buf_keep(&text, check->arena);
}

void
check_report(struct report *report, const struct check_options *options)
{
	struct check check = {.report = report, .arena = &report->arena, .options = options};

	if (report->status == STATUS_CANCELLED || report->status == STATUS_INVALID)
		return;
	check.explained = arena_zero(check.arena, report->entries.len * sizeof *check.explained);
	/* Lint meets each set at its own name, not through the rules that lead to it. */
	if (report->sets.len > 0)
		check.sets_end = report->sets.at +
		    (report->query.kind == QUERY_NAPTR_LINT ? 1 : report->sets.len);
	else
		check.sets_end = report->sets.at;
	for (size_t i = 0; i < rule_count; i++)
		apply(&check, &rules[i]);
	mem_sort(
	    report->findings.at, report->findings.len, sizeof *report->findings.at, worst_first);
	if (options->deep && !(report->offline && report->query.listed))
		report->checked = describe_scope(&check);
	table_clear(&check.said);
}
