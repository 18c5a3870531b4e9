#include "dns/address.h"

#include <arpa/inet.h>
#include <net/if.h>
#include <sys/socket.h>

struct address
address_of(const uint8_t *bytes, size_t len)
{
	struct address address = {.len = (uint8_t)len};

	memcpy(address.bytes, bytes, len);
	return address;
}

enum family
address_family(const struct address *address)
{
	return address->len == 4 ? FAMILY_4 : FAMILY_6;
}

int
address_compare(const struct address *a, const struct address *b)
{
	return a->len != b->len ? COMPARE(a->len, b->len) : memcmp(a->bytes, b->bytes, a->len);
}

bool
address_shares_prefix(const struct address *a, const struct address *b, unsigned bits)
{
	return a->len == b->len && memcmp(a->bytes, b->bytes, bits / 8) == 0 &&
	    (bits % 8 == 0 || (a->bytes[bits / 8] ^ b->bytes[bits / 8]) >> (8 - bits % 8) == 0);
}

bool
address_within(const struct address *address, const char *prefix)
{
	struct span length = span_of(prefix);
	struct address network;
	uint64_t bits;

	return address_parse(&network, span_cut(&length, "/")) &&
	    span_uint(length, network.len * 8U, &bits) &&
	    address_shares_prefix(address, &network, (unsigned)bits);
}

static bool
is_within_any(const struct address *address, const char *const *prefixes, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (address_within(address, prefixes[i]))
			return true;
	return false;
}

bool
address_is_private(const struct address *address)
{
	static const char *const prefixes[] = {"10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16",
	    "100.64.0.0/10", "169.254.0.0/16", "fc00::/7", "fe80::/10"};

	return is_within_any(address, prefixes, COUNT(prefixes));
}

bool
address_is_example(const struct address *address)
{
	static const char *const prefixes[] = {
	    "192.0.2.0/24", "198.51.100.0/24", "203.0.113.0/24", "2001:db8::/32"};

	return is_within_any(address, prefixes, COUNT(prefixes));
}

bool
address_is_loopback(const struct address *address)
{
	return address->len == 4 ? address->bytes[0] == 127 : address_within(address, "::1/128");
}

bool
address_is_link_local(const struct address *address)
{
	uint16_t top = get16(address->bytes);

	return address->len == 4 ? top == 0xa9fe : (top & 0xffc0) == 0xfe80;
}

const char *
address_fault(const struct address *address)
{
	static const uint8_t zeros[16];

	if (memcmp(address->bytes, zeros, address->len) == 0)
		return "unspecified";
	if (address->len == 4 ? address->bytes[0] >> 4 == 0xe : address->bytes[0] == 0xff)
		return "multicast";
	return address->len == 4 && get32(address->bytes) == UINT32_MAX ? "broadcast" : NULL;
}

bool
address_parse(struct address *address, struct span text)
{
	char copy[INET6_ADDRSTRLEN];
	bool six = span_has(text, ':');

	if (text.len == 0 || text.len >= sizeof copy || span_has(text, '\0'))
		return false;
	memcpy(copy, text.at, text.len);
	copy[text.len] = '\0';
	*address = (struct address){0};
	if (inet_pton(six ? AF_INET6 : AF_INET, copy, address->bytes) != 1)
		return false;
	address->len = six ? 16 : 4;
	return true;
}

/* RFC 4007 section 11. The number stands in for a name that would need quoting somewhere. */
static void
format_scope(struct buf *out, uint32_t scope)
{
	char name[IF_NAMESIZE];
	bool plain = if_indextoname(scope, name) != NULL;

	for (size_t i = 0; plain && name[i] != '\0'; i++)
		plain = is_alnum(name[i]) || is_one_of(name[i], "-_.");
	buf_putc(out, '%');
	if (plain)
		buf_puts(out, name);
	else
		buf_uint(out, scope);
}

void
address_format(struct buf *out, const struct address *address)
{
	char text[INET6_ADDRSTRLEN];

	if (address->len == 16) {
		buf_puts(out, inet_ntop(AF_INET6, address->bytes, text, sizeof text));
		if (address->scope != 0)
			format_scope(out, address->scope);
		return;
	}
	/* inet_ntop would go through printf, at several times the cost. */
	for (size_t i = 0; i < 4; i++) {
		if (i > 0)
			buf_putc(out, '.');
		buf_uint(out, address->bytes[i]);
	}
}

char *
address_text(struct arena *arena, const struct address *address)
{
	struct buf text = {0};

	address_format(&text, address);
	return buf_keep(&text, arena);
}

void
address_format_port(struct buf *out, const struct address *address, uint16_t port)
{
	buf_puts(out, address->len == 16 ? "[" : "");
	address_format(out, address);
	buf_puts(out, address->len == 16 ? "]:" : ":");
	buf_uint(out, port);
}

bool
endpoint_equal(const struct endpoint *a, const struct endpoint *b)
{
	return a->port == b->port && a->scope == b->scope &&
	    address_compare(&a->address, &b->address) == 0;
}

void
endpoint_format(struct buf *out, const struct endpoint *endpoint)
{
	address_format(out, &endpoint->address);
	buf_putc(out, '#');
	buf_uint(out, endpoint->port);
}

char *
endpoint_text(struct arena *arena, const struct endpoint *endpoint)
{
	struct buf text = {0};

	endpoint_format(&text, endpoint);
	return buf_keep(&text, arena);
}

bool
host_port_split(struct span text, struct span *host, uint16_t *port)
{
	struct span rest = text;

	*port = 0;
	if (span_starts(text, "[")) {
		if (!span_has(text, ']'))
			return false;
		rest = span_from(text, 1);
		*host = span_cut(&rest, "]");
		return rest.len == 0 ||
		    (is_one_of(rest.at[0], ":#") && span_port(span_from(rest, 1), port));
	}
	*host = span_cut(&rest, span_has(text, '#') ? "#" : ":");
	if (host->len == text.len || (text.at[host->len] == ':' && span_has(rest, ':'))) {
		*host = text;
		return true;
	}
	return span_port(rest, port);
}
