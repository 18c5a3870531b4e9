#include "util/library.h"

#include <dlfcn.h>
#include <stdio.h>

#include "util/str.h"

bool
library_load(const char *soname, const char *package, const char *names, void *functions,
    struct error *error)
{
	void *library = dlopen(soname, RTLD_LAZY), *function = library;
	char *next = functions;

	for (struct span rest = span_of(names); function != NULL && rest.len > 0;
	     next += sizeof function) {
		struct span word = span_cut(&rest, " ");
		char name[64];

		snprintf(name, sizeof name, "%.*s", SPAN_ARG(word));
		function = dlsym(library, name);
		memcpy(next, &function, sizeof function);
	}
	return function != NULL ||
	    FAIL(error, "this needs %s, from the package %s: %s", soname, package, dlerror());
}
