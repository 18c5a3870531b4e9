/*
 * The resolver is never asked about a name above the query's domain unless that name is known to
 * exist, and never for a DS record. Unbound before 1.25.2 takes a signed denial of such a name for
 * a denial of the private zone below it, and then gives that to all of its clients. Parents are
 * therefore found from the top, by asking their servers directly.
 */
#include "lookup/zone.h"

#include "dns/limits.h"

#define TOP_SERVERS 2 /* The root and a top-level domain have dozens, and they agree. */

static const uint16_t address_types[] = {TYPE_A, TYPE_AAAA};

/* The servers of a zone with broken signatures must be found too (RFC 4035 section 3.2.2). */
static const struct fetch *
ask_past_validation(struct investigator *in, const uint8_t *name, uint16_t type)
{
	const struct fetch *fetch = investigator_ask_resolver(in, name, type);

	if (!fetch_has_rcode(fetch, RCODE_SERVFAIL))
		return fetch;
	return investigator_ask(in, (struct question){name, type, ASK_UNCHECKED, NULL});
}

/* One resolver may remove the private address of a name server that another passes on. */
static const struct fetch *
ask_address(struct investigator *in, const uint8_t *name, uint16_t type)
{
	const struct lookup_options *options = in->lookup->options;
	const struct fetch *fetch = ask_past_validation(in, name, type);

	for (size_t i = 1; i < options->resolver_count && fetch_is_bare_denial(fetch); i++) {
		const struct fetch *other =
		    investigator_ask(in, (struct question){name, type, 0, &options->resolvers[i]});

		if (other->records.len > 0)
			return other;
	}
	return fetch;
}

static bool
is_listing(const struct fetch *fetch)
{
	return fetch->outcome == OUTCOME_DATA && fetch->aliases.len == 0;
}

static struct name_server *
add_server(
    struct investigator *in, struct zone *zone, const uint8_t *name, const struct rr *address)
{
	struct endpoint at = {0};
	struct name_server *server;

	if (address != NULL)
		at = (struct endpoint){address_of(address->data, address->len),
		    in->lookup->options->authority_port, 0};
	EACH (struct name_server, known, zone->servers)
		if (address ? endpoint_equal(&known->at, &at) : name_equal(known->name, name))
			return known;
	server = VEC_ADD(in->arena, zone->servers);
	*server = (struct name_server){.name = name, .at = at};
	return server;
}

static bool
is_private(const struct rr *rr)
{
	struct address address = address_of(rr->data, rr->len);

	return address_is_private(&address);
}

static bool
is_resolvers_own(const struct fetch *fetch)
{
	return fetch_is_authoritative(fetch) && fetch->answer->flags & FLAG_RA;
}

/* A server that has one address inside and another outside is not asked at the outer one. */
static void
add_glue(struct investigator *in, struct zone *zone, const uint8_t *name, const struct fetch *own)
{
	EACH (const struct rr, glue, zone->referral->answer->additional) {
		if (glue->type != own->question.type || !name_equal(glue->owner, name) ||
		    rrs_has(own->records, glue) || zone->servers.len >= LIMIT_AUTHORITIES)
			continue;
		if (own->records.len > 0 && is_private(own->records.at) && !is_private(glue))
			zone->inner_addresses = true;
		else if (own->records.len == 0 || fetch_leads_nowhere(own))
			add_server(in, zone, name, glue);
		else if (!is_resolvers_own(own))
			add_server(in, zone, name, glue)->glue_only = true;
	}
}

static void
add_servers(struct investigator *in, struct zone *zone, struct rrs set, bool of_parent)
{
	size_t most =
	    name_depth(zone->name) < 2 && set.len > 2 * TOP_SERVERS ? TOP_SERVERS : set.len;

	set = rrs_sorted(in->arena, set);
	for (size_t i = 0; i < most && zone->servers.len < LIMIT_AUTHORITIES; i++) {
		const uint8_t *name = set.at[i].data;
		size_t denials = 0;

		for (size_t family = 0; family < COUNT(address_types); family++) {
			const struct fetch *own = ask_address(in, name, address_types[family]);

			denials += outcome_is_absence(own->outcome) && own->answer->soa != NULL;
			for (size_t j = 0; j < own->records.len && !fetch_leads_nowhere(own) &&
			     zone->servers.len < LIMIT_AUTHORITIES;
			     j++) {
				struct name_server *server =
				    add_server(in, zone, name, &own->records.at[j]);

				*(of_parent ? &server->in_parent : &server->in_listing) = true;
			}
			if (of_parent && own->outcome != OUTCOME_PENDING)
				add_glue(in, zone, name, own);
		}
		add_server(in, zone, name, NULL)->has_no_address = denials == COUNT(address_types);
		EACH (struct name_server, server, zone->servers)
			if (name_equal(server->name, name))
				*(of_parent ? &server->in_parent : &server->in_listing) = true;
	}
}

