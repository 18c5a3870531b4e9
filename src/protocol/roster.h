/* For protocols whose servers each register under a whole list of names. */
#ifndef SRVQ_PROTOCOL_ROSTER_H
#define SRVQ_PROTOCOL_ROSTER_H

#include "lookup/walk.h"

/* Reports each host that is in some of the sets and not in others. Empty sets do not count. */
void roster_compare(
    struct walk *walk, const struct fetch *const *sets, size_t count, const char *fix);

#endif
