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

#endif
