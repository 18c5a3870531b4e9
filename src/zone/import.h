/* The readers of other forms. Each turns what it finds into lines of a master file. */
#ifndef SRVQ_ZONE_IMPORT_H
#define SRVQ_ZONE_IMPORT_H

#include "util/document.h"
#include "zone/master.h"

#define LOOKS_LIKE_TERRAFORM \
	"Terraform, which is a program; give srvq an export from the provider, or a zone transfer"

struct import {
	struct master *master;
	const char *name;
	struct span text;      /* The whole file, as UTF-8. */
	const uint8_t *origin; /* Of relative names; NULL if none was given. */
	struct error *error;
	bool on_disk; /* It is a regular file, so it may have others beside it. */
	struct arena arena;
	enum form form;
	/* For the records to come: */
	uint16_t flags;
	bool included;     /* They are from an included file, which errors must not quote. */
	struct buf record; /* The line that is being made. */
	struct map seen;   /* The records that import_once has handed on. */
};

/* These return false to end the reading, with the error set. */
typedef bool importer(struct import *import);
importer import_nothing, import_indented, import_nsupdate, import_unbound, import_dnsmasq,
    import_transcript, import_octodns, import_json;

void import_clear(struct import *import);
/* Sets the error for a file that has none of the forms, and returns false. */
bool import_refuse(
    struct master *master, const char *name, const char *looks_like, struct error *error);

/* Each adds a field to the line, whatever bytes it has: a name or number, ... */
void import_word(struct import *import, struct span word);
/* ... a name that may have Unicode labels, ... */
void import_name(struct import *import, struct span name);
/* ... a string, ... */
void import_string(struct import *import, struct span text);
/* ... or one in which a backslash escapes a semicolon or another backslash. */
void import_escaped(struct import *import, struct span text);
/* Hands the line on, and starts a new one. */
bool import_record(struct import *import, uint32_t line, const uint8_t *origin);
/*
 * The same for a line that has only its owner and TTL, and a type of which srvq reads no data.
 * `owner` is that owner, or NULL if it is not valid.
 */
bool import_other_type(struct import *import, uint32_t line, const uint8_t *owner,
    const uint8_t *origin, struct span type);
/*
 * Reads the line, whose names are absolute, but gives the record to the caller. Its owner is in
 * lower case. Its type is 0 if the line was faulty, which has then been reported.
 */
bool import_parse(struct import *import, uint32_t line, struct rr *rr);
/* Hands on such a record, unless it is a repeat. Its SOA, NS and DNAME do not shape a zone. */
void import_once(struct import *import, struct rr rr);
/*
 * A key for a map. With `parts` 1 it covers the owner, with 2 also the type, and with 3 also the
 * data.
 */
struct span import_key(struct import *import, const struct rr *rr, int parts);

/* The user's error, which the program that owns the form would refuse. */
bool import_fault(struct import *import, uint32_t line, const char *text);
/* Something that srvq cannot follow. This fills in the gap's place, and drops the line. */
void import_gap(struct import *import, uint32_t line, struct gap gap);
/* The same with a note, for one set of a name; or for all its sets, if `type` is 0. */
void import_unknown(
    struct import *import, uint32_t line, const uint8_t *name, uint16_t type, const char *why);

/* The name in lower case and with A-labels, or NULL if it is not valid. */
const uint8_t *import_parse_name(struct import *import, struct span text, const uint8_t *origin);
/* Takes the next word off the text. */
struct span import_next_word(struct span *text);
/*
 * Takes the phrase off the start of the text, if it is there. Letter case does not count. A space
 * in the phrase stands for any spacing, which may be none beside punctuation.
 */
bool import_take(struct span *text, struct span phrase);

#endif
