/* resolver-differs: how the resolver's answer departs from the zone's, and why. */
#include "check/consensus.h"
#include "check/rules.h"

static bool
is_address(const struct fetch *fetch)
{
	return fetch->question.type == TYPE_A || fetch->question.type == TYPE_AAAA;
}

static bool
all_addresses(struct rrs set, bool (*test)(const struct address *address))
{
	EACH (const struct rr, rr, set) {
		struct address address = address_of(rr->data, rr->len);

		if (!test(&address))
			return false;
	}
	return set.len > 0;
}

static bool
is_inside(const struct address *address)
{
	return address_is_private(address) || address_is_loopback(address);
}

static bool
is_sinkhole(const struct address *address)
{
	return address_fault(address) != NULL || address_is_loopback(address);
}

static const char *
zone_name(struct check *check, const struct fetch *fetch)
{
	return check_name(check, fetch->evidence->zone->name);
}

static void
grave(struct finding *finding, const char *fix)
{
	finding->severity = SEVERITY_ERROR;
	finding->fix = fix;
}

static void
say_blocked(struct check *check, const struct fetch *fetch, struct subject subject)
{
	const char *name = fetch->evidence->zone->listing ? check_name(check, fetch->end)
	                                                  : zone_name(check, fetch);

	grave(check_say(check, subject,
	          "%s %s %s by a rule of its own, such as a block list, though the zone's servers "
	          "answer for it",
	          check_server(check, fetch), fetch->records.len > 0 ? "diverts" : "denies", name),
	    arena_printf(check->arena,
	        "allow %s in the block list or local domains of %s, or use another resolver", name,
	        check_server(check, fetch)));
}

/* A network that filters a type may do so for every server that is asked in the clear. */
#define OR_ANOTHER \
	", or use another resolver; @https://HOST/dns-query gets a second opinion past the filter"

static void
say_filtered(struct check *check, const struct fetch *fetch, struct subject subject)
{
	const char *type = rrtype_find(fetch->question.type)->name,
	           *server = check_server(check, fetch);

	grave(check_say(check, subject, "%s drops %s records that the servers of %s have%s", server,
	          type, zone_name(check, fetch),
	          fetch->outcome == OUTCOME_FAILED ? arena_printf(check->arena, " (%s)", fetch->why)
	                                           : ""),
	    fetch->outcome == OUTCOME_FAILED
	        ? arena_printf(
	              check->arena, "allow type %s at %s and its upstream" OR_ANOTHER, type, server)
	        : arena_printf(check->arena,
	              "at %s, turn off filterwin2k or filter-rr in dnsmasq (\"Filter useless\" in "
	              "OpenWrt)" OR_ANOTHER,
	              server));
}

static void
say_rebind(struct check *check, const struct fetch *fetch, const struct fetch *theirs,
    struct subject subject)
{
	const char *zone = zone_name(check, fetch);

	grave(check_say(check, subject,
	          "%s %s the private address %s of %s, as protection against DNS rebinding does",
	          check_server(check, fetch),
	          fetch->outcome == OUTCOME_FAILED ? "gives no answer in place of" : "removes",
	          check_data(check, theirs->records), check_name(check, fetch->end)),
	    arena_printf(check->arena,
	        "exempt %s at %s: rebind-domain-ok=/%s/ in dnsmasq, private-domain in Unbound, or "
	        "the router's list of exceptions",
	        zone, check_server(check, fetch), zone));
}

static void
say_own_view(struct check *check, const struct fetch *fetch, struct subject subject)
{
	struct finding *finding;

	if (fetch->records.len > 0) {
		finding = check_say(check, subject,
		    "%s has records under %s that the zone's servers do not have in that form: a "
		    "split horizon, or a copy that has yet to expire",
		    check_server(check, fetch), zone_name(check, fetch));
		finding->severity = SEVERITY_NOTE;
		finding->fix = "nothing, if the resolver is meant to have its own view of the zone";
		return;
	}
	finding = check_say(check, subject,
	    "%s has its own copy of %s (a split horizon), which lacks the %s records of %s that "
	    "the public zone has",
	    check_server(check, fetch), zone_name(check, fetch),
	    rrtype_find(fetch->question.type)->name, check_name(check, fetch->end));
	finding->severity = check->report->status == STATUS_OK && !is_address(fetch)
	    ? SEVERITY_NOTE
	    : SEVERITY_ERROR;
	finding->fix = arena_printf(check->arena,
	    "add them to the copy that %s uses, if its clients need the service",
	    check_server(check, fetch));
}

/* A filter answers for any name of the type without asking anyone, and so has no SOA to give. */
static bool
filters_type(const struct fetch *fetch)
{
	const struct fetch *probe = fetch->evidence->wildcard_probe;

	if (is_address(fetch) ||
	    (fetch->evidence->zone->listing == NULL && fetch->outcome != OUTCOME_NODATA))
		return false;
	if (fetch->outcome == OUTCOME_FAILED)
		return fetch->answer->rcode != RCODE_SERVFAIL;
	return probe != NULL && outcome_is_absence(probe->outcome) && probe->answer->soa == NULL;
}

static void
say_lacking(struct check *check, const struct fetch *fetch, const struct fetch *theirs,
    struct subject subject)
{
	const struct answer *answer = fetch->answer;
	const char *server = check_server(check, fetch), *name = check_name(check, fetch->end);

