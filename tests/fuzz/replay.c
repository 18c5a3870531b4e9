/* Runs a fuzz target on the files given, in place of libFuzzer. */
#include <stdio.h>
#include <stdlib.h>

#include "harness.h"

int
main(int argc, char **argv)
{
	static uint8_t block[1 << 16];

	for (int i = 1; i < argc; i++) {
		FILE *file = fopen(argv[i], "rb");
		uint8_t *exact; /* So that a read past the end shows. */
		size_t size;

		REQUIRE(file != NULL);
		size = fread(block, 1, sizeof block, file);
		REQUIRE(size < sizeof block);
		fclose(file);
		exact = memcpy(mem_alloc(size), block, size);
		for (harness_shift = 0; harness_shift < HARNESS_VARIANTS; harness_shift++)
			LLVMFuzzerTestOneInput(exact, size);
		free(exact);
	}
	printf("%s: %d inputs replayed\n", argv[0], argc - 1);
	return 0;
}
