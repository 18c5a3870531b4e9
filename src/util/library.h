/*
 * Libraries that few runs need are loaded at first use, as start-up is most of a lookup's time.
 * With SRVQ_LINKED they are linked in the usual way instead.
 *
 * LIBRARY(z, "libz.so.1", "zlib1g", LIST), where LIST(X) is X(inflate) X(deflate), defines
 * z_load(error). After that has succeeded, z.inflate and z.deflate can be called.
 */
#ifndef SRVQ_UTIL_LIBRARY_H
#define SRVQ_UTIL_LIBRARY_H

#include "util/error.h"

#define LIBRARY_MEMBER(name) __typeof__(name) *name;

#ifdef SRVQ_LINKED
#define LIBRARY_ADDRESS(name) name,
#define LIBRARY(lib, soname, package, LIST) \
	static const struct { \
		LIST(LIBRARY_MEMBER) \
	} lib = {LIST(LIBRARY_ADDRESS)}; \
	static bool lib##_load(struct error *error) \
	{ \
		return error != NULL; \
	}
#else
#define LIBRARY_NAME(name) #name " "
#define LIBRARY(lib, soname, package, LIST) \
	static struct { \
		LIST(LIBRARY_MEMBER) \
	} lib; \
	static bool lib##_load(struct error *error) \
	{ \
		static bool loaded; \
		return loaded || \
		    (loaded = library_load(soname, package, LIST(LIBRARY_NAME), &lib, error)); \
	}
#endif

/* `functions` gets a pointer for each of the `names`, which are separated by spaces. */
bool library_load(const char *soname, const char *package, const char *names, void *functions,
    struct error *error);

#endif
