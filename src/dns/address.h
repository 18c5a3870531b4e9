/* IP addresses, and addresses with a port. */
#ifndef SRVQ_DNS_ADDRESS_H
#define SRVQ_DNS_ADDRESS_H

#include "util/buf.h"
#include "util/str.h"

enum family {
	FAMILY_4 = 1,
	FAMILY_6 = 2,
	FAMILY_BOTH = FAMILY_4 | FAMILY_6,
};

struct address {
	uint8_t len; /* 4 or 16; 0 for none. */
	uint8_t bytes[16];
	uint32_t scope; /* The interface of a link-local address that multicast DNS gave, or 0. */
};

struct endpoint {
	struct address address;
	uint16_t port;
	uint32_t scope; /* The interface of a link-local address. */
};

struct address address_of(const uint8_t *bytes, size_t len);
enum family address_family(const struct address *address);
int address_compare(const struct address *a, const struct address *b);
bool address_shares_prefix(const struct address *a, const struct address *b, unsigned bits);
/* Whether it is within the prefix, which is written as 192.0.2.0/24. */
bool address_within(const struct address *address, const char *prefix);
/* Whether it is valid only inside one network. Loopback does not count. */
bool address_is_private(const struct address *address);
/* RFC 5737 and RFC 3849 */
bool address_is_example(const struct address *address);
bool address_is_loopback(const struct address *address);
bool address_is_link_local(const struct address *address);
/* "unspecified", "multicast" or "broadcast"; NULL if a client can connect to it. */
const char *address_fault(const struct address *address);
bool address_parse(struct address *address, struct span text);
/* With a scope, as fe80::1%eth0. */
void address_format(struct buf *out, const struct address *address);
char *address_text(struct arena *arena, const struct address *address);
/* 192.0.2.1:5060 or [2001:db8::1]:5060 */
void address_format_port(struct buf *out, const struct address *address, uint16_t port);

bool endpoint_equal(const struct endpoint *a, const struct endpoint *b);
/* 192.0.2.1#53, as dig names a server. */
void endpoint_format(struct buf *out, const struct endpoint *endpoint);
char *endpoint_text(struct arena *arena, const struct endpoint *endpoint);

/* Splits HOST, HOST:PORT, HOST#PORT, [V6] and [V6]:PORT. Without a port, `*port` is 0. */
bool host_port_split(struct span text, struct span *host, uint16_t *port);

#endif
