/* Says how far --check went, so that a clean result shows how much it is worth. */
#ifndef SRVQ_CHECK_SCOPE_H
#define SRVQ_CHECK_SCOPE_H

#include "report/report.h"

/* Sets the report's `checked` and `scopes`. */
/* The parts are the report itself, or those of a domain's services. */
void scope_describe(struct report *report, struct report *const *parts, size_t count);

#endif
