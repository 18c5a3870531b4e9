/* Rules about the numbers in one SRV set. */
#include "check/examples.h"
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

static void
dot_with_targets(struct check *check, const struct set *set)
{
	EACH (const struct rr, rr, set->fetch->records) {
		if (is_dot(rr) && rrs_real_targets(set->fetch->records) > 0) {
			struct finding *finding = check_say(check, about_record(rr),
			    "%s has the target \".\", which means \"not offered\", beside real "
			    "targets. Some clients give up, and others skip it",
			    check_name(check, rr->owner));

			finding->fix = "remove the record with the target \".\"";
			check_change(check, finding, rr, NULL);
		}
	}
}

static const struct service *
service_of(const struct set *set)
{
	const struct known_service *known = catalog_service_of(set->fetch->question.name, NULL);

	return known ? known->service : NULL;
}

/* Numbers up to this are common as weights, so they are not taken for a related service's port. */
#define USUAL_WEIGHTS 100

/* Priorities and weights are mostly small or round, and a port that was moved mostly is not. */
static bool
looks_like_port(const struct known_service *known, uint16_t number, uint16_t port)
{
	if (number == known->service->port)
		return true;
	if (number > USUAL_WEIGHTS && catalog_has_port(number) &&
	    catalog_relative(known, number) != NULL)
		return true;
	return number >= FIRST_FREE_PORT && port <= USUAL_WEIGHTS && number % 100 != 0 &&
	    number != UINT16_MAX && number % 256 != 0;
}

static bool
looks_swapped(const struct set *set, struct srv srv)
{
	const struct known_service *known =
	    srv.port < FIRST_FREE_PORT && !catalog_has_port(srv.port)
	    ? catalog_service_of(set->fetch->question.name, NULL)
	    : NULL;

	return known != NULL && !name_is_root(srv.target) &&
	    (looks_like_port(known, srv.priority, srv.port) ||
	        looks_like_port(known, srv.weight, srv.port));
}

static void
port_zero(struct check *check, const struct set *set)
{
	EACH (const struct rr, rr, set->fetch->records) {
		struct srv srv = rr_srv(rr);
		const struct service *service;

		if (srv.port != 0 || is_dot(rr) || looks_swapped(set, srv))
			continue;
		service = service_of(set);
		check_fix(check,
		    check_say(check, about_record(rr),
		        "%s gives port 0 for %s, to which no client can connect",
		        check_name(check, rr->owner), check_name(check, srv.target)),
		    "give the port that the service listens on%s",
		    service ? arena_printf(check->arena, "; the usual one is %u", service->port)
		            : "");
	}
}

static void
fields_swapped(struct check *check, const struct set *set)
{
	EACH (const struct rr, rr, set->fetch->records) {
		struct srv srv = rr_srv(rr), meant = srv;
		const struct known_service *known;
		struct finding *finding;
		bool first;

		if (!looks_swapped(set, srv))
			continue;
		known = catalog_service_of(set->fetch->question.name, NULL);
		first = looks_like_port(known, srv.priority, srv.port);
		meant.port = first ? srv.priority : srv.weight;
		meant.priority = first ? srv.weight : srv.priority;
		meant.weight = srv.port;
		/* dnsmasq takes the port first, so all three move if they are typed as in a zone.
		 */
		if (!first && rr->place.form == FORM_DNSMASQ)
			meant = (struct srv){srv.port, srv.priority, srv.weight, srv.target};
		finding = check_say(check, about_record(rr),
		    "%s has %u, which looks like a port, as its %s, so clients connect to %s on "
		    "port %u",
		    check_name(check, rr->owner), meant.port, first ? "priority" : "weight",
		    check_name(check, srv.target), srv.port);
		finding->fix = rr->place.form == FORM_DNSMASQ
		    ? "write the numbers in the order port, priority, weight"
		    : "write the numbers in the order priority, weight, port";
		check_change(check, finding, rr, rr_with_srv(check->arena, rr, meant));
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

static void
duplicate_target(struct check *check, const struct set *set)
{
	struct rrs records = set->fetch->records;
	struct rr *sorted;

	if (records.at->flags & RR_ALTERNATIVE)
		return;
	EACH (const struct rr, rr, records)
		if (rr->flags & RR_REPEATED && !is_dot(rr))
			check_say(check, about_record(rr),
			    "the record of %s for %s port %u is written more than once, and "
			    "servers keep only one",
			    check_name(check, rr->owner), check_name(check, rr_srv(rr).target),
			    rr_srv(rr).port)
			    ->fix = "give each copy its own target, or remove the copies";
	if (records.len < 2)
		return;
	sorted = arena_copy(check->arena, records.at, records.len * sizeof *sorted);
	mem_sort(sorted, records.len, sizeof *sorted, by_endpoint);
	for (const struct rr *rr = sorted + 1; rr < sorted + records.len; rr++)
		if (by_endpoint(rr - 1, rr) == 0 && !is_dot(rr))
			check_say(check, about_record(rr->index > rr[-1].index ? rr : rr - 1),
			    "%s names %s port %u twice, so clients try it again instead of failing "
			    "over",
			    check_name(check, rr->owner), check_name(check, rr_srv(rr).target),
			    rr_srv(rr).port)
			    ->fix = "give one of the two records another target, or remove it";
}

static void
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
		    "the records of %s have different TTLs, %u and %u. Each server and cache "
		    "picks one in its own way",
		    check_name(check, odd->owner), first->ttl, odd->ttl)
		    ->fix = arena_printf(
		    check->arena, "give them all the same TTL, such as %u", rrs_least_ttl(records));
}

