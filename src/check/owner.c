/* Rules about the name that records stand under. */
#include "check/examples.h"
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

/* Proposes to put the records, or the alias that leads to them, under another name. */
static void
move_set(struct check *check, struct finding *finding, const struct fetch *fetch,
    const uint8_t *from, const uint8_t *to)
{
	struct rrs set =
	    name_equal(from, fetch->end) ? fetch->records : (struct rrs){fetch->aliases.at[0], 1};

	check_fix(check, finding, "move the %s record%s of %s to %s", check_type(set.at->type),
	    PLURAL(set.len), check_name(check, from), check_name(check, to));
	EACH (const struct rr, rr, set)
		check_change(check, finding, rr, rr_with_owner(check->arena, rr, to));
}

/*
 * Records at the domain itself do not say which service they are for, so they count only if their
 * port is not that of another service.
 */
static bool
may_be_meant(const struct check *check, const struct fetch *missing, const struct fetch *bare)
{
	const struct known_service *known = catalog_service_of(missing->question.name, NULL);
	uint16_t port = rr_srv(bare->records.at).port;
	size_t candidates = 0;

	EACH (const struct near_miss, miss, check->report->near_misses)
		candidates += miss->kind == NEAR_BARE;
	return (known != NULL && known->service->port == port) ||
	    (candidates == 1 && (known == NULL || !catalog_has_port(port)));
}

/* The IPv6 addresses of a host go along with its IPv4 addresses. */
static void
move_other_family(struct check *check, struct finding *finding, const struct near_miss *moved)
{
	EACH (const struct near_miss, miss, check->report->near_misses)
		if (miss != moved && miss->missing == moved->missing &&
		    miss->fetch->question.type == TYPE_AAAA && miss->fetch->aliases.len == 0)
			EACH (const struct rr, rr, miss->fetch->records)
				check_change(check, finding, rr,
				    rr_with_owner(check->arena, rr, moved->missing->question.name));
}

/* Reports where the records of a missing name stand instead. */
static void
say_near_miss(
    struct check *check, const struct fetch *missing, enum near_miss_kind kind, const char *cause)
{
	EACH (const struct near_miss, miss, check->report->near_misses) {
		const struct fetch *found = miss->fetch;
		struct finding *finding;

		if (miss->missing != missing || miss->kind != kind || !near_miss_is_real(miss) ||
		    (kind == NEAR_BARE && !may_be_meant(check, missing, found)))
			continue;
		finding = check_say(check,
		    (struct subject){found->question.name, about_fetch(found).place, NULL, found},
		    "no client finds the records at %s, because %s. They belong at %s",
		    check_name(check, found->question.name), cause,
		    check_name(check, missing->question.name));
		check_cite(check, finding, missing);
		move_set(check, finding, found, found->question.name, missing->question.name);
		move_other_family(check, finding, miss);
		return;
	}
}

#define NO_FINAL_DOT "their name lacked its final dot and got the origin added"

static void
say_doubled(struct check *check, const struct fetch *fetch, const uint8_t *meant)
{
	move_set(check,
	    check_say(check, about_fetch(fetch),
	        "no client finds the records at %s, because " NO_FINAL_DOT ". They belong at %s",
	        check_name(check, fetch->end), check_name(check, meant)),
	    fetch, fetch->end, meant);
}

