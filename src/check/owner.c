/* Rules about the name that records stand under. */
#include "check/rules.h"

const uint8_t *
doubled_suffix(const uint8_t *name)
{
	const uint8_t *end = name + name_size(name) - 1;

	for (const uint8_t *first = name; first < end; first = name_parent(first)) {
		size_t half = (size_t)(end - first) / 2;
		const uint8_t *second = first;

		if ((end - first) % 2 != 0 || first[0] != first[half] ||
		    memcmp(first, first + half, half) != 0)
			continue;
		while (second < first + half)
			second = name_parent(second);
		if (second == first + half)
			return second;
	}
	return NULL;
}

/* The set's first record as it would be under another name. */
static const char *
moved(struct check *check, const struct fetch *fetch, const uint8_t *owner)
{
	struct rr rr = fetch->records.at[0];

	rr.owner = owner;
	if (fetch->records.len == 1)
		return check_record(check, &rr);
	return arena_printf(check->arena, "%s ; and the other %zu likewise",
	    check_record(check, &rr), fetch->records.len - 1);
}

/* Records at a bare name do not say what they are for. Where it matters, their port has to. */
static bool
may_be_meant(const struct check *check, const struct fetch *missing, const struct fetch *bare)
{
	const struct known_service *known = catalog_service_of(missing->question.name, NULL);
	uint16_t port = rr_srv(bare->records.at).port;

	return (known != NULL && known->service->port == port) ||
	    (check->report->query.kind == QUERY_NAME && (known == NULL || !catalog_has_port(port)));
}

/* Reports where the records of a missing name stand instead. */
static void
say_near_miss(
    struct check *check, const struct fetch *missing, enum near_miss_kind kind, const char *cause)
{
	const struct evidence *evidence = missing->evidence;

	for (size_t i = 0; evidence != NULL && !check_is_explained(check, missing) &&
	     i < evidence->near_misses.len;
	     i++) {
		const struct fetch *found = evidence->near_misses.at[i].fetch;

		if (evidence->near_misses.at[i].kind != kind || !near_miss_is_real(found) ||
		    (kind == NEAR_BARE && !may_be_meant(check, missing, found)))
			continue;
		check_say(check,
		    (struct subject){found->end, about_fetch(found).place, NULL, missing},
		    "%s has no records, but %s has: %s, so no client finds them",
		    check_name(check, missing->question.name),
		    check_name(check, found->question.name), cause)
		    ->fix = moved(check, found, missing->question.name);
		return;
	}
}

void
owner_origin_doubled(struct check *check, const struct set *set)
{
	const struct fetch *fetch = set->fetch;
	const uint8_t *origin =
	    fetch->records.len > 0 && !set->optional ? doubled_suffix(fetch->end) : NULL;
	const uint8_t *zone = check->report->query.zone;

	/* One label twice, as in corp.corp, may well be meant, unless it is the zone's name. */
	if (origin != NULL &&
	    (name_depth(origin) >= 2 || (zone != NULL && name_equal(origin, zone))))
		check_say(check, about_fetch(fetch),
		    "the owner %s has the origin twice because a final dot is missing, so no "
		    "client asks for it",
		    check_name(check, fetch->end))
		    ->fix =
		    moved(check, fetch, name_join(check->arena, fetch->end, origin, NAME_ROOT));
	say_near_miss(check, fetch, NEAR_ORIGIN_DOUBLED,
	    "a final dot is missing and the origin was added again");
}

static bool
has_underscore(struct span label)
{
	return label_bare(label).len < label.len;
}

/* What is wrong with the first labels, or NULL. Sets the labels that were meant, and the rest. */
static const char *
label_fault(
    const uint8_t *name, struct span *service, struct span *protocol, const uint8_t **domain)
{
	struct span first = name_label(name), second = name_label(name_parent(name));
	struct span third = name_label(*domain = name_skip(name, 2));

	*service = first;
	*protocol = second;
	if (!label_is_protocol(second)) {
		*service = second;
		*protocol = first;
		/* A DNS-SD instance may have any name. */
		if (!label_is_protocol(first) ||
		    (has_underscore(second) && label_is_protocol(third) && !has_underscore(first)))
			return NULL;
		if (has_underscore(first) && !has_underscore(second) &&
		    catalog_service(second, span_of("")) == NULL)
			service->len = 0;
		return service->len > 0 ? "its service and protocol labels are reversed"
		                        : "it has no service label";
	}
	if (span_equal(first, second) || span_equal(second, third) ||
	    (span_equal(first, third) && span_equal(second, name_label(name_parent(*domain))))) {
		*domain = name_skip(*domain, span_equal(second, third) ? 1 : 2);
		service->len = span_equal(first, second) ? 0 : service->len;
		return "its labels are repeated";
	}
	return has_underscore(first) && has_underscore(second) ? NULL
	                                                       : "a label lacks its underscore";
}

