/* The records of all loaded files, held compactly: one tree of interned names. */
#ifndef SRVQ_ZONE_STORE_H
#define SRVQ_ZONE_STORE_H

#include "util/table.h"
#include "zone/load.h"

enum {
	NODE_WRITTEN = 1, /* It owns a record, if only of a type that is not kept. */
	NODE_DAMAGED = 2, /* One of its records could not be read. */
	NODE_APEX = 4,
	NODE_NS = 8,
	NODE_DNAME = 16,
	NODE_SRV = 32,
	NODE_NAPTR = 64,
	NODE_CNAME = 128,
	NODE_POINTED_AT = 256, /* By a NAPTR record, or by the alias of a service. */
	NODE_HAS_WILDCARD = 512,
	NODE_MADE = 1024,  /* The server makes its addresses. */
	NODE_OPEN = 2048,  /* See MARK_OPEN. */
	NODE_STRAY = 4096, /* It is outside the zone of its file. */
	NODE_SVCB = 8192,
	NODE_HTTPS = 16384,
	NODE_URI = 32768,
	NODE_CATCH_ALL = 65536,   /* It has records with RR_CATCH_ALL, ... */
	NODE_OWNER_OPEN = 131072, /* ... or with RR_OWNER_OPEN. */
	NODE_NAMED = 262144,      /* It is in the data of any record. See has_named. */
};

struct stored {
	struct stored *older;
	uint32_t ttl, line;
	uint16_t type, len, file;
	uint16_t flags;
	uint8_t data[];
};

struct node {
	struct node *parent;
	struct stored *newest;
	uint32_t flags;
	uint8_t name[];
};

struct listed_set {
	struct node *node;
	uint16_t type;
};

struct unreadable {
	struct place place;
	const uint8_t *owner;
	const char *text;
};

struct store {
	struct master master; /* Read files through this. */
	struct arena arena;
	struct table names;
	struct node *last;
	VEC(struct place) files;
	/*
	 * The sets that srvq lists. There may be millions of SRV sets, so their type is not stored.
	 */
	VEC(struct node *) srv;
	VEC(struct listed_set) others;
	VEC(const struct node *) service_aliases; /* The CNAME owners that start with "_". */
	/* The apex of each MARK_WHOLE, in the order of the files. */
	VEC(const struct node *) whole;
	VEC(struct gap) gaps;
	struct map gaps_by_name; /* Made by store_finish. */
	bool has_catch_all;
	bool has_named; /* zone/move.c has set NODE_NAMED. */
	size_t apexes;
	VEC(struct unreadable) faults;
	const uint8_t *first_apex; /* NULL if no zone starts in the files. */
	size_t records;
	struct views *views; /* NULL unless the files have several. */
};

/* Each view has a store of its own. The store that points here is a copy of the current one. */
struct views {
	struct store *at;
	size_t len, current;
	struct map reported; /* For whoever checks them, so as not to say a thing twice. */
};

/* If `tolerant`, unreadable entries are collected rather than end the reading. */
void store_init(struct store *store, bool tolerant);
/* `origin` may be NULL. See zone/inputs.h for several files. */
bool store_load(
    struct store *store, struct zone_file *file, const uint8_t *origin, struct error *error);
/* Call it once all files are read. */
void store_finish(struct store *store);
void store_clear(struct store *store);
/* The store of each view, from 0, whichever is the current one; NULL after the last. */
const struct store *store_view(const struct store *store, size_t index);
/* Makes the next view the current one. Returns false if there is none. */
bool store_next_view(struct store *store);

size_t store_set_count(const struct store *store);
/* The SRV sets in the order of the files, and then the others likewise. */
struct listed_set store_set(const struct store *store, size_t index);
struct node *store_find(const struct store *store, const uint8_t *name);
bool store_has_set(const struct store *store, const uint8_t *name, uint16_t type);
struct rr store_rr(const struct store *store, const struct node *node, const struct stored *stored);
/* The gap of that reach at the name, or NULL. `type` is 0 unless the reach is within one set. */
const struct gap *store_gap(
    const struct store *store, const uint8_t *name, enum reach reach, uint16_t type);
/* The apex of the innermost loaded zone that holds the node, or NULL. */
const struct node *node_apex(const struct node *node);

#endif
