#include "dns/services.h"

/* clang-format off */
const struct known_service known_services[] = {
	{"afs3-vlserver", "udp", 7003, TEST_NONE},
	{"amqp", "tcp", 5672, TEST_NONE},
	{"amqps", "tcp", 5671, TEST_TLS},
	{"autodiscover", "tcp", 443, TEST_TLS},
	{"avatars", "tcp", 80, TEST_NONE},
	{"avatars-sec", "tcp", 443, TEST_TLS},
	{"caldav", "tcp", 80, TEST_NONE},
	{"caldavs", "tcp", 443, TEST_TLS},
	{"carddav", "tcp", 80, TEST_NONE},
	{"carddavs", "tcp", 443, TEST_TLS},
	{"ceph-mon", "tcp", 6789, TEST_NONE},
	{"cisco-uds", "tcp", 8443, TEST_TLS},
	{"collab-edge", "tls", 8443, TEST_TLS},
	{"diameter", "tcp sctp", 3868, TEST_NONE},
	{"diameters", "tcp sctp", 5868, TEST_TLS},
	{"domain", "udp tcp", 53, TEST_NONE},
	{"etcd-client", "tcp", 2379, TEST_NONE},
	{"etcd-client-ssl", "tcp", 2379, TEST_TLS},
	{"etcd-server", "tcp", 2380, TEST_NONE},
	{"etcd-server-ssl", "tcp", 2380, TEST_TLS},
	{"factorio", "udp", 34197, TEST_NONE},
	{"ftp", "tcp", 21, TEST_NONE},
	{"gc", "tcp", 3268, TEST_NONE},
	{"h323cs", "tcp", 1720, TEST_NONE},
	{"h323ls", "udp", 1719, TEST_NONE},
	{"hkp", "tcp", 11371, TEST_NONE},
	{"hkps", "tcp", 443, TEST_TLS},
	{"http", "tcp", 80, TEST_NONE},
	{"https", "tcp", 443, TEST_TLS},
	{"iax", "udp", 4569, TEST_NONE},
	{"imap", "tcp", 143, TEST_NONE},
	{"imaps", "tcp", 993, TEST_TLS},
	{"ipp", "tcp", 631, TEST_NONE},
	{"ipps", "tcp", 631, TEST_TLS},
	{"irc", "tcp", 6667, TEST_NONE},
	{"ircs", "tcp", 6697, TEST_TLS},
	{"jabber", "tcp", 5269, TEST_NONE},
	{"jmap", "tcp", 443, TEST_TLS},
	{"kerberos", "udp tcp", 88, TEST_NONE},
	{"kerberos-adm", "tcp", 749, TEST_NONE},
	{"kerberos-master", "udp tcp", 88, TEST_NONE},
	{"kpasswd", "udp tcp", 464, TEST_NONE},
	{"ldap", "tcp", 389, TEST_NONE},
	{"ldaps", "tcp", 636, TEST_TLS},
	{"matrix", "tcp", 8448, TEST_TLS},
	{"matrix-fed", "tcp", 8448, TEST_TLS},
	{"minecraft", "tcp", 25565, TEST_NONE},
	{"mongodb", "tcp", 27017, TEST_NONE},
	{"mqtt", "tcp", 1883, TEST_NONE},
	{"mumble", "tcp", 64738, TEST_TLS},
	{"mysql", "tcp", 3306, TEST_NONE},
	{"nfs", "tcp", 2049, TEST_NONE},
	{"nntp", "tcp", 119, TEST_NONE},
	{"ntp", "udp", 123, TEST_NONE},
	{"pop3", "tcp", 110, TEST_NONE},
	{"pop3s", "tcp", 995, TEST_TLS},
	{"postgresql", "tcp", 5432, TEST_NONE},
	{"printer", "tcp", 515, TEST_NONE},
	{"radiusdtls", "udp", 2083, TEST_NONE},
	{"radiustls", "tcp", 2083, TEST_TLS},
	{"radsec", "tcp", 2083, TEST_TLS},
	{"redis", "tcp", 6379, TEST_NONE},
	{"rsync", "tcp", 873, TEST_NONE},
	{"rtsp", "tcp", 554, TEST_NONE},
	{"sieve", "tcp", 4190, TEST_NONE},
	{"sip", "udp tcp tls sctp", 5060, TEST_SIP},
	{"sipfederationtls", "tcp", 5061, TEST_TLS},
	{"sipinternaltls", "tcp", 5061, TEST_TLS},
	{"sips", "tcp sctp", 5061, TEST_TLS},
	{"smb", "tcp", 445, TEST_NONE},
	{"smtp", "tcp", 25, TEST_NONE},
	{"ssh", "tcp", 22, TEST_NONE},
	{"stun", "udp tcp", 3478, TEST_STUN},
	{"stuns", "tcp udp", 5349, TEST_TLS},
	{"submission", "tcp", 587, TEST_NONE},
	{"submissions", "tcp", 465, TEST_TLS},
	{"syslog", "udp", 514, TEST_NONE},
	{"telnet", "tcp", 23, TEST_NONE},
	{"tftp", "udp", 69, TEST_NONE},
	{"ts3", "udp", 9987, TEST_NONE},
	{"turn", "udp tcp", 3478, TEST_STUN},
	{"turns", "tcp udp", 5349, TEST_TLS},
	{"vlmcs", "tcp", 1688, TEST_NONE},
	{"x-puppet", "tcp", 8140, TEST_TLS},
	{"xmpp-client", "tcp", 5222, TEST_NONE},
	{"xmpp-server", "tcp", 5269, TEST_NONE},
	{"xmpps-client", "tcp", 5223, TEST_TLS},
	{"xmpps-server", "tcp", 5270, TEST_TLS},
};
/* clang-format on */

