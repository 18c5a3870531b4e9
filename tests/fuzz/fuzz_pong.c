/* The reply to a SIP or STUN probe. */
#include "harness.h"
#include "net/ping.h"

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct span datagram = {(const char *)data, size};
	char detail[64];

	if (pong_sip(datagram, detail, sizeof detail) ||
	    pong_stun(datagram, (const uint8_t *)"twelve bytes", detail, sizeof detail))
		harness_require_inert(&(struct buf){detail, strlen(detail), 0});
	return 0;
}
