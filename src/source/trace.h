/* Answers found from the root down, with no resolver (RFC 1034 section 5.3.3). */
#ifndef SRVQ_SOURCE_TRACE_H
#define SRVQ_SOURCE_TRACE_H

#include "source/hints.h"
#include "source/source.h"

/* `network` is only given questions that name their server, which is at `port`. */
struct source *trace_new(
    struct source *network, const struct root_hints *hints, uint16_t port, usec (*clock)(void));

#endif
