/* XMPP, between clients and servers and among servers (RFC 6120, XEP-0368). */
#include "protocol/toolkit.h"

#define SERVER_PORT 5269

/* clang-format off */
static const struct service client_services[] = {
	{.labels = "_xmpps-client._tcp", .transport = "tls", .port = 5223, .flags = SERVICE_SECURE | SERVICE_NO_FALLBACK},
	{.labels = "_xmpp-client._tcp", .transport = "tcp", .port = 5222},
	{0},
};
/* clang-format on */

/* clang-format off */
static const struct service server_services[] = {
	{.labels = "_xmpps-server._tcp", .transport = "tls", .port = 5270, .flags = SERVICE_SECURE | SERVICE_NO_FALLBACK},
	{.labels = "_xmpp-server._tcp", .transport = "tcp", .port = SERVER_PORT},
	{.labels = "_jabber._tcp", .transport = "tcp", .port = SERVER_PORT, .flags = SERVICE_UNUSED},
	{0},
};
/* clang-format on */

/* RFC 5122 */
static bool
parse_xmpp(struct query *query, struct span rest, struct arena *arena, struct error *error)
{
	return query_set_host(query, uri_after_user(span_cut(&rest, "/?#")), true, arena, error);
}

static const struct scheme schemes[] = {
    {.name = "xmpp", .parse = parse_xmpp},
    {0},
};

const struct protocol xmpp_protocol = {
    .name = "xmpp",
    .title = "XMPP clients (RFC 6120, XEP-0368)",
    .services = client_services,
    .combine = COMBINE_POOL,
    .flags = PROTOCOL_FALLBACK | PROTOCOL_LITERALS | PROTOCOL_DOMAIN_CERTIFICATE,
    .alpn = "xmpp-client",
    .schemes = schemes,
};

const struct protocol xmpp_server_protocol = {
    .name = "xmpp-server",
    .title = "XMPP federation (RFC 6120, XEP-0368)",
    .services = server_services,
    .combine = COMBINE_POOL,
    .flags = PROTOCOL_FALLBACK | PROTOCOL_LITERALS | PROTOCOL_DOMAIN_CERTIFICATE,
    .alpn = "xmpp-server",
    .schemes = schemes,
};
