/*
 * Flow control for one server: how many questions it may have at once, and whether it is there at
 * all. It is handed events and the time, and does no I/O.
 */
#ifndef SRVQ_NET_FLOW_H
#define SRVQ_NET_FLOW_H

#include "util/base.h"

#define WINDOW_LEAST 8
#define WINDOW_USUAL 64  /* Only signs of overload close it further. */
#define WINDOW_BURST 148 /* Just under the 150 that dnsmasq forwards at once. */
#define WINDOW_MOST 1000

struct flow_limits {
	size_t first; /* The window to begin with. */
	size_t fixed; /* --concurrency, or 0. */
	usec timeout, deadline;
};

/* About one window's worth of replies. */
struct round {
	size_t replies, recovered;
	size_t peak; /* Of questions in flight. */
	usec least_delay, sum;
};

struct flow {
	const struct flow_limits *limits;
	size_t window, in_flight;
	unsigned credit; /* Replies towards the next careful step. */
	struct round round;
	size_t last_peak;
	usec least_delay, usual_delay; /* Of one reply, and of a round on average; 0 if unknown. */
	usec measured;

	/* What has been learnt against the server, and until when it holds. */
	usec careful_until, lossy_until, strict_until;
	size_t window_before_refusals;

	usec last_heard, last_answer; /* The second leaves out refusals. */
	usec failing_since, last_failure;
	size_t unanswered; /* Tries since it was last heard. */
};

void flow_init(struct flow *flow, const struct flow_limits *limits);

bool flow_has_room(const struct flow *flow);
/* Returns the load: the questions in flight, this one included. */
size_t flow_send(struct flow *flow);
void flow_release(struct flow *flow);

/* What a try that got a reply had been through before. */
enum history {
	HISTORY_NONE,
	HISTORY_LOST,
	HISTORY_REFUSED,
};

void flow_answered(struct flow *flow, enum history history, usec sent, usec now);
/* Returns whether that may be overload, so that the question should be asked again. */
bool flow_refused(struct flow *flow, size_t load, unsigned earlier_refusals, usec now);
void flow_lost(struct flow *flow, usec sent, usec now);
/* A closed port, or a connection that came to nothing. */
void flow_unreachable(struct flow *flow, usec now);

/*
 * Whether so many tries in a row have failed that the server, and not the names, may be at fault.
 */
bool flow_is_failing(const struct flow *flow, usec now);
/* Whether it has been failing for longer than the deadline. */
bool flow_is_down(const struct flow *flow, usec now);
/* Whether a question that has used up its tries is likely to be saved by another. */
bool flow_merits_retry(const struct flow *flow, usec now);

#endif
