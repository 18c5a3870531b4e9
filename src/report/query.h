/* What someone asked for, once their words have been understood. */
#ifndef SRVQ_REPORT_QUERY_H
#define SRVQ_REPORT_QUERY_H

#include "dns/address.h"
#include "util/error.h"

enum query_kind {
	QUERY_INVALID,
	QUERY_NAME,
	QUERY_PROFILE,
	QUERY_NAPTR,
	QUERY_ENUM,
	QUERY_DISCOVER,
	QUERY_DIRECT,     /* A host and port, for a client that uses no SRV. */
	QUERY_SVCB,       /* The SVCB or HTTPS set at the very name. */
	QUERY_NAPTR_LINT, /* The rules of one owner, with no input to apply them to. */
};

struct query {
	enum query_kind kind;
	const char *text;    /* As typed, less any password. */
	const char *error;   /* With QUERY_INVALID. */
	const uint8_t *name; /* The name to ask, or a profile's domain. NULL with `literal`. */
	bool absolute;       /* It ends in a dot, so no search list applies. */
	bool search;         /* Its form is that of programs which apply the search list. */
	bool listed;         /* srvq found the name itself, in a zone or by discovery. */
	/* srvq chose the profile itself, so the options were not meant for it. */
	bool unasked;
	bool pointed_at;           /* A NAPTR record or an alias in the zone names it. */
	uint16_t type;             /* Of its set, if it is listed or QUERY_SVCB. */
	const uint8_t *stray_from; /* The zone of its file, if it is outside that. */
	const uint8_t *zone;       /* The loaded zone that holds it, or NULL. */
	const char *input;         /* For regexps. */

	bool bare_domain; /* Without SRV records of its own, it may stand for its services. */
	bool account;     /* Discovery keeps to the protocols that an account has. */
	const struct service *passed_by; /* QUERY_DIRECT: the one that its scheme names, or NULL. */
	bool more_hosts;                 /* Its URL lists others too. */

	const struct protocol *profile;
	struct address literal;
	uint16_t port;          /* 0 unless given. */
	const char *transport;  /* NULL unless the URI names one. */
	bool plain;             /* http:, ws: */
	bool secure;            /* sips:, stuns:, turns: */
	bool raw_password;      /* Its user or password has characters that a URI must escape. */
	const char *parameters; /* What follows the ? of a URI, where the walk needs it. */
};

/* Accepts a domain. With `ports`, it also accepts an address, and a port after either. */
bool query_set_host(
    struct query *query, struct span text, bool ports, struct arena *arena, struct error *error);
/* The domain of a distinguished name, which may be percent-encoded. */
bool query_set_dn(struct query *query, struct span dn, struct arena *arena, struct error *error);
/* `spellings` pairs what a URI may say with the transport that this means, as in "tcp=tls". */
bool query_set_transport(struct query *query, struct span typed, const char *spellings,
    struct arena *arena, struct error *error);

#endif