/*
 * Takes the records of the next priority off `rest`, and tallies the weights of its real targets.
 * The set is sorted, so they stand together.
 */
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

static void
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
		    "%s has weight 0 beside other weights in %s. By RFC 2782 it still comes first "
		    "%.3g%% of the time, but in some clients it never does",
		    check_name(check, rr_srv(rr).target), check_name(check, rr->owner),
		    100 * tally_chance(&tally, 0))
		    ->fix = "if it is only a backup, give it a higher priority number";
	}
}

static void
weight_skew(struct check *check, const struct set *set)
{
	struct tally tally;

	for (struct rrs rest = set->fetch->records; rest.len > 1;) {
		struct rrs group = next_priority(&rest, &tally);

		for (size_t i = group.len; i > 0 && tally.sum > 0; i--) {
			const struct rr *rr = &group.at[i - 1];
			uint16_t weight = rr_srv(rr).weight;
			double share = weight / (double)tally.sum,
			       chance = tally_chance(&tally, weight);

			if (is_dot(rr) || weight == 0 ||
			    MAX(chance - share, share - chance) < SKEW_LIMIT)
				continue;
			check_say(check, about_record(rr),
			    "%s has %.0f%% of the weight in %s, but comes first %.0f%% of the "
			    "time, because RFC 2782's draw is uneven for small weights",
			    check_name(check, rr_srv(rr).target), 100 * share,
			    check_name(check, rr->owner), 100 * chance)
			    ->fix = "multiply the weights of this priority by " QUOTE(SKEW_FACTOR);
			break;
		}
	}
}

static void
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

static void
many_targets(struct check *check, const struct set *set)
{
	size_t count = rrs_real_targets(set->fetch->records);

	if (count > TARGETS_KEPT)
		check_say(check, about_fetch(set->fetch),
		    "%s has %zu targets, and some clients keep only " QUOTE(TARGETS_KEPT),
		    check_name(check, set->fetch->end), count);
}

static bool
is_too_many_for_resolver(const struct inquiry *inquiry)
{
	return inquiry != NULL && inquiry->compared &&
	    inquiry->published->records.len > RECORDS_KEPT &&
	    fetch_has_rcode(inquiry->seen, RCODE_SERVFAIL);
}

static void
explain_servfail(struct check *check, const struct inquiry *inquiry)
{
	if (is_too_many_for_resolver(inquiry))
		check_explain_as(check, inquiry->name, inquiry->type, EXPLAINS_FAILURE);
}

