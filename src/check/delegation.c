/* Rules about whether a zone's servers are the right ones, and are there. */
#include "check/consensus.h"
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

static bool
replied(const struct fetch *fetch)
{
	return fetch != NULL && answer_exchange(fetch->answer) != NULL;
}

/* A resolver that stands in for the parent's servers gives itself away by RA, or refuses. */
static bool
parent_is_genuine(const struct zone *zone)
{
	return zone->delegation.len > 0 && !(zone->parent->answer->flags & FLAG_RA);
}

static bool
is_intercepted(const struct zone *zone)
{
	bool recursive = false;

	EACH (const struct name_server, server, zone->servers) {
		if (fetch_is_authoritative(server->ns))
			return false;
		recursive |= replied(server->ns) && server->ns->answer->flags & FLAG_RA;
	}
	if (zone->parent == NULL)
		return recursive;
	return !parent_is_genuine(zone) &&
	    (recursive || (replied(zone->parent) && !fetch_is_authoritative(zone->parent)));
}

/*
 * Whether anyone was heard over that address family. The parent's word counts if the resolver fails
 * too.
 */
static bool
family_works(const struct zone *zone, const struct address *address, bool resolver_fails)
{
	EACH (const struct name_server, server, zone->servers)
		if (server->at.address.len == address->len && replied(server->soa))
			return true;
	return resolver_fails && parent_is_genuine(zone);
}

static bool
is_useless(const struct authority *authority)
{
	const struct fetch *fetch = authority->records;

	return !authority->server->other_view && !fetch_is_authoritative(fetch) &&
	    !(fetch && fetch->answer && fetch->answer->malformed > 0);
}

/* Why its failure may just as well be this machine's or its network's; NULL if it is its own. */
static const char *
excuse(const struct fetch *fetch, const struct authority *authority)
{
	const struct zone *zone = fetch->evidence->zone;
	const struct exchange *last = last_exchange(authority->records);

	if (authority->records == NULL)
		return authority->server->nameless ? NULL : "its address could not be looked up";
	if (last == NULL || authority->records->limit != NULL)
		return authority->records->why;
	if (answer_referral(authority->records->answer, zone->name, fetch->end).len > 0)
		return "it refers to a zone further down";
	if (replied(authority->records))
		return is_intercepted(zone)
		    ? "this network seems to intercept DNS, as a resolver answers in its place"
		    : NULL;
	if (last->result == EXCHANGE_NO_ROUTE || last->transport == OVER_TCP ||
	    !family_works(zone, &last->server.address, fetch->outcome == OUTCOME_FAILED))
		return exchange_outcome(last);
	return NULL;
}

static const char *
complaint(struct check *check, const struct authority *authority)
{
	const struct exchange *last = last_exchange(authority->records);

	if (last == NULL)
		return "it has no address";
	if (last->result == EXCHANGE_REPLY && rcode_is_answer(last->rcode))
		return "it is not authoritative";
	if (!fetch_is_authoritative(authority->server->soa))
		return exchange_outcome(last);
	return arena_printf(check->arena, "%s for %s, though it answers SOA",
	    exchange_outcome(last), rrtype_find(authority->records->question.type)->name);
}

static bool
is_lame(const struct fetch *fetch, const struct authority *authority)
{
	return is_useless(authority) && excuse(fetch, authority) == NULL;
}

/*
 * Every server that can be judged from here is lame, and either the resolver or the parent bears
 * that out.
 */
static bool
say_all_lame(struct check *check, const struct fetch *fetch)
{
	const struct zone *zone = fetch->evidence->zone;
	struct finding *finding;
	struct buf list = {0};
	bool all = fetch->outcome == OUTCOME_FAILED || parent_is_genuine(zone);

	EACH (const struct authority, authority, fetch->evidence->authorities) {
		if (is_lame(fetch, authority))
			buf_printf(&list, "%s%s: %s", list.len > 0 ? "; " : "",
			    check_name_server(check, authority->server),
			    complaint(check, authority));
		else if (!authority->server->other_view)
			all &= is_useless(authority) && fetch->outcome == OUTCOME_FAILED;
	}
	if ((all &= list.len > 0)) {
		finding = check_say(check, (struct subject){.name = zone->name},
		    "no server of %s answers for it, so resolvers fail (%s)",
		    check_name(check, zone->name), buf_text(&list));
		finding->severity = SEVERITY_ERROR;
		finding->fix = arena_printf(check->arena,
		    "have these servers serve %s in full, or change its NS records at the "
		    "registrar or in the parent zone",
		    check_name(check, zone->name));
		check_explain(check, fetch);
	}
	buf_clear(&list);
	return all;
}

