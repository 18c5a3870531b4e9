/* How a protocol asks a server for a sign of life over UDP. */
#ifndef SRVQ_PROBE_DIALOGUE_H
#define SRVQ_PROBE_DIALOGUE_H

#include "dns/address.h"

#define DIALOGUE_TOKEN 12

struct dialogue {
	/* `token` is DIALOGUE_TOKEN random bytes. */
	void (*request)(struct buf *out, const uint8_t *token, const struct endpoint *from,
	    const struct endpoint *to);
	/* Returns whether it is a reply, and if so describes it in `detail`. */
	bool (*reply)(struct span datagram, const uint8_t *token, char *detail, size_t size);
};

#endif
