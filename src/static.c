/*
 * For the static build alone. OpenSSL examines the processor before main, and again when it is
 * started. The first time would slow every run, most of which have no TLS, so the linker sends both
 * calls here (--wrap). Without them OpenSSL would still work, on its portable code.
 */
#include <stdbool.h>

void examine_processor(void) __asm__("__real_OPENSSL_cpuid_setup");
void examine_processor_late(void) __asm__("__wrap_OPENSSL_cpuid_setup");

__attribute__((used)) void
examine_processor_late(void)
{
	static bool past_main;

	if (past_main)
		examine_processor();
	past_main = true;
}
