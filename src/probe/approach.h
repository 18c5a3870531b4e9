/*
 * One way to use a server, as far as a client goes before it logs in.
 *
 * Like a walk, an approach is written straight through. It asks for the visits that it needs, and
 * is run again from the start once they are over. Only the last pass counts.
 */
#ifndef SRVQ_PROBE_APPROACH_H
#define SRVQ_PROBE_APPROACH_H

#include "probe/visit.h"

struct approach {
	struct visitor *visitor;
	struct arena *arena;
	const struct service *service;
	const struct dialogue *dialogue;              /* May be NULL over TCP. */
	void (*follow_up)(struct approach *approach); /* May be NULL. */
	struct endpoint to;
	bool datagram, tls_first;
	struct identity identity;
	const char *asked_for; /* The domain before any delegation; NULL if that is not known. */
	const char *path; /* Of the service's URL; NULL if there is none, or it is not known. */
	const char *usual_path; /* The one that holds unless DNS gives another. */
	bool port_given;        /* The domain came with its port. */
	bool past_certificate;  /* Go on even if the certificate is bad. */
	bool is_retry;          /* Only success is of interest, so nothing else is tried. */

	struct probe_result result;
	bool wants_client_certificate;
};

/* Sets the result. */
void approach_run(struct approach *approach);

/* These are for a protocol's follow-up: */

/* Holds a dialogue without TLS at the approach's address. `name` may be NULL. */
const struct visit_outcome *approach_talk(struct approach *approach,
    const struct dialogue *dialogue, uint16_t port, bool datagram, const char *name);
/*
 * Sends an HTTP request to the approach's address and port, and adopts what it finds. `authority`
 * is HOST or HOST:PORT. Returns NULL, and says why in the result, if this build cannot.
 */
const struct visit_outcome *approach_request(struct approach *approach,
    const struct dialogue *dialogue, const char *authority, const char *path);
/* HOST:PORT for a URL, or with port 0 just HOST. */
const char *approach_authority(struct approach *approach, const char *host, uint16_t port);
/* Makes a fault the approach's own, or adds what a success has shown. */
void approach_adopt(struct approach *approach, const struct probe_result *found);
/* Adds the result of a test that does not decide the approach's health. */
void approach_add_part(struct approach *approach, struct probe_result part);

#endif
