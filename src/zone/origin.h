/* The origin of a file that does not give one. */
#ifndef SRVQ_ZONE_ORIGIN_H
#define SRVQ_ZONE_ORIGIN_H

#include "zone/master.h"

/* db.example.com, example.com.zone and the like; NULL for a name such as hosts.zone. */
const uint8_t *origin_from_path(const char *path, struct arena *arena);
/*
 * Sets the input's origin from its name and from `head`, its first lines, and leaves a note if that
 * is used. Fails if the file contradicts the name and tells nothing better.
 */
bool origin_guess(
    struct master *master, struct master_input *input, struct span head, struct error *error);

#endif
