#include "lookup/authority.h"

#include "dns/limits.h"

#define PARENTS_ASKED 2 /* A top-level domain has dozens of addresses, and they agree. */
#define MOST_DESCENTS 4

static const uint16_t address_types[] = {TYPE_A, TYPE_AAAA};

static const struct fetch *
ask_resolver(struct lookup *lookup, const uint8_t *name, uint16_t type)
{
	return fetch_need(&lookup->fetcher, name, type, STAGE_EVIDENCE);
}

static const struct fetch *
ask_server(struct lookup *lookup, const uint8_t *name, uint16_t type, const struct endpoint *at)
{
	return fetch_evidence(
	    &lookup->fetcher, (struct question){name, type, ASK_NO_RECURSE | ASK_DNSSEC, at});
}

static struct endpoint
endpoint_of(const struct lookup *lookup, const struct rr *address)
{
	return (struct endpoint){
	    address_of(address->data, address->len), lookup->options->authority_port, 0};
}

void
authority_prepare(struct lookup *lookup, const uint8_t *name)
{
	for (; !name_is_root(name); name = name_parent(name))
		fetch_ask(&lookup->fetcher, (struct question){.name = name, .type = TYPE_NS});
}

/* The closest NS set that the resolver has, short of the root's. It may be pending, or NULL. */
static const struct fetch *
closest_listing(struct lookup *lookup, const uint8_t *name, const char **why)
{
	authority_prepare(lookup, name);
	for (; !name_is_root(name); name = name_parent(name)) {
		const struct fetch *ns = ask_resolver(lookup, name, TYPE_NS);

		if (ns->outcome == OUTCOME_PENDING ||
		    (ns->outcome == OUTCOME_DATA && ns->aliases.len == 0))
			return ns;
		*why = outcome_is_known(ns->outcome) ? *why : ns->why;
	}
	return NULL;
}

static void
ask_parent(struct lookup *lookup, struct zone *zone)
{
	const char *why = NULL;
	const struct fetch *listing = closest_listing(lookup, name_parent(zone->name), &why);

	for (size_t i = 0; listing != NULL && i < MIN(listing->records.len, PARENTS_ASKED) * 2;
	     i++) {
		const struct fetch *addresses = ask_resolver(lookup,
		                       listing->records.at[i / 2].data, address_types[i % 2]),
		                   *reply;
		struct endpoint at;
		struct rrs referral;

		if (addresses->records.len == 0)
			continue;
		at = endpoint_of(lookup, addresses->records.at);
		reply = ask_server(lookup, zone->name, TYPE_NS, &at);
		referral = answer_referral(reply->answer, listing->end, zone->name);
		if (referral.len > 0 && name_equal(referral.at->owner, zone->name)) {
			zone->parent = reply;
			zone->delegation = referral;
		} else if (zone->parent == NULL || answer_exchange(zone->parent->answer) == NULL) {
			zone->parent = reply;
		}
	}
}

static struct name_server *
add_server(struct lookup *lookup, struct zone *zone, const uint8_t *name, struct endpoint at)
{
	struct name_server *server;

	EACH (struct name_server, known, zone->servers)
		if (at.address.len > 0 ? endpoint_equal(&known->at, &at)
		                       : name_equal(known->name, name))
			return known;
	server = VEC_ADD(&lookup->report.arena, zone->servers);
	*server = (struct name_server){.name = name, .at = at};
	if (at.address.len > 0) {
		server->soa = ask_server(lookup, zone->name, TYPE_SOA, &at);
		server->ns = ask_server(lookup, zone->name, TYPE_NS, &at);
	}
	return server;
}

static bool
is_private(const struct rr *rr)
{
	struct address address = address_of(rr->data, rr->len);

	return address_is_private(&address);
}

static bool
resolver_is_master(const struct fetch *fetch)
{
	return fetch != NULL && fetch->answer != NULL &&
	    (fetch->answer->flags & (FLAG_AA | FLAG_RA)) == (FLAG_AA | FLAG_RA);
}

/* A server that has one address inside and another outside is not asked at the outer one. */
static void
add_glue(struct lookup *lookup, struct zone *zone, const uint8_t *name, const struct fetch *own)
{
	EACH (const struct rr, glue, zone->parent->answer->additional) {
		if (glue->type != own->question.type || !name_equal(glue->owner, name) ||
		    rrs_has(own->records, glue))
			continue;
		if (own->records.len == 0 ||
		    !(resolver_is_master(own) ||
		        (is_private(own->records.at) && !is_private(glue))))
			add_server(lookup, zone, name, endpoint_of(lookup, glue))->glue_only =
			    own->records.len > 0;
	}
}

