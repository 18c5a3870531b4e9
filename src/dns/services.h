/* What is known about service and protocol labels. */
#ifndef SRVQ_DNS_SERVICES_H
#define SRVQ_DNS_SERVICES_H

#include "dns/name.h"

/* How to find out whether an endpoint is alive. */
enum test {
	TEST_NONE,
	TEST_TCP,
	TEST_TLS,
	TEST_SIP,
	TEST_STUN,
};

struct known_service {
	const char *name;      /* Without the underscore. */
	const char *protocols; /* That it is published under, parted by spaces. */
	uint16_t port;
	enum test test; /* TEST_TLS if it starts with a handshake, or how to test it over UDP. */
};

extern const struct known_service known_services[];
extern const size_t known_service_count;

/* The parts of _service._protocol.domain, also behind a DNS-SD instance. */
struct service_name {
	struct span service,
	    protocol;          /* Without underscores; empty if the name has no such form. */
	const uint8_t *domain; /* The whole name, if it has no such form. */
};

struct service_name service_name_of(const uint8_t *name);
/* The protocol label, or NULL if there is none or it has odd bytes. */
const char *service_transport(struct arena *arena, struct service_name parts);
const struct known_service *service_find(struct span service);
/* The usual port of the protocol that a NAPTR service field names, or 0. */
uint16_t service_port_of_field(struct span field);
bool service_port_is_known(uint16_t port);
/* `transport` is NULL where the name does not say. */
enum test service_test(struct span service, const char *transport);
/* tcp, _udp and so on. */
bool label_is_protocol(struct span label);
struct span label_bare(struct span label);
/* RFC 6335 section 5.1, but for the length. */
bool service_is_well_formed(struct span service);
/* Consul's second label is a tag, and its names are in no public zone. */
bool name_is_consul(const uint8_t *name);

#endif
