#include "lookup/missing.h"

#include "dns/limits.h"

#define MOST_SEARCHED 8

const uint8_t *
missing_origin(const struct fetch *missing, const uint8_t *domain)
{
	const struct rr *soa = missing->answer ? missing->answer->soa : NULL;

	return soa != NULL && name_within(missing->question.name, soa->owner) ? soa->owner : domain;
}

static void
try_name(struct lookup *lookup, const struct fetch *missing, enum near_miss_kind kind,
    const uint8_t *name, uint16_t type)
{
	struct report *report = &lookup->report;
	const struct fetch *fetch;

	if (name == NULL ||
	    (type == missing->question.type && name_equal(name, missing->question.name)))
		return;
	fetch = fetch_need(&lookup->fetcher, name, type, STAGE_EVIDENCE);
	EACH (const struct near_miss, known, report->near_misses)
		if (known->fetch == fetch && known->missing == missing)
			return;
	*VEC_ADD(&report->arena, report->near_misses) = (struct near_miss){kind, missing, fetch};
}

/* In the pattern, S is the service and P the protocol. */
static void
try_labels(struct lookup *lookup, const struct fetch *missing, enum near_miss_kind kind,
    const char *pattern)
{
	struct service_name parts = service_name_of(missing->question.name);
	struct buf labels = {0};

	for (; *pattern != '\0'; pattern++) {
		struct span part = *pattern == 'S' ? parts.service
		    : *pattern == 'P'              ? parts.protocol
		                                   : (struct span){pattern, 1};

		buf_add(&labels, part.at, part.len);
	}
	try_name(lookup, missing, kind,
	    name_under(&lookup->report.arena, buf_text(&labels), parts.domain), TYPE_SRV);
	buf_clear(&labels);
}

/*
 * Helm charts often give a Kubernetes Service a headless twin, and name the port on only one of the
 * two.
 */
static void
try_twins(struct lookup *lookup, const struct fetch *missing, const uint8_t *service)
{
	static const char *const suffixes[] = {"-headless", "-hl"};
	struct arena *arena = &lookup->report.arena;
	struct span label = name_label(service);

	for (size_t i = 0; i < COUNT(suffixes) && name_is_safe(service); i++) {
		const char *twin = span_ends(label, suffixes[i])
		    ? arena_strndup(arena, label.at, label.len - strlen(suffixes[i]))
		    : arena_printf(arena, "%.*s%s", SPAN_ARG(label), suffixes[i]);
		const uint8_t *other =
		    twin[0] ? name_under(arena, twin, name_parent(service)) : NULL;

		if (other != NULL)
			try_name(lookup, missing, NEAR_CLUSTER_TWIN,
			    name_join(arena, missing->question.name, service, other), TYPE_SRV);
	}
}

/* A pod's search list has the cluster's domain, as svc.CLUSTER. */
static void
try_cluster(struct lookup *lookup, const struct fetch *missing, const uint8_t *zone)
{
	const struct lookup_options *options = lookup->options;
	const uint8_t *name = missing->question.name, *service = service_name_of(name).domain;

	for (size_t i = 0; i < options->search_count; i++)
		if (span_is(name_label(options->search[i]), "svc"))
			try_name(lookup, missing, NEAR_CLUSTER_DOMAIN,
			    name_join(&lookup->report.arena, name, zone, options->search[i]),
			    TYPE_SRV);
	try_twins(lookup, missing, service);
	try_name(lookup, missing, NEAR_CLUSTER_SERVICE, service, TYPE_SRV);
	try_name(lookup, missing, NEAR_CLUSTER_SERVICE, service, TYPE_A);
	try_name(lookup, missing, NEAR_CLUSTER_API,
	    name_under(&lookup->report.arena, "kubernetes.default", zone), TYPE_A);
}

static void
try_search_list(struct lookup *lookup, const struct fetch *missing)
{
	const struct lookup_options *options = lookup->options;

	if (options->use_search || lookup->report.query.search || lookup->report.query.absolute)
		return;
	for (size_t i = 0; i < MIN(options->search_count, MOST_SEARCHED); i++)
		try_name(lookup, missing, NEAR_SEARCH,
		    name_join(
		        &lookup->report.arena, missing->question.name, NULL, options->search[i]),
		    missing->question.type);
}

