/* What else in the loaded files it would harm to give a record another owner. */
#ifndef SRVQ_ZONE_MOVE_H
#define SRVQ_ZONE_MOVE_H

#include "zone/store.h"

/* Returns why the record cannot simply move to that name, or NULL. */
const char *move_obstacle(
    struct store *store, struct arena *arena, const struct rr *rr, const uint8_t *to);

#endif