const size_t known_service_count = COUNT(known_services);

struct span
label_bare(struct span label)
{
	return span_from(label, label.len > 0 && label.at[0] == '_');
}

bool
label_is_protocol(struct span label)
{
	label = label_bare(label);
	return label.len >= 3 && label.len <= 4 && span_among(label, "udp tcp tls sctp dtls");
}

static bool
has_underscore(const uint8_t *name)
{
	return name[0] > 1 && name[1] == '_';
}

struct service_name
service_name_of(const uint8_t *name)
{
	const uint8_t *service = has_underscore(name) ? name : name_parent(name);
	const uint8_t *protocol = name_parent(service);

	if (!has_underscore(service) || !has_underscore(protocol))
		return (struct service_name){span_of(""), span_of(""), name};
	return (struct service_name){label_bare(name_label(service)),
	    label_bare(name_label(protocol)), name_parent(protocol)};
}

const char *
service_transport(struct arena *arena, struct service_name parts)
{
	if (!service_is_well_formed(parts.protocol))
		return NULL;
	return arena_strndup(arena, parts.protocol.at, parts.protocol.len);
}

const struct known_service *
service_find(struct span service)
{
	size_t low = 0, high = COUNT(known_services);

	while (low < high && service.len > 0) {
		const struct known_service *middle = &known_services[(low + high) / 2];
		struct span name = span_of(middle->name);
		int order = memcmp(service.at, name.at, MIN(service.len, name.len));

		if (order == 0 && (order = COMPARE(service.len, name.len)) == 0)
			return middle;
		if (order < 0)
			high = (low + high) / 2;
		else
			low = (low + high) / 2 + 1;
	}
	return NULL;
}

uint16_t
service_port_of_field(struct span field)
{
	while (field.len > 0) {
		struct span token = span_cut(&field, "+:.");

		for (size_t i = 0; i < COUNT(known_services); i++)
			if (span_is(token, known_services[i].name))
				return known_services[i].port;
	}
	return 0;
}

bool
service_port_is_known(uint16_t port)
{
	for (size_t i = 0; i < COUNT(known_services); i++)
		if (known_services[i].port == port)
			return true;
	return false;
}

enum test
service_test(struct span service, const char *transport)
{
	const struct known_service *known = service_find(service);
	enum test test = known ? known->test : TEST_NONE;
	struct span over = span_of(transport ? transport : "tcp");

	if (span_is(over, "udp"))
		return test == TEST_TLS ? TEST_NONE : test;
	if (span_is(over, "tcp") || span_is(over, "ws"))
		return test == TEST_TLS ? TEST_TLS : TEST_TCP;
	return span_among(over, "tls wss") ? TEST_TLS : TEST_NONE;
}

bool
service_is_well_formed(struct span service)
{
	bool letter = false;

	for (size_t i = 0; i < service.len; i++) {
		char c = service.at[i];

		if (c == '-' ? i == 0 || i + 1 == service.len || service.at[i - 1] == '-'
		             : !is_alnum(c))
			return false;
		letter |= is_letter(c);
	}
	return letter;
}

bool
name_is_consul(const uint8_t *name)
{
	return span_is(name_top_label(name), "consul");
}
