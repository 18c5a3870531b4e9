#include "probe/contact.h"

#include <stdio.h>

#define NO_TEST "--connect has no test for this service over its transport; see --probe in srvq(1)"

/* One address of one entry. */
struct contact_attempt {
	struct probe probe;
	struct contact *contact;
	struct entry *entry;
	size_t address;
};

/* `transport` is NULL where the name does not say. */
static enum probe_kind
kind_for(const struct known_service *known, const char *transport)
{
	bool secure = known != NULL && known->service->flags & SERVICE_SECURE;
	struct span over = span_of(transport ? transport : "tcp");

	if (span_is(over, "udp"))
		return !secure && known && known->protocol && known->protocol->dialogue
		    ? PROBE_DATAGRAM
		    : PROBE_NONE;
	if (span_among(over, "tcp ws"))
		return secure ? PROBE_TLS : PROBE_TCP;
	return span_among(over, "tls wss") ? PROBE_TLS : PROBE_NONE;
}

void
contact_vet(struct query *query, struct arena *arena)
{
	struct service_name parts =
	    service_name_of(query->kind == QUERY_NAME ? query->name : NAME_ROOT);

	if (!query->listed && label_is_protocol(parts.protocol) &&
	    kind_for(catalog_service(parts.service, parts.protocol),
	        service_transport(arena, parts)) == PROBE_NONE) {
		query->kind = QUERY_INVALID;
		query->error = NO_TEST;
	}
}

static void
conclude_probes(struct report *report)
{
	size_t before = report_usable(report);

	EACH (struct entry, entry, report->entries) {
		size_t down = 0;

		for (size_t i = 0; entry->results != NULL && i < entry->address_count; i++)
			down += entry->results[i].health == HEALTH_DOWN;
		entry->usable &= down < entry->address_count;
	}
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
attempted(struct probe *probe)
{
	struct contact_attempt *attempt = (struct contact_attempt *)probe;
	struct contact *contact = attempt->contact;
	bool up = probe->result->health == HEALTH_UP;

	if (contact->all) {
		if (--contact->open > 0)
			return;
		conclude_probes(contact->report);
	} else if (!up && contact->next < contact->count) {
		probe_start(&contact->attempts[contact->next++].probe);
		return;
	} else {
		conclude_connect(contact->report, up ? attempt : NULL);
	}
	contact->done(contact);
}

/* The first name is the one sent in SNI. */
static struct tls_peer
identity_of(struct report *report, const struct entry *entry)
{
	const char *host = entry->host->text;
	const char *domain = entry->domain && !name_is_root(entry->domain)
	    ? name_host(&report->arena, entry->domain)
	    : host;

	const char *alpn = entry->profile ? entry->profile->alpn : NULL;

	if (entry->profile != NULL && entry->profile->flags & PROTOCOL_DOMAIN_CERTIFICATE)
		return (struct tls_peer){{domain}, alpn};
	if (report->query.kind == QUERY_PROFILE)
		return (struct tls_peer){{host, domain}, alpn};
	return (struct tls_peer){{domain, host}, alpn};
}

static enum probe_kind
kind_of(const struct contact *contact, const struct entry *entry)
{
	enum probe_kind kind = kind_for(entry->known, entry->transport);

	/* A protocol label that is not a transport, such as a tag, leaves TCP as the likely one. */
	if (kind == PROBE_NONE && !label_is_protocol(span_of(entry->transport)) &&
	    (!contact->all || (entry->rr != NULL && name_is_consul(entry->rr->owner))))
		return PROBE_TCP;
	return kind == PROBE_TLS && !contact->all ? PROBE_TCP : kind;
}

static void
plan_attempts(struct contact *contact, struct entry *entry)
{
	struct report *report = contact->report;
	enum probe_kind kind = kind_of(contact, entry);

	entry->results = arena_zero(&report->arena, entry->address_count * sizeof *entry->results);
	for (size_t i = 0; i < entry->address_count; i++) {
		struct contact_attempt *attempt = &contact->attempts[contact->count];

		if (kind == PROBE_NONE) {
			snprintf(entry->results[i].detail, sizeof entry->results[i].detail,
			    "no test is known for this over %s", entry->transport);
			continue;
		}
		*attempt = (struct contact_attempt){.contact = contact,
		    .entry = entry,
		    .address = i,
		    .probe = {.done = attempted,
		        .prober = contact->prober,
		        .kind = kind,
		        .dialogue =
		            kind == PROBE_DATAGRAM ? entry->known->protocol->dialogue : NULL,
		        .result = &entry->results[i],
		        .to = {entry->host->addresses.at[i].address, entry->port, 0}}};
		if (kind == PROBE_TLS)
			attempt->probe.peer = identity_of(report, entry);
		list_init(&attempt->probe.link);
		contact->count++;
	}
}

bool
contact_start(struct contact *contact, bool all)
{
	struct report *report = contact->report;
	size_t addresses = 0;

	report->probed = contact->all = all;
	if (report->status != STATUS_OK)
		return false;
	EACH (const struct entry, entry, report->entries)
		addresses += entry->usable ? entry->address_count : 0;
	contact->attempts = arena_alloc(&report->arena, addresses * sizeof *contact->attempts);
	EACH (struct entry, entry, report->entries)
		if (entry->usable)
			plan_attempts(contact, entry);
	if (contact->count == 0 && !all) {
		conclude_connect(report, NULL);
		report_fail(
		    report, report->query.listed ? STATUS_UNREACHABLE : STATUS_INVALID, NO_TEST);
	}
	for (; contact->next < (all ? contact->count : MIN(contact->count, 1)); contact->open++)
		probe_start(&contact->attempts[contact->next++].probe);
	return contact->count > 0;
}

void
contact_cancel(struct contact *contact)
{
	for (size_t i = 0; i < contact->count; i++)
		probe_cancel(&contact->attempts[i].probe);
}
