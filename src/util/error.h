/* A program error: bad usage or unreadable input. DNS outcomes and findings are other types. */
#ifndef SRVQ_UTIL_ERROR_H
#define SRVQ_UTIL_ERROR_H

#include "util/base.h"

struct error {
	char text[768];
};

void error_set(struct error *error, const char *format, ...) PRINTF(2, 3) RARE;

/* For `return FAIL(error, ...)`. */
#define FAIL(...) (error_set(__VA_ARGS__), false)

#endif
