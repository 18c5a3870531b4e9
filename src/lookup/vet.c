#include "lookup/vet.h"

#include "lookup/hosts.h"

struct remark *
vet_violation(struct walk *walk, const char *id, enum severity severity, const uint8_t *name,
    const struct rr *rr, const char *message)
{
	struct remark *remark = report_remark(walk->report, REMARK_VIOLATION, name, "%s", message);

	remark->id = id;
	remark->severity = severity;
	remark->rr = rr;
	if (rr != NULL)
		remark->place = rr->place;
	return remark;
}

struct remark *
vet_missing(struct walk *walk, const char *id, enum severity severity, const struct fetch *missing,
    const struct rr *rr, const char *message)
{
	struct remark *remark =
	    vet_violation(walk, id, severity, rr ? rr->owner : missing->question.name, rr, message);

	remark->missing = missing;
	return remark;
}

void
vet_plain_name(struct walk *walk, const struct fetch *set)
{
	const struct entry *entry = walk->report->entries.at;
	const uint8_t *name = walk->domain;

	if (walk->report->entries.len == 0 || entry->service == NULL)
		return;
	if (entry->service->note != NULL && walk->options->check && walk->options->client == NULL)
		walk_note(walk, entry->service->note);
	if (walk->by_naptr ||
	    (entry->service->tried_first == NULL &&
	        (entry->protocol == NULL || entry->protocol->vet == NULL)))
		return;
	/* The catalog also finds a service by its first label alone. */
	if (name_depth(entry->domain) == 0 ||
	    !span_starts(span_of(strchr(entry->service->labels, '.') + 2),
	        arena_strndup(walk->arena, service_name_of(name).protocol.at,
	            service_name_of(name).protocol.len)))
		return;
	walk->domain = entry->domain;
	vet_capture(walk, set, entry->service);
	if (entry->protocol != NULL && entry->protocol->vet != NULL)
		entry->protocol->vet(walk, set, entry->service);
	walk->domain = name;
}

void
vet_naptr_set(struct walk *walk)
{
	const struct fetch *set = walk_ask(walk, walk->domain, TYPE_NAPTR).fetch;

	EACH_PROTOCOL (protocol)
		if (protocol->vet_naptr != NULL)
			protocol->vet_naptr(walk, set);
}

void
vet_capture(struct walk *walk, const struct fetch *set, const struct service *service)
{
	const struct fetch *host, *nobody;

	if (!walk->options->check || service->tried_first == NULL ||
	    rrs_real_targets(set->records) == 0)
		return;
	host = walk_consult(walk, service->tried_first, TYPE_A);
	nobody = walk_consult(walk, "srvq-no-such-host", TYPE_A);
	if (host->records.len == 0 || !rrs_equal(host->records, nobody->records) ||
	    (walk->report->published && !fetch_is_wildcard(host)))
		return;
	EACH (const struct rr, rr, set->records)
		if (name_equal(rr_srv(rr).target, host->end) ||
		    name_equal(rr_srv(rr).target, host->question.name))
			return;
	vet_violation(walk, "wildcard-host", SEVERITY_WARNING, set->end, set->records.at,
	    arena_printf(walk->arena,
	        "clients try %s before the SRV records, and it has the address that a wildcard "
	        "gives any name there, so they may stop at the wrong server",
	        name_host(walk->arena, host->question.name)))
	    ->fix = arena_printf(walk->arena,
	    "give %s a record of its own: the right server's address, or only a TXT record, which "
	    "keeps the wildcard away",
	    name_host(walk->arena, host->question.name));
}

void
vet_domain_address(struct walk *walk)
{
	const struct report *report = walk->report;
	const struct protocol *protocol = report_protocol(report);
	const uint8_t *domain = report->name;

	if (!walk->options->check || !report->published || walk->query->listed || domain == NULL ||
	    protocol == NULL || !(protocol->flags & PROTOCOL_FALLBACK) || walk->address_only)
		return;
	if (walk->query->kind == QUERY_NAME)
		catalog_service_of(report->name, &domain);
	if (name_depth(domain) < 2)
		return;
	walk->report->domain = hosts_named(walk->lookup, domain);
	for (size_t i = 0; i < COUNT(report->domain->asked); i++)
		report->domain->asked[i] = fetch_need(
		    &walk->lookup->fetcher, domain, i == 0 ? TYPE_A : TYPE_AAAA, STAGE_EVIDENCE);
}

void
vet_skipped_srv(struct walk *walk, const struct services *picked)
{
	const struct fetch *found = NULL;
	struct remark *remark;

	for (size_t i = 0; i < picked->len && walk->options->check; i++) {
		const struct fetch *set = picked->at[i]->labels
		    ? walk_consult(walk, picked->at[i]->labels, TYPE_SRV)
		    : NULL;

		if (found == NULL && set != NULL && rrs_real_targets(set->records) > 0)
			found = set;
	}
	if (found == NULL)
		return;
	remark = report_remark(walk->report, REMARK_PORT_SKIPS_SRV, walk->domain,
	    "with the port %u, clients use the address of %s, and never ask for the records at %s",
	    walk->query->port, name_host(walk->arena, walk->domain),
	    name_host(walk->arena, found->question.name));
	remark->layer = LAYER_QUERY;
	remark->fix = arena_printf(walk->arena,
	    "to use those records, leave :%u out wherever %s is configured", walk->query->port,
	    name_host(walk->arena, walk->domain));
}

void
vet_options(struct walk *walk)
{
	const struct protocol *profile = walk->protocol;
	const struct lookup_options *options = walk->options;
	bool rules = profile->naptr != NULL || profile->services[0].tags != NULL;
	const struct {
		bool ignored;
		const char *name;
	} given[] = {
	    {options->site != NULL && !(profile->flags & PROTOCOL_SITES), "--site"},
	    {options->well_known && !(profile->flags & PROTOCOL_HTTP), "--well-known"},
	    {options->naptr_service != NULL && !rules, "--naptr-service"},
	    {options->all_orders && !rules, "--all-orders"},
	    {walk->query->input != walk->query->text, "--naptr-input"},
	};

	for (size_t i = 0; i < COUNT(given); i++)
		if (given[i].ignored)
			report_remark(walk->report, REMARK_OPTION_IGNORED, walk->domain,
			    "the %s profile ignores %s", profile->name, given[i].name)
			    ->layer = LAYER_QUERY;
}
