/* One question put to some servers: carries out what retry decides, and records every exchange. */
#ifndef SRVQ_NET_TRANSACTION_H
#define SRVQ_NET_TRANSACTION_H

#include "net/channel.h"
#include "net/retry.h"

/* What all transactions share. */
struct exchanger {
	struct loop *loop;
	struct wiring *wiring;
	struct query_form form;
	bool keep_messages;
	struct message reply; /* Scratch. */
	usec least_round_trip;
};

struct
try {
	struct ticket ticket;
	struct transaction *transaction;
	struct try *next;
	struct attempt attempt;
	usec sent;
	struct exchange exchange;
};

struct transaction {
	/* Gets the answer to keep. Never called from inside transaction_start. */
	void (*done)(struct transaction *transaction, struct answer *answer);
	struct exchanger *exchanger;
	const struct question *question;
	struct peer *peers;
	struct retry retry;
	struct timer timer;
	struct arena arena;
	struct try first, *last, *current;
	size_t count, strays;
	struct span refusal; /* The last reply that was no answer. */
};

/* The transaction is zeroed but for the first four members. */
void transaction_start(
    struct transaction *transaction, const struct retry_policy *policy, size_t first);
/* A failed answer that tells what has happened so far. `why` may be NULL. */
struct answer *transaction_failure(struct transaction *transaction, const char *why);
/* Ends it, finished or not. */
void transaction_clear(struct transaction *transaction);

#endif
