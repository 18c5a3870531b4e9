/* Whether a zone's servers answer, and whether a failure is theirs or this network's. */
#include "check/examples.h"
#include "check/rules.h"

static const struct exchange *
last_exchange(const struct fetch *fetch)
{
	const struct answer *answer = fetch ? fetch->answer : NULL;

	if (answer == NULL || answer->exchanges.len == 0)
		return NULL;
	return answer_exchange(answer) ? answer_exchange(answer)
	                               : &answer->exchanges.at[answer->exchanges.len - 1];
}

/* It has the parent zone, and sends resolvers back to the servers among which it is listed. */
static bool
refers_to_itself(const struct zone *zone, const struct name_server *server)
{
	const struct answer *answer = server->soa ? server->soa->answer : NULL;

	return answer != NULL && answer->referral.len > 0 &&
	    name_equal(answer->referral.at->owner, zone->name);
}

static bool
is_parent_server(const struct zone *zone, const struct name_server *server)
{
	for (size_t i = 0; zone->parent != NULL && i < zone->parent->servers.len; i++)
		if (endpoint_equal(&zone->parent->servers.at[i].at, &server->at))
			return server_has_zone(&zone->parent->servers.at[i], zone->parent);
	return false;
}

static bool
is_intercepted(const struct zone *zone)
{
	bool recursive = false;

	EACH (const struct name_server, server, zone->servers) {
		if (server_has_zone(server, zone) ||
		    (refers_to_itself(zone, server) && is_parent_server(zone, server)))
			return false;
		recursive |= fetch_got_reply(server->ns) && server->ns->answer->flags & FLAG_RA;
	}
	if (zone->referral == NULL)
		return recursive;
	return !zone_has_genuine_referral(zone) &&
	    (recursive ||
	        (fetch_got_reply(zone->referral) && !fetch_is_authoritative(zone->referral)));
}

/* If it has the records, its failure on a name beside them shows that they are only cached. */
static bool
resolver_fails_on(const struct check *check, const struct zone *zone)
{
	EACH_INQUIRY (inquiry, check->evidence) {
		const struct fetch *sibling = inquiry->controls.sibling;

		if (inquiry->zone == zone &&
		    (inquiry->seen->outcome == OUTCOME_FAILED ||
		        (fetch_has_data(inquiry->seen) && sibling != NULL &&
		            sibling->outcome == OUTCOME_FAILED && sibling->limit == NULL)))
			return true;
	}
	return false;
}

/*
 * Whether a server of the zone has replied over that address family. If the resolver fails on the
 * zone too, a reply from the parent is enough.
 */
static bool
family_works(const struct check *check, const struct zone *zone, const struct address *address)
{
	EACH (const struct name_server, server, zone->servers)
		if (server->at.address.len == address->len && fetch_got_reply(server->soa))
			return true;
	return zone_has_genuine_referral(zone) && resolver_fails_on(check, zone);
}

/* Why this machine or its network may be to blame for the failure; NULL if the server is. */
static const char *
local_cause(const struct check *check, const struct zone *zone, const struct server_reply *reply)
{
	const struct exchange *last = last_exchange(reply->fetch);

	if (reply->fetch == NULL)
		return reply->server->has_no_address ? NULL : "its address could not be looked up";
	if (last == NULL || reply->fetch->limit != NULL)
		return reply->fetch->why;
	if (fetch_got_reply(reply->fetch))
		return is_intercepted(zone)
		    ? "this network seems to intercept DNS, as a resolver answers in its place"
		    : NULL;
	if (last->result == EXCHANGE_NO_ROUTE || last->transport != OVER_UDP ||
	    !family_works(check, zone, &last->server.address))
		return exchange_outcome(last);
	return NULL;
}

/* A load balancer may answer for its hosts, and know nothing of SOA and NS. */
static bool
serves(const struct check *check, const struct zone *zone, const struct name_server *server)
{
	EACH_INQUIRY (inquiry, check->evidence)
		EACH (const struct server_reply, reply, inquiry->replies)
			if (reply->server == server &&
			    (reply_counts(reply, zone) ||
			        (fetch_is_authoritative(reply->fetch) &&
			            reply->fetch->answer->other_type != 0)))
				return true;
	return server_has_zone(server, zone);
}

static bool
is_lame(const struct check *check, const struct zone *zone, const struct name_server *server)
{
	return !server->other_view && !serves(check, zone, server) &&
	    local_cause(check, zone,
	        &(struct server_reply){.server = server, .fetch = server->soa}) == NULL;
}

