/* Rules about the resolvers that this machine has: each against the others. */
#include "check/examples.h"
#include "check/rules.h"

#define NAME_THE_RESOLVER "run the check again with @%s, which looks for the cause at that resolver"

static bool
is_dead(const struct fetch *fetch)
{
	return fetch->outcome == OUTCOME_FAILED && fetch->limit == NULL && !fetch_has_data(fetch) &&
	    !fetch_has_rcode(fetch, RCODE_SERVFAIL);
}

static bool
is_dead_throughout(const struct evidence *evidence, size_t resolver)
{
	EACH_INQUIRY (inquiry, evidence)
		if (!is_dead(inquiry->resolvers.at[resolver]))
			return false;
	return true;
}

bool
resolvers_are_silent(const struct report *report)
{
	if (report->evidence == NULL || report->traced || report->fetches == NULL)
		return false;
	for (const struct fetch *fetch = report->fetches; fetch != NULL; fetch = fetch->next)
		if (fetch->question.server == NULL && fetch_got_reply(fetch))
			return false;
	return true;
}

static void
say_all_silent(struct check *check, const struct inquiry *inquiry)
{
	const char *server = check_server(check, inquiry->seen);
	struct finding *finding =
	    check_say(check, (struct subject){.name = check->seen->name, .fetch = inquiry->seen},
	        "the resolver %s%s never replied (%s), so nothing could be checked", server,
	        inquiry->resolvers.len > 1 ? " and the others" : "",
	        check_outcome(check, inquiry->seen));

	check_fix(check, finding,
	    "check that %s is running and can be reached from here. If it answers for other "
	    "names, it may forward this domain to a server that is down, or drop questions that "
	    "have "
	    "EDNS (try --no-edns)",
	    server);
	EACH_INQUIRY (other, check->evidence)
		check_explain_as(check, other->name, other->type, EXPLAINS_ALL);
}

static void
resolver_dead(struct check *check, const struct inquiry *inquiry)
{
	const struct fetch *alive = NULL;

	if (inquiry == check->evidence->inquiries && resolvers_are_silent(check->seen))
		say_all_silent(check, inquiry);
	for (size_t i = 0; i < inquiry->resolvers.len; i++)
		if (!is_dead(inquiry->resolvers.at[i]) && fetch_got_reply(inquiry->resolvers.at[i]))
			alive = inquiry->resolvers.at[i];
	for (size_t i = 0; alive != NULL && i < inquiry->resolvers.len; i++) {
		const struct fetch *dead = inquiry->resolvers.at[i];
		struct finding *finding;

		if (!is_dead_throughout(check->evidence, i))
			continue;
		finding =
		    check_say(check, (struct subject){.name = check->seen->name, .fetch = dead},
		        "the resolver %s gives no answer (%s), so %s", check_server(check, dead),
		        check_outcome(check, dead),
		        i == 0 ? "every lookup tries it in vain before it asks the next"
		               : "it cannot stand in for the first");
		check_fix(check, finding,
		    "repair %s, or take it out of the resolver settings (resolv.conf, or DHCP)",
		    check_server(check, dead));
		check_cite(check, finding, alive);
	}
}

/* A host is found by either of its address families. */
static bool
has_records(const struct inquiry *inquiry, const struct inquiry *twin, size_t resolver)
{
	return inquiry->resolvers.at[resolver]->records.len > 0 ||
	    (twin != NULL && twin->compared && twin->resolvers.at[resolver]->records.len > 0);
}

static bool
fails_further_on(const struct check *check, const struct inquiry *inquiry, size_t resolver)
{
	const struct inquiry *next = inquiry_next_step(check->evidence, inquiry);

	return next != NULL && next->compared && !fetch_is_answered(next->resolvers.at[resolver]);
}

static bool
lacks(const struct check *check, const struct inquiry *inquiry, size_t resolver, unsigned explained)
{
	const struct fetch *fetch = inquiry->resolvers.at[resolver];

	if (explained & EXPLAINS_SEEN && fetch_got_reply(inquiry->seen) &&
	    endpoint_equal(
	        fetch->question.server, &answer_exchange(inquiry->seen->answers.at[0])->server))
		return false;
	return fetch_is_denial(fetch) ||
	    (fetch->limit == NULL && !(explained & EXPLAINS_FAILURE) &&
	        !is_dead_throughout(check->evidence, resolver) &&
	        !fails_further_on(check, inquiry, resolver));
}

/* A resolver may still be at work on a name, so its silence proves nothing. */
static void
say_silent(struct check *check, const struct inquiry *inquiry, const struct fetch *has,
    const struct fetch *silent)
{
	struct finding *finding = check_say(check, about_name(inquiry->name),
	    "%s has records for this query, but %s did not reply in time", check_server(check, has),
	    check_server(check, silent));

	finding->severity = SEVERITY_NOTE;
	finding->confirmed = false;
	check_fix(check, finding,
	    "%s may only have been slow. Run the check again with a longer --timeout",
	    check_server(check, silent));
	check_cite(check, finding, has);
	check_cite(check, finding, silent);
}

