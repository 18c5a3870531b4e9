#include <unistd.h>

#include "harness.h"
#include "source/resolvconf.h"

#define FITS_IN_A_PIPE 4096

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct resolvconf conf;
	struct arena arena = {0};
	struct error error;
	int ends[2];

	REQUIRE(pipe(ends) == 0 && write(ends[1], data, MIN(size, FITS_IN_A_PIPE)) >= 0);
	close(ends[1]);
	resolvconf_read(&conf, ends[0], "input", &arena, &error);
	close(ends[0]);
	REQUIRE(conf.count <= RESOLVCONF_SERVERS && conf.ndots <= 15 && conf.attempts <= 5);
	REQUIRE(conf.count > 0 || conf.warnings.len > 0);
	arena_clear(&arena);
	return 0;
}
