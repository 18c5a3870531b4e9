/* Rules about signatures. srvq reads their dates, and leaves validation to the resolver. */
#include <time.h>

#include "check/consensus.h"
#include "check/rules.h"

#define DAY 86400U
#define SOON (3 * DAY)
#define LAST_PART 8 /* Servers that sign as they answer give signatures only days to live. */

static const struct signing *
signing_of(const struct fetch *fetch)
{
	return fetch_is_authoritative(fetch) && fetch->answer->signing.is_signed
	    ? &fetch->answer->signing
	    : NULL;
}

static bool
has_expired(const struct signing *signing)
{
	return signing != NULL && serial_is_newer((uint32_t)time(NULL), signing->expiration);
}

static bool
is_servfail(const struct fetch *fetch)
{
	return fetch->outcome == OUTCOME_FAILED && fetch->answer != NULL &&
	    fetch->answer->rcode == RCODE_SERVFAIL;
}

/* BIND also lets CD past a SERVFAIL that it has merely cached, so that alone proves nothing. */
static bool
is_bogus(const struct fetch *fetch)
{
	const struct evidence *evidence = fetch->evidence;

	if (!is_servfail(fetch))
		return false;
	if (ede_is_bogus(&fetch->answer->ede))
		return true;
	if (fetch->unchecked == NULL || !outcome_is_known(fetch->unchecked->outcome))
		return false;
	if (fetch->unchecked->answer->signing.is_signed)
		return true;
	return evidence != NULL && evidence->control[0] != NULL &&
	    ((evidence->ds != NULL && evidence->ds->outcome == OUTCOME_DATA) ||
	        (is_servfail(evidence->control[0]) &&
	            outcome_is_known(evidence->control[1]->outcome)));
}

static void
say_bogus(struct check *check, const struct fetch *fetch, struct subject subject)
{
	const struct ede *ede = &fetch->answer->ede;
	const struct authority *first = consensus_on(fetch).first;
	const struct zone *zone = fetch->evidence ? fetch->evidence->zone : NULL;
	const char *name = check_name(check, zone ? zone->name : fetch->end);
	const char *why =
	    ede_is_bogus(ede) ? ede_name(ede->code) : "it answers only with checking disabled";
	const char *fix = arena_printf(check->arena,
	    "sign %s again, and see that the parent's DS record matches its key", name);

	if (first == NULL) {
		fix = arena_printf(check->arena,
		    "run --check on %s where its own servers can be asked; mostly its signatures "
		    "have expired, or the parent's DS record is stale",
		    name);
	} else if (has_expired(signing_of(first->records))) {
		why = "the signatures have expired";
		fix = arena_printf(check->arena,
		    "sign %s again, and see why that no longer happens by itself", name);
	} else if (signing_of(first->records) == NULL && first->records->aliases.len == 0) {
		why = "the zone is not signed, though the resolver expects it to be";
		fix = arena_printf(check->arena,
		    "sign %s, or remove its DS record at the registrar; for a private zone, exempt "
		    "it in the resolver",
		    name);
	}
	check_say(check, subject,
	    "DNSSEC validation of %s fails at %s (%s), so clients behind validating resolvers get "
	    "nothing",
	    check_name(check, fetch->end), check_server(check, fetch), why)
	    ->fix = fix;
}

/* One broken zone fails all of a profile's names, and both of a host's families. */
void
dnssec_bogus(struct check *check)
{
	bool said = false;

	EACH (const struct set, set, check->report->sets) {
		if (!is_bogus(set->fetch))
			continue;
		if (!said)
			say_bogus(check, set->fetch, about_fetch(set->fetch));
		check_explain(check, set->fetch);
		said = true;
	}
	EACH (const struct entry, entry, check->report->entries) {
		const struct fetch *const *asked = entry->host->asked;

		for (size_t i = 0; i < COUNT(entry->host->asked); i++) {
			if (asked[i] == NULL || !is_bogus(asked[i]))
				continue;
			if (i == 0 || !check_is_explained(check, asked[0]))
				say_bogus(check, asked[i], about_entry(check, entry));
			check_explain(check, asked[i]);
		}
	}
}

static void
judge_signature(struct check *check, const struct zone *zone, const struct name_server *server,
    const struct signing *signing)
{
	uint32_t left = signing->expiration - (uint32_t)time(NULL);
	struct finding *finding;
	char day[TIME_TEXT_SIZE];

	if (!has_expired(signing) &&
	    left > MIN(SOON, (signing->expiration - signing->inception) / LAST_PART))
		return;
	finding = check_say(check, (struct subject){.name = zone->name},
	    "signatures of %s at %s %s on %.10s, and validating resolvers refuse what has expired",
	    check_name(check, zone->name), check_name_server(check, server),
	    has_expired(signing) ? "expired" : "expire", time_text(day, signing->expiration));
	finding->fix = arena_printf(check->arena, "sign %s again, and see that %s transfers it",
	    check_name(check, zone->name), check_name(check, server->name));
	if (outcome_is_absence(zone->ds->outcome) && zone->delegation.len > 0)
		finding->severity = SEVERITY_NOTE;
	else if (has_expired(signing))
		finding->severity = SEVERITY_ERROR;
}

void
signature_expiring(struct check *check)
{
	EACH (const struct set, set, check->report->sets) {
		const struct evidence *evidence = set->fetch->evidence;

		if (evidence == NULL || check_is_explained(check, set->fetch))
			continue;
		EACH (const struct authority, authority, evidence->authorities)
			if (authority_counts(authority) && signing_of(authority->records) != NULL)
				judge_signature(check, evidence->zone, authority->server,
				    signing_of(authority->records));
	}
}
