/* The authoritative servers, against each other and against the resolver. */
#include "check/rules.h"

/* What the servers that answered have to say. */
struct consensus {
	const struct authority *first; /* NULL if none answered. */
	bool split, any_reply;
};

static struct consensus
consult(const struct fetch *fetch)
{
	struct consensus view = {0};

	for (size_t i = 0; fetch->evidence != NULL && i < fetch->evidence->authorities.len; i++) {
		const struct authority *authority = &fetch->evidence->authorities.at[i];
		const struct fetch *theirs = authority->records;

		if (theirs == NULL)
			continue;
		view.any_reply |= answer_exchange(theirs->answer) != NULL;
		if (!authority_answered(authority))
			continue;
		if (view.first == NULL)
			view.first = authority;
		view.split |= !rrs_equal(view.first->records->records, theirs->records) ||
		    !name_equal(view.first->records->end, theirs->end);
	}
	return view;
}

bool
authorities_deny(const struct fetch *fetch)
{
	struct consensus view = consult(fetch);

	return view.first != NULL && !view.split &&
	    outcome_is_absence(view.first->records->outcome);
}

static const char *
server_name(struct check *check, const struct authority *authority)
{
	if (authority->records == NULL)
		return check_name(check, authority->name);
	return arena_printf(check->arena, "%s (%s)", check_name(check, authority->name),
	    address_text(check->arena, &authority->records->question.server->address));
}

/* A record of `a` that `b` lacks, as text; or NULL. */
static const char *
only_in(struct check *check, struct rrs a, struct rrs b)
{
	struct buf text = {0};

	EACH (const struct rr, rr, a) {
		if (!rrs_has(b, rr)) {
			rr_format_data(&text, rr);
			return buf_keep(&text, check->arena);
		}
	}
	return NULL;
}

static const char *
difference(struct check *check, struct rrs ours, struct rrs theirs)
{
	const char *extra = only_in(check, ours, theirs);

	return arena_printf(check->arena, "%s %s", extra ? "has" : "lacks",
	    extra ? extra : only_in(check, theirs, ours));
}

void
resolver_differs(struct check *check, const struct set *set)
{
	const struct fetch *fetch = set->fetch, *theirs;
	struct consensus view = consult(fetch);
	struct rrs ours = fetch->records;
	struct finding *finding;

	/* Each of these has a finding of its own. */
	if (view.first == NULL || view.split || fetch_is_bogus(fetch) || fetch_tcp_failure(fetch) ||
	    (fetch->answer != NULL && fetch->answer->malformed > 0))
		return;
	theirs = view.first->records;
	if (fetch->evidence->tcp != NULL && fetch->evidence->tcp->records.len > ours.len)
		ours = fetch->evidence->tcp->records;
	if (rrs_equal(ours, theirs->records) ||
	    (ours.len == 0 && theirs->aliases.len > 0 && theirs->records.len == 0))
		return;
	if (ours.len == 0) {
		finding = check_say(check, about_fetch(fetch),
		    "the resolver gives nothing for %s, though %s has %zu record%s; clients that "
		    "use this resolver cannot find the service",
		    check_name(check, fetch->end), server_name(check, view.first),
		    theirs->records.len, PLURAL(theirs->records.len));
		finding->severity = SEVERITY_ERROR;
		finding->fix = fetch->answer && fetch->answer->soa
		    ? arena_printf(check->arena,
		          "wait up to %u s for the cached absence to expire, or flush the resolver",
		          fetch->answer->ttl)
		    : "use a resolver that passes this record type on; some routers and filters "
		      "drop it";
	} else {
		finding = check_say(check, about_fetch(fetch),
		    "the resolver's set for %s %s, unlike that of %s; its clients use it for %u s "
		    "more",
		    check_name(check, fetch->end), difference(check, ours, theirs->records),
		    server_name(check, view.first), rrs_least_ttl(ours));
		finding->fix = "wait for the TTL, or flush the resolver";
	}
	if ((fetch->answer != NULL && fetch->answer->flags & FLAG_AA &&
	        outcome_is_known(fetch->outcome)) ||
	    theirs->outcome == OUTCOME_NXDOMAIN) {
		finding->severity = SEVERITY_NOTE;
		finding->fix = "nothing, if the resolver is meant to have its own view of the zone "
		               "(split horizon)";
	}
}

