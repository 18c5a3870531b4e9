/* Answers from DNS servers, with bounds on the questions in flight and per second. */
#ifndef SRVQ_SOURCE_NETWORK_H
#define SRVQ_SOURCE_NETWORK_H

#include "net/channel.h"
#include "net/retry.h"
#include "source/source.h"

struct network_settings {
	struct server servers[LIMIT_SERVERS];
	struct retry_policy policy;
	struct query_form form;
	size_t concurrency; /* 0: as many as the round trip has room for. */
	usec spacing;       /* Between questions; 0 for none. */
	bool keep_messages;
};

struct source *network_new(
    const struct network_settings *settings, struct loop *loop, struct tls *tls);

#endif
