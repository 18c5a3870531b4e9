/* Active Directory's DC locator (MS-ADTS section 6.3). */
#include "protocol/controller.h"
#include "protocol/kerberos.h"
#include "protocol/ldap.h"
#include "protocol/roster.h"
#include "protocol/toolkit.h"

/* clang-format off */
static const struct service services[] = {
	{.labels = "_ldap._tcp.%._sites.dc._msdcs", .transport = "tcp", .port = LDAP_PORT, .flags = SERVICE_SITE, .role = "dc"},
	{.labels = "_ldap._tcp.dc._msdcs", .transport = "tcp", .port = LDAP_PORT, .role = "dc"},
	{.labels = "_ldap._tcp.pdc._msdcs", .transport = "tcp", .port = LDAP_PORT, .role = "pdc"},
	{.labels = "_ldap._tcp.%._sites.gc._msdcs", .transport = "tcp", .port = CATALOG_PORT, .flags = SERVICE_SITE, .role = "gc"},
	{.labels = "_gc._tcp.%._sites", .transport = "tcp", .port = CATALOG_PORT, .flags = SERVICE_SITE, .role = "gc"},
	{.labels = "_ldap._tcp.gc._msdcs", .transport = "tcp", .port = CATALOG_PORT, .role = "gc"},
	{.labels = "_gc._tcp", .transport = "tcp", .port = CATALOG_PORT, .role = "gc"},
	{.labels = "_kerberos._tcp.%._sites.dc._msdcs", .transport = "tcp", .port = KERBEROS_PORT, .flags = SERVICE_SITE, .role = "kdc", .dialogue = &kerberos_dialogue},
	{.labels = "_kerberos._tcp.%._sites", .transport = "tcp", .port = KERBEROS_PORT, .flags = SERVICE_SITE, .role = "kdc", .dialogue = &kerberos_dialogue},
	{.labels = "_kerberos._tcp.dc._msdcs", .transport = "tcp", .port = KERBEROS_PORT, .role = "kdc", .dialogue = &kerberos_dialogue},
	{.labels = "_kerberos._tcp", .transport = "tcp", .port = KERBEROS_PORT, .role = "kdc", .dialogue = &kerberos_dialogue},
	{0},
};
/* clang-format on */

