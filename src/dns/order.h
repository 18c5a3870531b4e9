/* The contact order of RFC 2782. */
#ifndef SRVQ_DNS_ORDER_H
#define SRVQ_DNS_ORDER_H

#include "util/random.h"

struct weighted {
	uint16_t priority;
	uint32_t weight;
	size_t item;   /* The caller's. */
	double chance; /* Of coming first within the priority. */
};

/* Puts the items in contact order and sets their chances. */
void order_draw(struct weighted *items, size_t count, struct rng *rng);

/* What the chances within one priority depend on. */
struct tally {
	size_t count, zeros;
	uint64_t sum;
};

void tally_add(struct tally *tally, uint32_t weight);
double tally_chance(const struct tally *tally, uint32_t weight);

#endif
