/*
 * A lookup's questions. Each is asked once and remembered, so the code that needs them is written
 * straight through: it asks, stops short where an outcome is pending, and is run again later.
 */
#ifndef SRVQ_LOOKUP_FETCH_H
#define SRVQ_LOOKUP_FETCH_H

#include "lookup/lookup.h"

/* The name must last as long as the report. Aliases are followed unless a server is named. */
struct fetch *fetch_ask(struct lookup *lookup, struct question question);
/* Holds the stage back until the fetch is over. */
void fetch_await(struct lookup *lookup, struct fetch *fetch, enum stage stage);
/* Both of the above, for an ordinary question. */
struct fetch *fetch_need(
    struct lookup *lookup, const uint8_t *name, uint16_t type, enum stage stage);
/* Returns whether this is the first call for the fetch in the plan's current pass. */
bool fetch_mark(struct lookup *lookup, struct fetch *fetch);
void fetch_fail_all(struct lookup *lookup);
void fetch_cancel_all(struct lookup *lookup);

/* Is called when an awaited fetch is over. */
void lookup_advance(struct lookup *lookup, bool for_evidence);

#endif
