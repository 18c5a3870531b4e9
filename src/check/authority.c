/* Rules about a zone's servers: what they answer, and whether they agree. */
#include "check/consensus.h"
#include "check/rules.h"

static const char *
with_serial(struct check *check, const struct name_server *server)
{
	if (server->soa->records.len == 0)
		return check_name_server(check, server);
	return arena_printf(check->arena, "%s at serial %u", check_name_server(check, server),
	    rr_soa_serial(server->soa->records.at));
}

static const char *
transfer_fix(struct check *check, const struct zone *zone)
{
	return arena_printf(check->arena,
	    "raise the serial of %s on the primary, and see that each of these servers transfers "
	    "it",
	    check_name(check, zone->name));
}

void
authorities_differ(struct check *check, const struct set *set)
{
	struct consensus view = consensus_on(set->fetch);
	struct buf list = {0};

	if (!view.split)
		return;
	EACH (const struct authority, authority, set->fetch->evidence->authorities) {
		struct rrs ours, first = view.first->records->records;

		if (!authority_counts(authority))
			continue;
		ours = authority->records->records;
		buf_printf(&list, "%s%s ", list.len > 0 ? "; " : "",
		    with_serial(check, authority->server));
		if (rrs_equal(ours, first))
			buf_printf(&list, "has %zu record%s", ours.len, PLURAL(ours.len));
		else
			buf_puts(&list, check_difference(check, ours, first));
	}
	check_say(check, about_fetch(set->fetch),
	    "the servers of %s disagree, so what a client gets is luck: %s",
	    check_name(check, set->fetch->end), buf_text(&list))
	    ->fix = transfer_fix(check, set->fetch->evidence->zone);
	check_explain(check, set->fetch);
	buf_clear(&list);
}

bool
authorities_differ_on_target(struct check *check, const struct entry *entry)
{
	const struct fetch *const *asked = entry->host->asked;
	const struct name_server *has = NULL, *lacks = NULL;

	if (asked[0] == NULL || asked[0]->evidence == NULL ||
	    asked[0]->evidence->zone != asked[1]->evidence->zone)
		return false;
	for (size_t i = 0; i < asked[0]->evidence->authorities.len; i++) {
		const struct authority *four = &asked[0]->evidence->authorities.at[i],
		                       *six = &asked[1]->evidence->authorities.at[i];

		if (!authority_counts(four) || !authority_counts(six))
			continue;
		if (outcome_is_absence(four->records->outcome) &&
		    outcome_is_absence(six->records->outcome))
			lacks = four->server;
		else
			has = four->server;
	}
	if (has == NULL || lacks == NULL)
		return false;
	check_say(check, about_entry(check, entry),
	    "%s has an address for %s and %s has none, so whether a client finds it is luck",
	    with_serial(check, has), check_name(check, asked[0]->end), with_serial(check, lacks))
	    ->fix = transfer_fix(check, asked[0]->evidence->zone);
	return true;
}

static const struct rr *
soa_of(const struct name_server *server)
{
	return !server->other_view && fetch_is_authoritative(server->soa)
	    ? rrs_first(server->soa->records)
	    : NULL;
}

static bool
has_spoken(const struct check *check)
{
	EACH (const struct finding, finding, check->report->findings)
		if (finding->code == check->rule->code)
			return true;
	return false;
}

/* Servers that name different primaries, as domain controllers do, keep serials of their own. */
void
serials_differ(struct check *check)
{
	if (has_spoken(check))
		return;
	EACH_ZONE (zone, check->report) {
		const struct name_server *newest = NULL;

		EACH (const struct name_server, server, zone->servers)
			if (soa_of(server) &&
			    (!newest ||
			        serial_is_newer(
			            rr_soa_serial(soa_of(server)), rr_soa_serial(soa_of(newest)))))
				newest = server;
		for (size_t i = 0; newest != NULL && zone->holds_set && i < zone->servers.len;
		     i++) {
			const struct name_server *server = &zone->servers.at[i];
			const struct rr *soa = soa_of(server);
			struct finding *finding;

			if (soa == NULL || rr_soa_serial(soa) == rr_soa_serial(soa_of(newest)) ||
			    !name_equal(soa->data, soa_of(newest)->data))
				continue;
			finding = check_say(check, (struct subject){.name = zone->name},
			    "%s is behind %s; the records of this service are the same on both so "
			    "far",
			    with_serial(check, server), with_serial(check, newest));
			finding->severity = SEVERITY_WARNING;
			finding->fix = arena_printf(check->arena,
			    "if that lasts beyond a few minutes, see why %s does not transfer %s",
			    check_name(check, server->name), check_name(check, zone->name));
		}
	}
}

void
authority_wrong_type(struct check *check, const struct set *set)
{
	const struct fetch *fetch = set->fetch;

	for (size_t i = 0; fetch->evidence != NULL && i < fetch->evidence->authorities.len; i++) {
		const struct authority *authority = &fetch->evidence->authorities.at[i];
		const char *asked = rrtype_find(fetch->question.type)->name;
		struct finding *finding;
		struct buf type = {0};

		if (authority->server->other_view || !fetch_is_authoritative(authority->records) ||
		    authority_counts(authority))
			continue;
		rrtype_format(&type, authority->records->answer->other_type);
		finding = check_say(check, about_fetch(fetch),
		    "%s answers questions for %s with a record of type %s; strict resolvers make "
		    "that SERVFAIL, and clients then give up",
		    check_name_server(check, authority->server), asked,
		    buf_keep(&type, check->arena));
		finding->fix = arena_printf(check->arena,
		    "have %s give an empty answer for types that it lacks, or move %s to servers "
		    "that do",
		    check_name(check, authority->server->name),
		    check_name(check, fetch->evidence->zone->name));
		if (fetch->outcome == OUTCOME_FAILED)
			check_explain(check, fetch);
		else
			finding->severity = SEVERITY_WARNING;
	}
}
