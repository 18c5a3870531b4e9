#include "dns/idna.h"

#include <idn2.h>
#include <stdlib.h>

#include "util/library.h"

/* clang-format off */
#define FUNCTIONS(X) \
	X(idn2_lookup_u8) X(idn2_strerror)
/* clang-format on */
LIBRARY(idn2, "libidn2.so.0", "libidn2-0", FUNCTIONS)

bool
idna_available(struct error *error)
{
	return idn2_load(error);
}

bool
idna_encode(struct buf *text, size_t start, struct error *error)
{
	uint8_t *encoded;
	int status;

	if (!idn2_load(error))
		return false;
	status = idn2.idn2_lookup_u8(
	    (uint8_t *)buf_text(text) + start, &encoded, IDN2_NFC_INPUT | IDN2_NONTRANSITIONAL);
	if (status != IDN2_OK)
		return FAIL(
		    error, "it is not a valid international name: %s", idn2.idn2_strerror(status));
	text->len = start;
	buf_puts(text, (char *)encoded);
	free(encoded);
	return true;
}
