/* What the table of options says to people and to shells. */
#ifndef SRVQ_CLI_HELP_H
#define SRVQ_CLI_HELP_H

#include "util/buf.h"

/* The values that only other modules know, separated by spaces. */
struct vocabulary {
	const char *profiles, *roles, *codes, *transports, *clients;
};

struct option;

/* Its letter and its name, with the separator between them if it has both. */
void help_spellings(struct buf *out, const struct option *option, const char *separator);
void help_write(struct buf *out, bool all);
/* `shell` is bash, zsh or fish. */
void completion_write(struct buf *out, const char *shell, const struct vocabulary *words);

#endif