/* The name that was meant by _sip.sub._udp.DOMAIN; NULL if it is not of that form. */
static const uint8_t *
unsplit(struct check *check, const uint8_t *name)
{
	const uint8_t *sub = name_parent(name), *protocol = sub;

	while (!name_is_root(protocol) && !has_underscore(name_label(protocol)))
		protocol = name_parent(protocol);
	if (protocol == sub || !has_underscore(name_label(name)) ||
	    !label_is_protocol(name_label(protocol)) || label_is_protocol(name_label(sub)))
		return NULL;
	return name_join(check->arena, name, sub,
	    name_join(check->arena, protocol, name_parent(protocol),
	        name_join(check->arena, sub, protocol, name_parent(protocol))));
}

/* One slip away: a letter wrong, missing or too many, or two swapped. */
static const char *
protocol_meant(struct span label)
{
	static const char *const words[] = {"tcp", "udp", "tls", "sctp"};

	for (size_t i = 0; i < COUNT(words) && !span_among(label, "ws wss tcps tlsa"); i++) {
		struct nearest nearest = {.typed = label};

		nearest_offer(&nearest, words[i]);
		if (nearest.distance == 1 ||
		    (label.len == strlen(words[i]) && span_has(label, words[i][0]) &&
		        span_has(label, words[i][1]) && span_has(label, words[i][2]) &&
		        span_has(label, words[i][label.len - 1])))
			return words[i];
	}
	return NULL;
}

/* Returns whether the protocol label is missing or mistyped. */
static bool
say_protocol_label(struct check *check, const struct fetch *fetch)
{
	const uint8_t *name = fetch->question.name, *rest = name_parent(name);
	struct span first = name_label(name), second = name_label(rest);
	const struct known_service *known;
	const char *labels = NULL, *meant;

	if (!has_underscore(first) || label_is_protocol(second) || name_is_consul(name) ||
	    name_kubernetes_zone(name) != NULL)
		return false;
	if (has_underscore(second) && (meant = protocol_meant(label_bare(second))) != NULL) {
		labels = arena_printf(check->arena, "%.*s._%s", SPAN_ARG(first), meant);
		rest = name_parent(rest);
	} else if (!has_underscore(second) &&
	    (known = catalog_service(label_bare(first), span_of(""))) != NULL) {
		labels = known->service->labels;
	}
	if (labels == NULL || (rest = name_under(check->arena, labels, rest)) == NULL)
		return false;
	check_say(check, about_fetch(fetch), "no client asks for %s: its protocol label is %s",
	    check_name(check, name), has_underscore(second) ? "mistyped" : "missing")
	    ->fix = moved(check, fetch, rest);
	return true;
}

static void
say_misplaced(struct check *check, const struct fetch *fetch)
{
	const uint8_t *name = fetch->question.name, *zone = check->report->query.zone,
	              *meant = unsplit(check, name);

	if (meant != NULL)
		check_say(check, about_fetch(fetch),
		    "no client asks for %s: a subdomain stands between its service and protocol",
		    check_name(check, name))
		    ->fix = moved(check, fetch, meant);
	else if (!say_protocol_label(check, fetch) && zone != NULL && name_equal(name, zone) &&
	    !has_underscore(name_label(name)) && catalog_has_port(rr_srv(fetch->records.at).port))
		check_say(check, about_fetch(fetch),
		    "%s has SRV records itself, where clients put service and protocol in front",
		    check_name(check, name))
		    ->fix = arena_printf(
		    check->arena, "move them to _SERVICE._PROTOCOL.%s", check_name(check, name));
}

