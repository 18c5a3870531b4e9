/* The sockets to DNS servers: sends queries, and hands each reply to the ticket that it answers. */
#ifndef SRVQ_NET_CHANNEL_H
#define SRVQ_NET_CHANNEL_H

#include "dns/answer.h"
#include "net/loop.h"
#include "net/tls.h"
#include "util/list.h"

/* What all channels share. */
struct wiring;

/* One server. */
struct peer {
	struct endpoint at;
	const char *tls_name; /* NULL for clear text. */
	usec last_heard;
	bool no_pipelining; /* It hangs up after one query. */
	struct channel *datagrams, *stream;
};

enum ticket_event {
	TICKET_REPLY,       /* Source, ID and question match. The ticket is over, as it is ... */
	TICKET_UNREACHABLE, /* ... after these three. */
	TICKET_BROKEN,
	TICKET_RESEND, /* The server closed a connection that had served others. */
	TICKET_STRAY,  /* Something else arrived. The wait goes on. */
};

struct ticket_news {
	enum ticket_event event;
	struct span message;
	int code; /* An errno, or 0. */
	const char *why;
};

/* One query on its way. */
struct ticket {
	struct list link;
	/* Never called from inside channel_send. */
	void (*notify)(struct ticket *ticket, const struct ticket_news *news);
	const struct question *question;
	struct channel *channel;
	uint16_t id;
};

struct query_form {
	bool stream, recurse, dnssec;
	uint16_t edns_size; /* 0 for no EDNS. */
};

struct wiring *wiring_new(struct loop *loop, struct tls *tls);
void wiring_free(struct wiring *wiring);

/* Returns the message as sent, which lasts until the next call. */
struct span channel_send(
    struct wiring *wiring, struct peer *peer, struct ticket *ticket, struct query_form form);
/* Stops waiting. Harmless if the ticket is over. */
void ticket_drop(struct ticket *ticket);
/* Lets the peer's next query have a new connection. Open tickets stay valid. */
void peer_hang_up(struct peer *peer);
/* After this no channel refers to the peer, which has no open tickets. */
void peer_clear(struct peer *peer);

#endif
