/* Puts the entries in the order of a real client. */
#ifndef SRVQ_LOOKUP_CLIENT_H
#define SRVQ_LOOKUP_CLIENT_H

#include "report/report.h"
#include "util/random.h"

/* Call these once the addresses are known. */
void client_arrange(struct report *report, const struct client *client, struct rng *rng);
/* Leaves the order alone, and sets every entry's shares. */
void client_compare_all(struct report *report);

#endif
