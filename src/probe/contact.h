/* --connect and --probe: which addresses of a report are tested, and what follows from that. */
#ifndef SRVQ_PROBE_CONTACT_H
#define SRVQ_PROBE_CONTACT_H

#include "probe/probe.h"

/* Zero it and set the first three members. */
struct contact {
	struct report *report;
	struct prober *prober;
	/* Is called only if contact_start returned true. */
	void (*done)(struct contact *contact);
	bool all; /* --probe */
	struct contact_attempt *attempts;
	size_t count, open, next;
};

/* Returns whether there is anything to wait for. */
bool contact_start(struct contact *contact, bool all);
void contact_cancel(struct contact *contact);
/* Makes a plain name invalid if --connect has no way to test it. */
void contact_vet(struct query *query, struct arena *arena);

#endif