void
authorities_differ(struct check *check, const struct set *set)
{
	struct consensus view = consult(set->fetch);
	struct buf list = {0};

	if (!view.split)
		return;
	EACH (const struct authority, authority, set->fetch->evidence->authorities) {
		struct rrs ours, first = view.first->records->records;

		if (!authority_answered(authority))
			continue;
		ours = authority->records->records;
		buf_printf(&list, "%s%s", list.len > 0 ? "; " : "", server_name(check, authority));
		if (authority->soa->records.len > 0)
			buf_printf(
			    &list, " at serial %u", rr_soa_serial(authority->soa->records.at));
		if (rrs_equal(ours, first))
			buf_printf(&list, " has %zu record%s", ours.len, PLURAL(ours.len));
		else
			buf_printf(&list, " %s", difference(check, ours, first));
	}
	check_say(check, about_fetch(set->fetch),
	    "the servers of %s disagree, so what a client gets is luck: %s",
	    check_name(check, set->fetch->end), buf_text(&list))
	    ->fix = "raise the serial on the primary, and check the zone transfers";
	buf_clear(&list);
}

static bool
has_no_route(const struct fetch *fetch)
{
	return fetch->answer == NULL || fetch->answer->exchanges.len == 0 ||
	    fetch->answer->exchanges.at[0].result == EXCHANGE_NO_ROUTE;
}

/* Whether its failure may just as well be this machine's or its network's. */
static bool
is_out_of_reach(const struct authority *authority, struct consensus view)
{
	if (authority->records == NULL)
		return !authority->nameless;
	return has_no_route(authority->records) || !view.any_reply;
}

static const char *
complaint(const struct authority *authority)
{
	const struct fetch *fetch = authority->records;
	const struct exchange *last;

	if (fetch == NULL)
		return authority->nameless ? "it has no address"
		                           : "its address could not be looked up";
	if (fetch->answer == NULL || fetch->answer->exchanges.len == 0)
		return fetch->why;
	last = &fetch->answer->exchanges.at[fetch->answer->exchanges.len - 1];
	if (last->result == EXCHANGE_REPLY &&
	    (last->rcode == RCODE_NOERROR || last->rcode == RCODE_NXDOMAIN))
		return "it is not authoritative";
	return exchange_outcome(last);
}

static bool
is_silent_or_lame(const struct authority *authority)
{
	const struct fetch *fetch = authority->records;

	return !authority_answered(authority) &&
	    !(fetch && fetch->answer && fetch->answer->malformed > 0);
}

void
authority_lame(struct check *check, const struct set *set)
{
	const struct evidence *evidence = set->fetch->evidence;

	for (size_t i = 0; evidence != NULL && i < evidence->authorities.len; i++) {
		const struct authority *authority = &evidence->authorities.at[i];

		if (is_silent_or_lame(authority) &&
		    !is_out_of_reach(authority, consult(set->fetch)))
			check_say(check, about_fetch(set->fetch),
			    "%s is listed for the zone but does not serve it (%s); resolvers that "
			    "pick it lose time",
			    server_name(check, authority), complaint(authority))
			    ->fix = "repair that server, or take it out of the NS records";
	}
}

void
authorities_not_checked(struct check *check, const struct set *set)
{
	const struct evidence *evidence = set->fetch->evidence;

	if (evidence == NULL)
		return;
	if (evidence->no_authorities != NULL)
		check_say(check, about_fetch(set->fetch),
		    "the authoritative servers were not compared: %s", evidence->no_authorities);
	EACH (const struct authority, authority, evidence->authorities)
		if (is_silent_or_lame(authority) && is_out_of_reach(authority, consult(set->fetch)))
			check_say(check, about_fetch(set->fetch),
			    "%s was not compared: it cannot be reached from here (%s)",
			    server_name(check, authority), complaint(authority));
}
