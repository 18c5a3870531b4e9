/* What a zone's own servers say, taken together. */
#ifndef SRVQ_CHECK_CONSENSUS_H
#define SRVQ_CHECK_CONSENSUS_H

#include "report/report.h"

struct consensus {
	const struct authority *first; /* NULL if none answered. */
	size_t answered;
	bool split;
};

/* Whether it serves the view of the zone that is in use, and answered as an authority should. */
bool authority_counts(const struct authority *authority);
/* `fetch` may be NULL. */
struct consensus consensus_on(const struct fetch *fetch);
/* Their answer, if they have one and agree on it. Addresses count as present or absent. */
const struct fetch *consensus_answer(const struct fetch *fetch);
/* The answer of the public zone, where the resolver has a private copy. */
const struct fetch *public_answer(const struct fetch *fetch);

enum support {
	SUPPORT_UNKNOWN,
	SUPPORT_CONFIRMED,
	SUPPORT_CONTRADICTED,
};

/* Whether the zone itself has this record of the fetch or, with `rr` NULL, the same outcome. */
enum support consensus_support(const struct fetch *fetch, const struct rr *rr);

#endif
