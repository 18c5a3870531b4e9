#include "lookup/plan.h"

#include "lookup/browse.h"
#include "lookup/client_walk.h"
#include "lookup/discover.h"
#include "lookup/hosts.h"
#include "lookup/naptr.h"
#include "lookup/profile.h"
#include "lookup/svcb.h"
#include "lookup/vet.h"

/*
 * Returns the n-th name that the search list makes of `name`. As in glibc, the name as typed comes
 * first if it has ndots dots, and otherwise last. Returns NULL past the end of the list, and the
 * root for a name that would be too long.
 */
static const uint8_t *
candidate(const struct walk *walk, const uint8_t *name, size_t n)
{
	const struct lookup_options *options = walk->options;
	size_t count = walk->query->absolute || !(options->use_search || walk->query->search)
	    ? 0
	    : options->search_count;
	size_t typed = count == 0 || name_depth(name) > options->ndots ? 0 : count;

	if (n > count)
		return NULL;
	if (n == typed)
		return name;
	name = name_join(walk->arena, name, NULL, options->search[n - (n > typed)]);
	return name ? name : NAME_ROOT;
}

static void
walk_plain(struct walk *walk)
{
	struct service_set offer;

	walk->by_naptr = walk->query->pointed_at;
	offer = walk_ask(walk, walk->domain, TYPE_SRV);
	walk_draw(walk, &offer, 1);
	vet_plain_name(walk, offer.fetch);
	browse_plain_name(walk, offer.fetch);
	if (walk->query->bare_domain && walk->options->domains)
		discover_instead(walk);
}

static void
walk_direct(struct walk *walk)
{
	static const struct service unknown = {0};
	const struct query *query = walk->query;
	const struct service *service = query->passed_by ? query->passed_by : &unknown;

	if (query->more_hosts)
		walk_note(walk, "this is only the first of the URL's hosts");
	if (query->name == NULL) {
		walk_add(walk, hosts_literal(walk->lookup, &query->literal), query->port,
		    ENTRY_LITERAL, service);
		return;
	}
	discover_passed_by(walk);
	walk->address_only = true;
	walk->fallback = (struct services){{service}, 1};
}

static void
walk_once(struct walk *walk)
{
	switch (walk->query->kind) {
	case QUERY_NAME:
		walk_plain(walk);
		break;
	case QUERY_PROFILE:
		profile_walk(walk);
		break;
	case QUERY_SVCB:
		svcb_walk_name(walk);
		break;
	case QUERY_DIRECT:
		walk_direct(walk);
		break;
	case QUERY_DISCOVER:
		discover_walk(walk);
		break;
	default:
		naptr_walk(walk);
		if (walk->query->kind == QUERY_NAPTR_LINT)
			vet_naptr_set(walk);
	}
}

/* The search goes on after a refusal. It stops after silence, which would only be repeated. */
static bool
search_is_over(const struct walk *walk)
{
	const struct fetch *failed = walk->misses[STATUS_FAILURE];

	return walk_waiting(walk) || walk_concluded(walk) || walk->found || walk->address_only ||
	    walk->misses[STATUS_NOT_OFFERED] != NULL ||
	    (failed != NULL && !walk->report->offline && answer_exchange(failed->answer) == NULL);
}

static void
search(struct walk *walk)
{
	const uint8_t *typed = walk->query->name;

	if (typed == NULL) {
		walk_once(walk);
		return;
	}
	for (size_t n = 0; (walk->domain = candidate(walk, typed, n)) != NULL; n++) {
		/* If no name exists, the one that was typed is the one to report. */
		if (walk->domain == typed)
			walk->misses[STATUS_NXDOMAIN] = NULL;
		if (walk->domain == typed || !name_is_root(walk->domain))
			walk_once(walk);
		if (search_is_over(walk))
			break;
	}
	if (walk->domain == NULL)
		walk->domain = typed;
	walk->report->name = walk->domain;
}

/* Whether the host is known to have an address. If so, lowers `*ttl` to that of its addresses. */
static bool
find_address(struct walk *walk, const uint8_t *name, enum family families, uint32_t *ttl)
{
	static const uint16_t types[] = {TYPE_A, TYPE_AAAA};
	bool found = false;

	for (size_t i = 0; i < COUNT(types); i++) {
		struct fetch *fetch;

		if (!(families & 1U << i))
			continue;
		fetch = fetch_need(&walk->lookup->fetcher, name, types[i], STAGE_PLAN);
		fetch->for_fallback = true;
		if (fetch->outcome == OUTCOME_DATA) {
			found = true;
			*ttl = MIN(*ttl, fetch_ttl(fetch, rrs_least_ttl(fetch->records)));
		} else if (walk->address_only) {
			walk_has(walk, fetch);
		}
	}
	return found;
}

