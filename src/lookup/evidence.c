#include "lookup/evidence.h"

#include "dns/limits.h"
#include "lookup/fetch.h"

#define MOST_AUTHORITIES 32

static struct fetch *
ask_directly(struct lookup *lookup, const uint8_t *name, uint16_t type, uint8_t how,
    const struct endpoint *server)
{
	struct fetch *fetch =
	    fetch_ask(&lookup->fetcher, (struct question){name, type, how, server});

	fetch_await(&lookup->fetcher, fetch, STAGE_EVIDENCE);
	return fetch;
}

/* The NS set of the zone that holds the name. All ancestors are asked at once. */
static const struct fetch *
find_zone(struct lookup *lookup, const uint8_t *name, struct evidence *evidence)
{
	const struct fetch *failed = NULL;

	for (const uint8_t *up = name; !name_is_root(up); up = name_parent(up))
		fetch_ask(&lookup->fetcher, (struct question){.name = up, .type = TYPE_NS});
	for (const uint8_t *up = name; !name_is_root(up); up = name_parent(up)) {
		const struct fetch *ns = fetch_need(&lookup->fetcher, up, TYPE_NS, STAGE_EVIDENCE);

		if (ns->outcome == OUTCOME_PENDING)
			return NULL;
		/* Above a failure, a top-level domain's servers would only refer us on. */
		if (ns->outcome == OUTCOME_DATA && ns->aliases.len == 0 &&
		    (failed == NULL || name_depth(up) > 1))
			return ns;
		failed = outcome_is_known(ns->outcome) ? failed : ns;
	}
	evidence->no_authorities = failed ? failed->why : "no NS records were found";
	return NULL;
}

static void
ask_server(struct lookup *lookup, const struct fetch *fetch, const struct rr *ns)
{
	const struct fetch *families[] = {
	    fetch_need(&lookup->fetcher, ns->data, TYPE_A, STAGE_EVIDENCE),
	    fetch_need(&lookup->fetcher, ns->data, TYPE_AAAA, STAGE_EVIDENCE)};
	struct evidence *evidence = fetch->evidence;
	struct arena *arena = &lookup->report.arena;

	if (families[0]->records.len + families[1]->records.len == 0)
		*VEC_ADD(arena, evidence->authorities) = (struct authority){.name = ns->data,
		    .nameless = outcome_is_absence(families[0]->outcome) &&
		        outcome_is_absence(families[1]->outcome)};
	for (size_t i = 0; i < COUNT(families); i++) {
		EACH (const struct rr, rr, families[i]->records) {
			struct endpoint at = {
			    address_of(rr->data, rr->len), lookup->options->authority_port, 0};
			struct authority authority = {.name = ns->data};

			if (evidence->authorities.len >= MOST_AUTHORITIES)
				return;
			authority.records = ask_directly(
			    lookup, fetch->end, fetch->question.type, ASK_NO_RECURSE, &at);
			authority.soa =
			    ask_directly(lookup, ns->owner, TYPE_SOA, ASK_NO_RECURSE, &at);
			*VEC_ADD(arena, evidence->authorities) = authority;
		}
	}
}

static void
ask_authorities(struct lookup *lookup, const struct fetch *fetch)
{
	const struct fetch *zone;

	fetch->evidence->authorities.len = 0;
	fetch->evidence->no_authorities = NULL;
	if (!lookup->options->authorities || span_among(name_top_label(fetch->end), "consul local"))
		return;
	zone = find_zone(lookup, fetch->end, fetch->evidence);
	for (size_t i = 0; zone != NULL && i < MIN(zone->records.len, MOST_AUTHORITIES); i++)
		ask_server(lookup, fetch, &zone->records.at[i]);
}

static void
ask_over_tcp(struct lookup *lookup, const struct fetch *fetch)
{
	const struct exchange *reply = answer_exchange(fetch->answer);

	if (reply != NULL && reply->transport == OVER_UDP && outcome_is_known(fetch->outcome))
		fetch->evidence->tcp =
		    ask_directly(lookup, fetch->end, fetch->question.type, ASK_TCP, &reply->server);
}

const uint8_t *
evidence_wildcard_probe(struct arena *arena, const uint8_t *name)
{
	const uint8_t *sibling = name_under(arena, "_srvq-no-such-service", name_parent(name));

	return sibling ? sibling : name_under(arena, "_", name_parent(name));
}

