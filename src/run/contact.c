#include "run/contact.h"

#include <stdio.h>

#define NO_TEST \
	"--connect has no test for this service: it knows TCP, and SIP, STUN and TURN over UDP"

/* One address of one entry. */
struct visit {
	struct probe probe;
	struct contact *contact;
	struct entry *entry;
	size_t address;
};

void
contact_vet(struct query *query, struct arena *arena)
{
	struct service_name parts =
	    service_name_of(query->kind == QUERY_NAME ? query->name : NAME_ROOT);

	if (!query->listed && label_is_protocol(parts.protocol) &&
	    service_test(parts.service, service_transport(arena, parts)) == TEST_NONE) {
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

		for (size_t i = 0; entry->verdicts != NULL && i < entry->address_count; i++)
			down += entry->verdicts[i].health == HEALTH_DOWN;
		entry->usable &= down < entry->address_count;
	}
	if (before > 0 && report_usable(report) == 0)
		report_fail(
		    report, STATUS_UNREACHABLE, "every target of %s is down", report->query.text);
}

/* `winner` is NULL if nothing connected. */
static void
conclude_connect(struct report *report, const struct visit *winner)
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
visited(struct probe *probe)
{
	struct visit *visit = (struct visit *)probe;
	struct contact *contact = visit->contact;
	bool up = probe->verdict->health == HEALTH_UP;

	if (contact->all) {
		if (--contact->open > 0)
			return;
		conclude_probes(contact->report);
	} else if (!up && contact->next < contact->count) {
		probe_start(&contact->visits[contact->next++].probe);
		return;
	} else {
		conclude_connect(contact->report, up ? visit : NULL);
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

	if (entry->domain_only)
		return (struct tls_peer){{domain}, entry->alpn};
	if (report->query.kind == QUERY_PROFILE)
		return (struct tls_peer){{host, domain}, entry->alpn};
	return (struct tls_peer){{domain, host}, entry->alpn};
}

static enum test
test_of(const struct contact *contact, const struct entry *entry)
{
	if (contact->all)
		return entry->test;
	/* A protocol label that is no transport, such as a tag, leaves TCP as the likely one. */
	if (entry->test == TEST_TLS ||
	    (entry->test == TEST_NONE && !label_is_protocol(span_of(entry->transport))))
		return TEST_TCP;
	return entry->test;
}

static void
plan_visits(struct contact *contact, struct entry *entry)
{
	struct report *report = contact->report;
	enum test test = test_of(contact, entry);

	entry->verdicts =
	    arena_zero(&report->arena, entry->address_count * sizeof *entry->verdicts);
	for (size_t i = 0; i < entry->address_count; i++) {
		struct visit *visit = &contact->visits[contact->count];

		if (test == TEST_NONE) {
			snprintf(entry->verdicts[i].detail, sizeof entry->verdicts[i].detail,
			    "no test is known for this over %s", entry->transport);
			continue;
		}
		*visit = (struct visit){.contact = contact,
		    .entry = entry,
		    .address = i,
		    .probe = {.done = visited,
		        .prober = contact->prober,
		        .test = test,
		        .verdict = &entry->verdicts[i],
		        .to = {entry->host->addresses.at[i].address, entry->port, 0}}};
		if (test == TEST_TLS)
			visit->probe.peer = identity_of(report, entry);
		list_init(&visit->probe.link);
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
	contact->visits = arena_alloc(&report->arena, addresses * sizeof *contact->visits);
	EACH (struct entry, entry, report->entries)
		if (entry->usable)
			plan_visits(contact, entry);
	if (contact->count == 0 && !all) {
		conclude_connect(report, NULL);
		report_fail(
		    report, report->query.listed ? STATUS_UNREACHABLE : STATUS_INVALID, NO_TEST);
	}
	for (; contact->next < (all ? contact->count : MIN(contact->count, 1)); contact->open++)
		probe_start(&contact->visits[contact->next++].probe);
	return contact->count > 0;
}

void
contact_cancel(struct contact *contact)
{
	for (size_t i = 0; i < contact->count; i++)
		probe_cancel(&contact->visits[i].probe);
}

void
contact_select(struct report *report, bool first, bool one_per_tier)
{
	const struct entry *chosen = NULL;
	bool any = false;

	report->narrowed |= first || one_per_tier;
	if (!report->narrowed)
		return;
	EACH (struct entry, entry, report->entries) {
		entry->kept &=
		    entry->usable && (chosen == NULL || (!first && chosen->tier != entry->tier));
		chosen = entry->kept ? entry : chosen;
	}
	EACH (struct uri, uri, report->uris) {
		if (uri->of_entry) {
			uri->kept = false;
			EACH (const struct entry, entry, report->entries)
				uri->kept |= entry->kept && entry->uri.at == uri->text.at;
		} else {
			uri->kept &= !first || (chosen == NULL && !any);
			any = true;
		}
	}
}