/* Servers at their inner addresses may show an inner view, unless they have the public keys. */
static bool
is_inner_view(const struct zone *zone)
{
	EACH (const struct name_server, server, zone->servers)
		if (server->in_listing && fetch_has_data(server->keys))
			return false;
	return zone->inner_addresses;
}

/*
 * Where the resolver and the parent name wholly different servers, there may be two zones: a
 * private one beside the public one, or an old one that is still in the resolver's cache.
 */
static void
tell_views_apart(struct zone *zone)
{
	bool inside = true, moved = false, shared = false;

	if (zone->listing == NULL || zone->delegation.len == 0)
		return;
	EACH (const struct name_server, server, zone->servers) {
		shared |= server->in_parent && server->in_listing;
		if (server->in_listing)
			inside &= server->soa ? address_is_private(&server->at.address)
			                      : !server->has_no_address;
		else if (fetch_is_authoritative(server->ns) && server->ns->records.len > 0)
			moved |= !rrs_has(zone->listing->records, server->ns->records.at);
	}
	if (shared && !is_inner_view(zone))
		return;
	zone->private_copy = shared || inside || is_resolvers_own(zone->listing);
	EACH (struct name_server, server, zone->servers)
		server->other_view =
		    zone->private_copy ? !server->in_listing : moved && server->in_listing;
}

/*
 * The private zones of some clouds list servers that do not have them. If the resolver can still
 * deny a new name on the zone's own word, it has a server that no record names.
 */
static bool
has_unlisted_server(struct investigator *in, const struct zone *zone)
{
	const uint8_t *unknown = name_under(in->arena, in->nonce, zone->name);
	const struct fetch *fresh, *own;
	bool refused = false;

	if (zone->listing == NULL || is_resolvers_own(zone->listing) ||
	    name_depth(zone->name) < 2 || unknown == NULL)
		return false;
	EACH (const struct name_server, server, zone->servers) {
		if (server->in_listing && (server->in_parent || server_has_zone(server, zone)))
			return false;
		/* A refusal that offers recursion may come from a filter on the way. */
		refused |= server->in_listing && fetch_has_rcode(server->soa, RCODE_REFUSED) &&
		    !(server->soa->answer->flags & FLAG_RA);
	}
	if (!refused)
		return false;
	fresh = investigator_ask_resolver(in, unknown, TYPE_SOA);
	own = investigator_ask_resolver(in, zone->name, TYPE_SOA);
	if (!fetch_is_denial(fresh) || fresh->answer->soa == NULL ||
	    !name_equal(fresh->answer->soa->owner, zone->name) || own->records.len == 0)
		return false;
	/* With the same primary, it is the public zone, and only its NS records are wrong. */
	EACH (const struct name_server, server, zone->servers)
		if (fetch_is_authoritative(server->soa) && server->soa->records.len > 0 &&
		    name_equal(server->soa->records.at->data, own->records.at->data))
			return false;
	return true;
}

bool
zone_may_ask(const struct zone *zone, const struct name_server *server)
{
	return server->soa != NULL && !server->other_view &&
	    (server->soa->outcome == OUTCOME_PENDING || server->ns->outcome == OUTCOME_PENDING ||
	        server_has_zone(server, zone));
}

const struct name_server *
zone_lead(const struct zone *zone)
{
	const struct name_server *lead = NULL;

	EACH (const struct name_server, server, zone->servers)
		if (zone_may_ask(zone, server) && (lead == NULL || server_is_behind(lead, server)))
			lead = server;
	return lead;
}

/* If no server has the zone, the first one is asked all the same: its reply may show why. */
static const struct fetch *
ask_zone(struct investigator *in, const struct zone *zone, const uint8_t *name, uint16_t type)
{
	const struct name_server *server = zone_lead(zone);

	if (server != NULL)
		return investigator_ask_server(in, server, name, type, 0);
	return zone->servers.len > 0 ? zone->servers.at[0].soa : NULL;
}

static struct rrs
delegation_in(const struct fetch *reply, const struct zone *parent, const uint8_t *name)
{
	struct rrs set = answer_referral(reply ? reply->answer : NULL, parent->name, name);

	return set.len > 0 && name_equal(set.at->owner, name) ? set : (struct rrs){0};
}

