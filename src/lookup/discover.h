/* Which of the known services a domain has. */
#ifndef SRVQ_LOOKUP_DISCOVER_H
#define SRVQ_LOOKUP_DISCOVER_H

#include "lookup/walk.h"

/* Leaves in the report the sets that have real targets of their own, and those that failed. */
void discover_walk(struct walk *walk);

#endif
