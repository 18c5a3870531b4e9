/* For protocols whose servers each register under a whole list of names. */
#ifndef SRVQ_PROTOCOL_ROSTER_H
#define SRVQ_PROTOCOL_ROSTER_H

#include "lookup/walk.h"

/*
 * Reports each host that is in some of the sets and not in others. Empty sets do not count. The
 * hosts of the `more` sets that follow must be in all of those, but not the reverse.
 */
void roster_compare(
    struct walk *walk, const struct fetch *const *sets, size_t count, size_t more, const char *fix);

#endif
