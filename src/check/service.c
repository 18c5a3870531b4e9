/* Rules about what the probes found. */
#include "check/examples.h"
#include "check/probed.h"
#include "check/rules.h"

static bool
is_down(const struct probe_result *result)
{
	return result->fault >= FAULT_CONNECTION && result->fault <= FAULT_HANDSHAKE &&
	    result->health == HEALTH_DOWN;
}

/* The record's port is not in doubt if it is the usual one, or if another address works. */
static bool
port_is_right(const struct trouble *t)
{
	return t->working_address != NULL || t->result->port != t->entry->port ||
	    (t->entry->service != NULL && t->entry->service->port == t->entry->port);
}

static const char *
service_fix(struct check *check, const struct trouble *t)
{
	struct arena *arena = check->arena;
	unsigned port = t->result->port;

	if (t->result->fix != NULL)
		return arena_printf(arena, "on %s, %s", t->host, t->result->fix);
	switch (t->result->fault) {
	case FAULT_CONNECTION:
		return arena_printf(arena,
		    "see that the service on %s listens on port %u at %s address, and that no "
		    "firewall is in the way%s",
		    t->host, port, t->working_address ? "every" : "that",
		    t->result->timed_out ? "; if it is only slow, raise --connect-timeout" : "");
	case FAULT_SILENT:
		return arena_printf(arena,
		    "look in the log of the service on port %u of %s, and of any proxy in front of "
		    "it; if it is only slow, raise --connect-timeout",
		    port, t->host);
	case FAULT_ERROR:
		return arena_printf(
		    arena, "look in the log of the service on port %u of %s", port, t->host);
	case FAULT_HANDSHAKE:
		return arena_printf(arena,
		    "look at the TLS settings and the log of the service on port %u of %s", port,
		    t->host);
	default:
		return arena_printf(arena,
		    port_is_right(t)
		        ? "look at what listens on port %u of %s, and at its TLS settings"
		        : "look at what listens on port %u of %s; the service may be on "
		          "another port, or have other TLS settings",
		    port, t->host);
	}
}

static void
say_down(struct check *check, const struct trouble *t)
{
	static const char *const kinds[] = {[FAULT_CONNECTION] = "it cannot be reached",
	    [FAULT_SILENT] = "it does not answer",
	    [FAULT_ERROR] = "it answers with an error",
	    [FAULT_PROTOCOL] = "it speaks another protocol",
	    [FAULT_WANTS_TLS] = "it expects TLS, but clients start in the clear",
	    [FAULT_WANTS_PLAIN] = "clients start with TLS, but it does not",
	    [FAULT_HANDSHAKE] = "TLS fails"};
	const char *remedy = probed_remedy(check, t);

	check_say(check, about_entry(check, t->entry), "%s is down: %s (%s)%s", t->where,
	    kinds[t->result->fault], t->result->detail, probed_what_works(check, t))
	    ->fix = remedy ? remedy : service_fix(check, t);
}

static void
target_down(struct check *check)
{
	probed_each(check, is_down, say_down);
}

static bool
lacks_tls(const struct probe_result *result)
{
	return result->fault == FAULT_NO_TLS;
}

static void
say_no_tls(struct check *check, const struct trouble *t)
{
	check_say(check, about_entry(check, t->entry),
	    "%s does not offer TLS (%s), so clients refuse it or send passwords in the clear",
	    t->where, t->result->detail)
	    ->fix = t->result->fix
	    ? service_fix(check, t)
	    : arena_printf(check->arena,
	          "give the service on %s a certificate, and turn STARTTLS on", t->host);
}

static void
tls_not_offered(struct check *check)
{
	probed_each(check, lacks_tls, say_no_tls);
}

static bool
is_partial(const struct probe_result *result)
{
	return result->fault == FAULT_PARTIAL;
}

static void
say_partial(struct check *check, const struct trouble *t)
{
	check_say(check, about_entry(check, t->entry), "%s %s", t->where, t->result->detail)->fix =
	    service_fix(check, t);
}

static void
target_silent(struct check *check)
{
	probed_each(check, is_partial, say_partial);
}

static bool
is_unchecked(const struct probe_result *result)
{
	return result->fault == FAULT_LOCAL || result->fault == FAULT_UNCHECKED;
}

static void
say_unchecked(struct check *check, const struct trouble *t)
{
	check_say(check, about_entry(check, t->entry), "%s %s (%s)", t->where,
	    t->result->fault == FAULT_LOCAL
	        ? "could not be tested from this machine"
	        : "may work, but srvq has not heard it speak its protocol",
	    t->result->detail)
	    ->layer = LAYER_SERVICE;
}

