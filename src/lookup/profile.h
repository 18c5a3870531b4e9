/* What each protocol's clients do. To add one, add a row to the table in profiles.c. */
#ifndef SRVQ_LOOKUP_PROFILE_H
#define SRVQ_LOOKUP_PROFILE_H

#include "lookup/walk.h"

/* How the records of a profile's several names come together. */
enum combine {
	COMBINE_IN_TURN,
	COMBINE_FIRST,    /* Only the first name that has any. */
	COMBINE_POOL,     /* Priorities and weights are mixed. */
	COMBINE_PRIORITY, /* Priorities are compared, weights only within a name. */
};

enum {
	PROFILE_FALLBACK = 1,      /* Without SRV records, the domain's addresses. */
	PROFILE_FALLBACK_EACH = 2, /* ... once for each transport. */
	PROFILE_STOPS = 4,         /* A failed lookup ends the search. */
	PROFILE_CLIENT_ORDER = 8,  /* --transport sets the order of the names. */
	PROFILE_DOMAIN_CERTIFICATE = 16,
	PROFILE_LITERALS = 32,   /* An address or a port in the query skips SRV, ... */
	PROFILE_USUAL_PORT = 64, /* ... unless it is the usual port. */
};

struct profile {
	const char *name, *title;
	struct service services[MOST_SERVICES + 1]; /* The first one's role is the default. */
	enum combine combine;
	enum weighing weighing;
	unsigned flags;
	const char *naptr; /* Its S-NAPTR service, which is tried before the SRV names. */
	const char *alpn;
	const char *url; /* What follows https://HOST:PORT in the URL of an entry. */
	const char *note;
	const char *beyond_dns; /* What its clients do first, which srvq does not. */
	/* Only where the columns above are not enough. */
	void (*walk)(struct walk *walk, const struct services *picked);
};

extern const struct profile profiles[];
extern const size_t profile_count;

const struct profile *profile_find(const char *name);
void profile_walk(struct walk *walk);

/* For the protocols' own code: */

/* The profile's services for a role and this client, in the order to try them. */
struct services profile_pick(const struct walk *walk, const char *role);
/* Asks the SRV names and combines them as the profile says. */
void profile_use_srv(struct walk *walk, const struct services *picked);
/* S-NAPTR if the profile has it, and else the above. */
void profile_use_all(struct walk *walk, const struct services *picked, struct span naptr_service);
/* Gives the entry its URL, and lists that. */
void profile_add_url(struct walk *walk, struct entry *entry, struct span path);
/* Marks the report with a broken rule of the protocol; `rr` may be NULL. */
struct remark *profile_breach(struct walk *walk, enum severity severity, const uint8_t *name,
    const struct rr *rr, const char *message);

#endif