/*
 * Tries the names that control panels produce for a subdomain, or when the service and protocol
 * fields of their form are left empty.
 */
static void
try_misplaced(struct lookup *lookup, const struct fetch *missing, const uint8_t *domain)
{
	struct arena *arena = &lookup->report.arena;
	const uint8_t *name = missing->question.name, *second = name_parent(name);
	const uint8_t *zone = name_within(domain, missing_origin(missing, name_parent(domain)));
	const uint8_t *rest;

	try_name(lookup, missing, NEAR_BARE, domain, TYPE_SRV);
	if (zone == NULL || zone == domain || name_depth(zone) < 2)
		return;
	catalog_service_of(name, &rest);
	if (name_within(name_parent(rest), zone))
		try_name(lookup, missing, NEAR_ABOVE, name_join(arena, name, rest, zone), TYPE_SRV);
	rest = name_join(arena, domain, zone, name_join(arena, second, domain, zone));
	try_name(lookup, missing, NEAR_SUBDOMAIN, name_join(arena, name, second, rest), TYPE_SRV);
	try_name(lookup, missing, NEAR_SUBDOMAIN,
	    name_join(arena, domain, zone, name_join(arena, name, domain, zone)), TYPE_SRV);
}

static void
try_doubled(struct lookup *lookup, const struct fetch *missing)
{
	const uint8_t *name = missing->question.name, *origins[2];

	catalog_service_of(name, &origins[0]);
	origins[1] = missing_origin(missing, origins[0]);
	for (size_t i = 0; i < COUNT(origins); i++)
		if (name_depth(origins[1]) > 1 || i == 1)
			try_name(lookup, missing, NEAR_ORIGIN_DOUBLED,
			    name_join(&lookup->report.arena, name, NULL, origins[i]),
			    missing->question.type);
}

/* Whether srvq knows the protocol, and that has no name with this second label. */
static bool
is_never_asked(const struct known_service *known, struct span label)
{
	struct span labels;

	if (known == NULL || known->protocol == NULL)
		return false;
	labels = span_of(catalog_service(known->label, label)->service->labels);
	span_cut(&labels, ".");
	return !span_equal(label, label_bare(span_cut(&labels, ".")));
}

/* Records belong at the missing name only if clients ask for that, and not for their own. */
static enum near_miss_kind
kind_of_sibling(const struct known_service *known, const struct fetch *missing, const char *label)
{
	return is_never_asked(known, span_of(label)) &&
	        !is_never_asked(known, service_name_of(missing->question.name).protocol)
	    ? NEAR_TRANSPORT
	    : NEAR_SIBLING;
}

/* The names that clients of the same protocol use beside this one. */
static void
try_siblings(struct lookup *lookup, const struct fetch *missing)
{
	static const char *const others[] = {"_S._tls", "_S._sctp", "_Ss._tcp"};
	const uint8_t *domain;
	const struct known_service *known = catalog_service_of(missing->question.name, &domain);

	try_labels(lookup, missing, kind_of_sibling(known, missing, "udp"), "_S._udp");
	try_labels(lookup, missing, kind_of_sibling(known, missing, "tcp"), "_S._tcp");
	for (size_t i = 0; i < COUNT(others); i++)
		try_labels(lookup, missing, NEAR_SIBLING, others[i]);
	if (known == NULL || known->protocol == NULL)
		return;
	EACH_SERVICE (service, known->protocol->services)
		if (service->labels != NULL && !(service->flags & SERVICE_SITE) &&
		    (service->role == NULL || strcmp(service->role, known->service->role) == 0))
			try_name(lookup, missing, NEAR_SIBLING,
			    name_under(&lookup->report.arena, service->labels, domain), TYPE_SRV);
}