/* What a domain controller registers (MS-ADTS section 6.3.2.3), and what fails without it. */
static const struct locator {
	struct service service;
	const char *loss;
	bool in_forest;
} locators[] = {
    {{.labels = "_ldap._tcp.dc._msdcs"}, "clients cannot find a domain controller", false},
    {{.labels = "_ldap._tcp"}, "LDAP clients cannot find the directory", false},
    {{.labels = "_kerberos._tcp.dc._msdcs"}, "Windows cannot find a KDC", false},
    {{.labels = "_kerberos._tcp"}, "Kerberos clients cannot find a KDC over TCP", false},
    {{.labels = "_kerberos._udp"}, "Kerberos clients cannot find a KDC over UDP", false},
    {{.labels = "_kpasswd._tcp"}, "password changes over TCP fail", false},
    {{.labels = "_kpasswd._udp"}, "password changes over UDP fail", false},
    {{.labels = "_ldap._tcp.pdc._msdcs"}, "clients cannot find the PDC emulator", false},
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

#define EVERY_CONTROLLER 7 /* Every writable controller is in the first seven locators. */
#define REGISTER "nltest /dsregdns, or samba_dnsupdate"

static void
check_one_pdc(struct walk *walk, const struct fetch *set, const char *labels)
{
	if (strstr(labels, ".pdc.") != NULL && set->records.len > 1)
		vet_violation(walk, "ad-one-pdc", SEVERITY_WARNING, set->end, set->records.at,
		    arena_printf(walk->arena,
		        "%s names %zu hosts, but a domain has one PDC emulator",
		        name_host(walk->arena, set->question.name), set->records.len))
		    ->fix = "remove the record of the former role holder";
}

/* FreeIPA publishes most of these names for a trust, but never a PDC emulator or a catalog. */
static void
judge_locators(struct walk *walk, const struct fetch *const *sets)
{
	bool ipa = walk_consult(walk, "_kerberos-master._tcp", TYPE_SRV)->records.len > 0,
	     forest_root = false, site_known = false;

	for (size_t i = 0; i < COUNT(locators) && sets[i] != NULL; i++) {
		forest_root |= locators[i].in_forest && sets[i]->records.len > 0;
		site_known |= locators[i].service.flags & SERVICE_SITE && sets[i]->records.len > 0;
	}
	if (!forest_root && !ipa && walk->protocol != NULL)
		report_remark(walk->report, REMARK_UNCHECKED, walk->domain,
		    "no global catalog is listed under this domain, which is right unless it is "
		    "the forest root");
	for (size_t i = 0; i < COUNT(locators); i++) {
		const char *labels = locators[i].service.labels;

		if (sets[i] == NULL || !outcome_is_absence(sets[i]->outcome) ||
		    (locators[i].in_forest && !forest_root) ||
		    (ipa && strstr(labels, ".pdc.") != NULL))
			continue;
		vet_missing(walk, "ad-locator",
		    locators[i].service.flags & SERVICE_SITE ? SEVERITY_WARNING : SEVERITY_ERROR,
		    sets[i], NULL,
		    arena_printf(walk->arena, "%s is missing, so %s",
		        name_host(walk->arena, sets[i]->question.name), locators[i].loss))
		    ->fix = ipa ? "run 'ipa dns-update-system-records'"
		    : locators[i].service.flags & SERVICE_SITE && !site_known
		    ? "check the name of the site. If it is right, have a domain controller cover "
		      "it"
		    : "have the domain controllers register again: " REGISTER;
	}
	/* Only the trust controllers of FreeIPA stand under _msdcs. */
	if (!ipa)
		roster_compare(walk, sets, EVERY_CONTROLLER, 1 /* The PDC emulator. */,
		    "run " REGISTER " on it");
}

/* Missing names are reported only if most are there, because one name alone proves little. */
static void
vet(struct walk *walk, const struct fetch *set, const struct service *service)
{
	const struct fetch *sets[COUNT(locators)] = {0}, *first = NULL;
	size_t present = 0;

	check_one_pdc(walk, set, service->labels);
	if (!walk->options->check || service->flags & SERVICE_SITE)
		return;
	for (size_t i = 0; i < COUNT(locators) && !(locators[i].service.flags & SERVICE_SITE);
	     i++) {
		sets[i] = walk_consult(walk, locators[i].service.labels, TYPE_SRV);
		present += i < EVERY_CONTROLLER && sets[i]->records.len > 0;
		if (first == NULL && sets[i]->records.len > 0 &&
		    strstr(locators[i].service.labels, "_msdcs"))
			first = sets[i];
	}
	/* Lint and discovery come to each of the names, and one verdict is enough. */
	if (present > EVERY_CONTROLLER / 2 && (!walk->query->listed || set == first))
		judge_locators(walk, sets);
}

static void
check_locators(struct walk *walk)
{
	const struct fetch *sets[COUNT(locators)] = {0};
	bool any = false;

	walk->check_only = true;
	for (size_t i = 0; i < COUNT(locators); i++) {
		struct service_set offer;

		if (locators[i].service.flags & SERVICE_SITE && walk->options->site == NULL)
			continue;
		offer = walk_ask_service(walk, &locators[i].service);
		walk_draw(walk, &offer, 1);
		sets[i] = offer.fetch;
		any |= offer.fetch->records.len > 0;
		check_one_pdc(walk, sets[i], locators[i].service.labels);
	}
	walk->check_only = false;
	if (any || walk_waiting(walk))
		judge_locators(walk, sets);
}

static void
ad_walk(struct walk *walk, const struct services *picked)
{
	profile_use_srv(walk, picked);
	if (walk->options->check)
		check_locators(walk);
}

const struct protocol ad_protocol = {
    .name = "ad",
    .nicknames = "activedirectory active-directory samba",
    .title = "Active Directory's DC locator (MS-ADTS)",
    .services = services,
    .combine = COMBINE_FIRST,
    .flags = PROTOCOL_TAKES_COMPRESSED | PROTOCOL_PRIVATE_DOMAIN | PROTOCOL_SITES,
    .order_note = "Windows pings these over UDP and takes the first that answers",
    .walk = ad_walk,
    .vet = vet,
    .certificate.name = CERTIFIED_TARGET,
    .dialogue = &ldap_dialogue,
    .follow_up = controller_examine,
    .after_probes = controller_compare_roles,
};
