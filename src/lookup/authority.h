/* Finds the servers of a name's zone, by the resolver and by the parent, and asks them all. */
#ifndef SRVQ_LOOKUP_AUTHORITY_H
#define SRVQ_LOOKUP_AUTHORITY_H

#include "lookup/lookup.h"

/* Asks the resolver what it takes to find the zone. The rest follows in later passes. */
void authority_prepare(struct lookup *lookup, const uint8_t *name);
/* Fills in the zone and the authorities of the fetch's evidence, as far as they are known. */
void authority_ask(struct lookup *lookup, const struct fetch *fetch);

#endif
