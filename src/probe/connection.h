/* One connection to one address, with the handshake and the dialogue that run over it. */
#ifndef SRVQ_PROBE_CONNECTION_H
#define SRVQ_PROBE_CONNECTION_H

#include "probe/certificate.h"
#include "probe/dialogue.h"

/* Zero it, and set the members up to `talk`, and in that those up to `datagram`. */
struct connection {
	/* Never called from inside connection_start. It may clear the connection. */
	void (*done)(struct connection *connection);
	struct loop *loop;
	struct tls *tls;
	usec timeout;
	const struct dialogue *dialogue; /* May be NULL over TCP. */
	const struct identity *identity;
	const char *server_name; /* For SNI. */
	bool tls_first;
	bool sniff; /* End at the first sign that TLS, or else the dialogue, is spoken. */
	struct conversation talk;

	struct probe_result result; /* Its health is left to the caller. */
	bool secured;               /* A handshake came as far as the certificate. */
	bool upgrading;             /* The server agreed to STARTTLS. */
	bool understood;            /* It spoke the protocol. */
	size_t received, unread;

	usec began, pause;
	struct timer timer;
	struct stream stream;
	struct watch watch;
	int fd; /* Of a datagram socket. */
};

/* Sets errno if it fails. */
bool connection_start(struct connection *connection);
void connection_clear(struct connection *connection);

#endif
