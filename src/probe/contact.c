#include "probe/contact.h"

#define ATTEMPT_DELAY (250 * MILLISECOND) /* RFC 8305 section 5 */
#define NO_TEST "--connect has no test for this service over its transport; see --probe in srvq(1)"
#define NO_STREAM "--stdio needs a service over TCP"

/* One address of one entry. */
struct contact_attempt {
	struct probe probe;
	struct contact *contact;
	struct entry *entry;
	size_t address;
};

static const struct dialogue *
dialogue_of(const struct entry *entry, unsigned over)
{
	const struct dialogue *dialogue = entry->service == NULL ? NULL
	    : entry->service->dialogue                           ? entry->service->dialogue
	    : entry->protocol                                    ? entry->protocol->dialogue
	                                                         : NULL;

	return dialogue != NULL && dialogue->flags & over ? dialogue : NULL;
}

/*
 * Says how the entry is to be tested, in what it sets of the probe. Returns false if it cannot be.
 */
static bool
choose_test(struct probe *probe, const struct entry *entry, const struct contact_options *options)
{
	bool secure = entry->service != NULL && entry->service->flags & SERVICE_SECURE;
	struct span over = span_of(entry->transport ? entry->transport : "tcp");

	if (span_is(over, "udp")) {
		probe->talk.datagram = true;
		return !secure && !options->keep &&
		    (probe->dialogue = dialogue_of(entry, DIALOGUE_DATAGRAM)) != NULL;
	}
	/* A protocol label that is not a transport, such as a tag, leaves TCP as the likely one. */
	if (!span_among(over, "tcp tls ws wss"))
		return !label_is_protocol(over) && !span_is(over, "quic") &&
		    (!options->all || (entry->rr != NULL && name_is_consul(entry->rr->owner)));
	if (!options->all)
		return true;
	probe->tls_first = secure || span_among(over, "tls wss");
	if (span_among(over, "tcp tls")) {
		probe->dialogue = dialogue_of(entry, DIALOGUE_STREAM);
		probe->follow_up =
		    entry->protocol && entry->service ? entry->protocol->follow_up : NULL;
	}
	return true;
}

void
contact_vet(struct query *query, const struct contact_options *options, struct arena *arena)
{
	const uint8_t *name = query->kind == QUERY_NAME ? query->name : NAME_ROOT;
	const struct known_service *known = catalog_service_of(name, NULL);
	struct entry entry = {.transport = service_transport(arena, service_name_of(name)),
	    .service = known ? known->service : NULL,
	    .protocol = known ? known->protocol : NULL};

	if (!query->listed && !choose_test(&(struct probe){0}, &entry, options)) {
		query->kind = QUERY_INVALID;
		query->error = options->keep ? NO_STREAM : NO_TEST;
	}
}

static void
conclude_probes(struct report *report)
{
	size_t before = report_usable(report);
	const struct protocol *protocol = NULL;

	EACH (struct entry, entry, report->entries) {
		bool up = false, down = false;

		for (size_t i = 0; entry->results != NULL && i < entry->address_count; i++) {
			up |= entry->results[i].health == HEALTH_UP;
			down |= entry->results[i].health == HEALTH_DOWN;
		}
		entry->usable &= up || !down;
		protocol = up ? entry->protocol : protocol;
	}
	if (protocol != NULL && protocol->after_probes != NULL)
		protocol->after_probes(report);
	if (before > 0 && report_usable(report) == 0)
		report_fail(
		    report, STATUS_UNREACHABLE, "every target of %s is down", report->query.text);
}

/* `winner` is NULL if nothing connected. */
static void
conclude_connect(struct report *report, const struct contact_attempt *winner)
{
	report->narrowed = true;
	EACH (struct entry, entry, report->entries)
		entry->kept = entry->usable = winner != NULL && entry == winner->entry;
	EACH (struct uri, uri, report->uris)
		uri->kept = uri->of_entry;
	if (winner == NULL) {
		report_fail(report, STATUS_UNREACHABLE, "no target of %s takes a connection",
		    report->query.text);
		return;
	}
	winner->entry->first_address = winner->address;
	winner->entry->address_count = 1;
}

static void
start_next(struct timer *timer)
{
	struct contact *contact = CONTAINER(timer, struct contact, timer);
	struct loop *loop = contact->prober->loop;

	if (contact->next == contact->count)
		return;
	contact->open++;
	probe_start(&contact->attempts[contact->next++].probe);
	if (contact->options.race)
		loop_arm(loop, timer, loop_now(loop) + ATTEMPT_DELAY);
}

static void
attempted(struct probe *probe)
{
	struct contact_attempt *attempt = (struct contact_attempt *)probe;
	struct contact *contact = attempt->contact;
	bool won = !contact->options.all && probe->result->health == HEALTH_UP;

	contact->open--;
	if (!won)
		start_next(&contact->timer);
	if (!won && contact->open > 0)
		return;
	contact_cancel(contact);
	if (contact->options.all)
		conclude_probes(contact->report);
	else
		conclude_connect(contact->report, won ? attempt : NULL);
	contact->done(contact);
}

