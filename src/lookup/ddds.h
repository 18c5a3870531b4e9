/* The DDDS algorithm (RFC 3402 to 3404), for every application of NAPTR. */
#ifndef SRVQ_LOOKUP_DDDS_H
#define SRVQ_LOOKUP_DDDS_H

#include "lookup/walk.h"

enum regexp_policy {
	REGEXP_ANY,
	REGEXP_FOR_URIS, /* Only rules with flag U may have one. */
};

struct application {
	const char *name;
	const char *flags; /* The terminal ones that it knows. */
	enum regexp_policy regexps;
	bool backtracks; /* A match leaves higher ORDER values open. */
	unsigned depth;
	/* Whether a service field is for this client, and if it says so, by which service. */
	bool (*accepts)(
	    const struct application *app, struct span field, const struct service **service);
	/* For `accepts`: */
	struct span tag;
	const struct service *protocol;
	const struct services *services;
};

/* Walks from the domain. Returns how many rules of the first set were for this client. */
size_t ddds_walk(struct walk *walk, const struct application *app);

#endif
