#include "check/check.h"

const struct rule *
rule_find(struct span code)
{
	for (size_t i = 0; i < rule_count; i++)
		if (span_is(code, rules[i].code))
			return &rules[i];
	return NULL;
}

const char *
rule_command(const struct rule *rule)
{
	return rule->command ? rule->command : "--check _sip._udp.example.com";
}

struct subject
about_record(const struct rr *rr)
{
	return (struct subject){rr->owner, rr->place};
}

struct subject
about_fetch(const struct fetch *fetch)
{
	const struct rr *first = rrs_first(fetch->records);

	return first ? about_record(first) : (struct subject){.name = fetch->question.name};
}

static bool
same_finding(const void *left, const void *right)
{
	const struct finding *a = left, *b = right;

	return a->place.line == b->place.line && a->place.file == b->place.file &&
	    strcmp(a->message, b->message) == 0;
}

struct finding *
check_say(struct check *check, struct subject subject, const char *format, ...)
{
	struct finding finding = {check->rule->code, check->rule->severity, subject.name,
	    subject.place, NULL, NULL, check->rule->explains_gap};
	struct finding *added = &check->spare;
	uint32_t hash;
	va_list args;

	va_start(args, format);
	finding.message = arena_vprintf(check->arena, format, args);
	va_end(args);
	hash = table_hash(finding.message, strlen(finding.message)) + finding.place.line;
	/* A walk may meet one record, or one server, along several paths. */
	if (check->options->ignore != NULL &&
	    span_among(span_of(finding.code), check->options->ignore)) {
		check->any_error |= finding.severity == SEVERITY_ERROR;
	} else if (table_find(&check->said, hash, same_finding, &finding) == NULL) {
		table_add(&check->said, hash, arena_copy(check->arena, &finding, sizeof finding));
		added = VEC_ADD(check->arena, check->report->findings);
	}
	*added = finding;
	return added;
}

const char *
check_name(struct check *check, const uint8_t *name)
{
	return name_host(check->arena, name);
}

const char *
check_record(struct check *check, const struct rr *rr)
{
	struct buf text = {0};

	rr_format(&text, rr);
	return buf_keep(&text, check->arena);
}

/* Finishes the data with its name, and frees it. */
static const char *
with_data(struct check *check, struct rr rr, struct buf *data, const uint8_t *name)
{
	const char *text;

	buf_add(data, name, name_size(name));
	rr.data = buf_bytes(data);
	rr.len = (uint16_t)data->len;
	text = check_record(check, &rr);
	buf_clear(data);
	return text;
}

const char *
check_srv(struct check *check, const struct rr *rr, struct srv srv)
{
	struct buf data = {0};

	buf_add16(&data, srv.priority);
	buf_add16(&data, srv.weight);
	buf_add16(&data, srv.port);
	return with_data(check, *rr, &data, srv.target);
}

const char *
check_naptr(struct check *check, const struct rr *rr, struct naptr naptr)
{
	const struct span strings[] = {naptr.flags, naptr.service, naptr.regexp};
	struct buf data = {0};

	buf_add16(&data, naptr.order);
	buf_add16(&data, naptr.preference);
	for (size_t i = 0; i < COUNT(strings); i++) {
		buf_putc(&data, (int)strings[i].len);
		buf_add(&data, strings[i].at, strings[i].len);
	}
	return with_data(check, *rr, &data, naptr.replacement);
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