static void
judge_servers(struct check *check, const struct fetch *fetch, bool each)
{
	if (fetch == NULL || fetch->evidence == NULL || fetch->evidence->zone == NULL ||
	    say_all_lame(check, fetch) || !each)
		return;
	EACH (const struct authority, authority, fetch->evidence->authorities)
		if (is_lame(fetch, authority))
			check_say(check, (struct subject){.name = fetch->evidence->zone->name},
			    "%s is listed for %s but does not serve it (%s); resolvers that pick "
			    "it lose time",
			    check_name_server(check, authority->server),
			    check_name(check, fetch->evidence->zone->name),
			    complaint(check, authority))
			    ->fix = arena_printf(check->arena,
			    "repair %s, or take it out of the NS records%s",
			    check_name(check, authority->server->name),
			    authority->server->in_parent ? ", the parent's too" : "");
}

void
authority_lame(struct check *check)
{
	EACH (const struct set, set, check->report->sets)
		judge_servers(check, set->fetch, true);
	for (const struct host *host = check->report->hosts; host != NULL; host = host->next)
		for (size_t i = 0; i < COUNT(host->asked); i++)
			if (host->asked[i] != NULL && host->asked[i]->outcome == OUTCOME_FAILED)
				judge_servers(check, host->asked[i], false);
}

void
authorities_not_checked(struct check *check, const struct set *set)
{
	const struct evidence *evidence = set->fetch->evidence;
	const struct zone *zone = evidence ? evidence->zone : NULL;

	if (evidence == NULL)
		return;
	if (evidence->no_authorities != NULL)
		check_say(check, about_fetch(set->fetch),
		    "the authoritative servers were not compared: %s", evidence->no_authorities)
		    ->layer = LAYER_AUTHORITY;
	EACH (const struct authority, authority, evidence->authorities)
		if (is_useless(authority) && !is_lame(set->fetch, authority))
			check_say(check, about_fetch(set->fetch),
			    "%s was not compared: it cannot be asked from here (%s)",
			    check_name_server(check, authority->server),
			    excuse(set->fetch, authority))
			    ->layer = LAYER_AUTHORITY;
	if (zone != NULL && zone->parent != NULL && !replied(zone->parent) &&
	    consensus_on(set->fetch).answered > 0)
		check_say(check, about_fetch(set->fetch),
		    "the delegation of %s was not compared: the parent's servers did not reply",
		    check_name(check, zone->name))
		    ->layer = LAYER_AUTHORITY;
}

static void
list_missing(
    struct check *check, struct buf *list, const char *who, struct rrs set, struct rrs others)
{
	EACH (const struct rr, rr, set)
		if (!rrs_has(others, rr))
			buf_printf(list, "%sonly %s lists %s", list->len > 0 ? "; " : "", who,
			    check_name(check, rr->data));
}

void
delegation_differs(struct check *check)
{
	EACH_ZONE (zone, check->report) {
		const struct fetch *own = NULL;
		struct buf list = {0};

		if (!zone->holds_set || zone->private_copy || !parent_is_genuine(zone))
			continue;
		EACH (const struct name_server, server, zone->servers) {
			if (!server->other_view && fetch_is_authoritative(server->ns) &&
			    server->ns->records.len > 0 &&
			    (own == NULL || rrs_equal(server->ns->records, zone->delegation)))
				own = server->ns;
			if (server->glue_only)
				buf_printf(&list, "%sonly the parent's glue has %s",
				    list.len > 0 ? "; " : "", check_name_server(check, server));
		}
		if (own != NULL) {
			list_missing(check, &list, "the parent", zone->delegation, own->records);
			list_missing(check, &list, "the zone", own->records, zone->delegation);
		}
		if (list.len > 0)
			check_say(check, (struct subject){.name = zone->name},
			    "%s and its parent disagree about its servers: %s",
			    check_name(check, zone->name), buf_text(&list))
			    ->fix = arena_printf(check->arena,
			    "make the NS records and glue of %s at the registrar, or in the parent "
			    "zone, the same as its own",
			    check_name(check, zone->name));
		buf_clear(&list);
	}
}
