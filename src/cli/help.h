/* What the table of options says to people and to shells. */
#ifndef SRVQ_CLI_HELP_H
#define SRVQ_CLI_HELP_H

#include "util/buf.h"

/* The values that only other modules know, parted by spaces. */
struct vocabulary {
	const char *profiles, *roles, *codes, *transports;
};

void help_write(struct buf *out);
/* `shell` is bash, zsh or fish. */
void completion_write(struct buf *out, const char *shell, const struct vocabulary *words);

#endif
