/* Rules about the numbers in one SRV set. */
#include "check/consensus.h"
#include "check/rules.h"
#include "dns/order.h"

#define CLASSIC_SIZE 512
#define EDNS_SIZE 1232
#define FIRST_FREE_PORT 1024
#define TARGETS_KEPT 8    /* By PJSIP, for one. */
#define SKEW_LIMIT 0.0201 /* Two points, and room for rounding. */
#define SKEW_FACTOR 100
#define RECORDS_KEPT 100 /* BIND's max-records-per-type */

static bool
is_dot(const struct rr *rr)
{
	return name_is_root(rr_srv(rr).target);
}

void
dot_with_targets(struct check *check, const struct set *set)
{
	EACH (const struct rr, rr, set->fetch->records) {
		if (is_dot(rr) && rrs_real_targets(set->fetch->records) > 0) {
			check_say(check, about_record(rr),
			    "%s has the target \".\", which means \"not offered\", beside real "
			    "targets; some clients give up, and others skip it",
			    check_name(check, rr->owner))
			    ->fix =
			    arena_printf(check->arena, "remove %s", check_record(check, rr));
		}
	}
}

static const struct service *
service_of(const struct set *set)
{
	const struct known_service *known = catalog_service_of(set->fetch->question.name, NULL);

	return known ? known->service : NULL;
}

/* Numbers up to this are too common as weights to say anything of a related service. */
#define USUAL_WEIGHTS 100

static bool
is_familiar_port(const struct known_service *known, uint16_t number)
{
	return number == known->service->port ||
	    (number > USUAL_WEIGHTS && catalog_has_port(number) &&
	        catalog_relative(known, number) != NULL);
}

static bool
looks_swapped(const struct set *set, struct srv srv)
{
	const struct known_service *known =
	    srv.port < FIRST_FREE_PORT && !catalog_has_port(srv.port)
	    ? catalog_service_of(set->fetch->question.name, NULL)
	    : NULL;

	return known != NULL && !name_is_root(srv.target) &&
	    (is_familiar_port(known, srv.priority) || is_familiar_port(known, srv.weight));
}

void
port_zero(struct check *check, const struct set *set)
{
	EACH (const struct rr, rr, set->fetch->records) {
		struct srv srv = rr_srv(rr);
		const struct service *service;

		if (srv.port != 0 || is_dot(rr) || looks_swapped(set, srv))
			continue;
		srv.port = (service = service_of(set)) != NULL ? service->port : 0;
		check_say(check, about_record(rr),
		    "the record for %s has port 0, to which no client can connect",
		    check_name(check, srv.target))
		    ->fix = service ? arena_printf(check->arena, "with the usual port: %s",
		                          check_srv(check, rr, srv))
		                    : "give the port that the service listens on";
	}
}

void
fields_swapped(struct check *check, const struct set *set)
{
	EACH (const struct rr, rr, set->fetch->records) {
		struct srv srv = rr_srv(rr), meant = srv;
		const struct known_service *known;
		bool first;

		if (!looks_swapped(set, srv))
			continue;
		known = catalog_service_of(set->fetch->question.name, NULL);
		first = is_familiar_port(known, srv.priority);
		meant.port = known->service->port;
		meant.priority = first ? srv.weight : srv.priority;
		meant.weight = srv.port;
		check_say(check, about_record(rr),
		    "the usual port %u%s stands as the %s, so clients connect to %s on port %u; "
		    "the "
		    "order is priority, weight, port",
		    first ? srv.priority : srv.weight,
		    (first ? srv.priority : srv.weight) == meant.port ? ""
		                                                      : " of a related service",
		    first ? "priority" : "weight", check_name(check, srv.target), srv.port)
		    ->fix = check_srv(check, rr, meant);
	}
}

/* Port and target are the data after priority and weight. */
static int
by_endpoint(const void *left, const void *right)
{
	const struct rr *a = left, *b = right;

	return a->len != b->len ? COMPARE(a->len, b->len)
	                        : memcmp(a->data + 4, b->data + 4, a->len - 4U);
}

void
duplicate_target(struct check *check, const struct set *set)
{
	struct rrs records = set->fetch->records;
	struct rr *sorted;

	if (records.at->flags & RR_ALTERNATIVE)
		return;
	EACH (const struct rr, rr, records)
		if (rr->flags & RR_REPEATED && !is_dot(rr))
			check_say(check, about_record(rr),
			    "the record for %s port %u is written more than once, and servers keep "
			    "only one; were other hosts meant?",
			    check_name(check, rr_srv(rr).target), rr_srv(rr).port)
			    ->fix = "give each copy its own target, or remove the copies";
	if (records.len < 2)
		return;
	sorted = arena_copy(check->arena, records.at, records.len * sizeof *sorted);
	mem_sort(sorted, records.len, sizeof *sorted, by_endpoint);
	for (const struct rr *rr = sorted + 1; rr < sorted + records.len; rr++)
		if (by_endpoint(rr - 1, rr) == 0 && !is_dot(rr))
			check_say(check, about_record(rr->index > rr[-1].index ? rr : rr - 1),
			    "%s port %u is in the set twice, so clients try it again instead of "
			    "failing over",
			    check_name(check, rr_srv(rr).target), rr_srv(rr).port)
			    ->fix =
			    arena_printf(check->arena, "remove %s", check_record(check, rr));
}

void
ttl_mismatch(struct check *check, const struct set *set)
{
	struct rrs records = set->fetch->records;
	const struct rr *first = rrs_first(records), *odd = NULL;

	if (set->optional || records.len < 2 || first->flags & RR_ALTERNATIVE)
		return;
	EACH (const struct rr, rr, records)
		odd = rr->ttl != first->ttl && (odd == NULL || rr->index < odd->index) ? rr : odd;
	if (odd != NULL)
		check_say(check, about_record(odd),
		    "the records of %s have different TTLs, %u and %u; servers and caches each "
		    "settle on one of their own",
		    check_name(check, odd->owner), first->ttl, odd->ttl)
		    ->fix = arena_printf(
		    check->arena, "give them all the same TTL, such as %u", rrs_least_ttl(records));
}

