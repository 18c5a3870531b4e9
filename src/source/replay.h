/* One saved DNS message as a source. It knows nothing else. */
#ifndef SRVQ_SOURCE_REPLAY_H
#define SRVQ_SOURCE_REPLAY_H

#include "source/source.h"

/* `question` gets the one that the message answers; it lasts as long as the source. */
struct source *replay_new(struct span wire, struct question *question, struct error *error);
struct source *replay_open(const char *path, struct question *question, struct error *error);

#endif
