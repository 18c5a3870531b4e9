/* The exchanges that one question has taken, in the order in which they began. */
#ifndef SRVQ_NET_HISTORY_H
#define SRVQ_NET_HISTORY_H

#include "net/channel.h"
#include "net/retry.h"

struct logged_exchange {
	struct pending_exchange pending;
	struct pending_question *owner; /* NULL for a stray message. */
	struct logged_exchange *next;
	struct attempt attempt;
	struct flow_try try;
	struct exchange exchange;
};

/* A zeroed one is empty. Clear its arena to free it. */
struct history {
	struct arena arena;
	struct logged_exchange first, *last;
	size_t count, strays;
	bool keep_messages;
};

/* Returns a zeroed exchange, which never moves. */
struct logged_exchange *history_add(struct history *history);
/* Records a message that came in place of the reply to `beside`. */
void history_add_stray(
    struct history *history, const struct exchange *beside, struct span message, usec time);
/* Returns a copy, or only the length unless messages are kept. */
struct span history_keep(struct history *history, struct span message);
/* An exchange that has had no reply counts as having waited until `now`, but at most `timeout`. */
struct exchanges history_list(const struct history *history, struct arena *arena,
    const struct logged_exchange *decisive, usec now, usec timeout);
/* What each server did last: "REFUSED from 192.0.2.1#53; 192.0.2.2#53 over UDP: timed out". */
const char *history_summary(struct history *history, const struct server *servers, size_t count);

#endif
