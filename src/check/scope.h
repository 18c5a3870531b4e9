/* Says how far --check went, so that a clean result shows how much it is worth. */
#ifndef SRVQ_CHECK_SCOPE_H
#define SRVQ_CHECK_SCOPE_H

#include "report/report.h"

/* Sets the report's `checked` and `scopes`. */
void scope_describe(struct report *report);

#endif
