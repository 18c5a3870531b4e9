/* The readers of other forms. Each turns what it finds into lines of a master file. */
#ifndef SRVQ_ZONE_IMPORT_H
#define SRVQ_ZONE_IMPORT_H

#include "util/document.h"
#include "zone/master.h"

struct import {
	struct master *master;
	const char *name;
	struct span text;      /* The whole file, as UTF-8. */
	const uint8_t *origin; /* Of relative names; NULL if none was given. */
	struct error *error;
	struct arena arena;
	enum form form;
	uint8_t flags;     /* For the records to come. */
	struct buf record; /* The line that is being made. */
};

/* These return false to end the reading, with the error set. */
typedef bool importer(struct import *import);
importer import_indented, import_nsupdate, import_unbound, import_dnsmasq, import_transcript,
    import_octodns, import_json;

/* Each adds a field to the line, whatever bytes it has: a name or number, ... */
void import_word(struct import *import, struct span word);
/* ... a string, in which two backslashes are one, ... */
void import_string(struct import *import, struct span text);
/* ... or, for a type of which srvq reads no data, all that follows the TTL. */
void import_other_type(struct import *import, struct span type);
/* Hands the line on, and starts a new one. */
bool import_record(struct import *import, uint32_t line, const uint8_t *origin);
/* The same for a line that needs no making. Its names are absolute. */
bool import_line(struct import *import, uint32_t line, struct span text);
bool import_fault(struct import *import, uint32_t line, const char *text);
/* Takes the next word off the text. */
struct span import_next_word(struct span *text);

#endif