static void
too_many_records(struct check *check, const struct set *set)
{
	const struct fetch *fetch = set->fetch;
	const struct inquiry *inquiry;
	struct finding *finding;
	bool fails;

	if (fetch->records.len <= RECORDS_KEPT)
		return;
	fails = is_too_many_for_resolver(
	    inquiry = evidence_find(check->evidence, fetch->end, fetch->question.type));
	finding = check_say(check, about_fetch(fetch),
	    "%s has %zu %s records, and BIND fails on more than " QUOTE(RECORDS_KEPT) "%s",
	    check_name(check, fetch->end), fetch->records.len, check_type(fetch->question.type),
	    fails
	        ? arena_printf(check->arena, ", as %s seems to", check_server(check, inquiry->seen))
	        : "");
	check_fix(check, finding,
	    "keep %s to %d records, or raise max-records-per-type in every BIND on the way",
	    check_name(check, fetch->end), RECORDS_KEPT);
	if (fails) {
		finding->severity = SEVERITY_ERROR;
		check_cite(check, finding, inquiry->seen);
	}
}

static void
say_beside_cname(struct check *check, const struct fetch *fetch)
{
	if (fetch != NULL && fetch->answer != NULL && fetch->answer->beside_cname)
		check_say(check,
		    (struct subject){fetch->end, fetch->answer->cname_place, NULL, fetch},
		    "%s has a CNAME as well as %s records. Servers refuse to load such a zone, or "
		    "hide the records behind the alias",
		    check_name(check, fetch->end), check_type(fetch->question.type))
		    ->fix = "remove either the CNAME or the other records";
}

static void
set_beside_cname(struct check *check, const struct set *set)
{
	if (!set->optional)
		say_beside_cname(check, set->fetch);
}

static bool
target_beside_cname(struct check *check, const struct entry *entry)
{
	for (size_t i = 0; i < COUNT(entry->host->asked); i++)
		say_beside_cname(check, entry->host->asked[i]);
	return false;
}

