/* Describes how the resolver's answer differs from the zone's, as facts for the table of causes. */
#ifndef SRVQ_CHECK_FACTS_H
#define SRVQ_CHECK_FACTS_H

#include "check/finding.h"

enum fact {
	ADDRESS = 1 << 0, /* The question is for A or AAAA. */
	DIFFERS = 1 << 1, /* No server of the zone gives this answer, or it is not credible. */

	/* The resolver's answer: */
	HAS = 1 << 2,
	DENIES = 1 << 3,
	FAILS = 1 << 4,
	NO_SOA = 1 << 5,   /* Its denial does not come from the zone. */
	ZONE_SOA = 1 << 6, /* It does. */
	OWN = 1 << 7,   /* It speaks with authority, has its own data, or denies the whole zone. */
	EMPTY = 1 << 8, /* NOERROR or REFUSED, as when something was taken out. */
	REFUSES = 1 << 9,
	NOT_IMPLEMENTED = 1 << 10,
	SAYS_BLOCKED = 1 << 11, /* By an extended error, or an address that leads nowhere. */

	/* The zone's answer: */
	ZONE_HAS = 1 << 12,
	ZONE_DENIES = 1 << 13,
	ZONE_UNKNOWN = 1 << 14,
	ZONE_PRIVATE = 1 << 15, /* All of its addresses for the name are private. */
	ZONE_FAULTY = 1 << 16,  /* Another finding says that it is broken. */
	PUBLIC_HAS = 1 << 17,   /* The public version has what the private one lacks. */

	/* The controls: */
	AGAIN_ANSWERED = 1 << 18,
	SIBLING_ANSWERED = 1 << 19,
	SIBLING_ALIKE = 1 << 20,     /* It fails, or is denied without SOA, in the same way. */
	OTHER_TYPE_PASSES = 1 << 21, /* Its answer comes from the zone. */
	ROOT_DENIED = 1 << 22, /* No resolver that passes every type denies the root's servers. */

	/* What else the resolver has given: */
	DOMAIN_RESOLVES = 1 << 23, /* An address for the domain, ... */
	DOMAIN_COPIED = 1 << 24,   /* ... which is its own, though it has no zone for it. */
	TYPE_PASSES = 1 << 25,     /* Records of this type for another name. */
	SRV_PASSES = 1 << 26,      /* SRV records for any name. */
	BESIDE_HTTPS = 1 << 27,    /* Hints or an ECH key that go with the zone's address. */
	BESIDE_LOCAL = 1 << 28,    /* A local address for the owner of these HTTPS records. */
	INVENTED = 1 << 29,        /* The same public address for a made-up name. */

	DENIED_ABOVE = 1 << 30, /* The zone that denies the name lies above the query's domain. */
};

unsigned facts_gather(const struct check *check, const struct inquiry *inquiry);

#endif
