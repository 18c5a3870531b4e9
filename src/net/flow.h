/*
 * Flow control for one server: how many questions it may have at once, how often a question is
 * repeated, and whether the server is there at all. It is handed events and the time, and does no
 * I/O. flow.c states the rules, and tests/simulation shows what they cost.
 */
#ifndef SRVQ_NET_FLOW_H
#define SRVQ_NET_FLOW_H

#include "util/base.h"

#define WINDOW_LIGHT 8   /* So few questions at once overload no ordinary server. */
#define WINDOW_USUAL 64  /* Delay alone never closes the window further. */
#define WINDOW_BURST 148 /* Just under the 150 that dnsmasq forwards at once. */
#define WINDOW_MOST 1000
#define REMEMBER_FOR (30 * SECOND) /* That a server was failing, or that its TCP worked. */

struct flow_limits {
	size_t first; /* The window to begin with. */
	size_t fixed; /* --concurrency, or 0. */
	unsigned tries;
	usec timeout, deadline;
};

/* One try of a question. */
struct flow_try {
	usec sent;
	size_t number; /* Among all the tries that the server was sent. */
	size_t load;   /* The questions in flight, this one included. */
};

/* The tries of one question that have failed at one server. It starts zeroed. */
struct setbacks {
	unsigned silences;
	unsigned rejections; /* A rejection is REFUSED or a quick SERVFAIL. */
	usec last;           /* When the last of them was sent, or 0. */
};

/* About one window's worth of answers. */
struct round {
	size_t answers;
	size_t peak; /* Of questions in flight. */
	usec least_delay, sum;
};

/* Failed tries, by whether a repeat has helped. */
struct failures {
	double cured, uncured;
};

struct flow {
	const struct flow_limits *limits;
	bool last_resort; /* A list has no other server to turn to, and so waits for this one. */

	double window;
	size_t in_flight, sent;
	usec last_sent;

	struct round round;
	size_t last_peak;
	usec least_delay, usual_delay; /* Of the quickest answer, and on average. */
	usec furthest;                 /* When the latest try that has an answer was sent. */

	/* The questions that have ended of late, and the failures that they had. */
	double ended, answered;
	struct failures silences, rejections;
	size_t undecided; /* Rejected questions that have not ended yet. */

	usec last_heard, last_answer; /* A rejection is heard, but is no answer. */
	size_t failures;              /* Since the last answer. */
	usec failing_since, last_failure;
	bool outage;    /* A control question has failed since the last answer. */
	usec recovered; /* When the last outage ended. */
};

void flow_init(struct flow *flow, const struct flow_limits *limits);

/* When the next try may go, or -1 if it has to wait for one that is in flight. */
usec flow_next_send(const struct flow *flow);
struct flow_try flow_send(struct flow *flow, usec now);
/* The try is no longer in flight, whatever has become of it. */
void flow_release(struct flow *flow);

/* What became of a try. */
void flow_answered(struct flow *flow, struct flow_try try, struct setbacks *setbacks, usec now);
/* Returns how long the question should rest, or 0 if the load cannot be the cause. */
usec flow_rejected(struct flow *flow, struct flow_try try, struct setbacks *setbacks, usec now);
void flow_lost(struct flow *flow, struct flow_try try, struct setbacks *setbacks, usec now);
/* A reply that is of no use, and says nothing about the load. */
void flow_heard(struct flow *flow, usec now);
/* A closed port, or a connection that came to nothing. */
void flow_unreachable(struct flow *flow, usec now);
/* The question leaves this server. It is harmless after flow_answered. */
void flow_abandon(struct flow *flow, struct setbacks *setbacks);

/* When a try's turn came, if the server is still answering only older ones. Otherwise 0. */
usec flow_turn(const struct flow *flow, struct flow_try try);
/* Whether a question that has timed out so often deserves a try beyond its usual ones. */
bool flow_merits_retry(const struct flow *flow, unsigned timeouts);
/* Whether a rejected question that has had its rest should be asked once more, after `*pause`. */
bool flow_merits_repeat(const struct flow *flow, const struct setbacks *setbacks, usec *pause);

/* Whether it is time for a control question. The previous one ended at `last_control`. */
bool flow_is_in_doubt(const struct flow *flow, usec last_control, usec now);
/* A question that the server once answered, sent again at `sent`, has failed. */
void flow_control_failed(struct flow *flow, usec sent);
/* That question has been answered. Call this before flow_answered. */
void flow_control_passed(struct flow *flow);
/* Whether the server is failing for now, and should be waited for. */
bool flow_is_in_outage(const struct flow *flow, usec now);
/* Whether the server has been silent for so long that further questions should fail unasked. */
bool flow_is_down(const struct flow *flow, usec now);

#endif
