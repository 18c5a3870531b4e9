#include "lookup/inquiry.h"

#include "dns/limits.h"
#include "lookup/zone.h"

#define MOST_DESCENTS 8
#define QUICK_TRIES 2 /* Servers that are asked when the first answer is enough. */
#define POOL_ROUNDS 3 /* With fewer, a pool of two would too often go unnoticed. */

struct inquiry *
inquiry_open(struct investigator *in, const uint8_t *name, uint16_t type)
{
	struct inquiry *inquiry = evidence_find(in->evidence, name, type);

	if (inquiry != NULL)
		return inquiry;
	inquiry = arena_zero(in->arena, sizeof *inquiry);
	inquiry->name = name_copy(in->arena, name);
	inquiry->type = type;
	table_add(&in->evidence->index,
	    question_hash(&(struct question){.name = name, .type = type}), inquiry);
	*in->last_inquiry = inquiry;
	in->last_inquiry = &inquiry->next;
	in->inquiries++;
	return inquiry;
}

static struct server_reply *
add_reply(struct investigator *in, struct inquiry *inquiry, const struct name_server *server)
{
	struct server_reply *reply = VEC_ADD(in->arena, inquiry->replies);

	*reply = (struct server_reply){.server = server, .fetch = server->soa};
	/* Nothing waits for a silent server twice, unless no other has the zone either. */
	if (server->soa == NULL || (server_is_silent(server) && zone_lead(inquiry->zone) != NULL))
		return reply;
	reply->fetch = investigator_ask_server(in, server, inquiry->name, inquiry->type, 0);
	if (inquiry->compared && reply->fetch->outcome == OUTCOME_FAILED &&
	    !fetch_got_reply(reply->fetch) && server_has_zone(server, inquiry->zone)) {
		reply->fetch = investigator_ask_server(in, server, inquiry->name, inquiry->type, 1);
		reply->control =
		    investigator_ask_server(in, server, inquiry->zone->name, TYPE_SOA, 1);
	}
	return reply;
}

static bool
is_enough(const struct inquiry *inquiry)
{
	const struct server_reply *last = &inquiry->replies.at[inquiry->replies.len - 1];

	return inquiry->replies.len == QUICK_TRIES || last->fetch->outcome == OUTCOME_PENDING ||
	    reply_counts(last, inquiry->zone);
}

/* The server with the newest version of the zone comes first among the replies. */
static void
ask_servers(struct investigator *in, struct inquiry *inquiry)
{
	const struct zone *zone = inquiry->zone;
	const struct name_server *lead = zone_lead(zone);

	inquiry->replies.len = 0;
	if (!inquiry->compared && (lead == NULL || !zone->listed))
		return;
	if (lead != NULL)
		add_reply(in, inquiry, lead);
	EACH (const struct name_server, server, zone->servers)
		if (server != lead && !server->other_view &&
		    (inquiry->compared || (zone_may_ask(zone, server) && !is_enough(inquiry))))
			add_reply(in, inquiry, server);
}

/* Asks the closest zone, and goes further down wherever one of its servers refers. */
static void
ask_zone(struct investigator *in, struct inquiry *inquiry)
{
	struct zone *zone = zone_find(in, inquiry->name, inquiry->compared);

	for (int i = 0; zone != NULL && i < MOST_DESCENTS; i++) {
		struct rrs referral = {0};

		inquiry->zone = zone;
		ask_servers(in, inquiry);
		EACH (const struct server_reply, reply, inquiry->replies)
			if (referral.len == 0 && reply->fetch != NULL)
				referral = answer_referral(
				    reply->fetch->answer, zone->name, inquiry->name);
		if (referral.len == 0)
			return;
		zone = zone_at(in, referral.at->owner);
	}
	inquiry->zone = NULL;
	inquiry->replies.len = 0;
	inquiry->no_zone = in->zones == LIMIT_ZONES
	    ? "the query leads to more than " QUOTE(LIMIT_ZONES) " zones"
	    : "no NS records were found for its zone";
}

/* A denial from an older version of the zone says nothing about the current one. */
static const struct server_reply *
find_lead(const struct inquiry *inquiry)
{
	EACH (const struct server_reply, reply, inquiry->replies)
		if (reply_counts(reply, inquiry->zone))
			return fetch_is_denial(reply->fetch) &&
			        server_is_behind(reply->server, inquiry->replies.at[0].server)
			    ? NULL
			    : reply;
	return NULL;
}

