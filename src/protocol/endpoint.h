/* The probe of a service that lives at a path of a web server. */
#ifndef SRVQ_PROTOCOL_ENDPOINT_H
#define SRVQ_PROTOCOL_ENDPOINT_H

#include "probe/approach.h"

/* Judges the status of the reply to a request without credentials. */
enum verdict endpoint_hear(struct conversation *c);
/*
 * Requests the approach's path at its target, and follows redirects within that server. Returns
 * whether the service has answered.
 */
bool endpoint_request(struct approach *approach, const struct dialogue *dialogue);

#endif