/* `alone` says that the query has found no records at all. */
static void
search_zone(struct lookup *lookup, const struct fetch *missing, bool alone)
{
	static const char *const mistakes[] = {"_P._S", "S.P", "S._P", "_S.P", "_S", "_S._P._P",
	    "_S._P._S._P", "_S.__P", "__S._P", "__S.__P", "_S._P.@"};
	const uint8_t *name = missing->question.name;
	struct service_name parts = service_name_of(name);
	bool generated = name_kubernetes_zone(name) != NULL;

	if (name_is_consul(name))
		return;
	try_doubled(lookup, missing);
	if (parts.service.len == 0 || missing->question.type != TYPE_SRV)
		return;
	for (size_t i = 0; i < COUNT(mistakes) && !generated; i++)
		try_labels(lookup, missing, NEAR_LABELS, mistakes[i]);
	if (!alone)
		return;
	if (!generated)
		try_misplaced(lookup, missing, parts.domain);
	try_siblings(lookup, missing);
	try_name(lookup, missing, NEAR_PARENT, name_parent(name), TYPE_SRV);
}

static void
search_as_client(struct lookup *lookup, const struct fetch *missing)
{
	const uint8_t *cluster = name_kubernetes_zone(missing->question.name);

	if (cluster != NULL)
		try_cluster(lookup, missing, cluster);
	try_search_list(lookup, missing);
}

static bool
has_srv_records(const struct report *report)
{
	EACH (const struct set, set, report->sets)
		if (set->fetch->question.type == TYPE_SRV && set->fetch->outcome == OUTCOME_DATA)
			return true;
	return report->uris.len > 0;
}

void
missing_ask(struct lookup *lookup)
{
	const struct report *report = &lookup->report;
	bool alone = !has_srv_records(report) && !report->query.unasked;
	size_t count = 0;

	if (report->link != NULL || report->query.kind == QUERY_DISCOVER)
		return;
	EACH (const struct remark, remark, report->remarks)
		if (report->published && remark->missing != NULL &&
		    fetch_is_missing(remark->missing))
			try_doubled(lookup, remark->missing);
	EACH (const struct set, set, report->sets) {
		const struct fetch *fetch = set->fetch;
		bool wanted = alone && !set->check_only && !set->by_naptr;

		if (fetch_has_data(fetch) && !fetch_is_missing(fetch))
			continue;
		if (!rrtype_is_listed(fetch->question.type) || ++count > LIMIT_COMPARED_SETS)
			continue;
		if (report->published && fetch_is_missing(fetch))
			search_zone(lookup, fetch, wanted);
		/* A resolver that does not know the domain may also refuse it. */
		if (wanted && (report->offline || (!report->published && fetch_got_reply(fetch))))
			search_as_client(lookup, fetch);
	}
}

static void
search_for_host(struct lookup *lookup, const struct host *host, const uint8_t *owner)
{
	const struct fetch *missing = host->asked[0];
	const uint8_t *zone = missing_origin(missing, NULL), *origin, *doubled;
	bool sure;

	if ((origin = name_added_origin(host->name, owner, &sure)) != NULL && !sure)
		try_name(lookup, missing, NEAR_LAST_LABEL,
		    name_skip(host->name, name_depth(host->name) - name_depth(origin) - 1), TYPE_A);
	if (origin != NULL || zone == NULL || name_depth(zone) < 2 || missing->aliases.len > 0)
		return;
	doubled = name_join(&lookup->report.arena, host->name, NULL, zone);
	try_name(lookup, missing, NEAR_ORIGIN_DOUBLED, doubled, TYPE_A);
	try_name(lookup, missing, NEAR_ORIGIN_DOUBLED, doubled, TYPE_AAAA);
}

void
missing_ask_targets(struct lookup *lookup)
{
	size_t count = 0;

	EACH (const struct entry, entry, lookup->report.entries)
		if (entry->rr != NULL && entry->host->asked[0] != NULL &&
		    host_lacks_own_address(entry->host) && ++count <= LIMIT_COMPARED_TARGETS)
			search_for_host(lookup, entry->host, entry->rr->owner);
}
