/* The generic parts of a URI (RFC 3986). */
#ifndef SRVQ_UTIL_URI_H
#define SRVQ_UTIL_URI_H

#include "util/str.h"

/* The length of the scheme before its colon (section 3.1), or 0 if the text has none. */
size_t uri_scheme_length(struct span text);
/* What follows the last @, or all of it. */
struct span uri_after_user(struct span text);

#endif
