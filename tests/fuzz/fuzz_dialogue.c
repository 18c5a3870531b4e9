/* What a server sends to a probe, for every protocol that has a dialogue. */
#include "harness.h"
#include "probe/dialogue.h"

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct span datagram = {(const char *)data, size};
	char detail[64];

	EACH_PROTOCOL (p)
		if (p->dialogue &&
		    p->dialogue->reply(
		        datagram, (const uint8_t *)"twelve bytes", detail, sizeof detail))
			harness_require_inert(&(struct buf){detail, strlen(detail), 0});
	return 0;
}