static struct identity
identity_of(struct report *report, const struct entry *entry)
{
	const struct service *service = entry->service;
	struct identity identity = {.host = entry->host->text, .domain = entry->host->text};

	if (entry->domain != NULL && !name_is_root(entry->domain))
		identity.domain = name_host(&report->arena, entry->domain);
	if (service != NULL && service->labels != NULL)
		identity.service =
		    (struct span){service->labels + 1, strcspn(service->labels + 1, ".")};
	else if (entry->set != NULL)
		identity.service = service_name_of(entry->set->question.name).service;
	if (entry->protocol != NULL && !(service != NULL && service->flags & SERVICE_ANY_NAME)) {
		identity.rule = entry->protocol->certificate;
		identity.alpn = entry->protocol->alpn;
	}
	if (entry->tlsa != NULL && fetch_is_validated(entry->tlsa)) {
		identity.tlsa = entry->tlsa->records;
		identity.tlsa_base =
		    name_host(&report->arena, name_skip(entry->tlsa->question.name, 2));
	}
	return identity;
}

/* What all addresses of the entry have in common. Returns NULL, or why they cannot be tested. */
static const char *
plan_probe(struct probe *probe, struct contact *contact, const struct entry *entry)
{
	struct report *report = contact->report;
	struct error error;

	*probe = (struct probe){.done = attempted,
	    .prober = contact->prober,
	    .identity = identity_of(report, entry),
	    .socket = contact->options.keep ? &contact->socket : NULL};
	probe->talk = (struct conversation){.arena = &report->arena,
	    .service = entry->service,
	    .domain = probe->identity.domain,
	    .host = entry->host->text,
	    .remote.port = entry->port,
	    .port_given = entry->source == ENTRY_LITERAL};
	if (report->query.kind == QUERY_PROFILE && report->name != NULL && report->query.port == 0)
		probe->talk.asked_for = name_host(&report->arena, report->name);
	if (!choose_test(probe, entry, &contact->options))
		return arena_printf(
		    &report->arena, "no test is known for this over %s", entry->transport);
	if (probe->dialogue != NULL && probe->dialogue->available != NULL &&
	    !probe->dialogue->available(&error)) {
		report_remark(report, REMARK_UNCHECKED, report->name, "%s was not spoken: %s",
		    probe->dialogue->name, error.text)
		    ->layer = LAYER_SERVICE;
		probe->dialogue = NULL;
	}
	return NULL;
}

static void
plan_attempts(struct contact *contact, struct entry *entry)
{
	struct probe probe;
	const char *obstacle = plan_probe(&probe, contact, entry);

	entry->results =
	    arena_zero(&contact->report->arena, entry->address_count * sizeof *entry->results);
	for (size_t i = 0; i < entry->address_count; i++) {
		struct contact_attempt *attempt = &contact->attempts[contact->count];

		probe.result = &entry->results[i];
		probe.talk.remote.address = *entry_address(entry, i);
		probe.result->detail = obstacle ? obstacle : "it was not tried";
		if (obstacle == NULL && address_fault(&probe.talk.remote.address) != NULL) {
			probe.result->health = HEALTH_DOWN;
			probe.result->detail = "no client can connect to such an address";
		} else if (obstacle == NULL) {
			*attempt = (struct contact_attempt){probe, contact, entry, i};
			list_init(&attempt->probe.link);
			contact->count++;
		}
	}
}

bool
contact_start(struct contact *contact)
{
	struct report *report = contact->report;
	size_t addresses = 0;
	bool testable = false;

	report->probed = contact->options.all;
	if (report->status != STATUS_OK)
		return false;
	EACH (const struct entry, entry, report->entries)
		addresses += entry->usable ? entry->address_count : 0;
	contact->attempts = arena_alloc(&report->arena, addresses * sizeof *contact->attempts);
	contact->timer.fire = start_next;
	EACH (struct entry, entry, report->entries) {
		if (entry->usable)
			plan_attempts(contact, entry);
		testable |=
		    entry->usable && choose_test(&(struct probe){0}, entry, &contact->options);
	}
	if (contact->count == 0 && contact->options.all) {
		conclude_probes(report);
	} else if (contact->count == 0) {
		conclude_connect(report, NULL);
		if (!testable)
			report_fail(report,
			    report->query.listed ? STATUS_UNREACHABLE : STATUS_INVALID, "%s",
			    contact->options.keep ? NO_STREAM : NO_TEST);
	}
	do
		start_next(&contact->timer);
	while (contact->options.all && contact->next < contact->count);
	return contact->count > 0;
}

void
contact_cancel(struct contact *contact)
{
	if (contact->count > 0)
		loop_disarm(contact->prober->loop, &contact->timer);
	for (size_t i = 0; i < contact->count; i++)
		probe_cancel(&contact->attempts[i].probe);
}
