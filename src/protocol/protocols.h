/* The list of protocols, and the table of other known services. */
#ifndef SRVQ_PROTOCOL_PROTOCOLS_H
#define SRVQ_PROTOCOL_PROTOCOLS_H

#include "report/catalog.h"

extern const struct service other_services[];
extern const struct client known_clients[];

/* Fills the catalog. Call it before anything else. */
void protocols_register(void);

#endif
