/* Whether a zone and its parent name the same servers. */
#include "check/examples.h"
#include "check/rules.h"

static const char *
list_missing(
    struct check *check, const char *list, const char *who, struct rrs set, struct rrs others)
{
	set = rrs_sorted(check->arena, set);
	EACH (const struct rr, rr, set)
		if (!rrs_has(others, rr))
			list = arena_printf(check->arena, "%s\nonly %s lists %s", list, who,
			    check_name(check, rr->data));
	return list;
}

/* Private zones are not delegated either, but they seldom have public servers and names. */
static bool
is_withdrawn(const struct zone *zone)
{
	if (!fetch_is_authoritative(zone->referral) ||
	    zone->referral->outcome != OUTCOME_NXDOMAIN || name_depth(zone->parent->name) != 1 ||
	    zone->listing == NULL || fetch_is_authoritative(zone->listing))
		return false;
	EACH (const struct name_server, server, zone->servers)
		if (address_is_private(&server->at.address) ||
		    address_is_loopback(&server->at.address))
			return false;
	return true;
}

static void
say_withdrawn(struct check *check, const struct zone *zone)
{
	const char *name = check_name(check, zone->name);
	struct finding *finding = check_say(check, about_name(zone->name),
	    "the zone %s has no delegation for %s, though %s still knows the domain",
	    check_name(check, zone->parent->name), name, check_server(check, zone->listing));

	finding->confirmed = false;
	check_fix(check, finding,
	    "unless %s is a private domain, ask its registrar whether it has expired or is on "
	    "hold. It stops working when the caches expire",
	    name);
	check_cite(check, finding, zone->referral);
	check_cite(check, finding, zone->listing);
}

/* The other findings are about the new servers, and the user may be looking at the old ones. */
static void
say_moved(struct check *check, const struct zone *zone)
{
	EACH (const struct name_server, server, zone->servers) {
		struct finding *finding;

		if (!server->other_view)
			continue;
		finding = check_say(check, about_name(zone->name),
		    "%s has moved to the name servers %s, which srvq has checked. %s still has the "
		    "old ones in its cache",
		    check_name(check, zone->name), check_data(check, zone->delegation),
		    check_server(check, zone->listing));
		finding->severity = SEVERITY_NOTE;
		check_cite(check, finding, zone->referral);
		check_cite(check, finding, zone->listing);
		return;
	}
}

static void
delegation_differs(struct check *check, struct zone *zone)
{
	const char *name = check_name(check, zone->name), *list = "";
	const struct fetch *own = NULL;
	struct finding *finding;

	if (!zone->holds_set || zone->private_copy)
		return;
	if (is_withdrawn(zone))
		say_withdrawn(check, zone);
	if (!zone_has_genuine_referral(zone) || name_depth(zone->name) < 2)
		return;
	say_moved(check, zone);
	EACH (const struct name_server, server, zone->servers) {
		if (!server->other_view && fetch_is_authoritative(server->ns) &&
		    server->ns->records.len > 0 &&
		    (own == NULL || rrs_equal(server->ns->records, zone->delegation)))
			own = server->ns;
		if (server->glue_only)
			list = arena_printf(check->arena, "%s\nonly the parent's glue has %s", list,
			    check_name_server(check, server));
	}
	if (own != NULL) {
		list = list_missing(check, list, "the parent", zone->delegation, own->records);
		list = list_missing(check, list, "the zone", own->records, zone->delegation);
	}
	if (list[0] == '\0')
		return;
	finding = check_say(check, about_name(zone->name),
	    "%s and its parent disagree about its name servers:%s", name, list);
	check_fix(check, finding,
	    "make the NS records and the glue of %s the same in the zone and in its parent, which "
	    "for most domains means at the registrar",
	    name);
	check_cite(check, finding, zone->referral);
	check_cite(check, finding, own);
}

/* clang-format off */
const struct rule delegation_rules[] = {
{
	.code = "delegation-differs", .severity = SEVERITY_WARNING, .layer = LAYER_AUTHORITY,
	.summary = "The parent and the zone list different servers",
	.reason = "Resolvers start with the parent's NS records and glue, and some then change to the "
	    "zone's own. A server that only one of them lists is easily forgotten. A domain that "
	    "its top-level domain no longer has, but the resolver still knows, is reported too. A "
	    "private copy of a zone is not.",
	.source = "RFC 1034, section 4.2.2",
	.faulty = HEALTHY "; the parent also lists an old server\n",
	.corrected = HEALTHY "; the parent and the zone list the same servers\n",
	.zone = delegation_differs,
},
{0}};
/* clang-format on */
