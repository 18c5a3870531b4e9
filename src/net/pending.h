/* One question put to some servers: carries out what retry decides, and records every exchange. */
#ifndef SRVQ_NET_PENDING_H
#define SRVQ_NET_PENDING_H

#include "net/channel.h"
#include "net/retry.h"

/* What all transactions share. */
struct stub {
	struct loop *loop;
	struct transport *transport;
	struct query_form form;
	bool keep_messages;
	struct message reply; /* Scratch. */
	usec least_round_trip;
};

struct
try {
	struct pending_exchange pending;
	struct pending_question *asking;
	struct try *next;
	struct attempt attempt;
	usec sent;
	struct exchange exchange;
};

struct pending_question {
	/* Gets the answer to keep. Never called from inside pending_start. */
	void (*done)(struct pending_question *asking, struct answer *answer);
	struct stub *stub;
	const struct question *question;
	struct server *servers;
	struct retry retry;
	struct timer timer;
	struct arena arena;
	struct try first, *last, *current;
	size_t count, strays;
	struct span refusal; /* The last reply that was no answer. */
};

/* The asking is zeroed but for the first four members. */
void pending_start(
    struct pending_question *asking, const struct retry_policy *policy, size_t first);
/* A failed answer that tells what has happened so far. `why` may be NULL. */
struct answer *pending_failure(struct pending_question *asking, const char *why);
/* Ends it, finished or not. */
void pending_clear(struct pending_question *asking);

#endif