/* The next priority's real targets, counted. The set is sorted, so they stand together. */
static struct rrs
next_priority(struct rrs *rest, struct tally *tally)
{
	struct rrs group = {rest->at, 0};

	*tally = (struct tally){0};
	for (; group.len < rest->len && get16(group.at[group.len].data) == get16(group.at->data);
	     group.len++)
		if (!is_dot(&group.at[group.len]))
			tally_add(tally, rr_srv(&group.at[group.len]).weight);
	*rest = (struct rrs){rest->at + group.len, rest->len - group.len};
	return group;
}

void
weight_zero_mixed(struct check *check, const struct set *set)
{
	struct tally tally;

	for (struct rrs rest = set->fetch->records; rest.len > 0;) {
		const struct rr *rr = next_priority(&rest, &tally).at;

		if (tally.zeros == 0 || tally.zeros == tally.count)
			continue;
		while (is_dot(rr))
			rr++;
		check_say(check, about_record(rr),
		    "%s has weight 0 beside other weights, yet comes first %.3g%% of the time by "
		    "RFC 2782, and never in some clients",
		    check_name(check, rr_srv(rr).target), 100 * tally_chance(&tally, 0))
		    ->fix = "if it is only a backup, give it a higher priority number";
	}
}

void
weight_skew(struct check *check, const struct set *set)
{
	struct tally tally;

	for (struct rrs rest = set->fetch->records; rest.len > 1;) {
		struct rrs group = next_priority(&rest, &tally);

		for (const struct rr *rr = group.at + group.len;
		     rr-- > group.at && tally.sum > 0;) {
			uint16_t weight = rr_srv(rr).weight;
			double share = weight / (double)tally.sum,
			       chance = tally_chance(&tally, weight);

			if (is_dot(rr) || weight == 0 ||
			    MAX(chance - share, share - chance) < SKEW_LIMIT)
				continue;
			check_say(check, about_record(rr),
			    "%s has %.0f%% of the weight but comes first %.0f%% of the time, "
			    "because RFC 2782's draw is uneven for small weights",
			    check_name(check, rr_srv(rr).target), 100 * share, 100 * chance)
			    ->fix = "multiply the weights of this priority by " QUOTE(SKEW_FACTOR);
			break;
		}
	}
}

void
answer_over_512(struct check *check, const struct set *set)
{
	const struct fetch *fetch = set->fetch;
	uint16_t type = fetch->question.type;
	const struct known_service *known;
	size_t size = fetch_size(fetch);
	struct finding *finding;

	if (size <= CLASSIC_SIZE || fetch->records.len == 0 ||
	    (type != TYPE_SRV && type != TYPE_NAPTR))
		return;
	finding = check_say(check, about_fetch(fetch),
	    "the answer for %s takes %zu bytes, so clients %smust ask again over TCP, and some "
	    "cannot",
	    check_name(check, fetch->end), size, size > EDNS_SIZE ? "" : "without EDNS ");
	finding->fix = "use fewer records or shorter names";
	known = catalog_service_of(fetch->question.name, NULL);
	if (type == TYPE_SRV && size <= EDNS_SIZE &&
	    !(known && known->protocol && known->protocol->flags & PROTOCOL_SMALL_REPLIES))
		finding->severity = SEVERITY_NOTE;
}

void
many_targets(struct check *check, const struct set *set)
{
	size_t count = rrs_real_targets(set->fetch->records);

	if (count > TARGETS_KEPT)
		check_say(check, about_fetch(set->fetch),
		    "%s has %zu targets, and some clients keep only " QUOTE(TARGETS_KEPT),
		    check_name(check, set->fetch->end), count);
}

void
too_many_records(struct check *check, const struct set *set)
{
	const struct fetch *fetch = set->fetch,
	                   *theirs =
	                       fetch->outcome == OUTCOME_FAILED ? consensus_answer(fetch) : NULL;
	size_t count = theirs && fetch->answer && fetch->answer->rcode == RCODE_SERVFAIL
	    ? theirs->records.len
	    : fetch->records.len;
	struct finding *finding;

	if (count <= RECORDS_KEPT)
		return;
	finding = check_say(check, about_fetch(fetch),
	    "%s has %zu %s records, and BIND fails on more than " QUOTE(RECORDS_KEPT) "%s",
	    check_name(check, fetch->end), count, rrtype_find(fetch->question.type)->name,
	    theirs ? arena_printf(check->arena, ", as %s seems to", check_server(check, fetch))
	           : "");
	finding->fix = arena_printf(check->arena,
	    "keep %s to " QUOTE(
	        RECORDS_KEPT) " records, or raise max-records-per-type in every BIND on the way",
	    check_name(check, fetch->end));
	if (theirs != NULL) {
		finding->severity = SEVERITY_ERROR;
		finding->confirmed = true;
		check_explain(check, fetch);
	}
}

void
cname_and_other_data(struct check *check, const struct set *set)
{
	const struct fetch *fetch = set->fetch;

	if (fetch->answer != NULL && fetch->answer->beside_cname && !set->optional)
		check_say(check,
		    (struct subject){fetch->end, fetch->answer->cname_place, NULL, fetch},
		    "%s has a CNAME as well as %s records; servers refuse to load such a zone, or "
		    "hide the records behind the alias",
		    check_name(check, fetch->end), rrtype_find(fetch->question.type)->name)
		    ->fix = "remove either the CNAME or the other records";
}
