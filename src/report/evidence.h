/*
 * What a live --check has learnt beyond the resolver's answers. lookup/diagnosis.c gathers it, and
 * check/ judges it.
 */
#ifndef SRVQ_REPORT_EVIDENCE_H
#define SRVQ_REPORT_EVIDENCE_H

#include "dns/answer.h"
#include "util/table.h"

struct fetch;

/* One address of one of a zone's servers. */
struct name_server {
	const uint8_t *name;
	struct endpoint at;         /* It has no address if none is known. */
	bool has_no_address;        /* That is certain, and not just a lookup that failed. */
	bool in_parent, in_listing; /* Who names it: the parent's referral, the resolver. */
	bool glue_only;             /* The name's own records have other addresses. */
	bool other_view;            /* It serves another version of the zone than the one in use. */
	/*
	 * Its own answers at the apex. All are NULL if it has no address, and `keys` is NULL if the
	 * zone has no DS record.
	 */
	const struct fetch *soa, *ns, *keys;
};

enum chain {
	CHAIN_UNJUDGED,
	CHAIN_NONE,     /* Nobody validates the zone, or srvq cannot tell. */
	CHAIN_UNBROKEN, /* srvq found no broken link, which does not make the zone secure. */
	CHAIN_BROKEN,   /* Here or above, at one server at least. */
};

struct zone {
	struct zone *next;
	const uint8_t *name;
	const struct fetch *listing; /* Its NS records by the resolver; NULL if that has none. */
	struct zone *parent;         /* NULL if it was not found. */
	const struct fetch *referral, *ds; /* From the parent's servers; NULL if none was asked. */
	struct rrs delegation;             /* The NS records in the referral. */
	VEC(struct name_server) servers;
	bool private_copy; /* The resolver uses a version of its own, beside the public one. */
	bool holds_set;    /* It holds a record set of the query, not just a target's address. */
	bool in_use;
	enum chain chain; /* check/dnssec.c sets these two. */
	bool broken_everywhere;

	/* While it is being gathered: */
	unsigned pass;
	bool inner_addresses; /* A server has a private address here, and a public one in the glue.
	                       */
	bool listed, settled;
};

struct server_reply {
	const struct name_server *server;
	const struct fetch *fetch;   /* NULL if the server has no address. */
	const struct fetch *control; /* After silence, its SOA record once more. Otherwise NULL. */
};

/* Questions that show what the resolver can answer. Each is NULL unless it was needed. */
struct controls {
	const struct fetch *again;      /* The same question once more. */
	const struct fetch *tcp;        /* The same over TCP. */
	const struct fetch *unchecked;  /* The same with CD set. */
	const struct fetch *other_type; /* The same name with another type. */
	const struct fetch *sibling;    /* The same type for a name that no cache has seen. */
};

/* One name and type, and what everybody says of it. Each step of an alias chain has its own. */
struct inquiry {
	struct inquiry *next;
	const uint8_t *name;
	uint16_t type;
	bool compared; /* Every server is asked, and not just one. */

	const struct fetch *seen;            /* The resolver's answer; NULL if it was not needed. */
	VEC(const struct fetch *) resolvers; /* That of each resolver, if there are several. */
	struct controls controls;

	struct zone *zone;
	const char *no_zone; /* Why the search for the zone failed, or NULL. */
	VEC(struct server_reply) replies;
	const struct server_reply *lead; /* The one that speaks for the zone; NULL if none can. */
	const struct fetch *public;      /* The public answer, where a private copy has none. */
	bool pool; /* A server gives other records each time that it is asked. */

	const struct fetch *published; /* What the published view takes. It may be a failure. */
	bool local;                    /* `published` is the resolver's own data. */
	bool wildcard;

	bool wants_tcp, settled; /* While it is being gathered. */
};

struct evidence {
	struct report *published; /* The same walk, with the answers of the zone's own servers. */
	struct zone *zones;
	struct inquiry *inquiries;
	struct table index;
	const uint8_t *domain; /* That the query is about; NULL if it has no name. */
	/* What the resolver knows around a name that it lacks; NULL unless it was needed. */
	const struct fetch *domain_soa, *root;
	const struct fetch *root_unchecked; /* With CD set, if it fails on the root. */
	const struct inquiry *domain_address;
};

#define EACH_ZONE(zone, evidence) \
	for (struct zone *zone = (evidence)->zones; zone != NULL; zone = zone->next) \
		if (zone->in_use)
#define EACH_INQUIRY(each, evidence) \
	for (struct inquiry *each = (evidence)->inquiries; each != NULL; each = each->next) \
		if (each->compared)

/* Returns NULL if there is none, or no evidence at all. */
struct inquiry *evidence_find(const struct evidence *evidence, const uint8_t *name, uint16_t type);
/* The inquiry about the name that this one is an alias of, or about the other address family. */
struct inquiry *inquiry_next_step(const struct evidence *evidence, const struct inquiry *inquiry);
struct inquiry *inquiry_other_family(
    const struct evidence *evidence, const struct inquiry *inquiry);
/* Whether the resolver gives the same public address for any name that does not exist. */
bool inquiry_is_invented(const struct inquiry *inquiry);

/*
 * The functions below may be handed NULL for a fetch, and look only at the first step of a chain.
 */

/* The name that the question's name is an alias of, or NULL. */
const uint8_t *fetch_alias(const struct fetch *fetch);
bool fetch_has_data(const struct fetch *fetch); /* An alias counts. */
bool fetch_is_denial(const struct fetch *fetch);
/* A denial without an SOA record, which the zone's own servers would have given. */
bool fetch_is_bare_denial(const struct fetch *fetch);
bool fetch_is_answered(const struct fetch *fetch); /* With data or a denial. */
bool fetch_is_authoritative(const struct fetch *fetch);
bool fetch_got_reply(const struct fetch *fetch);
bool fetch_has_rcode(const struct fetch *fetch, unsigned rcode);
/* It has no length unless the fetch is for addresses, and has found one. */
struct address fetch_first_address(const struct fetch *fetch);
/* Whether the address is one such as 0.0.0.0, which block lists give. */
bool fetch_leads_nowhere(const struct fetch *fetch);
/* Addresses and the aliases of web sites may depend on who asks, so any two of them agree. */
bool fetches_agree(const struct fetch *a, const struct fetch *b);

/* A resolver that stands in for the parent's servers gives itself away by RA, or refuses. */
bool zone_has_genuine_referral(const struct zone *zone);
/* Whether the server has shown that it has the zone. */
bool server_has_zone(const struct name_server *server, const struct zone *zone);
bool server_is_silent(const struct name_server *server);
/* Servers that name different primaries, as domain controllers do, keep serials of their own. */
bool server_is_behind(const struct name_server *server, const struct name_server *other);
/* Whether the reply is the server's own word on the zone. */
bool reply_counts(const struct server_reply *reply, const struct zone *zone);

#endif
