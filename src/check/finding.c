#include "check/finding.h"

#include "dns/form.h"
#include "dns/limits.h"

#define MOST_LISTED 4
#define MOST_LINES 8

struct subject
about_record(const struct rr *rr)
{
	return (struct subject){.name = rr->owner, .place = rr->place, .rr = rr};
}

struct subject
about_fetch(const struct fetch *fetch)
{
	const struct rr *first = rrs_first(fetch->records);

	if (first == NULL)
		return (struct subject){.name = fetch->question.name, .fetch = fetch};
	return (struct subject){.name = first->owner, .place = first->place, .fetch = fetch};
}

struct subject
about_query(const struct check *check)
{
	const struct report *report = check->report;

	if (report->query.kind == QUERY_NAME && report->sets.len > 0)
		return about_fetch(report->sets.at[report->sets.len - 1].fetch);
	return (struct subject){
	    .name = report->name, .fetch = report->sets.len > 0 ? report->sets.at[0].fetch : NULL};
}

struct subject
about_entry(const struct check *check, const struct entry *entry)
{
	return entry->rr ? about_record(entry->rr) : about_query(check);
}

struct subject
about_target(const struct check *check, const struct entry *entry)
{
	struct subject subject = about_entry(check, entry);

	subject.fetch = host_any_asked(entry->host);
	return subject;
}

struct subject
about_name(const uint8_t *name)
{
	return (struct subject){.name = name};
}

static const struct fetch *
source_of(const struct report *report, const struct rr *rr)
{
	for (const struct fetch *fetch = report->fetches; fetch != NULL; fetch = fetch->next)
		if (fetch->question.type == rr->type && fetch->records.len > 0 &&
		    name_equal(fetch->end, rr->owner))
			return fetch;
	return NULL;
}

/* In a plain lookup, only a server that does not recurse speaks for the zone. */
static bool
is_from_zone(const struct report *report, const struct fetch *fetch)
{
	unsigned flags = report->published ? FLAG_AA : FLAG_AA | FLAG_RA;

	for (size_t i = 0; fetch != NULL && i < fetch->answers.len; i++)
		if ((fetch->answers.at[i]->flags & flags) != FLAG_AA)
			return false;
	return fetch != NULL && fetch->answers.len > 0;
}

/* Cites what the finding rests on, and returns whether that is the zone's own word. */
static bool
cite_and_confirm(struct check *check, struct finding *finding, struct subject subject)
{
	const struct report *report = check->report;
	const struct fetch *set;

	if (report->offline)
		return report->link != NULL || report->fetches == NULL ||
		    !fetch_got_reply(report->fetches);
	set = subject.rr ? source_of(report, subject.rr) : subject.fetch;
	check_cite(check, finding, set);
	if (subject.fetch == NULL || subject.fetch == set)
		return is_from_zone(report, set);
	check_cite(check, finding, subject.fetch);
	return is_from_zone(report, set) && is_from_zone(report, subject.fetch);
}

/* A walk may meet one record or one server along several paths, and so repeat a finding. */
static bool
same_finding(const void *left, const void *right)
{
	const struct finding *a = left, *b = right;

	return a->place.line == b->place.line && a->place.file == b->place.file &&
	    strcmp(a->message, b->message) == 0;
}

bool
check_ignores(const struct check *check, const char *code)
{
	return check->options->ignore != NULL && span_among(span_of(code), check->options->ignore);
}

static bool
is_record_error(const struct finding *finding)
{
	return finding->severity == SEVERITY_ERROR && finding->layer <= LAYER_RECORDS;
}

struct finding *
check_say(struct check *check, struct subject subject, const char *format, ...)
{
	const struct rule *rule = check->rule;
	struct finding finding = {.code = rule->code,
	    .layer = rule->layer,
	    .severity = rule->severity,
	    .name = subject.name,
	    .place = subject.place,
	    .explains_gap = rule->explains_gap};
	struct finding *added = &check->spare;
	uint32_t hash;
	va_list args;

	va_start(args, format);
	finding.message = arena_vprintf(check->arena, format, args);
	va_end(args);
	hash = table_hash(finding.message, strlen(finding.message)) + finding.place.line;
	if (check_ignores(check, finding.code)) {
		check->seen->ignored_error |= is_record_error(&finding);
	} else if (table_find(&check->said, hash, same_finding, &finding) == NULL) {
		finding.confirmed =
		    cite_and_confirm(check, &finding, subject) || rule->layer != LAYER_RECORDS;
		table_add(&check->said, hash, arena_copy(check->arena, &finding, sizeof finding));
		added = VEC_ADD(check->arena, check->seen->findings);
	}
	*added = finding;
	return added;
}