/* RFC 2782, "Usage rules": without SRV records, the addresses of the domain. */
static void
fall_back(struct walk *walk)
{
	const struct query *query = walk->query;
	enum entry_source source = walk->address_only ? ENTRY_LITERAL : ENTRY_FALLBACK;
	const uint8_t *typed = walk->found ? walk->domain : query->name, *name;
	uint16_t port = walk->address_only ? query->port : walk->options->fallback_port;
	struct service *plain = arena_zero(walk->arena, sizeof *plain);
	uint32_t ttl = TTL_MAX;
	bool found = false;
	struct address literal;

	if (walk->fallback_host != NULL) {
		typed = walk->fallback_host;
		port = walk->fallback_port;
	}
	if (query->kind == QUERY_NAME) {
		struct service_name parts = service_name_of(typed);

		plain->labels = parts.service.len > 0 ? name_host(walk->arena, typed) : NULL;
		plain->transport = service_transport(walk->arena, parts);
		typed = parts.domain;
	}
	if (walk->fallback.len == 0 && port != 0 && !query->listed && !walk->found)
		walk->fallback.at[walk->fallback.len++] = plain;
	if (walk->fallback.len == 0 || name_is_root(typed))
		return;
	/* The domain may be an address, for example when ssh fills in %h. */
	if (query->kind == QUERY_NAME &&
	    address_parse(&literal, span_of(name_host(walk->arena, typed)))) {
		walk_add(walk, hosts_literal(walk->lookup, &literal), port, source, plain);
		return;
	}
	name = typed;
	for (size_t n = 0; walk->options->resolve && !found; n++) {
		if ((name = candidate(walk, typed, n)) == NULL || walk_waiting(walk))
			return;
		if (!name_is_root(name))
			found =
			    find_address(walk, name, hosts_families(walk->lookup, source), &ttl);
	}
	for (size_t i = 0; i < walk->fallback.len; i++) {
		const struct service *service = walk->fallback.at[i];
		struct entry *entry = walk_add(walk, hosts_named(walk->lookup, name),
		    port ? port : service->port, source, service);

		entry->ttl = found ? ttl : 0;
		entry->domain = name;
		if (walk->fallback_host != NULL && service->transport != NULL)
			entry->service = service;
	}
}

static void
add_domain_for_client(struct walk *walk)
{
	struct report *report = walk->report;

	if (!client_adds_domain(walk))
		return;
	walk->fallback = (struct services){{report->entries.at[0].service}, 1};
	fall_back(walk);
	if (report->entries.at[report->entries.len - 1].source == ENTRY_FALLBACK)
		report->entries.at[report->entries.len - 1].transport =
		    report->entries.at[0].transport;
}

static void
plan_once(struct lookup *lookup)
{
	struct report *report = &lookup->report;
	struct walk walk = {.lookup = lookup,
	    .report = report,
	    .arena = &report->arena,
	    .options = lookup->options,
	    .query = &report->query,
	    .ttl = TTL_MAX};

	lookup->fetcher.pass++;
	report_rewind(report);
	if (report->query.kind == QUERY_INVALID) {
		report_fail(report, STATUS_INVALID, "%s", report->query.error);
		return;
	}
	if (report->query.bare_domain)
		report->query.kind = QUERY_NAME;
	if (report->query.kind == QUERY_PROFILE)
		walk.protocol = report->query.profile;
	rng_init(&walk.rng, lookup->options->seed, lookup->serial);
	search(&walk);
	if (!walk_waiting(&walk))
		vet_domain_address(&walk);
	if (!walk_waiting(&walk) && report->entries.len > 0)
		add_domain_for_client(&walk);
	if (walk_waiting(&walk) || walk_concluded(&walk) ||
	    (walk.found &&
	        (report->query.kind == QUERY_DISCOVER ||
	            (report->query.kind == QUERY_SVCB && report->query.listed) ||
	            (report->query.kind == QUERY_NAPTR_LINT &&
	                walk.misses[STATUS_FAILURE] == NULL))))
		return;
	if ((walk.misses[STATUS_NOT_OFFERED] == NULL || client_ignores_dot(&walk)) &&
	    report->query.kind != QUERY_DISCOVER)
		fall_back(&walk);
	if (!walk_waiting(&walk) && !walk_concluded(&walk))
		walk_explain_misses(&walk);
}

void
plan_make(struct lookup *lookup)
{
	if (lookup->options->all_clients)
		client_plan_each(lookup, plan_once);
	plan_once(lookup);
}
