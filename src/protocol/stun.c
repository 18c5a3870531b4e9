/* STUN (RFC 8489) and TURN (RFC 5928), which extends it and shares its ports. */
#include "protocol/toolkit.h"

#define STUN_PORT 3478
#define STUNS_PORT 5349

/* RFC 8489 section 5 */
#define STUN_HEADER 20
#define STUN_COOKIE 0x2112a442
#define STUN_BINDING_REQUEST 0x0001
#define STUN_BINDING_SUCCESS 0x0101
#define STUN_BINDING_ERROR 0x0111

/* clang-format off */
static const struct service stun_services[] = {
	{.labels = "_stun._udp", .transport = "udp", .port = STUN_PORT},
	{.labels = "_stun._tcp", .transport = "tcp", .port = STUN_PORT},
	{.labels = "_stuns._tcp", .transport = "tls", .port = STUNS_PORT, .flags = SERVICE_SECURE | SERVICE_OPT_IN},
	{.labels = "_stuns._udp", .transport = "dtls", .port = STUNS_PORT, .flags = SERVICE_SECURE | SERVICE_OPT_IN},
	{0},
};
/* clang-format on */

/* clang-format off */
static const struct service turn_services[] = {
	{.labels = "_turn._udp", .transport = "udp", .port = STUN_PORT, .tags = "turn.udp"},
	{.labels = "_turn._tcp", .transport = "tcp", .port = STUN_PORT, .tags = "turn.tcp"},
	{.labels = "_turns._tcp", .transport = "tls", .port = STUNS_PORT, .flags = SERVICE_SECURE, .tags = "turn.tls"},
	{.labels = "_turns._udp", .transport = "dtls", .port = STUNS_PORT, .flags = SERVICE_SECURE, .tags = "turn.dtls"},
	{0},
};
/* clang-format on */

/* RFC 7064 */
static bool
parse_stun(struct query *query, struct span rest, struct arena *arena, struct error *error)
{
	if (span_has(rest, '?'))
		return FAIL(error, "a STUN URI has no parameters; use --transport");
	if (!query_set_host(query, uri_after_user(rest), true, arena, error))
		return false;
	return !query->secure || query->literal.len == 0 ||
	    FAIL(error, "stuns: needs a name to verify, not an address (RFC 8489)");
}

/* RFC 7065, RFC 7350 */
static bool
parse_turn(struct query *query, struct span rest, struct arena *arena, struct error *error)
{
	rest = uri_after_user(rest);
	if (!query_set_host(query, span_cut(&rest, "?"), true, arena, error))
		return false;
	if (rest.len == 0)
		return true;
	if (!span_is(span_cut(&rest, "="), "transport"))
		return FAIL(error, "the only parameter of a TURN URI is transport");
	if (!query_set_transport(
	        query, rest, query->secure ? "tcp=tls udp=dtls" : "udp tcp", arena, error))
		return false;
	return strcmp(query->transport, "dtls") != 0 || query->literal.len == 0 ||
	    FAIL(error, "TURN over DTLS needs a name to verify, not an address (RFC 7350)");
}

static const struct scheme stun_schemes[] = {
    {.name = "stun", .parse = parse_stun},
    {.name = "stuns", .parse = parse_stun, .secure = true},
    {0},
};

static const struct scheme turn_schemes[] = {
    {.name = "turn", .parse = parse_turn},
    {.name = "turns", .parse = parse_turn, .secure = true},
    {0},
};

static void
ping_stun(
    struct buf *out, const uint8_t *token, const struct endpoint *from, const struct endpoint *to)
{
	(void)from;
	(void)to;
	buf_add16(out, STUN_BINDING_REQUEST);
	buf_add16(out, 0);
	buf_add32(out, STUN_COOKIE);
	buf_add(out, token, DIALOGUE_TOKEN);
}

static bool
pong_stun(struct span datagram, const uint8_t *token, char *detail, size_t size)
{
	const uint8_t *p = (const uint8_t *)datagram.at;

	if (datagram.len < STUN_HEADER || get32(p + 4) != STUN_COOKIE ||
	    memcmp(p + 8, token, DIALOGUE_TOKEN) != 0 ||
	    (get16(p) != STUN_BINDING_SUCCESS && get16(p) != STUN_BINDING_ERROR))
		return false;
	snprintf(
	    detail, size, "STUN %s", get16(p) == STUN_BINDING_SUCCESS ? "binding" : "error reply");
	return true;
}

static const struct dialogue dialogue = {.request = ping_stun, .reply = pong_stun};

const struct protocol stun_protocol = {
    .name = "stun",
    .title = "STUN (RFC 8489)",
    .services = stun_services,
    .flags =
        PROTOCOL_FALLBACK | PROTOCOL_CLIENT_ORDER | PROTOCOL_LITERALS | PROTOCOL_DOMAIN_CERTIFICATE,
    .schemes = stun_schemes,
    .dialogue = &dialogue,
};

const struct protocol turn_protocol = {
    .name = "turn",
    .title = "TURN (RFC 5928)",
    .services = turn_services,
    .flags = PROTOCOL_FALLBACK | PROTOCOL_FALLBACK_EACH | PROTOCOL_CLIENT_ORDER |
        PROTOCOL_LITERALS | PROTOCOL_DOMAIN_CERTIFICATE,
    .naptr = "RELAY",
    .schemes = turn_schemes,
    .dialogue = &dialogue,
};
