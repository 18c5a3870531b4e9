/* Rules whose findings come ready from a walk or from the reader of a file. */
#include "check/examples.h"
#include "check/rules.h"

/* clang-format off */
const struct rule remark_rules[] = {
{
	.code = "zone-syntax", .severity = SEVERITY_ERROR, .layer = LAYER_RECORDS,
	.summary = "A line cannot be read, or a number is out of range",
	.reason = "Most servers refuse the whole zone, and some silently wrap the number, so that port 70000 "
	    "becomes 4464. With --check, reading goes on; without, srvq stops with exit status 2.",
	.source = "RFC 1035, section 5.1",
	.faulty = "_sip._udp SRV 10 50 70000 sip1\n" HOST,
	.corrected = HEALTHY,
	.command = LINT,
	.remarks = REMARK_UNREADABLE,
}, {
	.code = "profile-rule", .severity = SEVERITY_ERROR, .layer = LAYER_RECORDS,
	.summary = "A rule of the protocol is broken",
	.reason = "Protocols add rules of their own, which srvq-profiles(7) lists: Kerberos wants both "
	    "transports, and MongoDB wants every target below the parent domain. It is an error where "
	    "clients fail, and otherwise a warning. Each of these rules has an identifier, which "
	    "--ignore and --explain accept too.",
	.source = "RFC 4120, section 7.2.3.2, among others",
	.faulty = "_kerberos._udp SRV 0 0 88 kdc\nkdc A 192.0.2.1\n",
	.corrected = "_kerberos._udp SRV 0 0 88 kdc\n_kerberos._tcp SRV 0 0 88 kdc\nkdc A 192.0.2.1\n",
	.command = "--check --profile kerberos example.com",
	.remarks = REMARK_VIOLATION, .explains_gap = true,
}, {
	.code = "option-ignored", .severity = SEVERITY_NOTE, .layer = LAYER_QUERY,
	.summary = "The profile has no use for an option",
	.reason = "The result is the same as without the option, which may not be what was expected. The "
	    "example is corrected by leaving the option out.",
	.source = "srvq-profiles(7)",
	.faulty = "_ldap._tcp SRV 0 0 389 sip1\n" HOST "; --site paris is given\n",
	.corrected = "_ldap._tcp SRV 0 0 389 sip1\n" HOST "; the command has no --site\n",
	.command = "--profile ldap example.com",
	.remarks = REMARK_OPTION_IGNORED, .explains_gap = true,
},
{0}};

const struct protocol_rule protocol_rules[] = {
	{"ad-locator", "Active Directory lacks one of its locator names",
	    "Every domain controller registers the same set of SRV names, and clients fail at "
	    "whichever one is missing. A FreeIPA domain with a trust has no PDC emulator, and is not "
	    "held to that."},
	{"ad-one-pdc", "Several hosts are listed as the PDC emulator",
	    "A domain has one. The other record is mostly left over from a former holder of the role."},
	{"ad-role", "A controller does not have the role that DNS gives it",
	    "Under --probe, its reply to the LDAP ping says which roles it has."},
	{"autodiscover-port", "An Autodiscover record has a port other than 443",
	    "Clients accept only that port. It is an error if no record has it."},
	{"ceph-two-ports", "A Ceph monitor is listed with two ports",
	    "Ceph keeps only one record for each host."},
	{"dav-path", "The TXT record of CalDAV or CardDAV has a URL in place of a path",
	    "Clients take the host and the port from the SRV record, and only the path from TXT."},
	{"half-registered", "A server is listed under only some names of its domain",
	    "Active Directory and FreeIPA list each server under all of them. One that is missing "
	    "from some was not registered in full, or not removed in full."},
	{"instance-no-srv", "A DNS-SD instance is listed, but has no SRV record",
	    "Browsers show the instance, and then cannot connect to it."},
	{"ipa-records", "FreeIPA lacks one of the records that its servers register",
	    "Clients then cannot find a part of the service, or have to guess the realm."},
	{"kerberos-transports", "A realm has SRV records for only one of UDP and TCP",
	    "RFC 4120 requires both. Clients need TCP for large tickets."},
	{"kerberos-uri", "MIT Kerberos cannot read a URI record",
	    "It skips a record that does not have the form krb5srv:FLAGS:TRANSPORT:HOST."},
	{"kerberos-uri-differs", "The URI and SRV records of a realm name different KDCs",
	    "MIT Kerberos takes the URI records first, and other clients take the SRV records."},
	{"matrix-old-name", "The old and the new SRV name of Matrix differ",
	    "Homeservers take _matrix-fed._tcp first, and only old ones use _matrix._tcp."},
	{"matrix-srv-unused", "Matrix has SRV records that homeservers never use",
	    "The file /.well-known/matrix/server comes first, and names another server."},
	{"matrix-well-known", "The delegation file of Matrix is broken",
	    "Homeservers pass over a file that they cannot read, and go on to the SRV records. It is an "
	    "error if the file names a host without an address."},
	{"mongodb-options", "The options of a MongoDB URI contradict each other",
	    "Drivers refuse to connect with them."},
	{"mongodb-parent", "A MongoDB seed is outside the parent domain",
	    "Drivers refuse the whole answer if one target is not below the parent of the name that "
	    "they were given."},
	{"mongodb-txt", "Drivers refuse the TXT record of a MongoDB seed list",
	    "There may be only one, and it may set only authSource, replicaSet and loadBalanced."},
	{"mongodb-uri", "Drivers cannot read a part of a MongoDB URI",
	    "Mostly a password has a character that must be escaped."},
	{"sip-microsoft", "A record for Microsoft 365 has the wrong host or port",
	    "Microsoft has one host and one port for each of its two SIP names."},
	{"sip-own-srv", "A SIP domain has NAPTR rules, but no SRV records of its own",
	    "RFC 3263 requires both, because many clients do not ask for NAPTR records."},
	{"sip-transports", "The NAPTR rules of a SIP domain leave out a transport",
	    "RFC 3263 asks for TLS, TCP and UDP. Clients work with fewer, so this is a note."},
	{"wildcard-host", "A wildcard answers for a host that clients try before SRV",
	    "Autodiscover and OpenPGP clients first try a fixed host name, and may stop at the wrong "
	    "server."},
	{0},
};
/* clang-format on */
