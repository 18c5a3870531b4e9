/* Reads master files as BIND does, directives included, and hands on their records. */
#ifndef SRVQ_ZONE_MASTER_H
#define SRVQ_ZONE_MASTER_H

#include "dns/record.h"

enum zone_mark {
	MARK_APEX,    /* A whole zone starts here, though no SOA could be read. */
	MARK_PARTIAL, /* The zone that holds the name has records that were not read. */
};

/* Zero it, and set the first four members. It may read several files; the limits are for all. */
struct master {
	/* The record lasts for the call. Types that srvq does not use have no data. */
	void (*record)(struct master *master, const struct rr *rr);
	/*
	 * An entry that cannot be read; `owner` may be NULL. Without this, the first one is an
	 * error.
	 */
	void (*fault)(
	    struct master *master, struct place place, const uint8_t *owner, const char *text);
	void (*mark)(
	    struct master *master, const uint8_t *name, enum zone_mark mark); /* May be NULL. */
	struct arena *arena; /* For the file names in places. */
	size_t includes, generated, generated_text;
	VEC(const char *) notes; /* What was assumed, for the user. */
};

/* Text, and perhaps a file that goes on where it ends. */
struct master_input {
	const char *name;
	struct span text;
	int fd;                /* -1 for none; then nothing can be included. */
	bool ends;             /* The file has no more. */
	const uint8_t *origin; /* May be NULL. */
	bool origin_is_guess;
};

bool master_read(struct master *master, const struct master_input *input, struct error *error);
/* The same for text in memory. */
bool master_read_text(struct master *master, const char *name, struct span text,
    const uint8_t *origin, struct error *error);
/* One record on one line, which stands at that place of a file of another form. */
bool master_read_entry(struct master *master, struct place place, struct span line,
    const uint8_t *origin, uint8_t flags, struct error *error);
void master_mark(struct master *master, const uint8_t *name, enum zone_mark mark);

#endif
