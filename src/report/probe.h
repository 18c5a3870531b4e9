/* What the test of one address found. */
#ifndef SRVQ_REPORT_PROBE_H
#define SRVQ_REPORT_PROBE_H

#include "dns/address.h"

enum health {
	HEALTH_NOT_TESTED,
	HEALTH_UP,
	HEALTH_DOWN,
};

enum probe_fault {
	FAULT_NONE,
	FAULT_LOCAL, /* The cause is on this machine. */
	/* These make an address down: */
	FAULT_CONNECTION,
	FAULT_SILENT,   /* The server takes the connection, and then hangs up or says nothing. */
	FAULT_ERROR,    /* The server says that it cannot serve. */
	FAULT_PROTOCOL, /* Something else answers. */
	FAULT_WANTS_TLS,
	FAULT_WANTS_PLAIN,
	/* These too, unless clients can go on without verified TLS: */
	FAULT_HANDSHAKE,
	FAULT_NAME,
	FAULT_ISSUER, /* This machine does not trust the issuer. */
	FAULT_CHAIN,  /* Something else is wrong with the chain. */
	FAULT_DATES,
	FAULT_DANE,
	/* These leave it up: */
	FAULT_NO_TLS,
	FAULT_PARTIAL,   /* One of the ways in which clients use the server gets no answer. */
	FAULT_UNCHECKED, /* It was reached, but was not heard in its protocol. */
};

struct certificate {
	const char **names;
	size_t name_count;
	const char *issuer;
	int64_t not_before, not_after; /* In seconds since 1970. */
	const char *wanted;            /* The names that would count. */
	const char *tlsa;              /* The data of a TLSA record that it matches. */
	enum probe_fault fault;
	const char *why;       /* The fault, or why it passes without a trusted issuer. */
	bool has_wanted_name;  /* It is judged even if the chain is bad. */
	bool only_common_name; /* It has the wanted name, but only where clients do not look. */
	bool self_signed;
	bool alone;       /* The server sent no intermediate certificate with it. */
	bool own_trust;   /* It was judged by --tls-ca. */
	bool by_dane;     /* It was judged by TLSA records. */
	bool dates_count; /* False where a TLSA record of usage 3 makes its dates irrelevant. */
};

/* The one change that made a failed probe work. */
struct remedy {
	enum {
		REMEDY_NONE,
		REMEDY_NAME,
		REMEDY_PORT,
		REMEDY_ADDRESS,
	} kind;
	const char *name, *usual_name; /* The name that worked, and the one that clients send. */
	struct endpoint at;
	const char *detail; /* What answered. */
};

struct probe_result {
	enum health health;
	enum probe_fault fault;
	uint16_t port;
	bool spoken;    /* The server was heard in its protocol, beyond any TLS handshake. */
	bool timed_out; /* A longer wait might have helped. */
	usec time;
	const char *detail;
	const char *fix; /* What to do on the host, if the dialogue knows better than the fault. */
	const struct certificate *certificate; /* NULL if none was seen. */
	const char *site;                      /* Where the server places this machine, or NULL. */
	uint32_t roles; /* The roles that it claims, in the protocol's own bits; 0 if unknown. */
	/* Further tests of the same address, such as of its KDC. They leave its health alone. */
	const struct probe_result *next;
	/* Only with --check: */
	const struct probe_result *past_certificate; /* The result with the certificate ignored. */
	struct remedy remedy;
};

/* Whether a client could talk to the server, if the certificate is left aside. */
static inline bool
fault_allows_use(enum probe_fault fault)
{
	return fault == FAULT_NONE || fault >= FAULT_NO_TLS;
}

#endif
