/* What --check has learnt beyond the lookup itself. lookup/ gathers it, and check/ judges it. */
#ifndef SRVQ_REPORT_EVIDENCE_H
#define SRVQ_REPORT_EVIDENCE_H

#include "dns/answer.h"

struct fetch;

/* One address of one of a zone's servers. */
struct name_server {
	const uint8_t *name;
	struct endpoint at;         /* No address if none is known, and then ... */
	bool nameless;              /* ... whether it is certain that it has none. */
	bool in_parent, in_listing; /* Who names it: the referral, the resolver. */
	bool glue_only;             /* The name's own records have other addresses. */
	bool other_view;            /* It serves another version of the zone than the one in use. */
	const struct fetch *soa, *ns; /* Its own; NULL if it has no address. */
};

struct zone {
	struct zone *next;
	const uint8_t *name;
	const struct fetch *listing; /* Its NS records by the resolver; NULL if that has none. */
	/* The best reply of the parent's servers; NULL if none was asked. */
	const struct fetch *parent;
	struct rrs delegation; /* The NS records in that reply. */
	const struct fetch *ds;
	VEC(struct name_server) servers;
	bool private_copy; /* The resolver has one of its own, beside the public zone. */
	bool holds_set;    /* Not only a target. */
	bool in_use;
	unsigned pass;
};

struct authority {
	const struct name_server *server;
	const struct fetch *records; /* NULL if it has no address. */
};

enum near_miss_kind {
	NEAR_ORIGIN_DOUBLED,
	NEAR_LABELS,
	NEAR_BARE,      /* At the domain itself. */
	NEAR_SUBDOMAIN, /* Which stands between the first labels, or before them. */
	NEAR_TRANSPORT,
	NEAR_SEARCH,          /* With a domain of the search list behind it. */
	NEAR_CLUSTER_DOMAIN,  /* Kubernetes: under the cluster domain of the search list, ... */
	NEAR_CLUSTER_SERVICE, /* ... or without the port's labels. */
	NEAR_CLUSTER_API,     /* The one Service that every cluster has. */
	NEAR_DOMAIN,          /* The domain itself. */
};

/* A name that may tell why another is missing. */
struct near_miss {
	enum near_miss_kind kind;
	const struct fetch *fetch;
};

/* About one fetch: of a set, or of a target's addresses. */
struct evidence {
	const struct fetch *tcp;            /* The same question to the same server. */
	const struct fetch *wildcard_probe; /* A sibling that nobody has. */
	/* Where validation may have failed without a signature in sight: */
	const struct fetch *ds;         /* Of its zone. */
	const struct fetch *control[2]; /* A question that no cache has, without and with CD. */

	const struct zone *zone;
	VEC(struct authority) authorities;
	const char *no_authorities;          /* Why none was asked, if they should have been. */
	VEC(const struct fetch *) resolvers; /* The same question to each, if there are several. */
	VEC(struct near_miss) near_misses;
};

#define EACH_ZONE(zone, report) \
	for (const struct zone *zone = (report)->zones; zone != NULL; zone = zone->next) \
		if (zone->in_use)

/* Whether a name near the missing one has records of its own. */
bool near_miss_is_real(const struct fetch *near);
/* Whether a server that a question was put to directly gave its own view. May be handed NULL. */
bool fetch_is_authoritative(const struct fetch *fetch);

#endif
