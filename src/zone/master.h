/* Reads master files as BIND does, directives included, and hands on their records. */
#ifndef SRVQ_ZONE_MASTER_H
#define SRVQ_ZONE_MASTER_H

#include "dns/record.h"
#include "util/map.h"

#define LIMIT_VIEWS 64

/* Flags of a record that only the store uses. They go beside those of dns/record.h. */
enum {
	RR_CATCH_ALL = 256, /* It answers for its owner and all below that have none of the type. */
	RR_OWNER_OPEN = 512, /* Its owner may have records of other types elsewhere. */
};

enum zone_mark {
	MARK_WHOLE,       /* A zone starts here, and this file holds all of it. */
	MARK_APEX,        /* A zone starts here, and several files may share it. */
	MARK_OPEN,        /* From here down, the server asks elsewhere for what it lacks. */
	MARK_NO_WILDCARD, /* A * in this name is an ordinary label. */
};

/* What a gap makes unknown. */
enum reach {
	REACH_NOTHING,
	REACH_DETAIL, /* A part of a record's data, so that its set cannot be compared. */
	REACH_SET,    /* The name's set of one type, even if some of its records were read. */
	REACH_NAME,   /* The sets that the name seems to lack, ... */
	REACH_BELOW,  /* ... those of the names below it too, ... */
	REACH_ZONE,   /* ... or those of the whole zone that holds the name. */
};

/* Something in a file that srvq cannot follow. It is not the user's error. */
struct gap {
	struct place place;
	const char *why;
	const uint8_t *name; /* NULL if it is not known. */
	enum reach reach;
	uint16_t type; /* For REACH_SET and REACH_DETAIL. */
	bool quiet;    /* It is normal, and is mentioned only when a question runs into it. */
};

/* Text, and perhaps a file that goes on where it ends. */
struct master_input {
	const char *name;
	struct span text;
	int fd;                /* -1 for none; then nothing can be included. */
	bool ends;             /* The file has no more. */
	const uint8_t *origin; /* May be NULL. */
	bool origin_is_guess;
	bool pasted;  /* It has a shell's prompts between its lines. */
	bool replies; /* It holds whole replies, as dig prints them, and so no whole zone. */
};

/* An entry of a master file that is, or was meant to be, a record. It lasts for the call. */
struct seen_entry {
	const char *path;
	const struct lexer *lexer;
	struct context *context; /* As the entry has left it. */
	const struct rr *rr;     /* Only its owner is set if it is faulty, and that may be NULL. */
	bool faulty, generated;
};

/* Zero it, and set `record` and `arena`. It may read several files; the limits are for all. */
struct master {
	/* The record lasts for the call. Types that srvq does not use have no data. */
	void (*record)(struct master *master, const struct rr *rr);
	/*
	 * An entry that cannot be read; `owner` may be NULL. Without this, the first one is an
	 * error.
	 */
	void (*fault)(
	    struct master *master, struct place place, const uint8_t *owner, const char *text);
	/* These three may be NULL. */
	void (*mark)(struct master *master, const uint8_t *name, enum zone_mark mark);
	void (*gap)(struct master *master, const struct gap *gap);
	void (*see_entry)(struct master *master, const struct seen_entry *entry);
	/* The master files on disk that were loaded, without their text. */
	VEC(struct master_input) roots;
	struct arena *arena;     /* For the file names in places. */
	const char *view;        /* The one to read. If NULL, it becomes the first that is met. */
	VEC(const char *) views; /* All that were met. */
	const struct map *given; /* The identities of all files that are being loaded; or NULL. */
	VEC(const char *) included; /* The identities of the files that others have included. */
	const uint8_t *split_zone;  /* That of the last file, if it was a part of a split zone. */
	bool deletes;               /* A file has deleted records, as only a script can. */
	bool refused;               /* The last file seemed to have none of the forms. */
	size_t includes, generated, generated_text;
	VEC(const char *) notes; /* What was assumed, for the user. */
};

bool master_read(struct master *master, const struct master_input *input, struct error *error);
/* The same for text in memory. */
bool master_read_text(struct master *master, const char *name, struct span text,
    const uint8_t *origin, struct error *error);
/* One record on one line, made from what a file of another form holds. */
struct master_entry {
	struct place place;
	struct span text;
	const uint8_t *origin;
	uint16_t flags;
	bool included; /* Errors must not quote it. */
};

bool master_read_entry(
    struct master *master, const struct master_entry *entry, struct error *error);
void master_mark(struct master *master, const uint8_t *name, enum zone_mark mark);
void master_gap(struct master *master, struct gap gap);
/* Notes that the view exists, and returns whether it is the one to read. */
bool master_enter_view(struct master *master, struct span name);

#endif
