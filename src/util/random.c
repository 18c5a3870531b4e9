#include "util/random.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#ifdef __APPLE__
#include <sys/random.h>
#endif

void
random_secret(void *out, size_t len)
{
	static uint8_t pool[256]; /* The most that getentropy gives at once. */
	static size_t left;

	for (uint8_t *p = out; len > 0; len--) {
		if (left == 0) {
			if (getentropy(pool, sizeof pool) != 0) {
				perror("srvq: getentropy");
				_Exit(2);
			}
			left = sizeof pool;
		}
		*p++ = pool[--left];
	}
}

/* SplitMix64 (Steele, Lea and Flood, 2014). */
static uint64_t
next(struct rng *rng)
{
	uint64_t z = rng->state += 0x9e3779b97f4a7c15;

	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
	z = (z ^ z >> 27) * 0x94d049bb133111eb;
	return z ^ z >> 31;
}

void
rng_init(struct rng *rng, uint64_t seed, uint64_t stream)
{
	rng->state = seed;
	rng->state = next(rng) + stream;
	rng->state = next(rng);
}

uint64_t
rng_below(struct rng *rng, uint64_t bound)
{
	uint64_t value, rest;

	/* Values from the last, incomplete run of `bound` would favour small results. */
	do {
		value = next(rng);
		rest = value % bound;
	} while (value - rest > UINT64_MAX - (bound - 1));
	return rest;
}
