/* Puppet agents with use_srv_records. */
#include "protocol/toolkit.h"

#define SERVER(name, part) \
	{ \
		.labels = (name), .transport = "tls", .port = 8140, .flags = SERVICE_SECURE, \
		.role = (part) \
	}

/* A role without records of its own uses those of the server. */
/* clang-format off */
static const struct service services[] = {
	SERVER("_x-puppet._tcp", "server"),
	SERVER("_x-puppet-ca._tcp", "ca"), SERVER("_x-puppet._tcp", "ca"),
	SERVER("_x-puppet-report._tcp", "report"), SERVER("_x-puppet._tcp", "report"),
	SERVER("_x-puppet-fileserver._tcp", "fileserver"), SERVER("_x-puppet._tcp", "fileserver"),
	{0},
};
/* clang-format on */

const struct protocol puppet_protocol = {
    .name = "puppet",
    .title = "Puppet agents",
    .services = services,
    .combine = COMBINE_FIRST,
    .weighing = WEIGH_TENFOLD,
    .note = "Puppet asks for these only with use_srv_records, and ends with its 'server' setting",
    .certificate.name = CERTIFIED_TARGET,
};
