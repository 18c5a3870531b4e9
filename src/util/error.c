#include "util/error.h"

#include <stdarg.h>
#include <stdio.h>

void
error_set(struct error *error, const char *format, ...)
{
	struct error fresh; /* The old text may be one of the arguments. */
	va_list args;

	va_start(args, format);
	vsnprintf(fresh.text, sizeof fresh.text, format, args);
	va_end(args);
	*error = fresh;
}
