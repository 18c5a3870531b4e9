/*
 * The table of rules. It drives the checks, --explain, --list-checks and srvq-checks(7), and the
 * tests run its examples. Among the target rules, the more specific stand first.
 */
#include "check/rules.h"

#define HOST "sip1 A 192.0.2.1\n"
#define TWO_HOSTS HOST "sip2 A 192.0.2.2\n"
#define SRV "_sip._udp SRV 10 50 5060 sip1\n"
#define HEALTHY SRV HOST
#define BOTH SRV "_sip._udp SRV 20 50 5060 sip2\n" TWO_HOSTS
#define LOOPBACK "sip1 A 127.0.0.1\n"
#define LINT "--check --zone example.com.zone"

/* clang-format off */
const struct rule rules[] = {
{
	"target-is-address", SEVERITY_ERROR, "The target is an IP address spelt as a name",
	"A target is always a domain name. Clients look 192.0.2.1 up as a name of four labels, with "
	"the origin behind it if the final dot is missing, and find nothing.",
	"RFC 2782, Target",
	"_sip._udp SRV 10 50 5060 192.0.2.1\n", HEALTHY,
	.target = target_is_address,
}, {
	"target-origin-doubled", SEVERITY_ERROR, "A missing final dot put the origin behind the target",
	"In a zone file, and in many DNS panels, a name without a final dot is relative. A target "
	"written in full then gets the origin added. If a wildcard makes that name resolve, clients "
	"reach the wrong host.",
	"RFC 1035, section 5.1",
	"_sip._udp SRV 10 50 5060 sip1.example.com\n" HOST,
	"_sip._udp SRV 10 50 5060 sip1.example.com.\n" HOST,
	.target = target_origin_doubled,
}, {
	"target-unsafe", SEVERITY_ERROR, "The target holds bytes that no host name has",
	"DNS allows any byte in a name, but a host name has only letters, digits and hyphens. A "
	"space, a shell character or a hyphen in front can turn a target into an option or a command, "
	"so srvq shows such a target escaped and never uses it.",
	"RFC 1123, section 2.1",
	"_sip._udp SRV 10 50 5060 sip1:5060\n", HEALTHY,
	.target = target_unsafe,
}, {
	"target-no-address", SEVERITY_ERROR, "The target has no A or AAAA record",
	"Clients skip a target that has no address. They do not fall back to the domain, because SRV "
	"records exist. A backup in this state goes unnoticed until the day that it is needed.",
	"RFC 2782, Target",
	SRV, HEALTHY,
	.target = target_no_address,
}, {
	"target-is-alias", SEVERITY_WARNING, "The target is a CNAME, or is under a DNAME",
	"A target must own its addresses. Many clients follow the alias all the same, as srvq does, "
	"but servers cannot send the addresses along, and strict clients skip the target.",
	"RFC 2782, Target",
	"_sip._udp SRV 10 50 5060 voice\nvoice CNAME sip1\n" HOST, HEALTHY,
	.target = target_is_alias,
}, {
	"target-not-hostname", SEVERITY_WARNING, "The target has an underscore, or is a single label",
	"Resolver libraries and servers that check host names refuse an underscore. A single label "
	"is a top-level domain, and mostly comes from a final dot that should not be there.",
	"RFC 1123, section 2.1",
	"_sip._udp SRV 10 50 5060 sip_1\nsip_1 A 192.0.2.1\n", HEALTHY,
	.target = target_not_hostname,
}, {
	"dot-with-targets", SEVERITY_ERROR, "The target \".\" stands beside real targets",
	"The target \".\" says that the service is not offered, and has that meaning only when it is "
	"alone. Beside others, some clients skip it, some give up, and some try to look it up.",
	"RFC 2782, Usage rules",
	"_sip._udp SRV 0 0 0 .\n" HEALTHY, HEALTHY,
	.srv = dot_with_targets,
}, {
	"port-zero", SEVERITY_WARNING, "A real target has port 0",
	"Port 0 does not mean the default port. Clients fail to connect, or skip the record.",
	"RFC 2782, Port",
	"_sip._udp SRV 10 50 0 sip1\n" HOST, HEALTHY,
	.srv = port_zero,
}, {
	"fields-swapped", SEVERITY_WARNING, "The port stands where the priority or the weight belongs",
	"The fields are priority, weight, port and target, but DNS panels ask for them in other "
	"orders. Here the service's usual port is in another field, and the port is a low number that "
	"no known service has.",
	"RFC 2782, The format of the SRV RR",
	"_sip._udp SRV 10 5060 50 sip1\n" HOST, HEALTHY,
	.srv = fields_swapped,
}, {
	"duplicate-target", SEVERITY_WARNING, "One host and port is in two records of a set",
	"When the host fails, clients try it again and wait a second time. Mostly a line was copied "
	"and its target was not changed. Records that are equal in every field count as one.",
	"RFC 2782, Usage rules",
	SRV "_sip._udp SRV 20 50 5060 sip1\n" TWO_HOSTS, BOTH,
	.srv = duplicate_target,
}, {
	"ttl-mismatch", SEVERITY_WARNING, "The TTLs within a set differ",
	"A set is cached as a whole and has one TTL. Servers and resolvers settle a conflict each in "
	"their own way, so a change takes effect sooner or later than planned. srvq uses the lowest.",
	"RFC 2181, section 5.2",
	"_sip._udp 60 SRV 10 50 5060 sip1\n_sip._udp 3600 SRV 20 50 5060 sip2\n" TWO_HOSTS, BOTH,
	.set = ttl_mismatch,
}, {
	"weight-zero-mixed", SEVERITY_NOTE, "Weight 0 stands beside other weights",
	"Weight 0 does not mean never. By the RFC such a record still comes first now and then, while "
	"Go and others always put it last. A backup belongs at a priority of its own.",
	"RFC 2782, Weight",
	SRV "_sip._udp SRV 10 0 5060 sip2\n" TWO_HOSTS, BOTH,
	.srv = weight_zero_mixed,
}, {
	"weight-skew", SEVERITY_NOTE, "Small weights do not give the shares that they suggest",
	"The draw is from 0 to the sum of the weights inclusive, which is one outcome more than the "
	"sum. Weights 1 and 3 give 30% and 70%, not 25% and 75%. With larger weights it hardly shows.",
	"RFC 2782, Weight",
	"_sip._udp SRV 10 1 5060 sip1\n_sip._udp SRV 10 3 5060 sip2\n" TWO_HOSTS,
	"_sip._udp SRV 10 100 5060 sip1\n_sip._udp SRV 10 300 5060 sip2\n" TWO_HOSTS,
	.srv = weight_skew,
}, {
	"owner-origin-doubled", SEVERITY_ERROR, "A missing final dot put the origin twice in the owner",
	"An owner written in full but without a final dot gets the origin added, and no client asks "
	"for that name. A live check finds this by trying the doubled name when the right one is missing.",
	"RFC 1035, section 5.1",
	"_sip._udp.example.com SRV 10 50 5060 sip1\n" HOST, HEALTHY,
	.set = owner_origin_doubled,
}, {
	"owner-labels", SEVERITY_WARNING, "The first labels are reversed, repeated, or lack an underscore",
	"Clients ask for _service._protocol.domain and nothing else. Wildcards, names that a NAPTR "
	"record points at, and the names of Consul and Kubernetes are not reported.",
	"RFC 2782, The format of the SRV RR",
	"_udp._sip SRV 10 50 5060 sip1\n" HOST, HEALTHY,
	.set = owner_labels,
}, {
	"service-name", SEVERITY_WARNING, "The service label has characters that RFC 6335 rules out",
	"A service name has letters, digits and single hyphens inside, with at least one letter. Names "
	"over the RFC's 15 characters are in wide use and are not reported.",
	"RFC 6335, section 5.1",
	"_xmpp_client._tcp SRV 10 50 5222 sip1\n" HOST, "_xmpp-client._tcp SRV 10 50 5222 sip1\n" HOST, LINT,
	.srv = service_name,
}, {
	"answer-over-512", SEVERITY_WARNING, "The answer does not fit in 512 bytes",
	"A larger answer needs EDNS or TCP, which many phones and small routers lack. It is a warning "
	"for SIP, for NAPTR, and above the 1232 bytes that EDNS commonly allows; otherwise a note.",
	"RFC 2782, Domain administrator advice",
	"$GENERATE 1-8 _sip._udp SRV \"10 50 5060 session-border-controller-amsterdam-$\"\n"
	"$GENERATE 1-8 session-border-controller-amsterdam-$ A 192.0.2.$\n",
	"$GENERATE 1-8 _sip._udp SRV \"10 50 5060 sbc$\"\n$GENERATE 1-8 sbc$ A 192.0.2.$\n", LINT,
	.set = answer_over_512,
}, {
	"many-targets", SEVERITY_NOTE, "There are more than 8 targets",
	"Some clients keep a fixed number of targets and drop the rest, whatever their priority. One "
	"target with several addresses serves them better.",
	"RFC 2782, Domain administrator advice",
	"$GENERATE 1-9 _sip._udp SRV \"10 50 5060 sbc$\"\n$GENERATE 1-9 sbc$ A 192.0.2.$\n",
	"_sip._udp SRV 10 50 5060 sbc\n$GENERATE 1-9 sbc A 192.0.2.$\n", LINT,
	.srv = many_targets,
}, {
	"too-few-targets", SEVERITY_ERROR, "Fewer targets are usable than --min-targets asks for",
	"With too few targets, the loss of one host is an outage. A target counts if it is usable, "
	"and with --probe only if it is not down.",
	"RFC 2782, Overview and rationale",
	HEALTHY, BOTH, "--check --min-targets 2 _sip._udp.example.com",
	.whole = too_few_targets, .explains_gap = true,
}, {
	"cname-and-other-data", SEVERITY_ERROR, "A CNAME shares its owner with SRV or NAPTR records",
	"A name that is an alias can own nothing else. Servers refuse to load the zone, or answer "
	"with whichever they find first.",
	"RFC 2181, section 10.1",
	"_sip._udp CNAME _sip._udp.example.net.\n" HEALTHY, HEALTHY, LINT,
	.set = cname_and_other_data,
}, {
	"zone-syntax", SEVERITY_ERROR, "A line cannot be read, or a number is out of range",
	"Most servers refuse the whole zone, and some silently wrap the number, so that port 70000 "
	"becomes 4464. With --check, reading goes on; without, srvq stops with exit status 2.",
	"RFC 1035, section 5.1",
	"_sip._udp SRV 10 50 70000 sip1\n" HOST, HEALTHY, LINT,
	.whole = zone_syntax,
}, {
	"naptr-regexp", SEVERITY_ERROR, "A substitution expression is bad, or is past the work limit",
	"The field is !pattern!replacement!, with a POSIX extended pattern and \\1 to \\9 for its "
	"groups. A zone file takes one backslash as its own escape, so each must be written twice "
	"there. The rule is skipped.",
	"RFC 3402, section 3.2",
	"@ NAPTR 10 10 \"u\" \"E2U+sip\" \"!^\\+44(.*)$!sip:0\\1@example.com!\" .\n",
	"@ NAPTR 10 10 \"u\" \"E2U+sip\" \"!^\\\\+44(.*)$!sip:0\\\\1@example.com!\" .\n", LINT,
	.step = naptr_regexp, .explains_gap = true,
}, {
	"naptr-regexp-and-replacement", SEVERITY_ERROR, "A rule has both a regexp and a replacement",
	"The two exclude each other: the regexp must be \"\" or the replacement \".\". The rule is skipped.",
	"RFC 3403, section 4.1",
	"@ NAPTR 10 10 \"s\" \"SIP+D2U\" \"!^.*$!sip:a@example.com!\" _sip._udp\n" HEALTHY,
	"@ NAPTR 10 10 \"s\" \"SIP+D2U\" \"\" _sip._udp\n" HEALTHY, LINT,
	.step = naptr_regexp_and_replacement, .explains_gap = true,
}, {
	"naptr-flags", SEVERITY_WARNING, "A rule has unknown or conflicting flags",
	"The flags S, A, U and P exclude each other, and each application knows only some. Clients "
	"drop a rule whose flags they do not know before they look at its order.",
	"RFC 3404, section 4.3",
	"@ NAPTR 10 10 \"sa\" \"SIP+D2U\" \"\" _sip._udp\n" HEALTHY,
	"@ NAPTR 10 10 \"s\" \"SIP+D2U\" \"\" _sip._udp\n" HEALTHY, LINT,
	.step = naptr_flags, .explains_gap = true,
}, {
	"naptr-dead-end", SEVERITY_ERROR, "A rule leads to no record",
	"Flag S needs SRV records at the replacement, flag A an address, and no flag further NAPTR "
	"records. Only S-NAPTR and ENUM clients must back up and try the next rule.",
	"RFC 3958, section 2.2.4",
	"@ NAPTR 10 10 \"s\" \"SIP+D2U\" \"\" _sip._udp\n",
	"@ NAPTR 10 10 \"s\" \"SIP+D2U\" \"\" _sip._udp\n" HEALTHY, LINT,
	.step = naptr_dead_end, .explains_gap = true,
}, {
	"naptr-loop", SEVERITY_ERROR, "The walk returns to a name, or passes the depth limit",
	"A rule without a flag sends the client to more rules. srvq follows 10 such rules in a row, "
	"and 5 for ENUM.",
	"RFC 6116, section 5.2.1",
	"@ NAPTR 10 10 \"\" \"\" \"\" more\nmore NAPTR 10 10 \"\" \"\" \"\" @\n",
	"@ NAPTR 10 10 \"\" \"\" \"\" more\nmore NAPTR 10 10 \"s\" \"SIP+D2U\" \"\" _sip._udp\n" HEALTHY, LINT,
	.step = naptr_loop, .explains_gap = true,
}, {
	"naptr-transport-mismatch", SEVERITY_WARNING, "A rule points at the SRV name of another transport",
	"The client takes the transport from the rule and the ports from the SRV records, so it "
	"speaks one protocol to ports that were published for another.",
	"RFC 3263, section 4.1",
	"@ NAPTR 10 10 \"s\" \"SIP+D2T\" \"\" _sip._udp\n" HEALTHY,
	"@ NAPTR 10 10 \"s\" \"SIP+D2U\" \"\" _sip._udp\n" HEALTHY, LINT,
	.step = naptr_transport_mismatch,
}, {
	"profile-rule", SEVERITY_ERROR, "A rule of the protocol is broken",
	"Protocols add rules of their own, which srvq-profiles(7) lists: Kerberos wants both "
	"transports, and MongoDB wants every target below the parent domain. It is an error where "
	"clients fail, and otherwise a warning.",
	"RFC 4120, section 7.2.3.2, among others",
	"_kerberos._udp SRV 0 0 88 kdc\nkdc A 192.0.2.1\n",
	"_kerberos._udp SRV 0 0 88 kdc\n_kerberos._tcp SRV 0 0 88 kdc\nkdc A 192.0.2.1\n",
	"--check --profile kerberos example.com",
	.whole = profile_rule, .explains_gap = true,
}, {
	"wildcard-answer", SEVERITY_NOTE, "The alias or the empty answer comes from a wildcard",
	"A wildcard makes every missing name exist. Clients then see an empty answer or an alias "
	"where there would be NXDOMAIN, which makes a missing record look like a broken one.",
	"RFC 4592, section 4.5",
	"* A 192.0.2.80\n", "* A 192.0.2.80\n" HEALTHY,
	.set = wildcard_answer,
}, {
	"record-malformed", SEVERITY_ERROR, "SRV or NAPTR data has the wrong length",
	"This comes from data that was entered as raw bytes, or from a faulty proxy. srvq leaves the "
	"record out and uses the others, but many clients drop the whole reply.",
	"RFC 2782, The format of the SRV RR",
	HEALTHY "; the server adds a record that ends after the weight\n", HEALTHY,
	.set = record_malformed, .explains_gap = true,
}, {
	"target-compressed", SEVERITY_WARNING, "The server compressed a target or a replacement",
	"Names inside SRV and NAPTR data must be sent in full. srvq expands them, but some clients "
	"reject the reply.",
	"RFC 3597, section 4",
	HEALTHY "; the server compresses the target\n", HEALTHY,
	.set = target_compressed,
}, {
	"reply-cut", SEVERITY_WARNING, "A reply ends early without the TC flag",
	"Something on the path cuts packets and does not say so. srvq asks again over TCP; most "
	"clients see only a broken message.",
	"RFC 2181, section 9",
	HEALTHY "; a router cuts UDP replies short\n", HEALTHY,
	.set = reply_cut,
}, {
	"udp-tcp-differ", SEVERITY_WARNING, "UDP gave fewer records than TCP, without the TC flag",
	"Without TC a client takes the part for the whole, and never learns of the other targets. "
	"Consul does this by default, so under its domain it is a note.",
	"RFC 2181, section 9",
	BOTH "; over UDP the server sends only the first record\n", BOTH,
	.set = udp_tcp_differ,
}, {
	"tcp-unavailable", SEVERITY_WARNING, "The server does not answer over TCP",
	"SRV and NAPTR answers outgrow UDP sooner than most. The service then vanishes on the day "
	"that one more record is added.",
	"RFC 7766, section 5",
	HEALTHY "; a firewall blocks DNS over TCP\n", HEALTHY,
	.set = tcp_unavailable,
}, {
	"edns-rejected", SEVERITY_WARNING, "The server answers only without EDNS",
	"Each lookup costs a second round trip, and UDP answers end at 512 bytes.",
	"RFC 6891, section 7",
	HEALTHY "; the server answers FORMERR to EDNS\n", HEALTHY,
	.set = edns_rejected,
}, {
	"additional-differs", SEVERITY_NOTE, "Additional addresses differ from a direct lookup",
	"Clients may use the addresses that come with an SRV answer. If those are stale, clients that "
	"do and clients that ask go to different hosts.",
	"RFC 2782, Usage rules",
	HEALTHY "; the server adds an old address of sip1 to the answer\n", HEALTHY,
	.target = additional_differs,
}, {
	"resolver-differs", SEVERITY_WARNING, "The resolver's set differs from the authorities'",
	"Mostly the resolver still holds an older set, and the finding gives the TTL that is left. If "
	"it has none, that is an error. It is a note where it looks like split horizon: the resolver "
	"answers with authority, or the authorities have no such name.",
	"RFC 1035, section 3.2.1",
	HEALTHY "; the resolver still has the record with port 5080\n", HEALTHY,
	.set = resolver_differs,
}, {
	"authorities-differ", SEVERITY_ERROR, "The authoritative servers disagree",
	"Resolvers pick any of a zone's servers, so clients get either set. Different serials point "
	"to a failed transfer, and equal ones to an edit without a new serial.",
	"RFC 1034, section 4.3.5",
	HEALTHY "; the second name server still has the record with port 5080\n", HEALTHY,
	.set = authorities_differ,
}, {
	"authority-lame", SEVERITY_WARNING, "A listed server refuses, is silent, or is not authoritative",
	"Resolvers that pick it must try another, and lookups are slow now and then. Where this "
	"machine has no route to it, or no server answers at all, the finding is not-checked instead.",
	"RFC 1912, section 2.8",
	HEALTHY "; the second name server refuses the zone\n", HEALTHY,
	.set = authority_lame,
}, {
	"dnssec-bogus", SEVERITY_ERROR, "The resolver rejects the zone's signatures",
	"The resolver answers SERVFAIL, but has the records when asked not to validate, or says why "
	"in an extended error. srvq does not validate by itself: this is the resolver's claim.",
	"RFC 4035, section 5.5",
	HEALTHY "; the record was edited after the zone was signed\n", HEALTHY,
	.whole = dnssec_bogus, .explains_gap = true,
}, {
	"target-down", SEVERITY_ERROR, "A target does not answer a probe",
	"Clients that pick this address fail, or wait for a time-out before they try the next.",
	"RFC 2782, Usage rules",
	"_sip._tcp SRV 10 50 5060 sip1\n" LOOPBACK "; nothing listens on the port\n",
	"_sip._tcp SRV 10 50 5060 sip1\n" LOOPBACK "; the service listens on the port\n",
	"--check --probe _sip._tcp.example.com",
	.whole = target_down,
}, {
	"certificate", SEVERITY_ERROR, "A target's certificate does not verify",
	"It must come from a trusted issuer, be in date, and name the service's domain or the target. "
	"SIP, XMPP, STUN, TURN and Matrix accept only the domain, since DNS may have been forged.",
	"RFC 6125, section 6.2.1",
	"_sips._tcp SRV 10 50 5061 sip1\n" LOOPBACK "; the certificate names only www.example.net\n",
	"_sips._tcp SRV 10 50 5061 sip1\n" LOOPBACK "; the certificate names example.com\n",
	"--check --probe _sips._tcp.example.com",
	.whole = certificate,
}, {
	"no-records", SEVERITY_ERROR, "There is nothing at the name",
	"The name does not exist, or has no records of the type, and no other finding explains that. "
	"If the service has records for another transport, the finding names them.",
	"RFC 2782, Usage rules",
	"_sip._tcp SRV 10 50 5060 sip1\n" HOST, HEALTHY,
	.whole = no_records,
}, {
	"lookup-failed", SEVERITY_WARNING, "A question on the way got no answer",
	"A failure is not an absence. srvq went on without the answer, as clients do, so the result "
	"may lack targets or addresses, and the next run may differ.",
	"RFC 2308, section 7",
	HEALTHY "; the resolver answers SERVFAIL for addresses\n", HEALTHY,
	.whole = lookup_failed, .explains_gap = true,
}, {
	"fallback-used", SEVERITY_NOTE, "The domain's own address stands in for SRV records",
	"That works, but only on the default port, with no weights and no fail-over.",
	"RFC 2782, Usage rules",
	"@ A 192.0.2.1\n", HEALTHY, "--fallback 5060 _sip._udp.example.com",
	.whole = fallback_used,
}, {
	"not-offered", SEVERITY_NOTE, "The only target is \".\"",
	"This is how a domain says that it has no such service. Clients stop, and do not fall back to "
	"its address. Nothing is wrong if that is meant.",
	"RFC 2782, Target",
	"_sip._udp SRV 0 0 0 .\n", HEALTHY,
	.srv = not_offered,
}, {
	"not-checked", SEVERITY_NOTE, "Something could not be checked",
	"srvq says so rather than let it pass: a target outside the loaded zones, a server out of "
	"reach, or a step that clients take outside DNS. Load the other zone too, or check live.",
	"RFC 1034, section 4.3.2",
	"_sip._udp SRV 10 50 5060 sip.example.net.\n", HEALTHY, LINT,
	.whole = not_checked,
},
};
/* clang-format on */

const size_t rule_count = COUNT(rules);
