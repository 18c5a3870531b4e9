/* Runs many queries at once, and prints their results in the order that they came in. */
#ifndef SRVQ_RUN_RUNNER_H
#define SRVQ_RUN_RUNNER_H

#include "run/sink.h"
#include "run/summary.h"

/* Sets the exit status. Fails only before any work is done. */
bool runner_run(struct session *session, struct sink *sink, int *status, struct error *error);

#endif
