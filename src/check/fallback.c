/* Notes about the domain's own address, where clients go without SRV records or SRV support. */
#include "check/examples.h"
#include "check/rules.h"

/* The SRV name for the very transport and domain that clients fall back to. */
static const uint8_t *
name_to_publish(struct check *check, const struct entry *entry, const struct fetch *missing)
{
	const uint8_t *name = check->report->query.kind == QUERY_PROFILE &&
	        entry->service != NULL && entry->service->labels != NULL && entry->domain != NULL
	    ? name_under(check->arena, entry->service->labels, entry->domain)
	    : NULL;

	return name ? name : missing->question.name;
}

static void
fallback_used(struct check *check)
{
	const struct report *report = check->report;
	const struct entry *entry = report->entries.at;
	const struct near_miss *above = check_near_miss(check, NEAR_ABOVE);
	const struct fetch *missing;
	struct finding *finding;

	if (!report_falls_back(report) || report->query.listed || report->query.unasked)
		return;
	if ((missing = unexplained_set(check)) == NULL && report->sets.len > 0)
		return;
	finding = check_say(check, about_query(check),
	    "no %s record was found, so clients use the address of %s on port %u",
	    report->sets.len > 0 && report->sets.at[0].fetch->question.type == TYPE_HTTPS
	        ? "usable HTTPS"
	        : "SRV",
	    entry->host->text, entry->port);
	if (missing == NULL || missing->question.type != TYPE_SRV || !fetch_is_denial(missing) ||
	    has_misplaced_set(check))
		return;
	check_fix(check, finding,
	    "if the server is elsewhere or on another port, publish an SRV record at %s%s",
	    check_name(check, name_to_publish(check, entry, missing)),
	    above ? arena_printf(check->arena,
	                ". The one at %s is only for clients that are given that domain",
	                check_name(check, above->fetch->question.name))
	          : "");
}

static bool
shares_address(const struct host *domain, const struct host *target)
{
	EACH (const struct host_address, address, target->addresses)
		if (address->rr != NULL &&
		    rrs_has(domain->asked[address->rr->type == TYPE_AAAA]->records, address->rr))
			return true;
	return false;
}

/* The apex of a zone is mostly the web site or nothing, and nobody expects the service there. */
static bool
is_apex(const struct check *check, const struct host *domain)
{
	const struct inquiry *inquiry = evidence_find(check->evidence, domain->name, TYPE_A);
	const struct answer *answer = domain->asked[domain->asked[0]->records.len > 0]->answer;

	if (inquiry != NULL && inquiry->zone != NULL)
		return name_equal(inquiry->zone->name, domain->name);
	return answer->soa != NULL ? name_equal(answer->soa->owner, domain->name)
	                           : name_depth(domain->name) == 2;
}

static void
srv_needed(struct check *check)
{
	const struct report *report = check->report;
	const struct host *domain = report->domain;
	const struct entry *first = report->entries.at;
	const char *addresses, *outcome;
	bool same_host = false;

	if (domain == NULL || report->entries.len == 0 || first->source != ENTRY_SRV ||
	    first->service == NULL || !outcome_is_known(domain->asked[0]->outcome) ||
	    !outcome_is_known(domain->asked[1]->outcome) ||
	    check_is_explained(check, domain->asked[0]) || check_has_record_error(check))
		return;
	addresses = check_addresses(check, domain);
	if (is_apex(check, domain) && (report->query.unasked || addresses == NULL))
		return;
	EACH (const struct entry, entry, report->entries) {
		if (!shares_address(domain, entry->host))
			continue;
		if (entry->service == NULL || entry->port == entry->service->port)
			return;
		same_host = true;
	}
	if (addresses == NULL)
		outcome = arena_printf(check->arena,
		    "cannot connect to %s, as that name has no address", domain->text);
	else if (same_host)
		outcome = arena_printf(check->arena,
		    "connects to %s on the usual port %u, and not on port %u", domain->text,
		    first->service->port, first->port);
	else
		outcome = arena_printf(check->arena,
		    "connects to %s (%s), which is not one of the targets", domain->text,
		    addresses);
	check_fix(check,
	    check_say(check, (struct subject){.name = domain->name, .fetch = domain->asked[0]},
	        "a program that does not ask for SRV records %s", outcome),
	    "if one program fails, turn on its SRV lookups, or give it %s:%u as the server%s",
	    first->host->text, first->port,
	    first->service->flags & SERVICE_SECURE ? ", with TLS" : "");
}

/* clang-format off */
const struct rule fallback_rules[] = {
{
	.code = "fallback-used", .severity = SEVERITY_NOTE, .layer = LAYER_RECORDS,
	.summary = "The domain's own address stands in for SRV records",
	.reason = "That works, but only on the default port, with no weights and no fail-over.",
	.source = "RFC 2782, Usage rules",
	.faulty = "@ A 192.0.2.1\n",
	.corrected = HEALTHY,
	.command = "--fallback 5060 _sip._udp.example.com",
	.whole = fallback_used,
}, {
	.code = "srv-needed", .severity = SEVERITY_NOTE, .layer = LAYER_RECORDS,
	.summary = "A program that ignores SRV records would miss the service",
	.reason = "Bots, libraries and older clients often connect to the name that was typed, on the "
	    "usual port. If only such programs fail, give them the target and its port instead.",
	.source = "RFC 2782, Domain administrator advice",
	.faulty = HEALTHY "@ A 192.0.2.80\n",
	.corrected = HEALTHY SITE,
	.whole = srv_needed,
},
{0}};
/* clang-format on */
