/* Kerberos, as MIT krb5 locates it (RFC 4120). */
#include "protocol/kerberos.h"
#include "lookup/hosts.h"
#include "protocol/toolkit.h"

#define KPASSWD_PORT 464

/* clang-format off */
static const struct service services[] = {
	{.labels = "_kerberos._udp", .transport = "udp", .port = KERBEROS_PORT, .role = "kdc"},
	{.labels = "_kerberos._tcp", .transport = "tcp", .port = KERBEROS_PORT, .role = "kdc"},
	{.labels = "_kerberos-master._udp", .transport = "udp", .port = KERBEROS_PORT, .role = "primary"},
	{.labels = "_kerberos-master._tcp", .transport = "tcp", .port = KERBEROS_PORT, .role = "primary"},
	{.labels = "_kerberos-adm._tcp", .transport = "tcp", .port = 749, .role = "admin"},
	{.labels = "_kpasswd._udp", .transport = "udp", .port = KPASSWD_PORT, .role = "kpasswd"},
	{.labels = "_kpasswd._tcp", .transport = "tcp", .port = KPASSWD_PORT, .role = "kpasswd"},
	{0},
};
/* clang-format on */

/* krb5srv:FLAGS:TRANSPORT:HOST[:PORT]. A malformed one is passed over, as krb5 does. */
static void
use_uri(struct walk *walk, const struct fetch *set, const struct rr *rr,
    const struct services *picked, bool primary)
{
	struct span rest = {(const char *)rr->data + 4, rr->len - 4U}, text;
	struct span scheme = span_cut(&rest, ":"), flags = span_cut(&rest, ":"),
	            transport = span_cut(&rest, ":");
	uint8_t name[NAME_SIZE];
	struct address address;
	struct error ignored;
	struct entry *entry;
	struct host *host;
	uint16_t port;

	if (!span_is(scheme, "krb5srv") ||
	    (primary && !span_has(flags, 'm') && !span_has(flags, 'M')))
		return;
	if (span_is(transport, "kkdcp") && span_starts(rest, "https://"))
		walk_add_uri(walk, rest, span_of("kkdcp"), false);
	if (!host_port_split(rest, &text, &port))
		return;
	for (size_t i = 0; i < picked->len; i++) {
		if (!span_is(transport, picked->at[i]->transport))
			continue;
		if (address_parse(&address, text))
			host = hosts_literal(walk->lookup, &address);
		else if (name_from_user(name, text, &ignored) && !name_is_root(name))
			host = hosts_named(walk->lookup, name_copy(walk->arena, name));
		else
			return;
		entry = walk_add(
		    walk, host, port ? port : picked->at[i]->port, ENTRY_URI, picked->at[i]);
		entry->rr = rr;
		entry->priority = get16(rr->data);
		entry->weight = get16(rr->data + 2);
		entry->ttl = fetch_ttl(set, rrs_least_ttl(set->records));
	}
}

/* RFC 4120 section 7.2.3.2: if SRV is used, both transports must be. */
static void
check_both_transports(struct walk *walk, const struct services *picked)
{
	const struct fetch *sets[2] = {walk_ask_service(walk, picked->at[0]).fetch,
	    walk_ask_service(walk, picked->at[1]).fetch};

	for (size_t i = 0; i < 2; i++) {
		const struct fetch *there = sets[i], *missing = sets[!i];

		if (rrs_real_targets(there->records) > 0 && outcome_is_absence(missing->outcome))
			profile_missing(walk, SEVERITY_WARNING, missing, there->records.at,
			    arena_printf(walk->arena,
			        "%s has no counterpart %s; clients that need %s find no KDC",
			        name_host(walk->arena, there->question.name),
			        name_host(walk->arena, missing->question.name),
			        i == 0 ? "TCP for large awaited" : "UDP"))
			    ->fix = arena_printf(walk->arena, "publish the same records at %s",
			    name_host(walk->arena, missing->question.name));
	}
}

static void
locate(struct walk *walk, const struct services *picked)
{
	struct span role = span_of(picked->at[0]->role), labels = span_of(picked->at[0]->labels);
	struct span first =
	    span_is(role, "primary") ? span_of("_kerberos") : span_cut(&labels, ".");
	const struct fetch *uris = walk_ask_optional(
	    walk, arena_strndup(walk->arena, first.at, first.len), walk->domain, TYPE_URI);

	EACH (const struct rr, rr, uris->records)
		use_uri(walk, uris, rr, picked, span_is(role, "primary"));
	if (walk_waiting(walk) || walk_concluded(walk))
		return;
	profile_use_srv(walk, picked);
	if (span_is(role, "kdc") && picked->len == 2)
		check_both_transports(walk, picked);
}

static void
kerberos_walk(struct walk *walk, const struct services *picked)
{
	struct services admin = profile_pick(walk, "admin");

	locate(walk, picked);
	if (walk_waiting(walk) || walk_concluded(walk) ||
	    walk->misses[STATUS_NOT_OFFERED] != NULL ||
	    strcmp(picked->at[0]->role, "kpasswd") != 0 || admin.len == 0)
		return;
	locate(walk, &admin);
	EACH (struct entry, entry, walk->report->entries)
		entry->port = KPASSWD_PORT;
	if (walk->ranks > 0)
		walk_note(walk,
		    "there is no _kpasswd record, so clients use the admin servers on port 464");
}

const struct protocol kerberos_protocol = {
    .name = "kerberos",
    .title = "Kerberos, as MIT krb5 finds it (RFC 4120)",
    .services = services,
    .weighing = WEIGH_PRIORITY,
    .flags = PROTOCOL_PRIVATE_DOMAIN,
    .note = "MIT Kerberos ignores weight, so equal priorities have equal chances",
    .walk = kerberos_walk,
};
