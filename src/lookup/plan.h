/* From a query to its entries and URIs, without their addresses. */
#ifndef SRVQ_LOOKUP_PLAN_H
#define SRVQ_LOOKUP_PLAN_H

#include "lookup/lookup.h"

/* One pass, from the start. It is the last if no question is awaited for the plan after it. */
void plan_make(struct lookup *lookup);

#endif
