/* Rules about the resolvers that this machine has: each against the others. */
#include "check/rules.h"

static bool
is_dead(const struct fetch *fetch)
{
	const struct exchange *reply = answer_exchange(fetch->answer);

	return fetch->outcome == OUTCOME_FAILED && fetch->limit == NULL &&
	    (reply == NULL || reply->rcode != RCODE_SERVFAIL);
}

static bool
is_dead_throughout(const struct report *report, size_t resolver)
{
	for (const struct fetch *fetch = report->fetches; fetch != NULL; fetch = fetch->next)
		if (fetch->evidence != NULL && fetch->evidence->resolvers.len > 0 &&
		    !is_dead(fetch->evidence->resolvers.at[resolver]))
			return false;
	return true;
}

void
resolver_dead(struct check *check)
{
	const struct fetch *first =
	                       check->report->sets.len > 0 ? check->report->sets.at[0].fetch : NULL,
	                   *alive = NULL;
	const struct evidence *evidence = first ? first->evidence : NULL;

	for (size_t i = 0; evidence != NULL && i < evidence->resolvers.len; i++)
		if (outcome_is_known(evidence->resolvers.at[i]->outcome))
			alive = evidence->resolvers.at[i];
	for (size_t i = 0; alive != NULL && i < evidence->resolvers.len; i++) {
		const struct fetch *dead = evidence->resolvers.at[i];

		if (is_dead_throughout(check->report, i))
			check_say(check, about_query(check),
			    "the resolver %s gives no answer (%s) while %s does, so %s",
			    check_server(check, dead), dead->why, check_server(check, alive),
			    i == 0 ? "every lookup tries it in vain first" : "it is no spare")
			    ->fix = arena_printf(check->arena,
			    "repair %s, or take it out of the resolver settings (resolv.conf, or "
			    "DHCP)",
			    check_server(check, dead));
	}
}

static bool
lacks(struct check *check, const struct fetch *fetch, size_t resolver)
{
	const struct fetch *theirs = fetch->evidence->resolvers.at[resolver];

	return outcome_is_absence(theirs->outcome) ||
	    (theirs->outcome == OUTCOME_FAILED && theirs->limit == NULL &&
	        !is_dead_throughout(check->report, resolver));
}

/* `other` is a host's second family, or NULL. One finding serves all of a query's names. */
static bool
compare(struct check *check, const struct fetch *fetch, const struct fetch *other,
    struct subject subject)
{
	const struct fetch *has = NULL, *denies = NULL;
	struct finding *finding;
	bool met = fetch->records.len == 0 && (other == NULL || other->records.len == 0);

	if (fetch->evidence == NULL || check_is_explained(check, fetch))
		return false;
	for (size_t i = 0; i < fetch->evidence->resolvers.len; i++) {
		if (fetch->evidence->resolvers.at[i]->records.len > 0 ||
		    (other && other->evidence->resolvers.at[i]->records.len > 0))
			has = fetch->evidence->resolvers.at[i];
		else if (denies == NULL && lacks(check, fetch, i) &&
		    (other == NULL || lacks(check, other, i)))
			denies = fetch->evidence->resolvers.at[i];
	}
	if (has == NULL || denies == NULL)
		return false;
	finding = check_say(check, subject,
	    "%s has records that %s needs, but %s %s them, so a client's result depends on which "
	    "resolver it hears first",
	    check_server(check, has), check_query_name(check), check_server(check, denies),
	    denies->outcome == OUTCOME_FAILED ? "fails on" : "denies");
	finding->fix = arena_printf(check->arena,
	    "list only resolvers that know %s, or have %s forward its domain to %s",
	    check_name(check, fetch->question.name), check_server(check, denies),
	    check_server(check, has));
	if (met) {
		finding->severity = SEVERITY_ERROR;
		check_explain(check, fetch);
	}
	return met;
}

void
resolvers_differ(struct check *check, const struct set *set)
{
	compare(check, set->fetch, NULL, about_fetch(set->fetch));
}

bool
resolvers_differ_on_target(struct check *check, const struct entry *entry)
{
	return entry->host->asked[0] != NULL &&
	    compare(check, entry->host->asked[0], entry->host->asked[1], about_entry(check, entry));
}