/* Different records prove nothing if one server differs from itself. */
static void
test_for_pool(struct investigator *in, struct inquiry *inquiry)
{
	const struct fetch *lead = inquiry->lead->fetch;
	bool differ = inquiry->seen->records.len > 0 && !fetches_agree(inquiry->seen, lead);

	EACH (const struct server_reply, reply, inquiry->replies)
		differ |= reply_counts(reply, inquiry->zone) && !fetches_agree(reply->fetch, lead);
	for (size_t i = 0; i < inquiry->resolvers.len; i++)
		differ |= inquiry->resolvers.at[i]->records.len > 0 &&
		    !fetches_agree(inquiry->resolvers.at[i], lead);
	if (!differ || lead->records.len == 0)
		return;
	EACH (const struct server_reply, reply, inquiry->replies) {
		for (unsigned round = 1; round <= POOL_ROUNDS && reply_counts(reply, inquiry->zone);
		     round++) {
			const struct fetch *again = investigator_ask_server(
			    in, reply->server, inquiry->name, inquiry->type, round);

			inquiry->pool |=
			    again->records.len > 0 && !fetches_agree(again, reply->fetch);
		}
	}
}

static void
ask_public_view(struct investigator *in, struct inquiry *inquiry)
{
	EACH (const struct name_server, server, inquiry->zone->servers)
		if (inquiry->public == NULL && server->other_view &&
		    server_has_zone(server, inquiry->zone))
			inquiry->public =
			    investigator_ask_server(in, server, inquiry->name, inquiry->type, 0);
}

static void
ask_resolvers(struct investigator *in, struct inquiry *inquiry)
{
	const struct lookup_options *options = in->lookup->options;

	inquiry->seen = investigator_ask_resolver(in, inquiry->name, inquiry->type);
	inquiry->resolvers.len = 0;
	for (size_t i = 0; i < options->resolver_count && options->resolver_count > 1; i++) {
		struct question question = {
		    inquiry->name, inquiry->type, 0, &options->resolvers[i]};
		const struct fetch *fetch = investigator_ask(in, question);

		/* One failure may be a lost packet, or a resolver that is still at work. */
		question.how = ASK_AGAIN;
		*VEC_ADD(in->arena, inquiry->resolvers) =
		    fetch->outcome == OUTCOME_FAILED ? investigator_ask(in, question) : fetch;
	}
}

/* A name beside this one, unless that would leave the domain or the zone. */
static const uint8_t *
name_beside(struct investigator *in, const struct inquiry *inquiry, const char *label)
{
	bool inside = inquiry->zone != NULL ? !name_equal(inquiry->name, inquiry->zone->name)
	                                    : in->evidence->domain != NULL &&
	        name_within(name_parent(inquiry->name), in->evidence->domain);

	return inside ? name_under(in->arena, label, name_parent(inquiry->name)) : NULL;
}

static const struct fetch *
ask_control(struct investigator *in, const struct inquiry *inquiry, const uint8_t *name,
    uint16_t type, uint8_t how)
{
	const struct answer *answer = inquiry->seen->answers.at[0];
	const struct exchange *reply = answer_exchange(answer);

	if (name == NULL || answer->exchanges.len == 0)
		return NULL;
	return investigator_ask(in,
	    (struct question){name, type, how, &(reply ? reply : answer->exchanges.at)->server});
}

static const struct fetch *
ask_sibling(struct investigator *in, const struct inquiry *inquiry)
{
	const uint8_t *beside = name_beside(in, inquiry, in->nonce);

	return ask_control(in, inquiry,
	    beside ? beside : name_under(in->arena, in->nonce, inquiry->name), inquiry->type, 0);
}

/* Whether the resolver's answer may come from a cache that has outlived the zone's servers. */
static bool
may_be_orphaned(const struct inquiry *inquiry)
{
	return fetch_has_data(inquiry->seen) && !rrtype_is_address(inquiry->type) &&
	    inquiry->zone != NULL && inquiry->zone->delegation.len > 0 &&
	    zone_lead(inquiry->zone) == NULL;
}

