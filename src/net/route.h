/* How much this machine would like to use an address (RFC 6724 section 6). Sends nothing. */
#ifndef SRVQ_NET_ROUTE_H
#define SRVQ_NET_ROUTE_H

#include "dns/address.h"

/* Higher is better. */
int route_preference(const struct address *address);

#endif