static void
say_differs(struct check *check, const struct inquiry *inquiry, const struct fetch *has,
    const struct fetch *denies)
{
	struct finding *finding = check_say(check, about_name(inquiry->name),
	    "%s has records for this query that %s %s. What a client gets depends on which "
	    "resolver it asks first",
	    check_server(check, has), check_server(check, denies),
	    fetch_is_denial(denies) ? "denies" : "fails on");

	if (fetch_is_denial(denies))
		check_fix(check, finding,
		    "list only resolvers that know %s, or have %s forward its domain to %s",
		    check_name(check, inquiry->name), check_server(check, denies),
		    check_server(check, has));
	else
		check_fix(check, finding, NAME_THE_RESOLVER, check_server(check, denies));
	check_cite(check, finding, has);
	check_cite(check, finding, denies);
	if (!fetch_has_data(inquiry->seen)) {
		finding->severity = SEVERITY_ERROR;
		check_explain_as(check, inquiry->name, inquiry->type, EXPLAINS_SEEN);
	}
}

static bool
say_the_same(const struct fetch *a, const struct fetch *b)
{
	return fetches_agree(a, b) && fetch_leads_nowhere(a) == fetch_leads_nowhere(b);
}

/* The resolver that gave the answer agrees with the zone, so only the others are in doubt. */
static void
compare_contents(struct check *check, const struct inquiry *inquiry)
{
	if (inquiry->lead == NULL || inquiry->pool ||
	    !say_the_same(inquiry->seen, inquiry->lead->fetch))
		return;
	for (size_t i = 0; i < inquiry->resolvers.len; i++) {
		const struct fetch *other = inquiry->resolvers.at[i];
		struct finding *finding;

		if (other->records.len == 0 || inquiry->seen->records.len == 0 ||
		    say_the_same(other, inquiry->seen))
			continue;
		finding = check_say(check, about_name(inquiry->name),
		    "%s gives %s for %s, but %s and the zone's servers give %s",
		    check_server(check, other), check_outcome(check, other),
		    check_name(check, inquiry->name), check_server(check, inquiry->seen),
		    check_outcome(check, inquiry->seen));
		check_fix(check, finding, NAME_THE_RESOLVER, check_server(check, other));
		check_cite(check, finding, other);
		check_cite(check, finding, inquiry->seen);
	}
}

/* One finding serves for all of a query's names. */
static void
resolvers_differ(struct check *check, const struct inquiry *inquiry)
{
	const struct inquiry *twin = inquiry_other_family(check->evidence, inquiry);
	unsigned explained = check_explained_as(check, inquiry->name, inquiry->type);
	const struct fetch *has = NULL, *denies = NULL;

	if (explained & EXPLAINS_DISPUTE)
		return;
	compare_contents(check, inquiry);
	for (size_t i = 0; i < inquiry->resolvers.len; i++) {
		if (fetch_leads_nowhere(inquiry->resolvers.at[i]))
			continue;
		if (fetch_has_data(inquiry->resolvers.at[i]))
			has = inquiry->resolvers.at[i];
		else if (denies == NULL && !has_records(inquiry, twin, i) &&
		    lacks(check, inquiry, i, explained))
			denies = inquiry->resolvers.at[i];
	}
	if (has == NULL || denies == NULL)
		return;
	if (fetch_has_data(inquiry->seen) && !fetch_got_reply(denies))
		say_silent(check, inquiry, has, denies);
	else
		say_differs(check, inquiry, has, denies);
}

/* clang-format off */
const struct rule resolvers_rules[] = {
{
	.code = "resolver-dead", .severity = SEVERITY_WARNING, .layer = LAYER_RESOLVER,
	.summary = "A resolver is silent, or refuses every question",
	.reason = "Every lookup that tries such a resolver first waits for a time-out, and there is one "
	    "spare less. --check asks every server of resolv.conf, or every @server. If none "
	    "replies at all, nothing else can be checked, and the exit status is 6.",
	.source = "RFC 1123, section 6.1.3.3",
	.faulty = HEALTHY "; the spare resolver is silent\n",
	.corrected = HEALTHY "; both resolvers answer\n",
	.inquiry = resolver_dead,
}, {
	.code = "resolvers-differ", .severity = SEVERITY_WARNING, .layer = LAYER_RESOLVER,
	.summary = "One resolver has the records and another lacks them or has others",
	.reason = "Clients take the first answer that they get, and do not ask the next resolver after a "
	    "denial. Mostly a public resolver stands as the spare of a private one. It is an error "
	    "if srvq's own lookup met the denial, and only a note if the spare resolver is silent "
	    "for some of the names.",
	.source = "RFC 1123, section 6.1.3.1",
	.faulty = HEALTHY "; the spare resolver does not know the zone\n",
	.corrected = HEALTHY "; both resolvers know the zone\n",
	.inquiry = resolvers_differ,
},
{0}};
/* clang-format on */