static const char *
why_lame(struct check *check, const struct zone *zone, const struct name_server *server)
{
	const struct exchange *last = last_exchange(server->soa);

	if (last == NULL)
		return "it has no address";
	if (refers_to_itself(zone, server) || fetch_is_authoritative(server->soa))
		return "it has only the parent zone";
	if (last->result == EXCHANGE_REPLY && rcode_is_answer(last->rcode))
		return "it is not authoritative";
	return check_outcome(check, server->soa);
}

/*
 * Reports that every server which can be judged from here is lame, provided that the resolver or
 * the parent confirms it. Returns whether it did.
 */
static bool
say_all_lame(struct check *check, const struct zone *zone)
{
	bool fails = resolver_fails_on(check, zone);
	const char *name = check_name(check, zone->name), *list = "";
	struct finding *finding;

	EACH (const struct name_server, server, zone->servers) {
		if (is_lame(check, zone, server))
			list = arena_printf(check->arena, "%s\n%s: %s", list,
			    check_name_server(check, server), why_lame(check, zone, server));
		else if (!server->other_view && (!fails || serves(check, zone, server)))
			return false;
	}
	if (list[0] == '\0' || !(fails || zone_has_genuine_referral(zone)))
		return false;
	finding = check_say(check, about_name(zone->name),
	    "none of the name servers of %s answers for it, so resolvers fail on whatever they "
	    "have not cached:%s",
	    name, list);
	finding->severity = SEVERITY_ERROR;
	check_fix(check, finding,
	    "load the zone %s on these servers, or change its NS records at the registrar or in "
	    "the parent zone",
	    name);
	EACH (const struct name_server, server, zone->servers)
		if (is_lame(check, zone, server))
			check_cite(check, finding, server->soa);
	check_cite(check, finding, zone->referral);
	EACH_INQUIRY (inquiry, check->evidence)
		if (inquiry->zone == zone)
			check_explain_as(check, inquiry->name, inquiry->type, EXPLAINS_ALL);
	return true;
}

static void
say_lame(struct check *check, const struct zone *zone, const struct name_server *server)
{
	struct finding *finding = check_say(check, about_name(zone->name),
	    "%s is listed as a name server of %s, but does not serve it (%s). Resolvers that pick "
	    "it lose time, or fail",
	    check_name_server(check, server), check_name(check, zone->name),
	    why_lame(check, zone, server));

	check_fix(check, finding, "repair %s, or take it out of the NS records%s",
	    check_name(check, server->name), server->in_parent ? ", those of the parent too" : "");
	check_cite(check, finding, server->soa);
	check_cite(check, finding, server->in_parent ? zone->referral : zone->listing);
	EACH_INQUIRY (inquiry, check->evidence)
		if (inquiry->zone == zone && refers_to_itself(zone, server) &&
		    (inquiry->seen->outcome == OUTCOME_FAILED ||
		        fetch_is_bare_denial(inquiry->seen)))
			check_explain_as(
			    check, inquiry->name, inquiry->type, EXPLAINS_SEEN | EXPLAINS_DISPUTE);
}

/* Why a server that has the zone is not to blame for giving no answer; NULL if it is. */
static const char *
local_cause_for_name(
    const struct check *check, const struct inquiry *inquiry, const struct server_reply *reply)
{
	if (inquiry->lead == NULL && !fetch_got_reply(reply->fetch) &&
	    fetch_is_answered(inquiry->seen))
		return "no server replied, though the resolver has an answer";
	if (!fetch_got_reply(reply->fetch) && reply->control != NULL &&
	    !fetch_got_reply(reply->control))
		return "it stopped replying during the check, as under load or a rate limit";
	return local_cause(check, inquiry->zone, reply);
}

static bool
fails_on_name(const struct inquiry *inquiry, const struct server_reply *reply)
{
	return server_has_zone(reply->server, inquiry->zone) &&
	    !fetch_is_authoritative(reply->fetch);
}

