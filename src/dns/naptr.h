/* What one NAPTR record means, apart from any walk. */
#ifndef SRVQ_DNS_NAPTR_H
#define SRVQ_DNS_NAPTR_H

#include "dns/record.h"

enum naptr_fault {
	NAPTR_SOUND,
	NAPTR_BAD_FLAGS,
	NAPTR_BOTH, /* A regexp and a replacement. */
	NAPTR_BAD_REGEXP,
};

/* 's', 'a', 'u' or 'p'; 0 for a non-terminal rule; -1 for unknown or conflicting flags. */
int naptr_flag(const struct naptr *naptr);
/* What keeps every client from using the record. Does not look into the regexp. */
enum naptr_fault naptr_fault(const struct rr *rr, struct error *why);
/* Whether each token of `wanted` is in the service field. Both are split at '+' and ':'. */
bool naptr_service_has(struct span service, struct span wanted);
/* The transport that a service field such as SIP+D2U or RELAY:turn.tls names, if just one. */
const char *naptr_transport(struct span service);
/* Whether an SRV name suits the transports of a service field. If not, the label that would. */
const char *naptr_label_wanted(struct span service, const uint8_t *srv_name);
/* A scheme, a colon, and the rest (RFC 3986 section 3.1). Gives the scheme's length, or 0. */
size_t uri_scheme_length(struct span text);

#endif
