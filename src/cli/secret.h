/* Takes passwords and tokens out of what was typed, before anything else reads it. */
#ifndef SRVQ_CLI_SECRET_H
#define SRVQ_CLI_SECRET_H

#include "util/mem.h"
#include "util/str.h"

struct censored {
	const char *shown;
	struct span parsed; /* It differs only where a later @ may or may not end the password. */
	struct span user_info; /* As typed, where it has a password. Never to be printed. */
};

/* With `any_scheme`, the word before the first colon is never taken for a user. */
struct censored secret_censor(struct arena *arena, struct span text, bool any_scheme);
/* The same for each word of a message that may quote the command line. */
const char *secret_censor_message(struct arena *arena, const char *message);

#endif