void
owner_labels(struct check *check, const struct set *set)
{
	const struct fetch *fetch = set->fetch;
	const uint8_t *name = fetch->question.name, *domain, *meant;
	struct span service, protocol;
	const char *fault;

	say_near_miss(check, fetch, NEAR_LABELS, "its first labels are not _service._protocol");
	say_near_miss(
	    check, fetch, NEAR_SUBDOMAIN, "the subdomain belongs behind _service._protocol");
	say_near_miss(check, fetch, NEAR_BARE, "they lack _service._protocol in front");
	if (fetch->question.type != TYPE_SRV || fetch->records.len == 0 || set->by_naptr)
		return;
	if ((fault = label_fault(name, &service, &protocol, &domain)) == NULL) {
		say_misplaced(check, fetch);
		return;
	}
	if (span_is(name_label(name), "*") || name_is_consul(name) ||
	    name_kubernetes_zone(name) != NULL || fetch->answers.at[0]->wildcard)
		return;
	service = label_bare(service);
	meant = !service_is_well_formed(service)
	    ? NULL
	    : name_under(check->arena,
	          arena_printf(check->arena, "_%.*s._%.*s", SPAN_ARG(service),
	              SPAN_ARG(label_bare(protocol))),
	          domain);
	check_say(
	    check, about_fetch(fetch), "no client asks for %s: %s", check_name(check, name), fault)
	    ->fix = meant ? moved(check, fetch, meant) : "name it _service._protocol.domain";
}

void
owner_outside_zone(struct check *check, const struct set *set)
{
	const uint8_t *zone = check->report->query.stray_from, *name = set->fetch->question.name,
	              *meant;

	if (zone == NULL || set->fetch->records.len == 0)
		return;
	meant = name_is_root(service_name_of(name).domain) || name_depth(name) == 1
	    ? name_join(check->arena, name, NULL, zone)
	    : NULL;
	check_say(check, about_fetch(set->fetch),
	    "%s is outside the zone %s, so servers ignore these records or refuse the file",
	    check_name(check, name), check_name(check, zone))
	    ->fix = meant ? moved(check, set->fetch, meant)
	                  : "correct the name, or move the records to the file of their own zone";
}

void
service_name(struct check *check, const struct set *set)
{
	const uint8_t *name = set->fetch->question.name;
	struct service_name parts = service_name_of(name);

	if (!service_is_well_formed(parts.service) && label_is_protocol(parts.protocol) &&
	    !name_is_consul(name) && !span_is(parts.service, "*"))
		check_say(check, about_fetch(set->fetch),
		    "the service label of %s is not one that RFC 6335 allows, so it is likely "
		    "mistyped and some clients reject it",
		    check_name(check, name))
		    ->fix =
		    "use letters, digits and single inner hyphens, with at least one letter";
}

/* A filter gives no SOA, and a compact denial (RFC 9824) says that the very name exists. */
static bool
is_wildcard_denial(const struct fetch *probe)
{
	return probe->outcome == OUTCOME_NODATA && probe->aliases.len == 0 &&
	    probe->answer->soa != NULL && !probe->answer->signing.nsec_at_name &&
	    probe->answer->signing.nsec3_count != 1;
}

void
wildcard_answer(struct check *check, const struct set *set)
{
	const struct fetch *fetch = set->fetch,
	                   *wildcard_probe =
	                       fetch->evidence ? fetch->evidence->wildcard_probe : NULL;
	bool alias = fetch->aliases.len > 0,
	     wildcard = fetch->answers.len > 0 && fetch->answers.at[0]->wildcard;

	if (fetch->question.type != TYPE_SRV || check_is_explained(check, fetch) ||
	    (!alias && fetch->outcome != OUTCOME_NODATA))
		return;
	if (wildcard_probe != NULL && alias)
		wildcard = wildcard_probe->aliases.len > 0 &&
		    name_equal(wildcard_probe->aliases.at[0]->data, fetch->aliases.at[0]->data) &&
		    fetch->aliases.at[0]->type == TYPE_CNAME;
	else if (wildcard_probe != NULL)
		wildcard = is_wildcard_denial(wildcard_probe);
	if (wildcard)
		check_say(check, (struct subject){.name = fetch->question.name},
		    "the %s for %s comes from a wildcard; the name itself has no records",
		    alias ? "alias" : "empty answer", check_name(check, fetch->question.name));
}
