/* Reads master files as BIND does, directives included, and hands on their records. */
#ifndef SRVQ_ZONE_MASTER_H
#define SRVQ_ZONE_MASTER_H

#include "dns/record.h"

/* Zero it, and set the first three members. It may read several files; the limits are for all. */
struct master {
	/* The record lasts for the call. Types that srvq does not use have no data. */
	void (*record)(struct master *master, const struct rr *rr);
	/* An entry that cannot be read; `owner` may be NULL. Without this, the first one is an
	 * error. */
	void (*fault)(
	    struct master *master, struct place place, const uint8_t *owner, const char *text);
	struct arena *arena; /* For the file names in places. */
	size_t includes, generated, generated_text;
};

/* `origin` may be NULL. */
bool master_read(
    struct master *master, const char *path, const uint8_t *origin, struct error *error);
/* The same for text in memory, which is called `name` and cannot include files. */
bool master_read_text(struct master *master, const char *name, struct span text,
    const uint8_t *origin, struct error *error);

#endif
