/* For the static build alone, whose start is most of a lookup's time. It is linked last. */
#include <stdbool.h>
#include <stdint.h>
#include <sys/mman.h>

extern char program_start[] __asm__("__executable_start");
void examine_processor(void) __asm__("__real_OPENSSL_cpuid_setup");
void examine_processor_late(void) __asm__("__wrap_OPENSSL_cpuid_setup");

/*
 * OpenSSL examines the processor before main, and again when it is started. Most runs have no TLS,
 * so the linker sends both calls here (--wrap). Without them OpenSSL would use its portable code.
 */
__attribute__((used)) void
examine_processor_late(void)
{
	static bool past_main;

	if (past_main)
		examine_processor();
	past_main = true;
}

#ifdef MADV_POPULATE_READ
/* Every run goes all over srvq's own code, and one call is cheaper than a fault for each part. */
__attribute__((constructor)) static void
map_own_code(void)
{
	madvise(program_start, (uintptr_t)examine_processor_late - (uintptr_t)program_start,
	    MADV_POPULATE_READ);
}
#endif
