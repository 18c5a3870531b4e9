/* NTP (RFC 5905), which FreeIPA and others publish by SRV. */
#include "protocol/toolkit.h"

/* Section 7.3 */
#define PACKET_SIZE 48
#define CLIENT_REQUEST 0x23 /* Version 4, mode 3. */
#define MODE_SERVER 4
#define LEAP_UNKNOWN 3
#define REFERENCE_AT 12
#define ORIGIN_AT 24
#define TIMESTAMP_SIZE 8

/* clang-format off */
static const struct service services[] = {
	{.labels = "_ntp._udp", .transport = "udp", .port = 123},
	{0},
};
/* clang-format on */

static void
send_request(struct conversation *c)
{
	buf_add(&c->out, (uint8_t[PACKET_SIZE]){CLIENT_REQUEST}, PACKET_SIZE - TIMESTAMP_SIZE);
	buf_add(&c->out, c->token, TIMESTAMP_SIZE);
}

static enum verdict
hear(struct conversation *c)
{
	const uint8_t *p = (const uint8_t *)c->in.at;

	if (c->in.len < PACKET_SIZE || (p[0] & 7) != MODE_SERVER ||
	    memcmp(p + ORIGIN_AT, c->token, TIMESTAMP_SIZE) != 0)
		return VERDICT_FOREIGN;
	if (p[1] == 0 && memcmp(p + REFERENCE_AT, "RATE", 4) == 0) /* Section 7.4 */
		return conversation_end(c, VERDICT_UP, "NTP, which asks for fewer requests");
	if (p[1] == 0 || p[0] >> 6 == LEAP_UNKNOWN)
		return conversation_end(
		    c, VERDICT_ERROR, "NTP, but it is not synchronised or denies access");
	return conversation_end(c, VERDICT_UP, "NTP stratum %u", p[1]);
}

static const struct dialogue dialogue = {
    .name = "NTP", .flags = DIALOGUE_DATAGRAM, .open = send_request, .hear = hear};

const struct protocol ntp_protocol = {
    .name = "ntp",
    .title = "Time servers (RFC 5905)",
    .services = services,
    .dialogue = &dialogue,
};
