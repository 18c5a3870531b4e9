/* Answers from zone files, as an authoritative server would give them (RFC 1034 section 4.3.2). */
#ifndef SRVQ_SOURCE_ZONES_H
#define SRVQ_SOURCE_ZONES_H

#include "source/source.h"
#include "zone/store.h"

/* The store outlives the source. With `additional`, SRV answers carry their targets' addresses. */
struct source *zones_new(const struct store *store, bool additional);
/* Asks such a source, and has the answer at once. */
struct answer *zones_answer(struct source *source, const struct question *question);

#endif
