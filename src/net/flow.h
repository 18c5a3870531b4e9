/*
 * Flow control for one server: how many questions it may have at once, and whether it is there at
 * all. It is handed events and the time, and does no I/O.
 */
#ifndef SRVQ_NET_FLOW_H
#define SRVQ_NET_FLOW_H

#include "net/shed.h"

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
	struct round worst; /* Of the rounds in a row that have looked like a queue. */

	/* What has been learnt against the server, and until when it holds. */
	usec careful_until, queued_until, lossy_until;
	usec recovering_until; /* From an outage, whose losses are not held against it. */
	struct shed refused, servfail;
	size_t window_before_rebuffs;
	bool last_resort; /* A list has no other server to turn to, and so waits for this one. */
	usec pause, resume_at; /* For a server that limits the rate. */

	usec last_heard, last_answer; /* The second leaves out what may be shedding. */
	usec furthest;                /* When the latest question that has an answer was sent. */
	usec failing_since, last_failure;
	size_t unanswered; /* Tries since it was last heard. */
};

void flow_init(struct flow *flow, const struct flow_limits *limits);

bool flow_has_room(const struct flow *flow, usec now);
/* Returns the load: the questions in flight, this one included. */
size_t flow_send(struct flow *flow);
void flow_release(struct flow *flow);

/* What a try that got a reply had been through before. */
enum history {
	HISTORY_NONE,
	HISTORY_LOST,
	HISTORY_REFUSED,
	HISTORY_SERVFAIL,
};

void flow_answered(struct flow *flow, enum history history, usec sent, usec now);
enum shed_verdict flow_rebuffed(
    struct flow *flow, struct rebuffs *seen, struct rebuff rebuff, usec now);
/* When a question's turn came, if the server is still answering older ones only; else 0. */
usec flow_turn(const struct flow *flow, usec sent);
void flow_lost(struct flow *flow, usec sent, usec now);
/* A closed port, or a connection that came to nothing. */
void flow_unreachable(struct flow *flow, usec now);

/* Whether so much in a row has failed that only a known answer can tell who is at fault. */
bool flow_is_in_doubt(const struct flow *flow, usec now);
/* Whether it has been failing for longer than the deadline. */
bool flow_is_down(const struct flow *flow, usec now);
/* Whether a question that has used up its tries is likely to be saved by another. */
bool flow_merits_retry(const struct flow *flow, usec now);

#endif