/* The server has the zone, so the delegation is sound. One finding serves for all of its names. */
static void
say_failing_names(struct check *check, const struct zone *zone, const struct name_server *server)
{
	const struct fetch *first = NULL;
	struct finding *finding;
	bool decisive = false;
	size_t count = 0;

	EACH_INQUIRY (inquiry, check->evidence) {
		EACH (const struct server_reply, reply, inquiry->replies) {
			if (reply->server != server || !fails_on_name(inquiry, reply) ||
			    local_cause_for_name(check, inquiry, reply) != NULL)
				continue;
			first = count++ == 0 ? reply->fetch : first;
			decisive |= inquiry->lead == NULL ||
			    server_is_behind(inquiry->lead->server, server);
			check_explain_as(check, inquiry->name, inquiry->type,
			    inquiry->lead == NULL ? EXPLAINS_ALL : EXPLAINS_FAILURE);
		}
	}
	if (first == NULL || !(decisive || zone->holds_set))
		return;
	finding = check_say(check, about_name(first->question.name),
	    "%s has the zone %s, but cannot answer for %s %s (%s)%s",
	    check_name_server(check, server), check_name(check, zone->name),
	    check_name(check, first->question.name), check_type(first->question.type),
	    check_outcome(check, first),
	    count > 1 ? arena_printf(check->arena, " and %zu more", count - 1) : "");
	finding->severity = decisive ? SEVERITY_ERROR : SEVERITY_WARNING;
	check_fix(check, finding,
	    "look in the log of %s. It may hold a record that it cannot read, or a firewall in "
	    "front of it may drop this type of question",
	    check_name(check, server->name));
	check_cite(check, finding, first);
	check_cite(check, finding, server->soa);
}

static void
authority_lame(struct check *check, struct zone *zone)
{
	if (say_all_lame(check, zone))
		return;
	EACH (const struct name_server, server, zone->servers)
		if (!is_lame(check, zone, server))
			say_failing_names(check, zone, server);
		else if (zone->holds_set)
			say_lame(check, zone, server);
}

/* A network without IPv6 has no route to any IPv6 server, which is not worth a finding. */
static bool
has_no_route(const struct server_reply *reply)
{
	const struct exchange *last = last_exchange(reply->fetch);

	return last != NULL && last->result == EXCHANGE_NO_ROUTE && last->server.address.len == 16;
}

static void
say_not_compared(struct check *check, const struct server_reply *reply, const char *why)
{
	struct finding *finding =
	    check_say(check, (struct subject){.name = reply->server->name, .fetch = reply->fetch},
	        "%s was not compared with the other servers, as it cannot be asked from here (%s)",
	        check_name_server(check, reply->server), why);

	finding->layer = LAYER_AUTHORITY;
}

void
authorities_not_checked(struct check *check, const struct inquiry *inquiry)
{
	const struct zone *zone = inquiry->zone;

	if (rrtype_is_address(inquiry->type) ||
	    check_explained_as(check, inquiry->name, inquiry->type) != 0)
		return;
	if (inquiry->no_zone != NULL && fetch_is_answered(inquiry->seen))
		check_say(check, about_name(check->seen->name),
		    "the answers were not compared with the zone's own servers: %s",
		    inquiry->no_zone)
		    ->layer = LAYER_AUTHORITY;
	EACH (const struct server_reply, reply, inquiry->replies) {
		const char *why = fails_on_name(inquiry, reply)
		    ? local_cause_for_name(check, inquiry, reply)
		    : !serves(check, zone, reply->server)
		    ? local_cause(check, zone,
		          &(struct server_reply){
		              .server = reply->server, .fetch = reply->server->soa})
		    : NULL;

		if (why != NULL && (inquiry->lead == NULL || !has_no_route(reply)))
			say_not_compared(check, reply, why);
	}
	if (inquiry->lead != NULL && zone->referral != NULL && !fetch_got_reply(zone->referral))
		check_say(check, about_name(zone->name),
		    "the delegation of %s was not checked, as the servers above it did not reply",
		    check_name(check, zone->name))
		    ->layer = LAYER_AUTHORITY;
}

/* clang-format off */
const struct rule lame_rules[] = {
{
	.code = "authority-lame", .severity = SEVERITY_WARNING, .layer = LAYER_AUTHORITY,
	.summary = "A listed server refuses, is silent, or is not authoritative",
	.reason = "Resolvers that pick such a server must try another, so some lookups are slow. It is "
	    "an error if no server has the zone, or if the server with the newest version of the "
	    "zone fails on a name. Where this machine or its network may be at fault, the finding "
	    "is not-checked instead.",
	.source = "RFC 1912, section 2.8",
	.faulty = HEALTHY "; the second name server refuses the zone\n",
	.corrected = HEALTHY "; both name servers answer for the zone\n",
	.zone = authority_lame,
},
{0}};
/* clang-format on */
