/* Enough of a protocol to tell whether a client could use a server. A dialogue does no I/O. */
#ifndef SRVQ_PROBE_DIALOGUE_H
#define SRVQ_PROBE_DIALOGUE_H

#include "report/probe.h"
#include "report/protocol.h"

#define DIALOGUE_TOKEN 12
#define LIMIT_DIALOGUE 65536 /* Bytes that are read from a server. */

struct conversation {
	struct arena *arena;
	const char *name; /* Of the service that is wanted, if the dialogue sends one. */
	struct endpoint local, remote;
	bool datagram, secure;
	/* STARTTLS has succeeded. The dialogue then starts again, with `open` and from stage 0. */
	bool upgraded;
	uint8_t token[DIALOGUE_TOKEN]; /* Random. */

	unsigned stage; /* The dialogue's own, from 0. */
	struct span in; /* What has come and not been taken, one datagram, or an HTTP body. */
	struct buf out; /* What to send. */
	long status;    /* Of a reply over HTTP. */
	bool alive;     /* The server has spoken the protocol, though not yet to the end. */
	struct probe_result *result;
	const char *served; /* The name that the server gives for itself, or NULL. */
};

enum verdict {
	VERDICT_MORE, /* Over HTTP, where no more comes, this leaves the service unproven. */
	VERDICT_START_TLS,
	VERDICT_UP,
	VERDICT_NO_TLS,
	VERDICT_ERROR,
	VERDICT_FOREIGN, /* This is another protocol. */
};

enum {
	DIALOGUE_STREAM = 1,
	DIALOGUE_DATAGRAM = 2,
	DIALOGUE_STARTTLS = 4,
	DIALOGUE_MAY_BE_SILENT = 8, /* A healthy server may leave it unanswered. */
	DIALOGUE_SENDS_HOST = 16,   /* It sends the service's domain as a host name, ... */
	DIALOGUE_SENDS_REALM = 32,  /* ... or as a name that no host name could replace. */
};

struct dialogue {
	const char *name;
	unsigned flags;
	bool (*available)(struct error *error); /* May be NULL. */
	void (*open)(struct conversation *c);   /* NULL if the server speaks first. */
	enum verdict (*hear)(struct conversation *c);
	void (*leave)(struct conversation *c); /* Says goodbye. May be NULL. */
	/* If STARTTLS is optional, what the clients do that go without it. */
	const struct dialogue *without_tls;
	const char *method; /* Over HTTP; NULL for GET. */
	const char *header; /* One more for that request, or NULL. */
};

/* Makes a QUIC server send a Version Negotiation packet. */
extern const struct dialogue quic_dialogue;

/* Sets the result's detail, and returns the verdict. */
enum verdict conversation_end(struct conversation *c, enum verdict verdict, const char *format, ...)
    PRINTF(3, 4);
/* Ends with the server's own words as the detail. */
enum verdict conversation_refused(struct conversation *c, enum verdict verdict, struct span line);
/* Takes a whole line off the input, without its end. */
bool conversation_line(struct conversation *c, struct span *line);
/* Whether the input starts with the text, or with as much of it as has come. */
bool conversation_may_start(const struct conversation *c, const char *text);
/* Sends the text, moves on to the next stage, and waits for more. */
enum verdict conversation_say(struct conversation *c, const char *text);
/* The start of what a server sent, fit for a message. */
const char *conversation_quote(struct conversation *c, struct span text);

#endif