/* clang-format off */
const struct rule set_rules[] = {
{
	.code = "too-many-records", .severity = SEVERITY_WARNING, .layer = LAYER_RECORDS,
	.summary = "A set has more than 100 records",
	.reason = "BIND, from 9.18.28 on, neither loads nor caches such a set unless max-records-per-type "
	    "is raised, so its clients get SERVFAIL. It is an error if this resolver fails.",
	.source = "RFC 2782, Domain administrator advice",
	.faulty = "$GENERATE 1-101 _x._tcp SRV \"10 50 $ sip1\"\n" HOST,
	.corrected = HEALTHY,
	.command = LINT,
	.inquiry = explain_servfail, .set = too_many_records,
}, {
	.code = "dot-with-targets", .severity = SEVERITY_ERROR, .layer = LAYER_RECORDS,
	.summary = "The target \".\" stands beside real targets",
	.reason = "The target \".\" says that the service is not offered, and has that meaning only when it is "
	    "alone. Beside others, some clients skip it, some give up, and some try to look it up.",
	.source = "RFC 2782, Usage rules",
	.faulty = "_sip._udp SRV 0 0 0 .\n" HEALTHY,
	.corrected = HEALTHY,
	.srv = dot_with_targets,
}, {
	.code = "port-zero", .severity = SEVERITY_WARNING, .layer = LAYER_RECORDS,
	.summary = "A real target has port 0",
	.reason = "Port 0 does not mean the default port. Clients fail to connect, or skip the record.",
	.source = "RFC 2782, Port",
	.faulty = "_sip._udp SRV 10 50 0 sip1\n" HOST,
	.corrected = HEALTHY,
	.srv = port_zero,
}, {
	.code = "fields-swapped", .severity = SEVERITY_WARNING, .layer = LAYER_RECORDS,
	.summary = "The port stands where the priority or the weight belongs",
	.reason = "The fields are priority, weight, port and target, but DNS panels ask for them in "
	    "other orders. Here the port is a low number that no known service has, and another "
	    "field holds a number that looks like a port.",
	.source = "RFC 2782, The format of the SRV RR",
	.faulty = "_sip._udp SRV 10 5060 50 sip1\n" HOST,
	.corrected = HEALTHY,
	.srv = fields_swapped,
}, {
	.code = "duplicate-target", .severity = SEVERITY_WARNING, .layer = LAYER_RECORDS,
	.summary = "One host and port is in two records of a set",
	.reason = "When the host fails, clients try it again and wait a second time. Mostly a line was copied "
	    "and its target was not changed. A server keeps only one of equal records, so those show only in a file.",
	.source = "RFC 2782, Usage rules",
	.faulty = SRV "_sip._udp SRV 20 50 5060 sip1\n" TWO_HOSTS,
	.corrected = BOTH,
	.srv = duplicate_target,
}, {
	.code = "ttl-mismatch", .severity = SEVERITY_WARNING, .layer = LAYER_RECORDS,
	.summary = "The TTLs within a set differ",
	.reason = "A set is cached as a whole and has one TTL. Servers and resolvers settle a conflict each in "
	    "their own way, so a change takes effect sooner or later than planned. srvq uses the lowest.",
	.source = "RFC 2181, section 5.2",
	.faulty = "_sip._udp 60 SRV 10 50 5060 sip1\n_sip._udp 3600 SRV 20 50 5060 sip2\n" TWO_HOSTS,
	.corrected = BOTH,
	.set = ttl_mismatch,
}, {
	.code = "weight-zero-mixed", .severity = SEVERITY_NOTE, .layer = LAYER_RECORDS,
	.summary = "Weight 0 stands beside other weights",
	.reason = "Weight 0 does not mean never. By the RFC such a record still comes first now and then, while "
	    "Go and others always put it last. A backup belongs at a priority of its own.",
	.source = "RFC 2782, Weight",
	.faulty = SRV "_sip._udp SRV 10 0 5060 sip2\n" TWO_HOSTS,
	.corrected = BOTH,
	.srv = weight_zero_mixed,
}, {
	.code = "weight-skew", .severity = SEVERITY_NOTE, .layer = LAYER_RECORDS,
	.summary = "Small weights do not give the shares that they suggest",
	.reason = "The draw is from 0 to the sum of the weights inclusive, which is one outcome more than the "
	    "sum. Weights 1 and 3 give 30% and 70%, not 25% and 75%. With larger weights it hardly shows.",
	.source = "RFC 2782, Weight",
	.faulty = "_sip._udp SRV 10 1 5060 sip1\n_sip._udp SRV 10 3 5060 sip2\n" TWO_HOSTS,
	.corrected = "_sip._udp SRV 10 100 5060 sip1\n_sip._udp SRV 10 300 5060 sip2\n" TWO_HOSTS,
	.srv = weight_skew,
}, {
	.code = "answer-over-512", .severity = SEVERITY_WARNING, .layer = LAYER_RECORDS,
	.summary = "The answer does not fit in 512 bytes",
	.reason = "A larger answer needs EDNS or TCP, which many phones and small routers lack. It is a warning "
	    "for SIP, for NAPTR, and above the 1232 bytes that EDNS commonly allows; otherwise a note.",
	.source = "RFC 2782, Domain administrator advice",
	.faulty = "$GENERATE 1-8 _sip._udp SRV \"10 50 5060 session-border-controller-amsterdam-$\"\n"
	    "$GENERATE 1-8 session-border-controller-amsterdam-$ A 192.0.2.$\n",
	.corrected = "$GENERATE 1-8 _sip._udp SRV \"10 50 5060 sbc$\"\n$GENERATE 1-8 sbc$ A 192.0.2.$\n",
	.command = LINT,
	.set = answer_over_512,
}, {
	.code = "many-targets", .severity = SEVERITY_NOTE, .layer = LAYER_RECORDS,
	.summary = "There are more than 8 targets",
	.reason = "Some clients keep a fixed number of targets and drop the rest, whatever their priority. One "
	    "target with several addresses serves them better.",
	.source = "RFC 2782, Domain administrator advice",
	.faulty = "$GENERATE 1-9 _sip._udp SRV \"10 50 5060 sbc$\"\n$GENERATE 1-9 sbc$ A 192.0.2.$\n",
	.corrected = "_sip._udp SRV 10 50 5060 sbc\n$GENERATE 1-9 sbc A 192.0.2.$\n",
	.command = LINT,
	.srv = many_targets,
}, {
	.code = "cname-and-other-data", .severity = SEVERITY_ERROR, .layer = LAYER_RECORDS,
	.summary = "A CNAME shares its owner with SRV or NAPTR records, or with a target's addresses",
	.reason = "A name that is an alias can own nothing else. Servers refuse to load the zone, or answer "
	    "with whichever they find first.",
	.source = "RFC 2181, section 10.1",
	.faulty = "_sip._udp CNAME _sip._udp.example.net.\n" HEALTHY,
	.corrected = HEALTHY,
	.command = LINT,
	.set = set_beside_cname, .target = target_beside_cname,
},
{0}};
/* clang-format on */
