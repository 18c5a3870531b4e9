/* Enough of a protocol to tell whether a client could use a server. A dialogue does no I/O. */
#ifndef SRVQ_PROBE_DIALOGUE_H
#define SRVQ_PROBE_DIALOGUE_H

#include "dns/address.h"
#include "report/probe.h"
#include "report/protocol.h"

#define DIALOGUE_TOKEN 12
#define LIMIT_DIALOGUE 65536 /* Bytes that are read from a server. */

struct conversation {
	struct arena *arena;
	const struct service *service;
	const char *domain, *host; /* The service's, and the target. */
	const char *asked_for; /* The domain before any delegation; NULL if that is not known. */
	struct endpoint local, remote;
	bool port_given; /* The domain came with it. */
	bool datagram, secure;
	uint8_t token[DIALOGUE_TOKEN]; /* Random. */

	unsigned stage; /* The dialogue's, from 0. */
	struct span in; /* What has come and not been taken, or one datagram. */
	struct buf out; /* What to send. */
	long status;    /* Of a reply over HTTP. */
	bool alive;     /* The server has spoken the protocol, though not yet to the end. */
	struct probe_result *result;
};

enum verdict {
	VERDICT_MORE,
	VERDICT_START_TLS,
	VERDICT_UP,
	VERDICT_NO_TLS,
	VERDICT_ERROR,
	VERDICT_FOREIGN, /* This is another protocol. */
};

enum {
	DIALOGUE_STREAM = 1,
	DIALOGUE_DATAGRAM = 2,
	/* Nothing that goes wrong with STARTTLS makes the server down. */
	DIALOGUE_TLS_OPTIONAL = 4,
	DIALOGUE_MAY_BE_SILENT = 8,
};

struct dialogue {
	const char *name;
	unsigned flags;
	bool (*available)(struct error *error); /* May be NULL. */
	void (*open)(struct conversation *c);   /* NULL if the server speaks first. */
	enum verdict (*hear)(struct conversation *c);
	const char *goodbye;
	/* For a follow-up: */
	uint16_t port;    /* Its own, unless the target has another for that service. */
	const char *path; /* To get over HTTPS; `hear` is handed the body. */
};

/* Sets the result's detail, and returns the verdict. */
enum verdict conversation_end(struct conversation *c, enum verdict verdict, const char *format, ...)
    PRINTF(3, 4);
/* Takes a whole line off the input, without its end. */
bool conversation_line(struct conversation *c, struct span *line);
/* Whether the input starts with the text, or with as much of it as has come. */
bool conversation_may_start(const struct conversation *c, const char *text);
/* Sends the text, moves on to the next stage, and waits for more. */
enum verdict conversation_say(struct conversation *c, const char *text);
/* The start of what a server sent, fit for a message. */
const char *conversation_quote(struct conversation *c, struct span text);

#endif
