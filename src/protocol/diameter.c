/* Diameter peer discovery (RFC 6733, RFC 6408). */
#include "lookup/snaptr.h"
#include "protocol/toolkit.h"

#define DIAMETER_PORT 3868
#define DIAMETERS_PORT 5868

/* clang-format off */
static const struct service services[] = {
	{.labels = "_diameters._tcp", .transport = "tls", .port = DIAMETERS_PORT, .flags = SERVICE_SECURE, .tags = "diameter.tls.tcp"},
	{.labels = "_diameters._sctp", .transport = "dtls", .port = DIAMETERS_PORT, .flags = SERVICE_SECURE, .tags = "diameter.dtls.sctp diameter.dtls"},
	{.labels = "_diameter._tcp", .transport = "tcp", .port = DIAMETER_PORT, .tags = "diameter.tcp"},
	{.labels = "_diameter._sctp", .transport = "sctp", .port = DIAMETER_PORT, .tags = "diameter.sctp"},
	{0},
};
/* clang-format on */

/* RFC 6408 section 5: where a realm names its applications, a client keeps to those rules. */
static void
diameter_walk(struct walk *walk, const struct services *picked)
{
	const char *typed = walk->options->naptr_service;
	struct span wanted = walk->naptr_service, extended = {0};
	const struct fetch *first = walk_ask(walk, walk->domain, TYPE_NAPTR).fetch;
	bool plain = false;

	EACH (const struct rr, rr, first->records) {
		struct span tag = snaptr_service(rr_naptr(rr).service);

		plain |= span_is(tag, "aaa");
		if (extended.len == 0 && span_starts(tag, "aaa+ap"))
			extended = tag;
	}
	if (span_starts(wanted, "aaa+ap") && extended.len == 0)
		wanted = span_of("aaa");
	/* Discovery has no application in mind, so any will do. */
	if (walk->query->unasked && !plain && extended.len > 0)
		wanted = extended;
	if (!plain && extended.len == 0) {
		profile_use_all(walk, picked, wanted);
	} else if (snaptr_walk(walk, wanted, picked, "sa") == 0) {
		report_fail(walk->report, STATUS_UNREACHABLE,
		    "%s has Diameter rules, but none for %.*s over these transports, so a peer "
		    "abandons discovery%s",
		    name_host(walk->arena, walk->domain), SPAN_ARG(wanted),
		    typed == NULL && !plain
		        ? "; name the application, as in --naptr-service aaa+ap4"
		        : "");
	}
}

const struct protocol diameter_protocol = {
    .name = "diameter",
    .title = "Diameter servers (RFC 6733, RFC 6408)",
    .services = services,
    .flags = PROTOCOL_CLIENT_ORDER,
    .naptr = "aaa",
    .walk = diameter_walk,
    /* RFC 6733 section 5.2 speaks of the realm, and peers commonly check the host. */
    .certificate.name = CERTIFIED_EITHER,
    /* RFC 6408 section 4 */
    .old_fields = "AAA+D2T=aaa:diameter.tcp AAA+D2S=aaa:diameter.sctp",
};
