/* Under --check, looks for a missing set in the places where mistakes tend to put it. */
#ifndef SRVQ_LOOKUP_MISSING_H
#define SRVQ_LOOKUP_MISSING_H

#include "lookup/lookup.h"

/* Fills the report's near misses. Call it once the plan is made. */
void missing_ask(struct lookup *lookup);
/* The zone whose name a missing final dot would have put behind the fetch's name. */
const uint8_t *missing_origin(const struct fetch *missing, const uint8_t *domain);
/* The same for the targets that have no address of their own, once that is known. */
void missing_ask_targets(struct lookup *lookup);

#endif
