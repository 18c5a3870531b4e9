#include "report/report.h"

#include "dns/edit.h"

void
report_clear(struct report *report)
{
	for (const struct fetch *fetch = report->fetches; fetch != NULL; fetch = fetch->next)
		for (size_t i = 0; i < fetch->answers.len; i++)
			answer_drop(fetch->answers.at[i]);
	arena_clear(&report->arena);
}

void
report_rewind(struct report *report)
{
	report->sets.len = report->steps.len = report->entries.len = report->uris.len = 0;
	report->notes.len = report->remarks.len = report->consulted.len = report->protocols.len = 0;
	report->names.len = 0;
	report->hosts = NULL;
	report->status = STATUS_OK;
	report->reason = NULL;
}

void
report_fail(struct report *report, enum status status, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	report->status = status;
	report->reason = arena_vprintf(&report->arena, format, args);
	va_end(args);
}

struct remark *
report_remark(
    struct report *report, enum remark_kind kind, const uint8_t *name, const char *format, ...)
{
	struct remark *remark = VEC_ADD(&report->arena, report->remarks);
	va_list args;

	va_start(args, format);
	*remark = (struct remark){.kind = kind,
	    .severity = SEVERITY_WARNING,
	    .layer = LAYER_RECORDS,
	    .name = name,
	    .message = arena_vprintf(&report->arena, format, args)};
	va_end(args);
	return remark;
}

void
report_add_name(struct report *report, const uint8_t *name)
{
	for (size_t i = 0; i < report->names.len; i++)
		if (name_equal(report->names.at[i], name))
			return;
	*VEC_ADD(&report->arena, report->names) = name;
}

void
report_add_protocol(struct report *report, const struct protocol *protocol)
{
	for (size_t i = 0; i < report->protocols.len; i++)
		if (report->protocols.at[i] == protocol)
			return;
	*VEC_ADD(&report->arena, report->protocols) = protocol;
}

void
report_adopt(struct report *report, const struct finding *finding)
{
	struct arena *arena = &report->arena;
	struct finding copy = *finding;

	copy.name = finding->name ? name_copy(arena, finding->name) : NULL;
	copy.message = arena_strdup(arena, finding->message);
	copy.fix = arena_strdup(arena, finding->fix);
	copy.obstacle = arena_strdup(arena, finding->obstacle);
	copy.evidence.at = NULL;
	copy.evidence.len = copy.evidence.cap = 0;
	EACH (const struct citation, citation, finding->evidence)
		*VEC_ADD(arena, copy.evidence) = (struct citation){
		    arena_strdup(arena, citation->command), arena_strdup(arena, citation->shows)};
	copy.changes =
	    (struct changes){arena_alloc(arena, finding->changes.len * sizeof(struct change)), 0,
	        finding->changes.len};
	EACH (const struct change, change, finding->changes)
		copy.changes.at[copy.changes.len++] =
		    (struct change){rr_copy(arena, change->remove), rr_copy(arena, change->add)};
	*VEC_ADD(arena, report->findings) = copy;
}

size_t
report_count(const struct report *report, enum severity severity)
{
	size_t count = 0;

	EACH (const struct finding, finding, report->findings)
		count += finding->severity == severity;
	return count;
}

size_t
report_usable(const struct report *report)
{
	size_t count = 0;

	EACH (const struct entry, entry, report->entries)
		count += entry->usable;
	EACH (const struct uri, uri, report->uris)
		count += !uri->of_entry;
	return count;
}

bool
report_falls_back(const struct report *report)
{
	return report->entries.len > 0 && report->entries.at->source == ENTRY_FALLBACK &&
	    report->entries.at->rr == NULL;
}

const struct protocol *
report_protocol(const struct report *report)
{
	const struct known_service *known = report->query.profile || !report->query.name
	    ? NULL
	    : catalog_service_of(report->query.name, NULL);

	return known ? known->protocol : report->query.profile;
}

bool
fetch_is_validated(const struct fetch *fetch)
{
	for (size_t i = 0; i < fetch->answers.len; i++)
		if (!(fetch->answers.at[i]->flags & FLAG_AD))
			return false;
	return fetch->answers.len > 0 &&
	    (fetch->validation == NULL || fetch_is_validated(fetch->validation));
}

bool
fetch_is_wildcard(const struct fetch *fetch)
{
	return fetch != NULL && fetch->answers.len > 0 && fetch->answers.at[0]->wildcard;
}

bool
fetch_is_missing(const struct fetch *fetch)
{
	return outcome_is_absence(fetch->outcome) &&
	    (fetch->aliases.len == 0 || fetch_is_wildcard(fetch));
}

