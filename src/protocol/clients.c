/* The clients that --client knows. man/srvq-clients.7 describes them. New ones go at the end. */
#include "protocol/protocols.h"

#define OPT_RECORD 11
#define MODELS(number, file) .version = (number), .source = number ", " file

#define WEB "_http._tcp _https._tcp"
#define SIP "_sip._udp _sip._tcp _sips._tcp"
#define KERBEROS "_kerberos._udp _kerberos._tcp _kpasswd._udp _kpasswd._tcp"
#define NAME_THE_TRANSPORT \
	"name that transport in the URI (;transport=tcp or ;transport=tls), or publish records " \
	"for UDP too"

/* clang-format off */
const struct client known_clients[] = {
{
	.name = "haproxy", .title = "HAProxy", MODELS("2.6", "src/resolvers.c"),
	.kind = KIND_BALANCER, .srv_names = WEB,
	.priorities = PRIORITIES_IGNORED, .zeros = ZEROS_UNUSED, .weight_unit = 256,
	.most_bytes = 512 - OPT_RECORD, .flags = CLIENT_NEEDS_UNDERSCORE | CLIENT_RESOLVES_FIRST,
	.settings = {
		[DEPART_SIZE] = "set 'accepted_payload_size 8192' in the resolvers section",
		[DEPART_PRIORITY] = "publish the backups under a name of their own, and give that name a "
		    "second server-template line with 'backup'",
	},
}, {
	.name = "nginx", .title = "nginx", MODELS("1.31", "src/core/ngx_resolver.c"),
	.kind = KIND_BALANCER, .srv_names = WEB,
	.priorities = PRIORITIES_TWO, .zeros = ZEROS_AS_ONE,
	.flags = CLIENT_WEIGHS_ADDRESSES | CLIENT_RESOLVES_FIRST,
}, {
	.name = "go", .title = "Go's net.LookupSRV", MODELS("1.19", "net/dnsclient.go"),
	.kind = KIND_LIBRARY,
}, {
	.name = "java", .title = "Java's JNDI", MODELS("17", "com/sun/jndi/ldap/ServiceLocator.java"),
	.srv_names = "_ldap._tcp",
	.draw = DRAW_EXTRA_FOR_FIRST, .zeros = ZEROS_IN_FRONT, .flags = CLIENT_PLAIN_NAME_FOR_TLS,
	.settings = {
		[DEPART_NAME] = "list the hosts in the ldaps:// URL, or use ldap:/// with STARTTLS",
	},
}, {
	.name = "kamailio", .title = "Kamailio", MODELS("5.6", "src/core/dns_cache.c"),
	.srv_names = SIP " _sip._sctp", .transports = "udp,tcp,sctp,tls",
	.draw = DRAW_HEAVIEST, .failover = FAILOVER_NEVER, .most_bytes = 8192, .most_records = 255,
	.flags = CLIENT_NO_NAPTR | CLIENT_ONE_NAME | CLIENT_THEN_DOMAIN | CLIENT_IGNORES_DOT | CLIENT_RESOLVES_FIRST,
	.settings = {
		[DEPART_NAME] = NAME_THE_TRANSPORT,
		[DEPART_FAILOVER] = "set use_dns_failover=on",
		[DEPART_WEIGHT] = "set dns_srv_lb=on",
		[DEPART_NAPTR] = "set dns_try_naptr=on",
	},
}, {
	.name = "pjsip", .title = "PJSIP", MODELS("2.17-dev", "pjlib-util/srv_resolver.c"),
	.srv_names = SIP, .transports = "udp,tcp,tls",
	.draw = DRAW_EXTRA_FOR_FIRST, .failover = FAILOVER_ON_CONNECT, .most_bytes = 512, .most_records = 8,
	.flags = CLIENT_NO_NAPTR | CLIENT_ONE_NAME | CLIENT_IGNORES_DOT | CLIENT_RESOLVES_FIRST,
	.settings = {
		[DEPART_NAME] = NAME_THE_TRANSPORT,
		[DEPART_FAILOVER] = "use TCP or TLS, or have the application try the next target itself",
	},
}, {
	.name = "asterisk", .title = "Asterisk's res_pjsip", MODELS("23", "main/dns_srv.c"),
	.srv_names = SIP,
	.zeros = ZEROS_IN_FRONT_REVERSED, .most_bytes = 4096, .flags = CLIENT_NAPTR_FIRST | CLIENT_RESOLVES_FIRST,
}, {
	.name = "sssd", .title = "SSSD", MODELS("2.8", "src/resolv/async_resolv.c"),
	.srv_names = "_ldap._tcp _gc._tcp " KERBEROS,
	.draw = DRAW_EXTRA_FOR_FIRST, .zeros = ZEROS_IN_FRONT, .flags = CLIENT_REVERSES,
}, {
	.name = "prosody", .title = "Prosody", MODELS("13.0", "net/resolvers/service.lua"),
	.srv_names = "_xmpps-server._tcp _xmpp-server._tcp",
	.draw = DRAW_EXTRA_FOR_ANY,
}, {
	.name = "synapse", .title = "Synapse", MODELS("1.157", "federation/srv_resolver.py"),
	.srv_names = "_matrix-fed._tcp _matrix._tcp",
	.zeros = ZEROS_SHUFFLED,
}, {
	.name = "apt", .title = "apt", MODELS("2.6", "apt-pkg/contrib/srvrec.cc"),
	.srv_names = WEB,
	.draw = DRAW_EVEN, .most_bytes = 512,
	.flags = CLIENT_READS_PART | CLIENT_NO_ALIAS | CLIENT_THEN_DOMAIN | CLIENT_SRV_FOR_URLS,
}, {
	.name = "caddy", .title = "Caddy", MODELS("2.6", "reverseproxy/upstreams.go"),
	.srv_names = WEB,
	.priorities = PRIORITIES_IGNORED, .draw = DRAW_EVEN, .failover = FAILOVER_NEVER,
	.settings = {
		[DEPART_FAILOVER] = "set lb_try_duration in the reverse_proxy block",
		[DEPART_PRIORITY] = "give Caddy a name that lists only the live targets",
	},
}, {
	.name = "mit", .title = "MIT Kerberos", MODELS("1.20", "lib/krb5/os/dnssrv.c"),
	.srv_names = KERBEROS " _kerberos-master._udp _kerberos-master._tcp _kerberos-adm._tcp",
	.draw = DRAW_NONE, .flags = CLIENT_ASKS_URI,
}, {
	.name = "chromium", .title = "Chromium", MODELS("156", "net/dns/dns_response_result_extractor.cc"),
	.kind = KIND_BROWSER,
},
{0},
};
/* clang-format on */
