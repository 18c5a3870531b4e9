/* The root servers that --trace starts from. */
#ifndef SRVQ_SOURCE_HINTS_H
#define SRVQ_SOURCE_HINTS_H

#include "dns/address.h"
#include "dns/record.h"

struct root_hint {
	const uint8_t *name;
	struct address address;
};

struct root_hints {
	struct root_hint *at;
	size_t len, cap;
};

/* From a zone file or, with `path` NULL, the built-in ones. All memory is the arena's. */
bool root_hints_read(
    struct root_hints *hints, const char *path, struct arena *arena, struct error *error);

#endif
