/* Two generators, kept apart so that --seed can never make a query ID predictable. */
#ifndef SRVQ_UTIL_RANDOM_H
#define SRVQ_UTIL_RANDOM_H

#include "util/base.h"

/* From the kernel. */
void random_secret(void *out, size_t len);

/* Seedable, for contact order. */
struct rng {
	uint64_t state;
};

/* Each `stream` of one seed is an independent sequence. */
void rng_init(struct rng *rng, uint64_t seed, uint64_t stream);
/* Uniform from 0 to bound - 1. */
uint64_t rng_below(struct rng *rng, uint64_t bound);

#endif
