/* Matrix federation, as its Server-Server API resolves a server name. */
#include "protocol/toolkit.h"

#define MATRIX_PORT 8448

/* clang-format off */
static const struct service services[] = {
	{.labels = "_matrix-fed._tcp", .transport = "tls", .port = MATRIX_PORT, .flags = SERVICE_SECURE},
	{.labels = "_matrix._tcp", .transport = "tls", .port = MATRIX_PORT, .flags = SERVICE_SECURE},
	{0},
};
/* clang-format on */

const struct protocol matrix_protocol = {
    .name = "matrix",
    .title = "Matrix federation",
    .services = services,
    .combine = COMBINE_FIRST,
    .flags = PROTOCOL_FALLBACK | PROTOCOL_STOPS | PROTOCOL_LITERALS | PROTOCOL_DOMAIN_CERTIFICATE,
    .beyond_dns =
        "a homeserver first fetches /.well-known/matrix/server from this domain over HTTPS; "
        "if that names a server, ask srvq for that one instead",
};