	if (answer->soa == NULL && is_address(fetch) && answer->rcode != RCODE_NXDOMAIN &&
	    answer->rcode != RCODE_SERVFAIL && all_addresses(theirs->records, is_inside))
		say_rebind(check, fetch, theirs, subject);
	else if (answer->soa == NULL && filters_type(fetch))
		say_filtered(check, fetch, subject);
	else if (ede_is_block(&answer->ede) || answer->rcode == RCODE_REFUSED ||
	    (answer->soa == NULL && outcome_is_absence(fetch->outcome) &&
	        (answer->flags & FLAG_AA || fetch->evidence->zone->listing == NULL)))
		say_blocked(check, fetch, subject);
	else if (fetch->outcome == OUTCOME_FAILED)
		grave(check_say(check, subject,
		          "%s fails on names under %s (%s), though the zone's servers answer from "
		          "here",
		          server, zone_name(check, fetch), fetch->why),
		    arena_printf(check->arena,
		        "try again in a minute; then look in the log of %s for why it cannot reach "
		        "them, or use another resolver",
		        server));
	else if (answer->flags & FLAG_AA)
		say_own_view(check, fetch, subject);
	else if (answer->soa != NULL)
		grave(check_say(check, subject,
		          "%s has cached that %s has no %s record, though the zone's servers have "
		          "one now",
		          server, name, rrtype_find(fetch->question.type)->name),
		    arena_printf(check->arena,
		        "wait up to %u s for that to expire, or flush %s at %s", answer->ttl, name,
		        server));
	else
		grave(check_say(check, subject,
		          "%s denies %s, though the zone's servers have it; it gives no SOA, as "
		          "for a cached denial in dnsmasq or a block list",
		          server, name),
		    arena_printf(check->arena,
		        "flush the cache of %s; if that does not help, allow %s in its block list",
		        server, name));
	check_explain(check, fetch);
}

/* The zone's answer, unless something else accounts for the resolver's. */
static const struct fetch *
comparable(struct check *check, const struct fetch *fetch)
{
	const struct fetch *theirs = consensus_answer(fetch);

	if (theirs == NULL || check->report->traced || fetch->answer == NULL ||
	    fetch->limit != NULL || check_is_explained(check, fetch) || fetch_tcp_failure(fetch) ||
	    fetch->answer->malformed > 0 || (theirs->aliases.len > 0 && theirs->records.len == 0))
		return NULL;
	return theirs;
}

void
resolver_differs(struct check *check, const struct set *set)
{
	const struct fetch *fetch = set->fetch, *theirs = comparable(check, fetch),
	                   *public = public_answer(fetch);
	struct rrs ours = fetch->records;

	if (theirs == NULL)
		return;
	if (fetch->evidence->tcp != NULL && fetch->evidence->tcp->records.len > ours.len)
		ours = fetch->evidence->tcp->records;
	if (rrs_equal(ours, theirs->records)) {
		if (public != NULL && public->records.len > 0 && ours.len == 0)
			say_own_view(check, fetch, about_fetch(fetch));
	} else if (ours.len == 0) {
		say_lacking(check, fetch, theirs, about_fetch(fetch));
	} else if (fetch->answer->flags & FLAG_AA || theirs->outcome == OUTCOME_NXDOMAIN) {
		say_own_view(check, fetch, about_fetch(fetch));
	} else {
		check_say(check, about_fetch(fetch),
		    "the set for %s at %s %s, unlike that of %s; its clients use it for %u s more",
		    check_name(check, fetch->end), check_server(check, fetch),
		    check_difference(check, ours, theirs->records),
		    check_name_server(check, consensus_on(fetch).first->server),
		    rrs_least_ttl(ours))
		    ->fix = arena_printf(check->arena, "wait %u s, or flush %s at %s",
		    rrs_least_ttl(ours), check_name(check, fetch->end), check_server(check, fetch));
	}
}

bool
resolver_differs_on_target(struct check *check, const struct entry *entry)
{
	const struct fetch *const *asked = entry->host->asked;
	struct subject subject = about_entry(check, entry);
	size_t absent = 0, present = 0;

	if (asked[0] == NULL)
		return false;
	present = asked[0]->records.len + asked[1]->records.len;
	for (size_t i = 0; i < COUNT(entry->host->asked); i++) {
		const struct fetch *theirs = comparable(check, asked[i]),
		                   *public = public_answer(asked[i]);

		if (theirs == NULL)
			continue;
		absent += theirs->records.len == 0;
		if (all_addresses(asked[i]->records, is_sinkhole) && theirs->records.len > 0 &&
		    !all_addresses(theirs->records, is_sinkhole) &&
		    !rrs_has(theirs->records, asked[i]->records.at))
			say_blocked(check, asked[i], subject);
		/* Networks without IPv6 leave AAAA records out on purpose. */
		else if (asked[i]->records.len == 0 && theirs->records.len > 0 &&
		    (present == 0 || i == 0))
			say_lacking(check, asked[i], theirs, subject);
		else if (present == 0 && public != NULL && public->records.len > 0)
			say_own_view(check, asked[i], subject);
		else
			continue;
		return true;
	}
	if (absent == 2 && present > 0)
		say_own_view(check, asked[asked[0]->records.len == 0], subject);
	return false;
}
