/* What a client does with SVCB and HTTPS records (RFC 9460 section 3). */
#ifndef SRVQ_LOOKUP_SVCB_H
#define SRVQ_LOOKUP_SVCB_H

#include "lookup/walk.h"

/* For the query's host and port, by the binding of the walk's protocol. */
void svcb_walk(struct walk *walk, const struct services *picked);
/* For a name as it stands. Its labels tell the protocol, the host and the port. */
void svcb_walk_name(struct walk *walk);

#endif
