#include "check/rules.h"

#include "check/cluster.h"
#include "check/dnssd.h"
#include "check/scope.h"

/* Causes stand before their symptoms, and the more specific first. */
static const struct rule *const tables[] = {link_rules, instance_rules, dnssec_rules, lame_rules,
    delegation_rules, authority_rules, expect_rules, svcb_rules, target_rules, set_rules,
    port_rules, owner_rules, naptr_rules, remark_rules, service_rules, client_rules,
    transport_rules, missing_rules, fallback_rules, resolver_rules, resolvers_rules, outcome_rules};

const struct rule *
rule_next(const struct rule *rule)
{
	if (rule == NULL)
		return tables[0];
	if ((++rule)->code != NULL)
		return rule;
	for (size_t i = 0; i + 1 < COUNT(tables); i++) {
		const struct rule *end = tables[i];

		while (end->code != NULL)
			end++;
		if (end == rule)
			return tables[i + 1];
	}
	return NULL;
}

const struct protocol_rule *
protocol_rule_named(struct span id)
{
	for (const struct protocol_rule *rule = protocol_rules; rule->id != NULL; rule++)
		if (span_is(id, rule->id))
			return rule;
	return NULL;
}

const struct rule *
rule_named(struct span code, struct error *error)
{
	struct nearest nearest = {.typed = code};

	EACH_RULE (rule) {
		if (span_is(code, rule->code))
			return rule;
		nearest_offer(&nearest, rule->code);
	}
	for (const struct protocol_rule *rule = protocol_rules; rule->id != NULL; rule++)
		nearest_offer(&nearest, rule->id);
	error_set(error, "there is no finding '%.*s'; %ssee --list-checks", SPAN_ARG(code),
	    nearest_hint((char[NEAREST_HINT_SIZE]){0}, &nearest, ""));
	return NULL;
}

const char *
rule_command(const struct rule *rule)
{
	return rule->command ? rule->command : "--check _sip._udp.example.com";
}

enum phase {
	PHASE_EVIDENCE,
	PHASE_SET,
	PHASE_TARGET,
	PHASE_STEP,
	PHASE_WHOLE,
	PHASE_COUNT,
};

#define MOST_RULES 96

/* The rules that take part in a phase. The list ends with NULL. */
static const struct rule *const *
rules_of(enum phase phase)
{
	static const struct rule *lists[PHASE_COUNT][MOST_RULES];
	static size_t lengths[PHASE_COUNT];

	if (lengths[phase] > 0)
		return lists[phase];
	EACH_RULE (rule) {
		const bool takes_part[] = {rule->zone || rule->inquiry, rule->set || rule->srv,
		    rule->target, rule->step, rule->whole || rule->remarks != REMARK_NONE};

		if (takes_part[phase] && lengths[phase] + 1 < MOST_RULES)
			lists[phase][lengths[phase]++] = rule;
	}
	return lists[phase];
}

/* Makes the rule the current one, with the view that it reads. Returns whether it applies. */
static inline bool
enter(struct check *check, const struct rule *rule)
{
	check->rule = rule;
	check->report =
	    rule->layer == LAYER_RECORDS && !rule->reads_seen ? check->published : check->seen;
	return !check->from_responders || rule_suits_link(rule);
}

#define EACH_IN_PHASE(each, phase, check) \
	for (const struct rule *const *next = rules_of(phase), *each; (each = *next) != NULL; \
	     next++) \
		if (enter(check, each))

static void
apply_to_evidence(struct check *check)
{
	EACH_IN_PHASE (rule, PHASE_EVIDENCE, check) {
		EACH_ZONE (zone, check->evidence)
			if (rule->zone != NULL)
				rule->zone(check, zone);
		EACH_INQUIRY (inquiry, check->evidence)
			if (rule->inquiry != NULL)
				rule->inquiry(check, inquiry);
	}
}

static void
apply_to_sets(struct check *check)
{
	EACH_IN_PHASE (rule, PHASE_SET, check) {
		const struct report *report = check->report;

		for (size_t i = 0; i < MIN(report->sets.len, check->most_sets); i++) {
			const struct set *set = &report->sets.at[i];

			if (rule->set != NULL)
				rule->set(check, set);
			else if (set->fetch->question.type == TYPE_SRV &&
			    set->fetch->records.len > 0)
				rule->srv(check, set);
		}
	}
}

static void
apply_to_targets(struct check *check)
{
	EACH_IN_PHASE (rule, PHASE_TARGET, check) {
		EACH (struct entry, entry, check->report->entries) {
			if (entry->explained || entry->repeat || entry->host->name == NULL ||
			    (entry->rr == NULL && !rule->any_entry))
				continue;
			entry->explained = rule->target(check, entry);
			for (size_t i = 0; entry->explained && i < COUNT(entry->host->asked); i++)
				check_explain(check, entry->host->asked[i]);
		}
	}
}

