/* The sockets to DNS servers: sends queries, and hands each reply to the pending that it answers.
 */
#ifndef SRVQ_NET_CHANNEL_H
#define SRVQ_NET_CHANNEL_H

#include "dns/answer.h"
#include "net/loop.h"
#include "net/tls.h"
#include "util/list.h"

/* What all channels share. */
struct transport;

/* One server. */
struct server {
	struct endpoint at;
	const char *tls_name; /* NULL for clear text. */
	usec last_heard;
	bool no_pipelining; /* It hangs up after one query. */
	struct channel *datagrams, *stream;
};

enum exchange_event_kind {
	EVENT_REPLY,       /* Source, ID and question match. The pending is over, as it is ... */
	EVENT_UNREACHABLE, /* ... after these three. */
	EVENT_BROKEN,
	EVENT_RESEND, /* The server closed a connection that had served others. */
	EVENT_STRAY,  /* Something else arrived. The wait goes on. */
};

struct exchange_event {
	enum exchange_event_kind event;
	struct span message;
	int code; /* An errno, or 0. */
	const char *why;
};

/* One query on its way. */
struct pending_exchange {
	struct list link;
	/* Never called from inside channel_send. */
	void (*notify)(struct pending_exchange *pending, const struct exchange_event *event);
	const struct question *question;
	struct channel *channel;
	uint16_t id;
};

struct query_form {
	bool stream, recurse, dnssec;
	uint16_t edns_size; /* 0 for no EDNS. */
};

struct transport *transport_new(struct loop *loop, struct tls *tls);
void transport_free(struct transport *transport);

/* Returns the message as sent, which lasts until the next call. */
struct span channel_send(struct transport *transport, struct server *server,
    struct pending_exchange *pending, struct query_form form);
/* Stops waiting. Harmless if the pending is over. */
void channel_cancel(struct pending_exchange *pending);
/* Lets the server's next query have a new connection. Open awaited stay valid. */
void server_hang_up(struct server *server);
/* After this no channel refers to the server, which has no open awaited. */
void server_clear(struct server *server);

#endif
