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
	QUERY_NAPTR_LINT, /* The rules of one owner, with no input to apply them to. */
};

struct query {
	enum query_kind kind;
	const char *text;    /* As typed, less any password. */
	const char *error;   /* With QUERY_INVALID. */
	const uint8_t *name; /* The name to ask, or a profile's domain. NULL with `literal`. */
	bool absolute;       /* It ends in a dot, so no search list applies. */
	bool listed;         /* srvq found the name itself, in a zone or by discovery. */
	bool pointed_at;     /* A NAPTR record of the zone names it. */
	const uint8_t *zone; /* The loaded zone that holds it, or NULL. */
	const char *input;   /* For regexps. */

	const struct protocol *profile;
	struct address literal;
	uint16_t port;          /* 0 unless given. */
	const char *transport;  /* NULL unless the URI names one. */
	bool secure;            /* sips:, stuns:, turns: */
	bool raw_password;      /* Its user or password has characters that a URI must escape. */
	const char *parameters; /* What follows the ? of a URI, where the walk needs it. */
};

/* A domain, or with `ports` also an address, either of which may have a port. */
bool query_set_host(
    struct query *query, struct span text, bool ports, struct arena *arena, struct error *error);
/* `spellings` pairs what a URI may say with the transport that this means, as in "tcp=tls". */
bool query_set_transport(struct query *query, struct span typed, const char *spellings,
    struct arena *arena, struct error *error);

#endif
