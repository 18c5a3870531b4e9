/* The encrypted endpoints of a DNS server (RFC 9461), and their discovery (RFC 9462). */
#include "dns/svcb.h"
#include "lookup/svcb.h"
#include "protocol/toolkit.h"

/* clang-format off */
static const struct service services[] = {
	{.transport = "tls", .port = DNS_TLS_PORT, .flags = SERVICE_SECURE, .alpn = "dot"},
	{.transport = "tls", .port = HTTPS_PORT, .flags = SERVICE_SECURE, .alpn = "h2 http/1.1"},
	{.transport = "quic", .port = DNS_TLS_PORT, .flags = SERVICE_SECURE, .alpn = "doq"},
	{.transport = "quic", .port = HTTPS_PORT, .flags = SERVICE_SECURE, .alpn = "h3"},
	{0},
};
/* clang-format on */

static const struct binding binding = {.type = TYPE_SVCB, .label = "_dns", .port = DNS_PORT};

static void
refuse(struct walk *walk, struct entry *entry, const char *why, const char *fix)
{
	struct remark *remark =
	    vet_violation(walk, NULL, SEVERITY_ERROR, entry->rr->owner, entry->rr,
	        arena_printf(walk->arena, "clients cannot use a record of %s: %s",
	            name_host(walk->arena, entry->rr->owner), why));

	remark->kind = REMARK_PARAMETERS;
	remark->fix = fix;
	entry->state = STATE_REFUSED;
}

static void
bound(struct walk *walk, struct entry *entry)
{
	bool discovered = name_equal(entry->domain, NAME_RESOLVER);
	struct span path;

	/* The certificate should list the plain resolver's address too, which is not tested. */
	if (discovered)
		entry->domain = entry->host->name;
	if (discovered && name_within(entry->host->name, NAME_RESOLVER)) {
		refuse(walk, entry, "its target is under resolver.arpa (RFC 9462 section 4)",
		    "make the resolver's own host name the target");
	} else if (entry->service->port != HTTPS_PORT) {
		return;
	} else if (!svcb_find(rr_svcb(entry->rr).params, KEY_DOHPATH, &path) ||
	    svcb_dohpath_fault(path) != NULL) {
		refuse(walk, entry, "it offers HTTP without a valid dohpath",
		    "add dohpath=/dns-query{?dns}, with the server's path");
	} else {
		entry->uri = span_of(arena_printf(walk->arena, "https://%s:%u%.*s",
		    name_host(walk->arena, entry->domain), entry->port, SPAN_ARG(path)));
		walk_add_uri(walk, entry->uri, entry->alpn.at[0], true);
	}
}

static void
dns_walk(struct walk *walk, const struct services *picked)
{
	if (walk->query->name == NULL)
		report_fail(walk->report, STATUS_INVALID,
		    "to ask a resolver about itself, use: srvq @%s --profile dns resolver.arpa",
		    address_text(walk->arena, &walk->query->literal));
	else
		svcb_walk(walk, picked);
}

const struct protocol dns_protocol = {
    .name = "dns",
    .title = "A resolver's encrypted endpoints (RFC 9461, RFC 9462)",
    .services = services,
    .flags = PROTOCOL_NO_DANE,
    .walk = dns_walk,
    .binding = &binding,
    .bound = bound,
    .certificate = {.name = CERTIFIED_DOMAIN, .no_common_name = true}, /* RFC 8310 section 8.1 */
};