void
check_fix(struct check *check, struct finding *finding, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	finding->fix = arena_vprintf(check->arena, format, args);
	va_end(args);
}

void
check_change(
    struct check *check, struct finding *finding, const struct rr *remove, const struct rr *add)
{
	*VEC_ADD(check->arena, finding->changes) = (struct change){remove, add};
}

/* The name stays one inert word in a shell, and dig cannot take it for an option. */
static void
put_dig_name(struct buf *out, struct arena *arena, const uint8_t *name)
{
	if (name_is_safe(name) && name_depth(name) > 1)
		buf_puts(out, name_host(arena, name));
	else
		buf_printf(out, name_is_root(name) ? "%s" : "-q '%s'", name_text(arena, name));
}

void
check_cite(struct check *check, struct finding *finding, const struct fetch *fetch)
{
	static const char *const transports[] = {"", " +tcp", " +tls", " +https"};
	const struct answer *answer = fetch && fetch->answers.len > 0 ? fetch->answers.at[0] : NULL;
	const struct exchange *reply = answer_exchange(answer), *first;
	struct buf out = {0};
	unsigned how;

	if (answer == NULL || answer->exchanges.len == 0 || check->seen->offline)
		return;
	first = answer->exchanges.at;
	how = fetch->question.how;
	if (reply != NULL && !(reply->flags & FLAG_RD))
		how |= ASK_NO_RECURSE;
	if (strcmp(check->rule->code, "dnssec-bogus") != 0 && answer->signing.message.len == 0)
		how &= ~(unsigned)ASK_DNSSEC;
	buf_puts(&out, "dig @");
	address_format(&out, &(reply ? reply : first)->server.address);
	if ((reply ? reply : first)->server.port != DNS_PORT)
		buf_printf(&out, " -p %u", (reply ? reply : first)->server.port);
	buf_putc(&out, ' ');
	put_dig_name(&out, check->arena, fetch->question.name);
	buf_printf(&out, " %s%s%s%s%s", check_type(fetch->question.type),
	    how & ASK_NO_RECURSE ? " +norecurse" : "", how & ASK_DNSSEC ? " +dnssec" : "",
	    how & ASK_UNCHECKED ? " +cdflag" : "", transports[first->transport]);
	EACH (const struct citation, known, finding->evidence)
		if (out.len > 0 && strcmp(known->command, buf_text(&out)) == 0)
			buf_clear(&out);
	if (out.len > 0)
		*VEC_ADD(check->arena, finding->evidence) =
		    (struct citation){buf_keep(&out, check->arena), check_outcome(check, fetch)};
}

bool
check_has_record_error(const struct check *check)
{
	EACH (const struct finding, finding, check->seen->findings)
		if (is_record_error(finding))
			return true;
	return check->seen->ignored_error;
}

const struct near_miss *
check_near_miss(const struct check *check, enum near_miss_kind kind)
{
	const struct report *views[] = {check->seen, check->published};

	for (size_t i = 0; i < COUNT(views); i++)
		EACH (const struct near_miss, miss, views[i]->near_misses)
			if (miss->kind == kind && near_miss_is_real(miss))
				return miss;
	return NULL;
}

bool
check_has_other_spelling(const struct check *check)
{
	return check_near_miss(check, NEAR_SEARCH) || check_near_miss(check, NEAR_CLUSTER_DOMAIN) ||
	    check_near_miss(check, NEAR_CLUSTER_SERVICE);
}

struct cause {
	struct question question;
	unsigned what;
};

static bool
is_cause_of(const void *cause, const void *question)
{
	return question_equal(&((const struct cause *)cause)->question, question);
}

void
check_explain_as(struct check *check, const uint8_t *name, uint16_t type, unsigned what)
{
	struct question question = {.name = name, .type = type};
	uint32_t hash = question_hash(&question);
	struct cause *cause = table_find(&check->causes, hash, is_cause_of, &question);

	if (cause == NULL)
		table_add(&check->causes, hash,
		    cause = arena_copy(check->arena, &(struct cause){question, 0}, sizeof *cause));
	cause->what |= what;
}

unsigned
check_explained_as(const struct check *check, const uint8_t *name, uint16_t type)
{
	struct question question = {.name = name, .type = type};
	const struct cause *cause =
	    table_find(&check->causes, question_hash(&question), is_cause_of, &question);

	return cause ? cause->what : 0;
}

void
check_explain(struct check *check, const struct fetch *fetch)
{
	if (fetch != NULL)
		check_explain_as(check, fetch->question.name, fetch->question.type, EXPLAINS_ALL);
}

