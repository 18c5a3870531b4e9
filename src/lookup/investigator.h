/*
 * Asks the questions of a diagnosis. As in a walk, the code is written straight through: it asks,
 * goes on with what is known so far, and is run again when more has come.
 */
#ifndef SRVQ_LOOKUP_INVESTIGATOR_H
#define SRVQ_LOOKUP_INVESTIGATOR_H

#include "lookup/lookup.h"

struct investigator {
	struct lookup *lookup; /* The resolver's view, whose fetcher sends every question. */
	struct arena *arena;
	struct evidence *evidence;
	const char *nonce; /* A label that no cache has seen. */
	unsigned pass;
	size_t pending; /* How often this pass has met something that is still to come. */
	size_t zones, inquiries;
	struct inquiry **last_inquiry;
};

const struct fetch *investigator_ask(struct investigator *in, struct question question);
const struct fetch *investigator_ask_resolver(
    struct investigator *in, const uint8_t *name, uint16_t type);
/* `round` counts the repeats of the same question, from 0. */
const struct fetch *investigator_ask_server(struct investigator *in,
    const struct name_server *server, const uint8_t *name, uint16_t type, unsigned round);

#endif
