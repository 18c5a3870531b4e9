/* --first and --one-per-priority: which of a report's entries and URIs are its result. */
#ifndef SRVQ_REPORT_SELECT_H
#define SRVQ_REPORT_SELECT_H

#include "report/report.h"

void report_select(struct report *report, bool first, bool one_per_tier);

#endif
