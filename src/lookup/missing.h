/* The questions that a person would try after a miss. */
#ifndef SRVQ_LOOKUP_MISSING_H
#define SRVQ_LOOKUP_MISSING_H

#include "lookup/lookup.h"

/* Fills in the near misses of the fetch's evidence, once. */
void missing_ask(struct lookup *lookup, const struct fetch *missing);

#endif
