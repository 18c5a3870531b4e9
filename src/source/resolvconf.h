/* resolv.conf(5), read as glibc reads it. */
#ifndef SRVQ_SOURCE_RESOLVCONF_H
#define SRVQ_SOURCE_RESOLVCONF_H

#include "dns/address.h"
#include "dns/name.h"

#define RESOLVCONF_SERVERS 3

struct resolvconf {
	struct endpoint servers[RESOLVCONF_SERVERS]; /* Port 0 unless the file gives one. */
	size_t count;
	VEC(const uint8_t *) search;
	unsigned ndots;
	unsigned timeout, attempts; /* 0 if not given. */
	bool use_tcp;
	VEC(const char *) warnings; /* About lines that were left out. */
};

/*
 * All memory is the arena's. `fd` may be -1, for the defaults. If a line is damaged it fails, but
 * has still read the others.
 */
bool resolvconf_read(
    struct resolvconf *conf, int fd, const char *path, struct arena *arena, struct error *error);

#endif