/* The controls go to the very server that gave the answer. */
static void
test_resolver(struct investigator *in, struct inquiry *inquiry)
{
	const struct fetch *seen = inquiry->seen;
	const struct exchange *reply = answer_exchange(seen->answers.at[0]);
	const uint8_t *name = inquiry->name;
	struct controls *controls = &inquiry->controls;
	uint16_t type = inquiry->type;
	bool differs = inquiry->lead != NULL && !fetches_agree(seen, inquiry->lead->fetch);

	if (reply != NULL && reply->transport == OVER_UDP &&
	    (inquiry->wants_tcp ||
	        (differs && fetch_is_answered(seen) && !rrtype_is_address(type))))
		controls->tcp = ask_control(in, inquiry, name, type, ASK_TCP);
	if (controls->tcp != NULL && controls->tcp->records.len > 0 && seen->records.len == 0)
		controls->again = ask_control(in, inquiry, name, type, ASK_AGAIN);
	if (may_be_orphaned(inquiry) || (differs && type == TYPE_A && seen->records.len > 0))
		controls->sibling = ask_sibling(in, inquiry);
	if (fetch_has_data(seen) ||
	    (fetch_is_denial(seen) && (seen->answer->soa != NULL || (inquiry->lead && !differs))))
		return;
	if (!fetch_is_denial(seen))
		controls->again = ask_control(in, inquiry, name, type, ASK_AGAIN);
	if (fetch_has_rcode(seen, RCODE_SERVFAIL))
		controls->unchecked =
		    ask_control(in, inquiry, name, type, ASK_UNCHECKED | ASK_DNSSEC);
	controls->other_type = ask_control(in, inquiry, name,
	    type == TYPE_A         ? TYPE_AAAA
	        : type == TYPE_SRV ? TYPE_TXT
	                           : TYPE_A,
	    0);
	controls->sibling = ask_sibling(in, inquiry);
}

/*
 * The host is still the zone's if the resolver blocks it, or adds an address of the other family.
 */
static bool
host_is_in_zone(struct investigator *in, const struct inquiry *inquiry)
{
	return rrtype_is_address(inquiry->type) &&
	    (fetch_leads_nowhere(inquiry->seen) ||
	        fetch_has_data(investigator_ask_server(in, inquiry->lead->server, inquiry->name,
	            inquiry->type == TYPE_A ? TYPE_AAAA : TYPE_A, 0)));
}

/*
 * Whether the resolver's records are its own, and not an old copy of the zone's. A forwarder in
 * front of it drops the AA flag, but leaves other signs: no lifetime, a private address in a public
 * zone, or other types at the name that do not come from the zone either.
 */
static bool
is_local(struct investigator *in, const struct inquiry *inquiry)
{
	const struct fetch *seen = inquiry->seen, *zones = inquiry->lead->fetch, *other;
	struct address address = fetch_first_address(seen);

	if (!fetch_has_data(seen) || fetches_agree(seen, zones) || host_is_in_zone(in, inquiry) ||
	    inquiry_is_invented(inquiry))
		return false;
	if (fetch_is_authoritative(seen))
		return true;
	if (!fetch_is_denial(zones))
		return false;
	if (seen->answers.at[0]->ttl == 0 ||
	    (address.len > 0 && address_is_private(&address) &&
	        !address_is_private(&inquiry->lead->server->at.address)))
		return true;
	other = investigator_ask_resolver(in, inquiry->name, TYPE_NS);
	return fetch_is_bare_denial(other) ||
	    (fetch_is_denial(other) && !name_equal(other->answer->soa->owner, inquiry->zone->name));
}

/* The resolver's best answer stands in where the zone's servers cannot be asked. */
static const struct fetch *
best_of_resolvers(const struct inquiry *inquiry)
{
	const struct fetch *tcp = inquiry->controls.tcp;

	if (tcp != NULL && tcp->records.len > inquiry->seen->records.len)
		return tcp;
	for (size_t i = 0; i < inquiry->resolvers.len && !fetch_has_data(inquiry->seen); i++)
		if (fetch_has_data(inquiry->resolvers.at[i]) &&
		    !fetch_leads_nowhere(inquiry->resolvers.at[i]))
			return inquiry->resolvers.at[i];
	return inquiry->seen;
}

static void
choose_published(struct investigator *in, struct inquiry *inquiry)
{
	const struct server_reply *first = inquiry->replies.len > 0 ? inquiry->replies.at : NULL;

	if (inquiry->lead != NULL) {
		inquiry->local =
		    inquiry->seen != NULL && inquiry->zone != NULL && is_local(in, inquiry);
		inquiry->published = inquiry->local ? inquiry->seen : inquiry->lead->fetch;
		/* Another resolver may know a private zone that this one does not. */
		if (inquiry->compared && fetch_is_denial(inquiry->published) &&
		    !fetch_has_data(inquiry->seen) && fetch_has_data(best_of_resolvers(inquiry)))
			inquiry->published = best_of_resolvers(inquiry);
		return;
	}
	inquiry->published = best_of_resolvers(inquiry);
	if (inquiry->compared && first != NULL && server_has_zone(first->server, inquiry->zone) &&
	    fetch_got_reply(first->fetch) && !fetch_is_answered(first->fetch) &&
	    !fetch_has_data(inquiry->published))
		inquiry->published = first->fetch;
}

/*
 * Asks the server that gave the published answer. DO is set, because only NSEC shows a compact
 * denial.
 */
