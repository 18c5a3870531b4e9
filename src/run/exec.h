/* --exec: a command for each target until one succeeds. No shell is involved. */
#ifndef SRVQ_RUN_EXEC_H
#define SRVQ_RUN_EXEC_H

#include "run/session.h"
#include "run/sink.h"

/* Returns the exit status of the last run. Sets `*fatal` if no further query should be tried. */
int exec_report(
    struct session *session, struct sink *sink, const struct report *report, bool *fatal);

#endif