bool
near_miss_is_real(const struct near_miss *miss)
{
	const struct fetch *near = miss->fetch;

	if (near->outcome != OUTCOME_DATA || fetch_is_wildcard(near) ||
	    (near->aliases.len > 0 &&
	        (miss->kind == NEAR_BARE || near->aliases.at[0]->type != TYPE_CNAME)))
		return false;
	return near->question.type != TYPE_SRV || rrs_real_targets(near->records) > 0;
}

uint32_t
fetch_ttl(const struct fetch *fetch, uint32_t ttl)
{
	return MIN(ttl - MIN(ttl, fetch->age), fetch->alias_ttl);
}

size_t
fetch_size(const struct fetch *fetch)
{
	size_t size = HEADER_SIZE + name_size(fetch->question.name) + 4;

	for (size_t i = 0; i < fetch->aliases.len; i++)
		size += RECORD_HEAD + fetch->aliases.at[i]->len;
	EACH (const struct rr, rr, fetch->records)
		size += RECORD_HEAD + rr->len;
	return size;
}

bool
host_is_absent(const struct host *host)
{
	size_t lacking = 0;

	/* It takes a denial for each family, but NXDOMAIN speaks for both. */
	for (size_t i = 0; i < COUNT(host->asked); i++) {
		const struct fetch *fetch = host->asked[i];

		if (fetch != NULL && fetch->outcome == OUTCOME_DATA)
			return false;
		if (fetch != NULL && outcome_is_absence(fetch->outcome))
			lacking += fetch->outcome == OUTCOME_NXDOMAIN ? 2 : 1;
	}
	return lacking >= 2 && host->addresses.len == 0;
}

bool
host_lacks_own_address(const struct host *host)
{
	return fetch_is_wildcard(host_any_asked(host)) || host_is_absent(host);
}

const struct fetch *
host_any_asked(const struct host *host)
{
	return host->asked[0] ? host->asked[0] : host->asked[1];
}

const struct address *
entry_address(const struct entry *entry, size_t address)
{
	return &entry->host->addresses.at[entry->first_address + address].address;
}

const struct probe_result *
entry_probe(const struct entry *entry, size_t address)
{
	return entry->results ? &entry->results[entry->first_address + address] : NULL;
}

bool
entry_offers(const struct entry *entry, size_t address)
{
	const struct probe_result *result = entry_probe(entry, address);

	for (size_t i = 0;
	     result != NULL && result->fault == FAULT_LOCAL && i < entry->address_count; i++)
		if (entry_probe(entry, i)->health == HEALTH_UP)
			return false;
	return result == NULL || result->health != HEALTH_DOWN;
}

struct certificate_rule
entry_certificate_rule(const struct entry *entry)
{
	if (entry->service != NULL && entry->service->certificate != NULL)
		return *entry->service->certificate;
	return entry->protocol ? entry->protocol->certificate : (struct certificate_rule){0};
}

const char *
entry_obstacle(const struct entry *entry)
{
	if (entry->passed_over != DEPART_NOT)
		return "this client never uses it";
	switch (entry->state) {
	case STATE_OK:
		return entry->results && entry->results[0].detail ? entry->results[0].detail
		                                                  : "it cannot be tested";
	case STATE_UNRESOLVED:
		return "its address is not known";
	case STATE_NO_ADDRESS:
		if (host_is_absent(entry->host))
			return "it has no address";
		return "it has no address of the wanted family";
	case STATE_UNSAFE:
		return "its name is not safe to use";
	default:
		return "the protocol's clients refuse it";
	}
}

const char *
status_name(enum status status)
{
	static const char *const names[] = {"ok", NULL, "invalid", "nxdomain", "not-offered",
	    "nodata", "failure", "unreachable", "cancelled"};

	return names[status];
}

bool
status_is_permanent(enum status status)
{
	return status == STATUS_INVALID || status == STATUS_NXDOMAIN ||
	    status == STATUS_NOT_OFFERED;
}

const char *
state_name(enum state state)
{
	return (const char *[]){"ok", "unresolved", "no-address", "unsafe", "refused"}[state];
}

const char *
entry_source_name(enum entry_source source)
{
	return (const char *[]){"srv", "fallback", "naptr", "literal", "uri", "svcb"}[source];
}

const char *
health_name(enum health health)
{
	return (const char *[]){"not-tested", "up", "down"}[health];
}

const char *
severity_name(enum severity severity)
{
	return (const char *[]){"note", "warning", "error"}[severity];
}

const char *
layer_name(enum layer layer)
{
	return (const char *[]){
	    "query", "records", "authority", "resolver", "service", "client"}[layer];
}

const char *
step_result_name(enum step_result result)
{
	static const char *const names[] = {"taken", "broken", "other-service", "closed",
	    "no-match", "not-applied", "repeat", "loop", "too-deep"};

	return names[result];
}
