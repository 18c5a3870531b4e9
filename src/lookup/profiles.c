/* The table of profiles. srvq-profiles(7) gives the source of each rule. */
#include "lookup/protocols.h"

#define SECURE SERVICE_SECURE
#define SITE SERVICE_SITE
#define LATER SERVICE_LATER

/* clang-format off */
const struct profile profiles[] = {
{
	.name = "sip", .title = "SIP calls (RFC 3263)",
	.services = {
		{"_sips._tcp", "tls", 5061, SECURE, .tags = "SIPS+D2T"},
		{"_sip._tcp", "tcp", 5060, .tags = "SIP+D2T"},
		{"_sip._udp", "udp", 5060, SERVICE_DEFAULT, .tags = "SIP+D2U"},
		{"_sip._sctp", "sctp", 5060, .tags = "SIP+D2S"},
		{"_sips._sctp", "sctp", 5061, SECURE, .tags = "SIPS+D2S"},
		{NULL, "wss", 443, SECURE, .tags = "SIPS+D2W"},
		{NULL, "ws", 80, .tags = "SIP+D2W"},
	},
	.flags = PROFILE_FALLBACK | PROFILE_CLIENT_ORDER | PROFILE_LITERALS | PROFILE_DOMAIN_CERTIFICATE,
	.walk = sip_walk,
}, {
	.name = "xmpp", .title = "XMPP clients (RFC 6120, XEP-0368)",
	.services = {
		{"_xmpps-client._tcp", "tls", .flags = SECURE},
		{"_xmpp-client._tcp", "tcp", .port = 5222},
	},
	.combine = COMBINE_POOL,
	.flags = PROFILE_FALLBACK | PROFILE_LITERALS | PROFILE_DOMAIN_CERTIFICATE,
	.alpn = "xmpp-client",
}, {
	.name = "xmpp-server", .title = "XMPP federation (RFC 6120, XEP-0368)",
	.services = {
		{"_xmpps-server._tcp", "tls", .flags = SECURE},
		{"_xmpp-server._tcp", "tcp", .port = 5269},
	},
	.combine = COMBINE_POOL,
	.flags = PROFILE_FALLBACK | PROFILE_LITERALS | PROFILE_DOMAIN_CERTIFICATE,
	.alpn = "xmpp-server",
}, {
	.name = "mail", .title = "IMAP, POP3 and submission (RFC 6186, RFC 8314)",
	.services = {
		{"_imaps._tcp", "tls", 993, .flags = SECURE},
		{"_imap._tcp", "tcp", .port = 143},
		{"_pop3s._tcp", "tls", 995, .flags = SECURE},
		{"_pop3._tcp", "tcp", .port = 110},
		{"_submissions._tcp", "tls", 465, .flags = SECURE | LATER},
		{"_submission._tcp", "tcp", 587, .flags = LATER},
	},
	.combine = COMBINE_PRIORITY,
}, {
	.name = "caldav", .title = "Calendars (RFC 6764)",
	.services = {
		{"_caldavs._tcp", "tls", 443, .flags = SECURE},
		{"_caldav._tcp", "tcp", .port = 80},
	},
	.combine = COMBINE_FIRST,
	.flags = PROFILE_STOPS,
	.url = "/.well-known/caldav",
	.walk = dav_walk,
}, {
	.name = "carddav", .title = "Address books (RFC 6764)",
	.services = {
		{"_carddavs._tcp", "tls", 443, .flags = SECURE},
		{"_carddav._tcp", "tcp", .port = 80},
	},
	.combine = COMBINE_FIRST,
	.flags = PROFILE_STOPS,
	.url = "/.well-known/carddav",
	.walk = dav_walk,
}, {
	.name = "kerberos", .title = "Kerberos, as MIT krb5 finds it (RFC 4120)",
	.services = {
		{"_kerberos._udp", "udp", 88, .role = "kdc"},
		{"_kerberos._tcp", "tcp", 88, .role = "kdc"},
		{"_kerberos-master._udp", "udp", 88, .role = "primary"},
		{"_kerberos-master._tcp", "tcp", 88, .role = "primary"},
		{"_kerberos-adm._tcp", "tcp", 749, .role = "admin"},
		{"_kpasswd._udp", "udp", 464, .role = "kpasswd"},
		{"_kpasswd._tcp", "tcp", 464, .role = "kpasswd"},
	},
	.weighing = WEIGH_PRIORITY,
	.note = "MIT Kerberos ignores weight, so equal priorities have equal chances",
	.walk = kerberos_walk,
}, {
	.name = "ldap", .title = "LDAP, as OpenLDAP finds it (RFC 3088)",
	.services = {
		{"_ldap._tcp", "tcp", .port = 389},
		{"_ldaps._tcp", "tls", 636, .flags = SECURE | SERVICE_OPT_IN},
	},
	.combine = COMBINE_FIRST,
	.flags = PROFILE_STOPS | PROFILE_CLIENT_ORDER,
	.walk = ldap_walk,
}, {
	.name = "ad", .title = "Active Directory's DC locator (MS-ADTS)",
	.services = {
		{"_ldap._tcp.%._sites.dc._msdcs", "tcp", 389, SITE, .role = "dc"},
		{"_ldap._tcp.dc._msdcs", "tcp", 389, .role = "dc"},
		{"_ldap._tcp.pdc._msdcs", "tcp", 389, .role = "pdc"},
		{"_ldap._tcp.%._sites.gc._msdcs", "tcp", 3268, SITE, .role = "gc"},
		{"_gc._tcp.%._sites", "tcp", 3268, SITE, .role = "gc"},
		{"_ldap._tcp.gc._msdcs", "tcp", 3268, .role = "gc"},
		{"_gc._tcp", "tcp", 3268, .role = "gc"},
		{"_kerberos._tcp.%._sites.dc._msdcs", "tcp", 88, SITE, .role = "kdc"},
		{"_kerberos._tcp.%._sites", "tcp", 88, SITE, .role = "kdc"},
		{"_kerberos._tcp.dc._msdcs", "tcp", 88, .role = "kdc"},
		{"_kerberos._tcp", "tcp", 88, .role = "kdc"},
	},
	.combine = COMBINE_FIRST,
	.note = "Windows pings these over UDP and takes the first that answers",
	.walk = ad_walk,
}, {
	.name = "stun", .title = "STUN (RFC 8489)",
	.services = {
		{"_stun._udp", "udp", .port = 3478},
		{"_stun._tcp", "tcp", .port = 3478},
		{"_stuns._tcp", "tls", 5349, .flags = SECURE | SERVICE_OPT_IN},
		{"_stuns._udp", "dtls", 5349, .flags = SECURE | SERVICE_OPT_IN},
	},
	.flags = PROFILE_FALLBACK | PROFILE_CLIENT_ORDER | PROFILE_LITERALS | PROFILE_DOMAIN_CERTIFICATE,
}, {
	.name = "turn", .title = "TURN (RFC 5928)",
	.services = {
		{"_turn._udp", "udp", 3478, .tags = "turn.udp"},
		{"_turn._tcp", "tcp", 3478, .tags = "turn.tcp"},
		{"_turns._tcp", "tls", 5349, SECURE, .tags = "turn.tls"},
		{"_turns._udp", "dtls", 5349, SECURE, .tags = "turn.dtls"},
	},
	.flags = PROFILE_FALLBACK | PROFILE_FALLBACK_EACH | PROFILE_CLIENT_ORDER | PROFILE_LITERALS |
	    PROFILE_DOMAIN_CERTIFICATE,
	.naptr = "RELAY",
}, {
	.name = "diameter", .title = "Diameter peers (RFC 6733, RFC 6408)",
	.services = {
		{"_diameters._tcp", "tls", 5868, SECURE, .tags = "diameter.tls.tcp"},
		{"_diameters._sctp", "dtls", 5868, SECURE, .tags = "diameter.dtls.sctp diameter.dtls"},
		{"_diameter._tcp", "tcp", 3868, .tags = "diameter.tcp"},
		{"_diameter._sctp", "sctp", 3868, .tags = "diameter.sctp"},
	},
	.flags = PROFILE_CLIENT_ORDER,
	.naptr = "aaa",
	.walk = diameter_walk,
}, {
	.name = "radius", .title = "RADIUS over TLS and DTLS (RFC 7585)",
	.services = {
		{"_radiustls._tcp", "tls", 2083, SECURE, .tags = "radius.tls.tcp radius.tls"},
		{"_radiusdtls._udp", "dtls", 2083, SECURE, .tags = "radius.dtls.udp radius.dtls"},
	},
	.flags = PROFILE_STOPS | PROFILE_CLIENT_ORDER,
	.naptr = "aaa+auth",
}, {
	.name = "eduroam", .title = "eduroam's dynamic discovery (RFC 7593)",
	.services = {
		{NULL, "tls", 0, SECURE, .tags = "radius.tls radius.tls.tcp"},
	},
	.flags = PROFILE_STOPS,
	.naptr = "x-eduroam",
}, {
	.name = "matrix", .title = "Matrix federation",
	.services = {
		{"_matrix-fed._tcp", "tls", 8448, .flags = SECURE},
		{"_matrix._tcp", "tls", 8448, .flags = SECURE},
	},
	.combine = COMBINE_FIRST,
	.flags = PROFILE_FALLBACK | PROFILE_STOPS | PROFILE_LITERALS | PROFILE_DOMAIN_CERTIFICATE,
	.beyond_dns = "a homeserver first fetches /.well-known/matrix/server from this domain over HTTPS; "
	    "if that names a server, ask srvq for that one instead",
}, {
	.name = "mongodb", .title = "MongoDB seed lists (mongodb+srv://)",
	.services = {
		{"_mongodb._tcp", "tls", .flags = SECURE},
	},
	.weighing = WEIGH_NOTHING,
	.flags = PROFILE_STOPS,
	.note = "MongoDB drivers ignore priority and weight, and use every host as a seed",
	.walk = mongodb_walk,
}, {
	.name = "minecraft", .title = "Minecraft Java Edition",
	.services = {
		{"_minecraft._tcp", "tcp", .port = 25565},
	},
	.weighing = WEIGH_NOTHING,
	.flags = PROFILE_FALLBACK | PROFILE_LITERALS | PROFILE_USUAL_PORT,
	.note = "Minecraft ignores priority and weight: it takes any one record, and has no fail-over",
	.walk = minecraft_walk,
}, {
	.name = "etcd", .title = "etcd clients and peers",
	.services = {
		{"_etcd-client-ssl._tcp", "tls", 2379, SECURE, .role = "client"},
		{"_etcd-client._tcp", "tcp", 2379, .role = "client"},
		{"_etcd-server-ssl._tcp", "tls", 2380, SECURE, .role = "peer"},
		{"_etcd-server._tcp", "tcp", 2380, .role = "peer"},
	},
}, {
	.name = "autodiscover", .title = "Exchange Autodiscover (MS-OXDISCO)",
	.services = {
		{"_autodiscover._tcp", "tls", 443, .flags = SECURE},
	},
	.url = "/Autodiscover/Autodiscover.xml",
	.note = "Microsoft's client keeps only records with port 443, and uses just the first of them",
	.beyond_dns = "Outlook first tries the directory, then HTTPS at this domain and at autodiscover "
	    "under it, then an HTTP redirect; SRV comes last",
	.walk = autodiscover_walk,
}, {
	.name = "dns-sd", .title = "Unicast DNS-SD browsing (RFC 6763)",
	.services = {
		{.transport = "tcp"},
		{.transport = "udp"},
	},
	.walk = dnssd_walk,
},
};
/* clang-format on */

const size_t profile_count = COUNT(profiles);
