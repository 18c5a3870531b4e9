/* Finds which of the known services a domain has. */
#ifndef SRVQ_LOOKUP_DISCOVER_H
#define SRVQ_LOOKUP_DISCOVER_H

#include "lookup/walk.h"

/* Leaves the sets that have real targets, and those that failed, in the report. */
void discover_walk(struct walk *walk);
/* For a name without SRV records. If it has services, its query becomes one for those. */
void discover_instead(struct walk *walk);
/* Lists the sets that a client which goes straight to the query's host and port passes by. */
void discover_passed_by(struct walk *walk);

#endif
