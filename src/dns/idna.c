#include "dns/idna.h"

#include <idn2.h>
#include <stdlib.h>

static int (*encode)(const uint8_t *label, uint8_t **encoded, int flags);
static const char *(*explain)(int status);

#ifdef IDN2_SONAME
#include <dlfcn.h>

/* With libunistring it takes a tenth of a whole lookup's time to load, and few names need it. */
static bool
load(struct error *error)
{
	void *library = dlopen(IDN2_SONAME, RTLD_LAZY);

	if (library != NULL) {
		*(void **)&explain = dlsym(library, "idn2_strerror");
		*(void **)&encode = explain ? dlsym(library, "idn2_lookup_u8") : NULL;
	}
	return encode != NULL || FAIL(error, "Unicode names need libidn2: %s", dlerror());
}
#else
static bool
load(struct error *error)
{
	(void)error;
	encode = idn2_lookup_u8;
	explain = idn2_strerror;
	return true;
}
#endif

bool
idna_encode(struct buf *text, size_t start, struct error *error)
{
	uint8_t *encoded;
	int status;

	if (encode == NULL && !load(error))
		return false;
	status = encode(
	    (uint8_t *)buf_text(text) + start, &encoded, IDN2_NFC_INPUT | IDN2_NONTRANSITIONAL);
	if (status != IDN2_OK)
		return FAIL(error, "it is not a valid international name: %s", explain(status));
	text->len = start;
	buf_puts(text, (char *)encoded);
	free(encoded);
	return true;
}