static void
say_remark(struct check *check, const struct remark *remark)
{
	struct finding *finding;

	if (remark->kind != check->rule->remarks || check_is_explained(check, remark->missing))
		return;
	if (remark->id != NULL && check_ignores(check, remark->id)) {
		check->seen->ignored_error |= remark->severity == SEVERITY_ERROR;
		return;
	}
	finding = check_say(check,
	    (struct subject){remark->name, remark->place, remark->rr, remark->missing}, "%s",
	    remark->message);
	finding->id = remark->id;
	finding->fix = remark->fix;
	finding->layer = remark->layer;
	finding->confirmed |= remark->layer != LAYER_RECORDS && remark->kind != REMARK_UNCHECKED;
	if (check->rule->severity != SEVERITY_NOTE && remark->kind != REMARK_UNREADABLE)
		finding->severity = remark->severity;
	if (remark->replacement != NULL)
		check_change(check, finding, remark->rr, remark->replacement);
}

/* Probes and file readers add their remarks to the resolver's view, after its walk. */
static void
say_remarks(struct check *check)
{
	const struct report *seen = check->seen;

	EACH (const struct remark, remark, check->report->remarks)
		say_remark(check, remark);
	for (size_t i = seen->walk_remarks; check->report != seen && i < seen->remarks.len; i++)
		say_remark(check, &seen->remarks.at[i]);
}

static void
apply_to_whole(struct check *check)
{
	bool has_remarks = check->seen->remarks.len + check->published->remarks.len > 0;

	if (check->published->steps.len > 0)
		EACH_IN_PHASE (rule, PHASE_STEP, check)
			EACH (const struct step, step, check->report->steps)
				rule->step(check, step);
	EACH_IN_PHASE (rule, PHASE_WHOLE, check) {
		if (has_remarks && rule->remarks != REMARK_NONE)
			say_remarks(check);
		if (rule->whole != NULL)
			rule->whole(check);
	}
}

static bool
has_same_addresses(const struct host *a, const struct host *b)
{
	size_t shared = 0;

	EACH (const struct host_address, ours, a->addresses)
		EACH (const struct host_address, theirs, b->addresses)
			shared += address_compare(&ours->address, &theirs->address) == 0;
	return shared == a->addresses.len && shared == b->addresses.len;
}

/* Only the resolver's view is probed. Its results hold wherever the zone names the same server. */
static void
share_probes(const struct report *seen, struct report *published)
{
	published->probed = seen->probed;
	EACH (struct entry, entry, published->entries) {
		EACH (const struct entry, probed, seen->entries) {
			if (probed->results == NULL || probed->port != entry->port ||
			    probed->service != entry->service ||
			    strcmp(probed->host->text, entry->host->text) != 0 ||
			    !has_same_addresses(probed->host, entry->host))
				continue;
			entry->host->addresses.at = probed->host->addresses.at;
			entry->results = probed->results;
			entry->first_address = probed->first_address;
			entry->address_count = probed->address_count;
		}
	}
}

static int
worst_first(const void *a, const void *b)
{
	return COMPARE(
	    ((const struct finding *)b)->severity, ((const struct finding *)a)->severity);
}

/* What a resolver shows may not be what the zone has, and then a change would do harm. */
static void
withhold_unconfirmed_fix(struct check *check, struct finding *finding)
{
	const char *name =
	    finding->name ? check_name(check, finding->name) : check_query_name(check);

	finding->changes.len = 0;
	if (check->options->deep && !check->seen->offline)
		check_fix(check, finding,
		    "only the resolver has shown this, and its answer may be old or filtered. "
		    "Before you change %s, run the check again with one of the zone's own servers "
		    "as @SERVER, or with the zone's file as --zone FILE",
		    name);
	else
		check_fix(check, finding,
		    "run --check on %s, which asks the zone's own servers and gives the change to "
		    "make",
		    name);
}

void
check_report(struct report *report, const struct check_options *options)
{
	const struct query *query = &report->query;
	struct check check = {.seen = report,
	    .published = report->evidence ? report->evidence->published : report,
	    .evidence = report->evidence,
	    .arena = &report->arena,
	    .options = options,
	    .from_responders = report_is_from_responders(report)};

	if (report->status == STATUS_CANCELLED || report->status == STATUS_INVALID)
		return;
	/* Lint meets each set at its own name, and discovery gives each a query of its own. */
	check.most_sets = query->kind == QUERY_DISCOVER ? 0
	    : query->kind == QUERY_NAPTR_LINT || (query->kind == QUERY_SVCB && query->listed)
	    ? 1
	    : SIZE_MAX;
	if (check.evidence != NULL) {
		if (report->probed)
			share_probes(report, check.published);
		apply_to_evidence(&check);
	}
	apply_to_sets(&check);
	apply_to_targets(&check);
	apply_to_whole(&check);
	EACH (struct finding, finding, report->findings)
		if (finding->layer == LAYER_RECORDS && finding->fix != NULL &&
		    !cluster_advise(&check, finding) && !finding->confirmed)
			withhold_unconfirmed_fix(&check, finding);
	mem_sort(
	    report->findings.at, report->findings.len, sizeof *report->findings.at, worst_first);
	if (options->deep && !(report->offline && query->listed))
		scope_describe(report, &report, 1);
	table_clear(&check.said);
	table_clear(&check.causes);
}