void
probes_not_checked(struct check *check)
{
	probed_each(check, is_unchecked, say_unchecked);
}

/* clang-format off */
const struct rule service_rules[] = {
{
	.code = "target-down", .severity = SEVERITY_ERROR, .layer = LAYER_SERVICE,
	.summary = "A client could not use an address of the target",
	.reason = "The server takes no connection, is silent or hangs up where its protocol owes an answer, "
	    "reports an error, or speaks another protocol. Clients that pick it fail, or wait "
	    "before they try the next. With --check, srvq also tries the usual port, the other "
	    "host name and the domain's own address, and says if one of them works.",
	.source = "RFC 2782, Usage rules",
	.faulty = "_sip._tcp SRV 10 50 5060 sip1\n" LOOPBACK "; nothing listens on the port\n",
	.corrected = "_sip._tcp SRV 10 50 5060 sip1\n" LOOPBACK "; the server answers 200\n",
	.command = "--check --probe _sip._tcp.example.com",
	.whole = target_down,
}, {
	.code = "certificate", .severity = SEVERITY_ERROR, .layer = LAYER_SERVICE,
	.summary = "A target's certificate does not verify",
	.reason = "It must come from a trusted issuer, be in date, and have the name that the protocol's "
	    "clients want, which srvq-profiles(7) lists. Where the resolver has validated TLSA "
	    "records, they decide instead. It is a warning where clients can go on, as in Mumble "
	    "and after STARTTLS in LDAP. There, an issuer that this machine does not know is only "
	    "a note, unless --tls-ca is given.",
	.source = "RFC 9525, section 6, and RFC 7673",
	.faulty = "_sips._tcp SRV 10 50 5061 sip1\n" LOOPBACK "; the certificate names only www.example.net\n",
	.corrected = "_sips._tcp SRV 10 50 5061 sip1\n" LOOPBACK "; the certificate names example.com\n",
	.command = "--check --probe _sips._tcp.example.com",
	.whole = certificate_refused,
}, {
	.code = "certificate-expiring", .severity = SEVERITY_WARNING, .layer = LAYER_SERVICE,
	.summary = "A target's certificate expires soon",
	.reason = "The warning comes within 14 days of the end, if that is also the last sixth of the "
	    "certificate's life. By then an automatic renewal has failed several times.",
	.source = "RFC 5280, section 4.1.2.5",
	.faulty = "_sips._tcp SRV 10 50 5061 sip1\n" LOOPBACK "; a certificate of 90 days has 5 left\n",
	.corrected = "_sips._tcp SRV 10 50 5061 sip1\n" LOOPBACK "; a certificate of 6 days has 5 left\n",
	.command = "--check --probe _sips._tcp.example.com",
	.whole = certificate_expiring,
}, {
	.code = "tls-not-offered", .severity = SEVERITY_WARNING, .layer = LAYER_SERVICE,
	.summary = "A target does not offer STARTTLS",
	.reason = "Many clients refuse to go on, and the others send passwords in the clear. The target "
	    "stays up. A redirect from HTTPS to plain HTTP counts too. In LDAP, TLS is optional, and "
	    "this is not reported.",
	.source = "RFC 8314, section 4",
	.faulty = "_imap._tcp SRV 10 50 143 sip1\n" LOOPBACK "; the server refuses STARTTLS\n",
	.corrected = "_imap._tcp SRV 10 50 143 sip1\n" LOOPBACK "; the server takes STARTTLS\n",
	.command = "--check --probe _imap._tcp.example.com",
	.whole = tls_not_offered,
}, {
	.code = "target-silent", .severity = SEVERITY_WARNING, .layer = LAYER_SERVICE,
	.summary = "A target does not answer in one of the ways that clients use",
	.reason = "It does not answer QUIC although its record offers h3, or it is a domain controller "
	    "that does not answer the LDAP ping over UDP, or a Minecraft server that answers for "
	    "only one of its two names, or a DAV server that lacks the path in its TXT record. A "
	    "target that does not answer at all is target-down.",
	.source = "RFC 9000, section 6, and MS-ADTS, section 6.3.3",
	.faulty = "_minecraft._tcp SRV 0 0 25565 sip1\n" LOOPBACK "; the router knows only sip1.example.com\n",
	.corrected = "_minecraft._tcp SRV 0 0 25565 sip1\n" LOOPBACK "; the router also knows example.com\n",
	.command = "--check --probe _minecraft._tcp.example.com",
	.whole = target_silent,
},
{0}};
/* clang-format on */
