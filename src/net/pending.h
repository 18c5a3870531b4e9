/* One question put to some servers: waits its turn, and carries out what retry decides. */
#ifndef SRVQ_NET_PENDING_H
#define SRVQ_NET_PENDING_H

#include "net/history.h"

/* What all pending questions share: the state of a stub resolver. */
struct stub {
	struct loop *loop;
	struct transport *transport;
	struct query_form form;
	bool keep_messages;
	bool patient; /* The run is a list, which should outlive an outage. */

	struct list backlog; /* The servers whose queues may not be empty. */
	size_t queued, in_flight;
	struct progress progress;
	struct message reply; /* Scratch. */
};

enum pending_state {
	PENDING_IDLE,
	PENDING_QUEUED,
	PENDING_SENT,
	PENDING_RESTING, /* After a rejection. */
	PENDING_PAUSED,  /* After a closed port or a lost connection, or after a rest. */
};

struct pending_question {
	struct list link; /* In a server's queue. */
	/* Gets the answer to keep. Never called from inside pending_start. */
	void (*done)(struct pending_question *pending, struct answer *answer);
	struct stub *stub;
	const struct question *question;
	const void *asker; /* The same for all questions of one query. */
	bool is_control;   /* It tests the server, and gets no repeats. */
	struct server *servers;

	struct retry retry;
	enum pending_state state;
	struct server *server;    /* Where it is queued or in flight, or last was. */
	struct setbacks setbacks; /* At that server. */
	unsigned timeouts;        /* At all servers. */
	bool streams_only;
	struct moment waiting_since;
	usec held;
	struct timer timer;

	struct history history;
	struct logged_exchange *current;
	struct span refusal;             /* The last reply that was of no use, and ... */
	struct logged_exchange *refuser; /* ... where it came from. */
};

/*
 * Queues the question, or queues it anew if it has not been sent. The caller zeroes it, and sets
 * the members from `done` to `servers`.
 */
void pending_start(
    struct pending_question *pending, const struct retry_policy *policy, size_t first);
/* These two take it from the queue. The second passes the server over, and may call `done`. */
void pending_send(struct pending_question *pending);
void pending_skip(struct pending_question *pending);
/* Stops listening for late replies, which frees their sockets. */
void pending_forget_late(struct pending_question *pending);
/* How much of its wait for a turn, here or on a connection, the deadline should leave out. */
usec pending_held(struct pending_question *pending);
/* A failed answer that tells what has happened so far. */
struct answer *pending_give_up(struct pending_question *pending, const char *why);
/* Ends it, finished or not. */
void pending_clear(struct pending_question *pending);

#endif
