/* The queries of a run, one by one: from the command line, from lists, or from the zones. */
#ifndef SRVQ_RUN_FEED_H
#define SRVQ_RUN_FEED_H

#include "run/session.h"
#include "util/lines.h"

enum feed_result {
	FEED_QUERY,
	FEED_PAUSE, /* The loop will turn when there is more. */
	FEED_END,
};

struct feed {
	struct session *session;
	size_t word, file, set;
	bool decoded;
	int *fds;
	struct lines lines;
	struct watch watch;
	int error; /* Of the last read. */
};

/* Opens all lists, so that a missing one is known before any work is done. */
bool feed_open(struct feed *feed, struct session *session, struct error *error);
enum feed_result feed_next(struct feed *feed, struct query *query, struct arena *arena);
void feed_close(struct feed *feed);
/* A query for a name that srvq has found itself. */
void feed_listed(struct query *query, const uint8_t *name, struct arena *arena);

#endif
