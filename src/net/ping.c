#include "net/ping.h"

#include <stdio.h>

/* RFC 8489 section 5 */
#define STUN_HEADER 20
#define STUN_COOKIE 0x2112a442
#define STUN_BINDING_REQUEST 0x0001
#define STUN_BINDING_SUCCESS 0x0101
#define STUN_BINDING_ERROR 0x0111

/* RFC 3261 section 11; rport (RFC 3581) brings the reply back through a NAT. */
void
ping_sip(
    struct buf *out, const uint8_t *token, const struct endpoint *from, const struct endpoint *to)
{
	struct buf us = {0}, them = {0}, id = {0};

	address_format_port(&us, &from->address, from->port);
	address_format_port(&them, &to->address, to->port);
	buf_hex(&id, token, PING_TOKEN);
	buf_printf(out, "OPTIONS sip:%s SIP/2.0\r\n", buf_text(&them));
	buf_printf(
	    out, "Via: SIP/2.0/UDP %s;branch=z9hG4bK%s;rport\r\n", buf_text(&us), buf_text(&id));
	buf_printf(out, "Max-Forwards: 70\r\nFrom: <sip:srvq@%s>;tag=%.8s\r\n", us.data, id.data);
	buf_printf(out, "To: <sip:%s>\r\nCall-ID: %s\r\nCSeq: 1 OPTIONS\r\n", them.data, id.data);
	buf_puts(out, "Accept: application/sdp\r\nUser-Agent: srvq\r\nContent-Length: 0\r\n\r\n");
	buf_clear(&us);
	buf_clear(&them);
	buf_clear(&id);
}

bool
pong_sip(struct span datagram, char *detail, size_t size)
{
	uint64_t status;

	if (!span_is(span_cut(&datagram, " "), "SIP/2.0") ||
	    !span_uint(span_cut(&datagram, " \r\n"), 699, &status) || status < 100)
		return false;
	snprintf(detail, size, "SIP %u", (unsigned)status);
	return true;
}

void
ping_stun(struct buf *out, const uint8_t *token)
{
	buf_add16(out, STUN_BINDING_REQUEST);
	buf_add16(out, 0);
	buf_add32(out, STUN_COOKIE);
	buf_add(out, token, PING_TOKEN);
}

bool
pong_stun(struct span datagram, const uint8_t *token, char *detail, size_t size)
{
	const uint8_t *p = (const uint8_t *)datagram.at;

	if (datagram.len < STUN_HEADER || get32(p + 4) != STUN_COOKIE ||
	    memcmp(p + 8, token, PING_TOKEN) != 0 ||
	    (get16(p) != STUN_BINDING_SUCCESS && get16(p) != STUN_BINDING_ERROR))
		return false;
	snprintf(
	    detail, size, "STUN %s", get16(p) == STUN_BINDING_SUCCESS ? "binding" : "error reply");
	return true;
}