static void
try_name(struct lookup *lookup, const struct fetch *missing, enum near_miss_kind kind,
    const uint8_t *name)
{
	struct evidence *evidence = missing->evidence;
	const struct fetch *fetch;

	if (name == NULL || name_equal(name, missing->question.name))
		return;
	fetch = fetch_need(&lookup->fetcher, name, missing->question.type, STAGE_EVIDENCE);
	EACH (const struct near_miss, known, evidence->near_misses)
		if (known->fetch == fetch)
			return;
	*VEC_ADD(&lookup->report.arena, evidence->near_misses) = (struct near_miss){kind, fetch};
}

static void
try_labels(struct lookup *lookup, const struct fetch *missing, enum near_miss_kind kind,
    const char *pattern)
{
	struct service_name parts = service_name_of(missing->question.name);
	struct buf labels = {0};

	/* In the pattern, S is the service and P the protocol. */
	for (; *pattern != '\0'; pattern++) {
		struct span part = *pattern == 'S' ? parts.service
		    : *pattern == 'P'              ? parts.protocol
		                                   : (struct span){pattern, 1};

		buf_add(&labels, part.at, part.len);
	}
	try_name(lookup, missing, kind,
	    name_under(&lookup->report.arena, buf_text(&labels), parts.domain));
	buf_clear(&labels);
}

static void
ask_near_misses(struct lookup *lookup, const struct fetch *missing)
{
	static const char *const misspellings[] = {
	    "_P._S", "S.P", "S._P", "_S.P", "_S._P._P", "_S._P._S._P"};
	static const char *const siblings[] = {
	    "_S._udp", "_S._tcp", "_S._tls", "_S._sctp", "_Ss._tcp"};
	const uint8_t *name = missing->question.name;
	struct service_name parts = service_name_of(name);
	struct arena *arena = &lookup->report.arena;

	if (missing->evidence->near_misses.len > 0 || missing->aliases.len > 0)
		return;
	if (missing->answer->soa != NULL)
		try_name(lookup, missing, NEAR_ORIGIN_DOUBLED,
		    name_join(arena, name, NULL, missing->answer->soa->owner));
	try_name(lookup, missing, NEAR_ORIGIN_DOUBLED, name_join(arena, name, NULL, parts.domain));
	if (parts.service.len == 0 || missing->question.type != TYPE_SRV || name_is_consul(name))
		return;
	for (size_t i = 0; i < COUNT(misspellings); i++)
		try_labels(lookup, missing, NEAR_LABELS, misspellings[i]);
	for (size_t i = 0; i < COUNT(siblings); i++)
		try_labels(lookup, missing, NEAR_TRANSPORT, siblings[i]);
}

static bool
has_srv_records(const struct report *report)
{
	EACH (const struct set, set, report->sets)
		if (set->fetch->question.type == TYPE_SRV && set->fetch->outcome == OUTCOME_DATA)
			return true;
	return report->uris.len > 0;
}

void
evidence_gather(struct lookup *lookup)
{
	struct report *report = &lookup->report;
	bool missing = lookup->planned && !has_srv_records(report);
	size_t count = 0;

	if (report->query.kind == QUERY_DISCOVER || (report->offline && report->query.listed))
		return;
	EACH (const struct set, set, report->sets) {
		struct fetch *fetch = (struct fetch *)set->fetch;
		uint16_t type = fetch->question.type;

		if ((type != TYPE_SRV && type != TYPE_NAPTR) || ++count > LIMIT_COMPARED_SETS)
			continue;
		if (fetch->evidence == NULL)
			fetch->evidence = arena_zero(&report->arena, sizeof *fetch->evidence);
		if (missing && outcome_is_absence(fetch->outcome) && !set->check_only &&
		    !set->by_naptr)
			ask_near_misses(lookup, fetch);
		if (report->offline)
			continue;
		/* Not waiting for the answer itself lets a dead resolver's time-outs overlap. */
		ask_authorities(lookup, fetch);
		ask_over_tcp(lookup, fetch);
		if (fetch->evidence->wildcard_probe == NULL && type == TYPE_SRV &&
		    !name_is_root(fetch->question.name) &&
		    (fetch->outcome == OUTCOME_NODATA || fetch->aliases.len > 0))
			fetch->evidence->wildcard_probe = fetch_need(&lookup->fetcher,
			    evidence_wildcard_probe(&report->arena, fetch->question.name), type,
			    STAGE_EVIDENCE);
	}
}