/* A resolver that fails does not show the aliases, so they are taken from the published view. */
bool
check_is_explained(const struct check *check, const struct fetch *fetch)
{
	unsigned wanted = check->report == check->seen ? EXPLAINS_SEEN : EXPLAINS_PUBLISHED;
	const uint8_t *name = fetch ? fetch->question.name : NULL;

	if (check->causes.count == 0 || fetch == NULL)
		return false;
	if (fetch->outcome == OUTCOME_FAILED)
		wanted |= EXPLAINS_FAILURE;
	for (size_t steps = 0; name != NULL && steps <= LIMIT_ALIASES; steps++) {
		const struct inquiry *inquiry =
		    evidence_find(check->evidence, name, fetch->question.type);

		if (check_explained_as(check, name, fetch->question.type) & wanted)
			return true;
		name = inquiry ? fetch_alias(inquiry->published) : NULL;
	}
	return check_explained_as(check, fetch->end, fetch->question.type) & wanted;
}

const char *
check_query_name(struct check *check)
{
	return check->report->name ? check_name(check, check->report->name)
	                           : check->report->query.text;
}

const char *
check_server(struct check *check, const struct fetch *fetch)
{
	const struct exchange *exchange = answer_exchange(fetch->answer);

	if (exchange == NULL && fetch->answer != NULL)
		exchange = fetch->answer->exchanges.at;
	if (exchange == NULL || exchange->transport == FROM_FILE)
		return "the server";
	return exchange->server.port == DNS_PORT
	    ? address_text(check->arena, &exchange->server.address)
	    : endpoint_text(check->arena, &exchange->server);
}

const char *
check_name_server(struct check *check, const struct name_server *server)
{
	if (server->at.address.len == 0)
		return check_name(check, server->name);
	return arena_printf(check->arena, "%s (%s)", check_name(check, server->name),
	    address_text(check->arena, &server->at.address));
}

const char *
check_data(struct check *check, struct rrs set)
{
	struct buf text = {0};

	for (size_t i = 0; i < MIN(set.len, MOST_LISTED); i++) {
		buf_puts(&text, i > 0 ? ", " : "");
		rr_format_data(&text, &set.at[i]);
	}
	if (set.len > MOST_LISTED)
		buf_printf(&text, " and %zu more", set.len - MOST_LISTED);
	return buf_keep(&text, check->arena);
}

const char *
check_type(uint16_t type)
{
	return rrtype_find(type)->name;
}

const char *
check_outcome(struct check *check, const struct fetch *fetch)
{
	const struct answer *answer = fetch->answers.len > 0 ? fetch->answers.at[0] : NULL;
	const struct exchange *reply = answer_exchange(answer);

	if (fetch_alias(fetch) != NULL)
		return arena_printf(
		    check->arena, "an alias of %s", check_name(check, fetch_alias(fetch)));
	if (fetch->records.len > 0 &&
	    rrtype_find(fetch->question.type)->fields[0].kind == FIELD_BYTES)
		return arena_printf(check->arena, "%zu %s record%s", fetch->records.len,
		    check_type(fetch->question.type), PLURAL(fetch->records.len));
	if (fetch->records.len > 0)
		return check_data(check, fetch->records);
	if (fetch_is_denial(fetch))
		return fetch->outcome == OUTCOME_NXDOMAIN ? "NXDOMAIN" : "no records";
	if (answer == NULL || answer->exchanges.len == 0 ||
	    (reply != NULL && rcode_is_answer(reply->rcode)))
		return fetch->why ? fetch->why : "no answer";
	return exchange_outcome(reply ? reply : &answer->exchanges.at[answer->exchanges.len - 1]);
}

static void
put_only_in(struct buf *out, char sign, struct rrs set, struct rrs other)
{
	size_t count = 0;

	EACH (const struct rr, rr, set) {
		if (rrs_has(other, rr) || count++ >= MOST_LINES)
			continue;
		buf_printf(out, "\n%c ", sign);
		rr_format(out, rr);
	}
	if (count > MOST_LINES)
		buf_printf(out, "\n%c and %zu more", sign, count - MOST_LINES);
}

const char *
check_difference(struct check *check, struct rrs before, struct rrs after)
{
	struct buf text = {0};

	put_only_in(&text, '-', before, after);
	put_only_in(&text, '+', after, before);
	return buf_keep(&text, check->arena);
}

const char *
check_addresses(struct check *check, const struct host *host)
{
	const struct fetch *found = host ? host->asked[host->asked[0]->records.len == 0] : NULL;

	return found && found->records.len > 0 ? check_data(check, found->records) : NULL;
}

const char *
check_name(struct check *check, const uint8_t *name)
{
	return name_host(check->arena, name);
}