static void
owner_origin_doubled(struct check *check, const struct set *set)
{
	const struct fetch *fetch = set->fetch;
	const uint8_t *origin =
	    fetch->records.len > 0 && !set->optional ? doubled_suffix(fetch->end) : NULL;
	const uint8_t *zone = check->report->query.zone;

	/* One label twice, as in corp.corp, may well be meant, unless it is the zone's name. */
	if (origin != NULL &&
	    (name_depth(origin) >= 2 || (zone != NULL && name_equal(origin, zone))))
		say_doubled(check, fetch, name_join(check->arena, fetch->end, origin, NAME_ROOT));
	/* Lint meets such records at their own name, unless they are addresses. */
	EACH (const struct near_miss, miss, check->report->near_misses) {
		const struct question *missing = &miss->missing->question;

		if (miss->kind != NEAR_ORIGIN_DOUBLED || !near_miss_is_real(miss))
			continue;
		if (zone == NULL || missing->type == TYPE_A)
			say_near_miss(check, miss->missing, NEAR_ORIGIN_DOUBLED, NO_FINAL_DOT);
		if (missing->type != TYPE_A)
			check_explain_as(check, missing->name, missing->type, EXPLAINS_PUBLISHED);
	}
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
rejoin_labels(struct check *check, const uint8_t *name)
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

/* Returns the protocol that is one typing mistake away from the label, or NULL. */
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

/* `meant` is NULL if the right name is not plain. */
static void
say_unasked(struct check *check, const struct fetch *fetch, const char *fault, const uint8_t *meant)
{
	struct finding *finding = check_say(check, about_fetch(fetch),
	    "no client asks for %s, because %s", check_name(check, fetch->question.name), fault);

	finding->fix = "give it a name of the form _SERVICE._PROTOCOL.DOMAIN";
	if (meant != NULL)
		move_set(check, finding, fetch, fetch->question.name, meant);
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
	say_unasked(check, fetch,
	    has_underscore(second) ? "its protocol label is mistyped"
	                           : "its protocol label is missing",
	    rest);
	return true;
}

/* Some panels add the underscore themselves. */
static const uint8_t *
single_underscores(struct check *check, const uint8_t *name)
{
	const uint8_t *second = name_parent(name);

	if (!name_is_safe(name) || !label_is_protocol(span_trim(name_label(second), "_")))
		return NULL;
	return name_under(check->arena,
	    arena_printf(check->arena, "_%.*s._%.*s", SPAN_ARG(span_trim(name_label(name), "_")),
	        SPAN_ARG(span_trim(name_label(second), "_"))),
	    name_parent(second));
}

static bool
has_space(const uint8_t *name)
{
	while (!name_is_root(name) && !span_has(name_label(name), ' '))
		name = name_parent(name);
	return !name_is_root(name);
}

static void
say_misplaced(struct check *check, const struct fetch *fetch)
{
	const uint8_t *name = fetch->question.name, *zone = check->report->query.zone,
	              *meant = rejoin_labels(check, name);

	if (span_starts(name_label(name), "__"))
		say_unasked(check, fetch, "it starts with two underscores",
		    single_underscores(check, name));
	else if (has_underscore(name_label(name)) && has_space(name_parent(name)))
		say_unasked(check, fetch, "its name holds a space", NULL);
	else if (span_is(name_label(name_skip(name, 2)), "@"))
		say_unasked(check, fetch,
		    "its name has an @, which means the domain only if it stands alone",
		    name_join(check->arena, name, name_skip(name, 2), name_skip(name, 3)));
	else if (meant != NULL)
		say_unasked(
		    check, fetch, "a subdomain stands between its service and protocol", meant);
	else if (!say_protocol_label(check, fetch) && zone != NULL && name_equal(name, zone) &&
	    !has_underscore(name_label(name)) && catalog_has_port(rr_srv(fetch->records.at).port))
		check_say(check, about_fetch(fetch),
		    "%s has SRV records itself, but clients put the service and the protocol in "
		    "front of it",
		    check_name(check, name))
		    ->fix = arena_printf(
		    check->arena, "move them to _SERVICE._PROTOCOL.%s", check_name(check, name));
}

static void
owner_labels(struct check *check, const struct set *set)
{
	const struct fetch *fetch = set->fetch;
	const uint8_t *name = fetch->question.name, *domain, *meant;
	struct span service, protocol;
	const char *fault;

	say_near_miss(check, fetch, NEAR_LABELS, "the name is not _SERVICE._PROTOCOL.DOMAIN");
	say_near_miss(check, fetch, NEAR_SUBDOMAIN, "the subdomain is in the wrong place");
	say_near_miss(check, fetch, NEAR_TRANSPORT, "this service does not use that transport");
	say_near_miss(check, fetch, NEAR_BARE, "the name lacks _SERVICE._PROTOCOL in front");
	if (fetch->question.type != TYPE_SRV || fetch->records.len == 0 || set->by_naptr)
		return;
	if ((fault = label_fault(name, &service, &protocol, &domain)) == NULL) {
		say_misplaced(check, fetch);
		return;
	}
	if (span_is(name_label(name), "*") || name_is_consul(name) ||
	    name_kubernetes_zone(name) != NULL || fetch_is_wildcard(fetch))
		return;
	service = label_bare(service);
	meant = !service_is_well_formed(service)
	    ? NULL
	    : name_under(check->arena,
	          arena_printf(check->arena, "_%.*s._%.*s", SPAN_ARG(service),
	              SPAN_ARG(label_bare(protocol))),
	          domain);
	say_unasked(check, fetch, fault, meant);
}

static void
owner_outside_zone(struct check *check, const struct set *set)
{
	const uint8_t *zone = check->report->query.stray_from, *name = set->fetch->question.name,
	              *meant;
	struct finding *finding;

	if (zone == NULL || set->fetch->records.len == 0)
		return;
	meant = name_is_root(service_name_of(name).domain) || name_depth(name) == 1
	    ? name_join(check->arena, name, NULL, zone)
	    : NULL;
	finding = check_say(check, about_fetch(set->fetch),
	    "%s is outside the zone %s, so servers ignore these records or refuse the file",
	    check_name(check, name), check_name(check, zone));
	finding->fix = "correct the name, or move the records to the file of their own zone";
	if (meant != NULL)
		move_set(check, finding, set->fetch, name, meant);
}

static void
service_name(struct check *check, const struct set *set)
{
	const uint8_t *name = set->fetch->question.name;
	struct service_name parts = service_name_of(name);

	if (!service_is_well_formed(parts.service) && label_is_protocol(parts.protocol) &&
	    !name_is_consul(name) && !span_is(parts.service, "*") &&
	    !span_starts(parts.service, "_"))
		check_say(check, about_fetch(set->fetch),
		    "the service label of %s is not one that RFC 6335 allows, so it is likely "
		    "mistyped and some clients reject it",
		    check_name(check, name))
		    ->fix =
		    "use letters, digits and single inner hyphens, with at least one letter";
}

static void
wildcard_answer(struct check *check, const struct set *set)
{
	const struct fetch *fetch = set->fetch;

	if (fetch->question.type == TYPE_SRV && fetch_is_wildcard(fetch) &&
	    !check->report->query.unasked &&
	    (fetch->aliases.len > 0 || fetch->outcome == OUTCOME_NODATA) &&
	    !check_is_explained(check, fetch))
		check_say(check, (struct subject){.name = fetch->question.name, .fetch = fetch},
		    "%s has no records of its own, and its %s comes from a wildcard",
		    check_name(check, fetch->question.name),
		    fetch->aliases.len > 0 ? "alias" : "empty answer");
}

/* clang-format off */
const struct rule owner_rules[] = {
{
	.code = "owner-origin-doubled", .severity = SEVERITY_ERROR, .layer = LAYER_RECORDS,
	.summary = "A missing final dot put the origin twice in the owner",
	.reason = "An owner written in full but without a final dot gets the origin added, and no client asks "
	    "for that name. A live check finds this by trying the doubled name when the right one is missing.",
	.source = "RFC 1035, section 5.1",
	.faulty = "_sip._udp.example.com SRV 10 50 5060 sip1\n" HOST,
	.corrected = HEALTHY,
	.set = owner_origin_doubled,
}, {
	.code = "owner-outside-zone", .severity = SEVERITY_ERROR, .layer = LAYER_RECORDS,
	.summary = "The owner is outside the zone of its file",
	.reason = "Servers ignore such a record, or refuse the whole file. Mostly a final dot stands "
	    "where none belongs.",
	.source = "RFC 1035, section 5.2",
	.faulty = "_sip._udp. SRV 10 50 5060 sip1\n" HOST,
	.corrected = HEALTHY,
	.command = LINT,
	.set = owner_outside_zone,
}, {
	.code = "owner-labels", .severity = SEVERITY_WARNING, .layer = LAYER_RECORDS,
	.summary = "The first labels are misplaced, repeated, or lack an underscore",
	.reason = "Clients ask for _service._protocol.domain and nothing else. If a name is missing, srvq "
	    "also looks under the transport that its service does not use. Wildcards, names that a NAPTR "
	    "record points at, and the names of Consul and Kubernetes are not reported.",
	.source = "RFC 2782, The format of the SRV RR",
	.faulty = "_udp._sip SRV 10 50 5060 sip1\n" HOST,
	.corrected = HEALTHY,
	.set = owner_labels,
}, {
	.code = "service-name", .severity = SEVERITY_WARNING, .layer = LAYER_RECORDS,
	.summary = "The service label has characters that RFC 6335 rules out",
	.reason = "A service name has letters, digits and single hyphens inside, with at least one letter. Names "
	    "over the RFC's 15 characters are in wide use and are not reported.",
	.source = "RFC 6335, section 5.1",
	.faulty = "_xmpp_client._tcp SRV 10 50 5222 sip1\n" HOST,
	.corrected = "_xmpp-client._tcp SRV 10 50 5222 sip1\n" HOST,
	.command = LINT,
	.srv = service_name,
}, {
	.code = "wildcard-answer", .severity = SEVERITY_NOTE, .layer = LAYER_RECORDS,
	.summary = "The alias or the empty answer comes from a wildcard",
	.reason = "A wildcard makes every missing name exist. Clients then see an empty answer or an alias "
	    "where there would be NXDOMAIN, which makes a missing record look like a broken one.",
	.source = "RFC 4592, section 4.5",
	.faulty = "* A 192.0.2.80\n",
	.corrected = "* A 192.0.2.80\n" HEALTHY,
	.set = wildcard_answer,
},
{0}};
/* clang-format on */
