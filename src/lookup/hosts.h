/* The addresses of a plan's entries, and with them each entry's state. */
#ifndef SRVQ_LOOKUP_HOSTS_H
#define SRVQ_LOOKUP_HOSTS_H

#include "lookup/lookup.h"

/* Entries with the same target share one host. */
struct host *hosts_named(struct lookup *lookup, const uint8_t *name);
struct host *hosts_literal(struct lookup *lookup, const struct address *address);
/* The families that entries of this source may use. */
enum family hosts_families(const struct lookup *lookup, enum entry_source source);

/* Asks for all that the additional sections left out, at once. */
void hosts_ask(struct lookup *lookup);
/* Whether the first usable entry is known. */
bool hosts_first_is_ready(struct lookup *lookup);
void hosts_settle(struct lookup *lookup);

#endif
