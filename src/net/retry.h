/* Whom to ask next, and how. It is handed events and the time, and does no I/O. */
#ifndef SRVQ_NET_RETRY_H
#define SRVQ_NET_RETRY_H

#include "dns/limits.h"
#include "util/base.h"

struct retry_policy {
	size_t servers;
	unsigned tries; /* For each server. */
	usec timeout;   /* For each try. */
	bool stream, edns;
};

struct attempt {
	unsigned serial;
	uint8_t server;
	bool stream, edns;
};

struct retry {
	usec timeout;
	size_t count;
	struct {
		uint16_t tries_left;
		bool stream, edns;
	} servers[LIMIT_SERVERS];
	struct attempt current;
	usec due; /* When `current` times out. */
};

enum retry_event {
	RETRY_FAILED,  /* It may do better next time: SERVFAIL, a broken connection. */
	RETRY_REFUSED, /* It will not: REFUSED, a closed port. */
	RETRY_FORMERR,
	RETRY_TRUNCATED,
};

enum retry_action {
	RETRY_WAIT,
	RETRY_SEND, /* As `current` says. */
	RETRY_GIVE_UP,
};

/* Leaves the first attempt in `current`, to be sent. */
void retry_start(struct retry *retry, const struct retry_policy *policy, size_t first, usec now);
enum retry_action retry_tick(struct retry *retry, usec now);
/* `about` may be an earlier attempt than `current`. */
enum retry_action retry_handle(
    struct retry *retry, struct attempt about, enum retry_event event, usec now);

#endif
