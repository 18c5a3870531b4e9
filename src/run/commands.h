/* What srvq does without a lookup: --help, --explain, the lists, --encode. */
#ifndef SRVQ_RUN_COMMANDS_H
#define SRVQ_RUN_COMMANDS_H

#include "run/session.h"

bool command_is_given(const struct options *options);
bool command_run(struct session *session, struct page *page, struct error *error);

#endif
