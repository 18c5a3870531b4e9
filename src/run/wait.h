/* --wait: the whole run again and again, until it succeeds or the time is up. */
#ifndef SRVQ_RUN_WAIT_H
#define SRVQ_RUN_WAIT_H

#include "run/session.h"
#include "run/sink.h"

bool wait_run(struct session *session, struct sink *sink, int *status, struct error *error);

#endif
