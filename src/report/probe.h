/* What the test of one address came to. */
#ifndef SRVQ_REPORT_PROBE_H
#define SRVQ_REPORT_PROBE_H

#include "util/base.h"

enum health {
	HEALTH_NOT_TESTED,
	HEALTH_UP,
	HEALTH_DOWN,
};

enum probe_fault {
	FAULT_NONE,
	FAULT_LOCAL, /* This machine's. */
	/* These make an address down: */
	FAULT_CONNECTION,
	FAULT_ERROR,    /* The server says that it cannot serve. */
	FAULT_PROTOCOL, /* Something else answers. */
	FAULT_WANTS_TLS,
	FAULT_WANTS_PLAIN,
	/* These too, unless TLS is optional: */
	FAULT_HANDSHAKE,
	FAULT_NAME,
	FAULT_CHAIN,
	FAULT_DATES,
	FAULT_DANE,
	/* These leave it up: */
	FAULT_NO_TLS,
	FAULT_SILENT,
	FAULT_UNCHECKED,
};

struct certificate {
	const char **names;
	size_t name_count;
	const char *issuer;
	int64_t not_before, not_after; /* In seconds since 1970. */
	const char *wanted;            /* The names that would count. */
	const char *tlsa;              /* The data of a TLSA record that it matches. */
	bool by_dane;                  /* It was judged by TLSA records, ... */
	bool dates_count;              /* ... and usage 3 ignores its dates. */
};

struct probe_result {
	enum health health;
	enum probe_fault fault;
	usec time;
	const char *detail;
	const char *fix; /* Where the dialogue knows a better one than the fault's. */
	const struct certificate *certificate; /* NULL if none was seen. */
	const char *site;                      /* Where the server places this machine, or NULL. */
	uint32_t roles; /* That it claims, in the protocol's own bits; 0 if unknown. */
};

#endif