static void
add_servers(struct lookup *lookup, struct zone *zone, struct rrs set, bool of_parent)
{
	size_t most =
	    name_depth(zone->name) == 1 && set.len > 2 * PARENTS_ASKED ? PARENTS_ASKED : set.len;

	for (size_t i = 0; i < most && zone->servers.len < LIMIT_AUTHORITIES; i++) {
		const uint8_t *name = set.at[i].data;
		bool nameless = true;

		for (size_t family = 0; family < COUNT(address_types); family++) {
			const struct fetch *own = ask_resolver(lookup, name, address_types[family]);

			nameless &= outcome_is_absence(own->outcome);
			for (size_t j = 0;
			     j < own->records.len && zone->servers.len < LIMIT_AUTHORITIES; j++) {
				struct name_server *server = add_server(
				    lookup, zone, name, endpoint_of(lookup, &own->records.at[j]));

				*(of_parent ? &server->in_parent : &server->in_listing) = true;
				nameless = false;
			}
			if (of_parent && own->outcome != OUTCOME_PENDING)
				add_glue(lookup, zone, name, own);
		}
		add_server(lookup, zone, name, (struct endpoint){0})->nameless = nameless;
		EACH (struct name_server, server, zone->servers)
			if (name_equal(server->name, name))
				*(of_parent ? &server->in_parent : &server->in_listing) = true;
	}
}

/*
 * Where the resolver and the parent name wholly different servers, there may be two zones: a
 * private one beside the public, or an old one that the resolver has yet to let go of.
 */
static void
tell_views_apart(struct zone *zone)
{
	bool private = true, self_contained = false;

	if (zone->listing == NULL || zone->delegation.len == 0)
		return;
	EACH (const struct name_server, server, zone->servers) {
		if (server->in_parent && server->in_listing)
			return;
		if (server->in_listing)
		private &= address_is_private(&server->at.address);
		else if (fetch_is_authoritative(server->ns) && server->ns->records.len > 0)
		    self_contained |= !rrs_has(zone->listing->records, server->ns->records.at);
	}
	zone->private_copy = private || resolver_is_master(zone->listing);
	EACH (struct name_server, server, zone->servers)
		server->other_view =
		    zone->private_copy ? server->in_parent : self_contained && server->in_listing;
}

/* Each pass builds it anew, from what is known by then. It comes from a listing or a referral. */
static struct zone *
zone_at(struct lookup *lookup, const uint8_t *name, const struct fetch *listing,
    const struct fetch *referral, struct rrs delegation)
{
	struct zone **link = &lookup->report.zones, *zone;

	while (*link != NULL && !name_equal((*link)->name, name))
		link = &(*link)->next;
	if (*link == NULL)
		*link = arena_zero(&lookup->report.arena, sizeof **link);
	if ((zone = *link)->pass == lookup->evidence_pass)
		return zone;
	*zone = (struct zone){.next = zone->next,
	    .name = name,
	    .listing = listing,
	    .parent = referral,
	    .delegation = delegation,
	    .servers = {zone->servers.at, 0, zone->servers.cap},
	    .pass = lookup->evidence_pass};
	if (listing != NULL) {
		add_servers(lookup, zone, listing->records, false);
		ask_parent(lookup, zone);
	}
	add_servers(lookup, zone, zone->delegation, true);
	tell_views_apart(zone);
	zone->ds = ask_resolver(lookup, name, TYPE_DS);
	return zone;
}

/* Returns the zone below that its servers refer to, if none of them answers itself. */
static struct zone *
ask_zone(struct lookup *lookup, const struct fetch *fetch, const struct zone *zone)
{
	struct evidence *evidence = fetch->evidence;
	const struct fetch *referrer = NULL;
	struct rrs referral = {0};

	evidence->authorities.len = 0;
	EACH (const struct name_server, server, zone->servers)
		*VEC_ADD(&lookup->report.arena, evidence->authorities) = (struct authority){server,
		    server->soa ? ask_server(lookup, fetch->end, fetch->question.type, &server->at)
		                : NULL};
	EACH (const struct authority, authority, evidence->authorities) {
		if (authority->records == NULL || authority->server->other_view)
			continue;
		if (fetch_is_authoritative(authority->records))
			return NULL;
		if (referral.len == 0)
			referral = answer_referral(
			    (referrer = authority->records)->answer, zone->name, fetch->end);
	}
	return referral.len > 0 ? zone_at(lookup, referral.at->owner, NULL, referrer, referral)
	                        : NULL;
}

void
authority_ask(struct lookup *lookup, const struct fetch *fetch)
{
	struct evidence *evidence = fetch->evidence;
	const char *why = "no NS records were found";
	const struct fetch *listing;
	struct zone *zone, *child;

	evidence->zone = NULL;
	evidence->authorities.len = 0;
	if (!lookup->options->authorities || span_among(name_top_label(fetch->end), "consul local"))
		return;
	listing = closest_listing(lookup, fetch->end, &why);
	evidence->no_authorities = listing ? NULL : why;
	if (listing == NULL || listing->outcome == OUTCOME_PENDING)
		return;
	zone = zone_at(lookup, listing->end, listing, NULL, (struct rrs){0});
	for (int i = 0; (child = ask_zone(lookup, fetch, zone)) != NULL && i < MOST_DESCENTS; i++)
		zone = child;
	zone->in_use = true;
	zone->holds_set |= fetch->question.type != TYPE_A && fetch->question.type != TYPE_AAAA;
	evidence->zone = zone;
}