/* The resolver is asked about the name itself only if no zone above it was found. */
static struct zone *
find_from_top(struct investigator *in, const uint8_t *name)
{
	size_t before = in->pending;
	struct zone *above = name_is_root(name) ? NULL : find_from_top(in, name_parent(name));
	const struct fetch *reply;

	if (above == NULL)
		return in->pending == before && is_listing(ask_past_validation(in, name, TYPE_NS))
		    ? zone_at(in, name)
		    : NULL;
	if (zone_lead(above) == NULL)
		return above;
	reply = ask_zone(in, above, name, TYPE_NS);
	if (reply->outcome == OUTCOME_PENDING)
		return NULL;
	return delegation_in(reply, above, name).len > 0 || is_listing(reply) ? zone_at(in, name)
	                                                                      : above;
}

static void
ask_parent(struct investigator *in, struct zone *zone)
{
	const uint8_t *up = name_parent(zone->name);

	if (name_is_root(zone->name))
		return;
	if (in->evidence->domain != NULL && name_within(up, in->evidence->domain))
		zone->parent = zone_find(in, up, true);
	else if (name_special_domain(zone->name) == NULL)
		zone->parent = find_from_top(in, up);
	if (zone->parent == NULL)
		return;
	zone->referral = ask_zone(in, zone->parent, zone->name, TYPE_NS);
	zone->delegation = delegation_in(zone->referral, zone->parent, zone->name);
	if (zone_lead(zone->parent) != NULL)
		zone->ds = ask_zone(in, zone->parent, zone->name, TYPE_DS);
}

/* Each pass builds the zone anew from what is known by then, until nothing is missing. */
static void
build(struct investigator *in, struct zone *zone)
{
	size_t before = in->pending;
	const struct fetch *listing = ask_past_validation(in, zone->name, TYPE_NS);

	*zone = (struct zone){.next = zone->next,
	    .name = zone->name,
	    .listing = is_listing(listing) ? listing : NULL,
	    .servers = {zone->servers.at, 0, zone->servers.cap},
	    .pass = in->pass};
	if (zone->listing != NULL)
		add_servers(in, zone, listing->records, false);
	zone->listed = in->pending == before;
	ask_parent(in, zone);
	add_servers(in, zone, zone->delegation, true);
	/* A server of the parent that has this zone too answers with the zone's own list. */
	if (zone->listing == NULL && zone->referral != NULL && is_listing(zone->referral) &&
	    zone->referral->question.type == TYPE_NS)
		add_servers(in, zone, zone->referral->records, false);
	EACH (struct name_server, server, zone->servers) {
		if (server->at.address.len == 0)
			continue;
		server->soa = investigator_ask_server(in, server, zone->name, TYPE_SOA, 0);
		server->ns = investigator_ask_server(in, server, zone->name, TYPE_NS, 0);
		if (zone->ds != NULL && zone->ds->records.len > 0 && !server_is_silent(server))
			server->keys =
			    investigator_ask_server(in, server, zone->name, TYPE_DNSKEY, 0);
	}
	tell_views_apart(zone);
	if (in->pending == before && has_unlisted_server(in, zone)) {
		zone->private_copy = true;
		EACH (struct name_server, server, zone->servers)
			server->other_view = true;
	}
	zone->settled = in->pending == before;
}

struct zone *
zone_at(struct investigator *in, const uint8_t *name)
{
	struct zone **link = &in->evidence->zones;

	while (*link != NULL && !name_equal((*link)->name, name))
		link = &(*link)->next;
	if (*link == NULL) {
		if (in->zones == LIMIT_ZONES)
			return NULL;
		in->zones++;
		*link = arena_zero(in->arena, sizeof **link);
		(*link)->name = name;
	}
	if (!(*link)->settled && (*link)->pass != in->pass)
		build(in, *link);
	in->pending += !(*link)->settled;
	return *link;
}

struct zone *
zone_find(struct investigator *in, const uint8_t *name, bool exact)
{
	const uint8_t *top = in->evidence->domain ? name_within(name, in->evidence->domain) : NULL;
	const struct fetch *ns;

	/* While a deeper name is pending, the zone above is the best guess, and work can start. */
	for (const uint8_t *up = name; top != NULL && up != top; up = name_parent(up))
		if ((exact || up != name) && is_listing(ask_past_validation(in, up, TYPE_NS)))
			return zone_at(in, up);
	ns = ask_past_validation(in, top ? top : name, TYPE_NS);
	if (ns->aliases.len > 0 && !name_is_root(ns->question.name))
		return zone_find(in, name_parent(ns->question.name), true);
	if (fetch_is_denial(ns) && ns->answer->soa != NULL) {
		ns = ask_past_validation(in, ns->answer->soa->owner, TYPE_NS);
		/* The resolver has a zone of its own, which lists no servers. */
		if (fetch_is_denial(ns))
			return NULL;
	}
	if (is_listing(ns))
		return zone_at(in, ns->question.name);
	if (ns->outcome == OUTCOME_PENDING || name_special_domain(name) != NULL)
		return NULL;
	return find_from_top(in, name);
}
