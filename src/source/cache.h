/* Keeps answers for their TTL, within a bound, and sends equal pending questions once. */
#ifndef SRVQ_SOURCE_CACHE_H
#define SRVQ_SOURCE_CACHE_H

#include "source/source.h"

#define CACHE_BYTES ((size_t)12 << 20)

struct source *cache_new(struct source *inner, size_t bytes, usec (*clock)(void));

#endif
