/* The NAPTR walks that belong to no protocol: --naptr, ENUM and lint. */
#ifndef SRVQ_LOOKUP_NAPTR_H
#define SRVQ_LOOKUP_NAPTR_H

#include "lookup/walk.h"

void naptr_walk(struct walk *walk);

#endif
