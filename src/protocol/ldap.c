/* LDAP, as OpenLDAP locates it (RFC 3088). */
#include "protocol/ldap.h"
#include "protocol/toolkit.h"

/* clang-format off */
static const struct service services[] = {
	{.labels = "_ldap._tcp", .transport = "tcp", .port = LDAP_PORT},
	{.labels = "_ldaps._tcp", .transport = "tls", .port = 636, .flags = SERVICE_SECURE | SERVICE_OPT_IN},
	{0},
};
/* clang-format on */

/* OpenLDAP passes over port 0. */
static void
ldap_walk(struct walk *walk, const struct services *picked)
{
	profile_use_srv(walk, picked);
	EACH (struct entry, entry, walk->report->entries)
		if (entry->port == 0)
			entry->state = STATE_REFUSED;
}

const struct protocol ldap_protocol = {
    .name = "ldap",
    .title = "LDAP, as OpenLDAP finds it (RFC 3088)",
    .services = services,
    .combine = COMBINE_FIRST,
    .flags = PROTOCOL_PRIVATE_DOMAIN | PROTOCOL_STOPS | PROTOCOL_CLIENT_ORDER,
    .walk = ldap_walk,
};
