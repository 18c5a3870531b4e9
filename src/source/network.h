/* Answers from DNS servers. It decides when each question may go out. */
#ifndef SRVQ_SOURCE_NETWORK_H
#define SRVQ_SOURCE_NETWORK_H

#include "net/channel.h"
#include "net/retry.h"
#include "source/source.h"

struct network_settings {
	struct {
		struct endpoint at;
		const char *tls_name; /* NULL for clear text. */
		const char *url;      /* For HTTPS. */
	} servers[LIMIT_SERVERS];
	struct retry_policy policy;
	struct flow_limits limits;
	struct query_form form;
	usec spacing; /* Between questions; 0 for none. */
	bool keep_messages;
	bool patient; /* Wait out a short outage. */
};

struct source *network_new(
    const struct network_settings *settings, struct loop *loop, struct tls *tls);

#endif
