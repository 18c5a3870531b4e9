/* FreeIPA, and the records that each of its servers registers. */
#include "protocol/kerberos.h"
#include "protocol/ldap.h"
#include "protocol/roster.h"
#include "protocol/toolkit.h"

#define UPDATE "run 'ipa dns-update-system-records'"

/* clang-format off */
static const struct service services[] = {
	{.labels = "_ldap._tcp", .transport = "tcp", .port = LDAP_PORT},
	{0},
};
/* clang-format on */

static const char *const names[] = {"_ldap._tcp", "_kerberos._tcp", "_kerberos._udp",
    "_kerberos-master._tcp", "_kerberos-master._udp", "_kpasswd._tcp", "_kpasswd._udp"};

static struct remark *
say_missing(struct walk *walk, const struct fetch *set, enum severity severity, const char *loss)
{
	struct remark *remark = vet_missing(walk, "ipa-records", severity, set, NULL,
	    arena_printf(walk->arena, "%s has no %s record, %s",
	        name_host(walk->arena, set->question.name), rrtype_find(set->question.type)->name,
	        loss));

	remark->fix = UPDATE "; with other DNS servers, add --dry-run and publish what it prints";
	return remark;
}

static void
ipa_walk(struct walk *walk, const struct services *picked)
{
	const struct fetch *sets[COUNT(names)], *realm, *authority[2];
	bool any = false;

	profile_use_srv(walk, picked);
	if (!walk->options->check)
		return;
	walk->check_only = true;
	for (size_t i = 0; i < COUNT(names); i++) {
		struct service_set offer =
		    walk_ask(walk, walk_name(walk, names[i], walk->domain), TYPE_SRV);

		if (!offer.repeat)
			walk_draw(walk, &offer, 1);
		sets[i] = offer.fetch;
		any |= offer.fetch->records.len > 0;
	}
	walk->check_only = false;
	realm = walk_consult(walk, "_kerberos", TYPE_TXT);
	authority[0] = walk_consult(walk, "ipa-ca", TYPE_A);
	authority[1] = walk_consult(walk, "ipa-ca", TYPE_AAAA);
	if (!any)
		return;
	for (size_t i = 0; i < COUNT(names); i++)
		if (outcome_is_absence(sets[i]->outcome))
			say_missing(walk, sets[i], i == 0 ? SEVERITY_ERROR : SEVERITY_WARNING,
			    "which every FreeIPA server registers");
	if (outcome_is_absence(realm->outcome))
		say_missing(walk, realm, SEVERITY_WARNING, "so clients have to guess the realm");
	if (outcome_is_absence(authority[0]->outcome) && outcome_is_absence(authority[1]->outcome))
		say_missing(walk, authority[0], SEVERITY_NOTE,
		    "which is right only if the domain has no certificate authority");
	roster_compare(walk, sets, COUNT(sets), 0, UPDATE);
}

const struct protocol ipa_protocol = {
    .name = "ipa",
    .nicknames = "freeipa idm",
    .title = "FreeIPA and Red Hat IdM",
    .services = services,
    .flags = PROTOCOL_TAKES_COMPRESSED | PROTOCOL_PRIVATE_DOMAIN,
    .walk = ipa_walk,
    .certificate.name = CERTIFIED_TARGET,
    .dialogue = &ldap_dialogue,
};