static const struct fetch *
ask_publisher(struct investigator *in, const struct inquiry *inquiry, const uint8_t *name)
{
	const struct server_reply *reply = inquiry->lead ? inquiry->lead : inquiry->replies.at;

	if (name == NULL)
		return NULL;
	if (inquiry->published == NULL || (reply != NULL && inquiry->published == reply->fetch))
		return investigator_ask_server(in, reply->server, name, inquiry->type, 0);
	return investigator_ask(in, (struct question){name, inquiry->type, ASK_DNSSEC, NULL});
}

/* A filter gives no SOA, and a compact denial (RFC 9824) says that the very name exists. */
static bool
is_same_answer(const struct fetch *probe, const struct fetch *fetch)
{
	if (probe == NULL || !fetches_agree(probe, fetch))
		return false;
	if (fetch_has_data(fetch))
		return fetch_alias(fetch) ? fetch_alias(probe) != NULL
		                          : rrs_equal(probe->records, fetch->records);
	return fetch->outcome == OUTCOME_NODATA && probe->outcome == OUTCOME_NODATA &&
	    probe->answer->soa != NULL && !probe->answer->signing.nsec_at_name &&
	    probe->answer->signing.nsec3_count != 1;
}

/*
 * A wildcard gives a made-up sibling the same answer. It also covers the names below this one,
 * which it would not if this name existed (RFC 4592 section 2.2).
 */
static void
test_for_wildcard(struct investigator *in, struct inquiry *inquiry)
{
	const struct fetch *published = inquiry->published, *sibling;

	if ((inquiry->type != TYPE_SRV && inquiry->type != TYPE_A) ||
	    (published ? !fetch_is_answered(published) || published->outcome == OUTCOME_NXDOMAIN
	               : inquiry->replies.len == 0 ||
	                !zone_may_ask(inquiry->zone, inquiry->replies.at->server)))
		return;
	sibling = ask_publisher(in, inquiry, name_beside(in, inquiry, NO_SUCH_LABEL));
	inquiry->wildcard = published != NULL && is_same_answer(sibling, published) &&
	    (!inquiry->compared ||
	        is_same_answer(
	            ask_publisher(in, inquiry, name_under(in->arena, NO_SUCH_LABEL, inquiry->name)),
	            published));
}

static bool
may_ask_servers(const struct investigator *in, const struct inquiry *inquiry)
{
	return in->lookup->options->authorities && !name_is_generated(inquiry->name) &&
	    (inquiry->compared || in->inquiries <= LIMIT_INQUIRIES);
}

static void
gather(struct investigator *in, struct inquiry *inquiry)
{
	size_t before = in->pending;

	if (inquiry->compared)
		ask_resolvers(in, inquiry);
	if (may_ask_servers(in, inquiry))
		ask_zone(in, inquiry);
	inquiry->lead = find_lead(inquiry);
	if (!inquiry->compared &&
	    (rrtype_is_address(inquiry->type) || (in->pending == before && inquiry->lead == NULL)))
		inquiry->seen = investigator_ask_resolver(in, inquiry->name, inquiry->type);
	if (inquiry->compared && inquiry->seen->answers.len > 0 && !in->lookup->options->trace)
		test_resolver(in, inquiry);
	if (inquiry->compared && inquiry->lead != NULL)
		test_for_pool(in, inquiry);
	if (inquiry->compared && inquiry->zone != NULL && inquiry->zone->private_copy &&
	    fetch_is_denial(inquiry->lead ? inquiry->lead->fetch : inquiry->seen))
		ask_public_view(in, inquiry);
	if (in->pending == before)
		choose_published(in, inquiry);
	/* The sibling is asked even before the answer is known, which saves a round trip. */
	test_for_wildcard(in, inquiry);
}

void
inquiry_advance(struct investigator *in, struct inquiry *inquiry)
{
	size_t before = in->pending;

	if (inquiry->settled)
		return;
	*inquiry = (struct inquiry){.next = inquiry->next,
	    .name = inquiry->name,
	    .type = inquiry->type,
	    .compared = inquiry->compared,
	    .wants_tcp = inquiry->wants_tcp,
	    .resolvers = {inquiry->resolvers.at, 0, inquiry->resolvers.cap},
	    .replies = {inquiry->replies.at, 0, inquiry->replies.cap}};
	gather(in, inquiry);
	inquiry->settled = in->pending == before;
	if (inquiry->settled && inquiry->compared && inquiry->zone != NULL) {
		inquiry->zone->in_use = true;
		inquiry->zone->holds_set |= !rrtype_is_address(inquiry->type);
	}
}
