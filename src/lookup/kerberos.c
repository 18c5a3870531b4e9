/* Kerberos as MIT krb5 locates it, and the DC locator of Active Directory. */
#include "lookup/hosts.h"
#include "lookup/protocols.h"

#define KPASSWD_PORT 464

/* krb5srv:FLAGS:TRANSPORT:HOST[:PORT]. A malformed one is passed over, as krb5 does. */
static void
use_uri(struct walk *walk, const struct rr *rr, const struct services *picked, bool primary)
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
		    walk, host, port ? port : picked->at[i]->port, ORIGIN_URI, picked->at[i]);
		entry->rr = rr;
		entry->priority = get16(rr->data);
		entry->weight = get16(rr->data + 2);
		entry->ttl = rr->ttl;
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
			profile_breach(walk, SEVERITY_WARNING, there->end, there->records.at,
			    arena_printf(walk->arena,
			        "%s has no counterpart %s; clients that need %s find no KDC",
			        name_host(walk->arena, there->question.name),
			        name_host(walk->arena, missing->question.name),
			        i == 0 ? "TCP for large tickets" : "UDP"))
			    ->fix = "publish the same records under both names";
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
		use_uri(walk, rr, picked, span_is(role, "primary"));
	if (walk_waiting(walk) || walk_concluded(walk))
		return;
	profile_use_srv(walk, picked);
	if (span_is(role, "kdc") && picked->len == 2)
		check_both_transports(walk, picked);
}

void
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

/* What a domain controller registers (MS-ADTS section 6.3.2.3), and what fails without it. */
static const struct locator {
	struct service service;
	const char *loss;
	bool in_forest;
} locators[] = {
    {{.labels = "_ldap._tcp.dc._msdcs"}, "clients cannot find a domain controller", false},
    {{.labels = "_ldap._tcp"}, "LDAP clients cannot find the directory", false},
    {{.labels = "_ldap._tcp.pdc._msdcs"}, "clients cannot find the PDC emulator", false},
    {{.labels = "_kerberos._tcp.dc._msdcs"}, "Windows cannot find a KDC", false},
    {{.labels = "_kerberos._tcp"}, "Kerberos clients cannot find a KDC over TCP", false},
    {{.labels = "_kerberos._udp"}, "Kerberos clients cannot find a KDC over UDP", false},
    {{.labels = "_kpasswd._tcp"}, "password changes over TCP fail", false},
    {{.labels = "_kpasswd._udp"}, "password changes over UDP fail", false},
    {{.labels = "_ldap._tcp.gc._msdcs"}, "Windows cannot find a global catalog", true},
    {{.labels = "_gc._tcp"}, "LDAP clients cannot find a global catalog", true},
    {{.labels = "_ldap._tcp.%._sites.dc._msdcs", .flags = SERVICE_SITE},
        "the site's clients use any domain controller", false},
    {{.labels = "_ldap._tcp.%._sites", .flags = SERVICE_SITE},
        "the site's clients use any LDAP server", false},
    {{.labels = "_kerberos._tcp.%._sites.dc._msdcs", .flags = SERVICE_SITE},
        "the site's Windows clients use any KDC", false},
    {{.labels = "_kerberos._tcp.%._sites", .flags = SERVICE_SITE}, "the site's clients use any KDC",
        false},
};

static void
check_locators(struct walk *walk)
{
	const struct fetch *sets[COUNT(locators)] = {0};
	bool any = false, forest_root = false;

	walk->shadow = true;
	for (size_t i = 0; i < COUNT(locators); i++) {
		struct offer offer;

		if (locators[i].service.flags & SERVICE_SITE && walk->options->site == NULL)
			continue;
		offer = walk_ask_service(walk, &locators[i].service);
		walk_draw(walk, &offer, 1);
		sets[i] = offer.fetch;
		any |= offer.fetch->records.len > 0;
		forest_root |= offer.fetch->records.len > 0 && locators[i].in_forest;
	}
	walk->shadow = false;
	if (any && !forest_root)
		report_remark(walk->report, REMARK_UNCHECKED, walk->domain,
		    "no global catalog is listed under this domain; that is right unless it is the "
		    "forest root");
	for (size_t i = 0; i < COUNT(locators) && any; i++) {
		const char *name = sets[i] ? name_host(walk->arena, sets[i]->question.name) : NULL;

		if (name == NULL || (locators[i].in_forest && !forest_root))
			continue;
		if (outcome_is_absence(sets[i]->outcome))
			profile_breach(walk,
			    locators[i].service.flags & SERVICE_SITE ? SEVERITY_WARNING
			                                             : SEVERITY_ERROR,
			    sets[i]->question.name, NULL,
			    arena_printf(
			        walk->arena, "%s is missing, so %s", name, locators[i].loss))
			    ->fix = "have the domain controllers register again: nltest /dsregdns, "
			            "or samba_dnsupdate";
		else if (strstr(locators[i].service.labels, ".pdc.") != NULL &&
		    sets[i]->records.len > 1)
			profile_breach(walk, SEVERITY_WARNING, sets[i]->end, sets[i]->records.at,
			    arena_printf(walk->arena,
			        "%s names %zu hosts, but a domain has one PDC emulator", name,
			        sets[i]->records.len))
			    ->fix = "remove the record of the former role holder";
	}
}

void
ad_walk(struct walk *walk, const struct services *picked)
{
	profile_use_srv(walk, picked);
	if (walk->options->check)
		check_locators(walk);
}
