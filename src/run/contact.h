/* What happens to a report's entries after DNS: --connect, --probe, and the selection. */
#ifndef SRVQ_RUN_CONTACT_H
#define SRVQ_RUN_CONTACT_H

#include "net/probe.h"

/* Zero it and set the first three members. */
struct contact {
	struct report *report;
	struct prober *prober;
	/* Is called only if contact_start returned true. */
	void (*done)(struct contact *contact);
	bool all; /* --probe */
	struct visit *visits;
	size_t count, open, next;
};

/* Returns whether there is anything to wait for. */
bool contact_start(struct contact *contact, bool all);
void contact_cancel(struct contact *contact);
/* Makes a plain name invalid if --connect has no way to test it. */
void contact_vet(struct query *query, struct arena *arena);

/* --first and --one-per-priority */
void contact_select(struct report *report, bool first, bool one_per_tier);

#endif
