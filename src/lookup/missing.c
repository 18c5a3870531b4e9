#include "lookup/missing.h"

#define MOST_SEARCHED 8

static void
try_name(struct lookup *lookup, const struct fetch *missing, enum near_miss_kind kind,
    const uint8_t *name, uint16_t type)
{
	struct evidence *evidence = missing->evidence;
	const struct fetch *fetch;

	if (name == NULL ||
	    (type == missing->question.type && name_equal(name, missing->question.name)))
		return;
	fetch = fetch_need(&lookup->fetcher, name, type, STAGE_EVIDENCE);
	EACH (const struct near_miss, known, evidence->near_misses)
		if (known->fetch == fetch)
			return;
	*VEC_ADD(&lookup->report.arena, evidence->near_misses) = (struct near_miss){kind, fetch};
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
	try_name(lookup, missing, NEAR_CLUSTER_SERVICE, service, TYPE_SRV);
	try_name(lookup, missing, NEAR_CLUSTER_SERVICE, service, TYPE_A);
	try_name(lookup, missing, NEAR_CLUSTER_API,
	    name_under(&lookup->report.arena, "kubernetes.default", zone), TYPE_A);
}

static void
try_search_list(struct lookup *lookup, const struct fetch *missing)
{
	const struct lookup_options *options = lookup->options;

	if (options->use_search || lookup->report.query.absolute)
		return;
	for (size_t i = 0; i < MIN(options->search_count, MOST_SEARCHED); i++)
		try_name(lookup, missing, NEAR_SEARCH,
		    name_join(
		        &lookup->report.arena, missing->question.name, NULL, options->search[i]),
		    missing->question.type);
}

/* What panels make of a subdomain, and of a form whose service and protocol were left empty. */
static void
try_misplaced(struct lookup *lookup, const struct fetch *missing, const uint8_t *domain)
{
	struct arena *arena = &lookup->report.arena;
	const uint8_t *name = missing->question.name, *second = name_parent(name);
	const uint8_t *zone = missing->answer->soa
	    ? name_within(domain, missing->answer->soa->owner)
	    : name_parent(domain);
	const uint8_t *rest;

	try_name(lookup, missing, NEAR_BARE, domain, TYPE_SRV);
	if (zone == NULL || zone == domain)
		return;
	rest = name_join(arena, domain, zone, name_join(arena, second, domain, zone));
	try_name(lookup, missing, NEAR_SUBDOMAIN, name_join(arena, name, second, rest), TYPE_SRV);
	try_name(lookup, missing, NEAR_SUBDOMAIN,
	    name_join(arena, domain, zone, name_join(arena, name, domain, zone)), TYPE_SRV);
}

void
missing_ask(struct lookup *lookup, const struct fetch *missing)
{
	static const char *const mistakes[] = {
	    "_P._S", "S.P", "S._P", "_S.P", "_S", "_S._P._P", "_S._P._S._P"};
	static const char *const siblings[] = {
	    "_S._udp", "_S._tcp", "_S._tls", "_S._sctp", "_Ss._tcp"};
	const uint8_t *name = missing->question.name, *cluster = name_kubernetes_zone(name),
	              *domain;
	struct service_name parts = service_name_of(name);
	struct arena *arena = &lookup->report.arena;
	uint16_t type = missing->question.type;

	if (missing->evidence->near_misses.len > 0 || missing->aliases.len > 0)
		return;
	catalog_service_of(name, &domain);
	try_name(lookup, missing, NEAR_DOMAIN, domain, TYPE_SOA);
	if (missing->answer->soa != NULL)
		try_name(lookup, missing, NEAR_ORIGIN_DOUBLED,
		    name_join(arena, name, NULL, missing->answer->soa->owner), type);
	try_name(
	    lookup, missing, NEAR_ORIGIN_DOUBLED, name_join(arena, name, NULL, parts.domain), type);
	if (cluster != NULL)
		try_cluster(lookup, missing, cluster);
	try_search_list(lookup, missing);
	if (parts.service.len == 0 || type != TYPE_SRV || name_is_consul(name) ||
	    !outcome_is_absence(missing->outcome))
		return;
	for (size_t i = 0; i < COUNT(mistakes) && cluster == NULL; i++)
		try_labels(lookup, missing, NEAR_LABELS, mistakes[i]);
	if (cluster == NULL)
		try_misplaced(lookup, missing, parts.domain);
	for (size_t i = 0; i < COUNT(siblings); i++)
		try_labels(lookup, missing, NEAR_TRANSPORT, siblings[i]);
}
