/* Reads a file of records, in whichever form it has. */
#ifndef SRVQ_ZONE_LOAD_H
#define SRVQ_ZONE_LOAD_H

#include "zone/master.h"

/* `origin` may be NULL. */
bool zone_load(struct master *master, const char *path, const uint8_t *origin, struct error *error);
/* The same for what has been read of a file. */
bool zone_load_input(struct master *master, struct master_input input, struct error *error);

#endif
