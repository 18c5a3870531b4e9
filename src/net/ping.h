/* The datagrams that ask a SIP or STUN server for a sign of life, and their replies. */
#ifndef SRVQ_NET_PING_H
#define SRVQ_NET_PING_H

#include "dns/address.h"

#define PING_TOKEN 12

/* `token` is PING_TOKEN random bytes. */
void ping_sip(
    struct buf *out, const uint8_t *token, const struct endpoint *from, const struct endpoint *to);
void ping_stun(struct buf *out, const uint8_t *token);

/* These return whether it is a reply, and if so describe it in `detail`. */
bool pong_sip(struct span datagram, char *detail, size_t size);
bool pong_stun(struct span datagram, const uint8_t *token, char *detail, size_t size);

#endif
