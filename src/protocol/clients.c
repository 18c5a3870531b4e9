/* The clients that --client knows. man/srvq-clients.7 describes them. */
#include "protocol/protocols.h"

#define OPT_RECORD 11

/* clang-format off */
const struct client known_clients[] = {
{
	.name = "haproxy", .title = "HAProxy", .source = "2.6, src/resolvers.c",
	.priorities = PRIORITIES_IGNORED, .zeros = ZEROS_UNUSED, .weight_unit = 256,
	.most_bytes = 512 - OPT_RECORD,
	.settings = {
		[DEPART_SIZE] = "set 'accepted_payload_size 8192' in the resolvers section",
		[DEPART_PRIORITY] = "publish the backups under a name of their own, and give that a "
		    "second server-template line with 'backup'",
	},
}, {
	.name = "nginx", .title = "nginx", .source = "1.31, src/core/ngx_resolver.c",
	.priorities = PRIORITIES_TWO, .zeros = ZEROS_AS_ONE, .flags = CLIENT_WEIGHS_ADDRESSES,
}, {
	.name = "go", .title = "Go's net.LookupSRV", .source = "1.19, net/dnsclient.go",
}, {
	.name = "java", .title = "Java's JNDI", .source = "17, com/sun/jndi/ldap/ServiceLocator.java",
	.draw = DRAW_SPARE_TO_FIRST, .zeros = ZEROS_IN_FRONT,
}, {
	.name = "kamailio", .title = "Kamailio", .source = "development branch of 2025, src/core/resolve.c",
	.draw = DRAW_HEAVIEST, .most_bytes = 8192, .most_records = 255,
	.flags = CLIENT_NO_FAILOVER | CLIENT_NO_NAPTR, .transports = "udp,tcp,sctp,tls",
	.settings = {
		[DEPART_FAILOVER] = "set use_dns_failover=on",
		[DEPART_WEIGHT] = "set dns_srv_lb=on",
		[DEPART_NAPTR] = "set dns_try_naptr=on",
	},
}, {
	.name = "pjsip", .title = "PJSIP", .source = "development branch of 2026, pjlib-util/srv_resolver.c",
	.draw = DRAW_SPARE_TO_FIRST, .most_bytes = 512, .most_records = 8,
	.flags = CLIENT_NO_NAPTR, .transports = "udp,tcp,tls",
}, {
	.name = "asterisk", .title = "Asterisk's res_pjsip", .source = "development branch of 2025, main/dns_srv.c",
	.zeros = ZEROS_IN_FRONT_REVERSED, .most_bytes = 4096,
}, {
	.name = "sssd", .title = "SSSD", .source = "development branch of 2025, src/resolv/async_resolv.c",
	.draw = DRAW_SPARE_TO_FIRST, .zeros = ZEROS_IN_FRONT_REVERSED,
}, {
	.name = "prosody", .title = "Prosody", .source = "development branch of 2025, net/resolvers/service.lua",
	.draw = DRAW_SPARE_TO_FIRST,
}, {
	.name = "synapse", .title = "Synapse", .source = "development branch of 2025, federation/srv_resolver.py",
	.zeros = ZEROS_SHUFFLED,
}, {
	.name = "apt", .title = "apt", .source = "2.6, apt-pkg/contrib/srvrec.cc",
	.draw = DRAW_EVEN, .most_bytes = 512, .flags = CLIENT_READS_PART | CLIENT_NO_ALIAS | CLIENT_THEN_DOMAIN | CLIENT_SRV_FOR_URLS,
},
{0},
};
/* clang-format on */
