/* Compares what is served with what --expect says was meant. */
#include "check/examples.h"
#include "check/rules.h"
#include "dns/limits.h"
#include "dns/order.h"

#define MOST_SHOWN 4

/* Servers that have the same records. */
struct group {
	const struct fetch *fetch;
	const char *servers;
	size_t count;
	bool authority;
};

struct comparison {
	struct check *check;
	struct rrs meant;
	bool is_published; /* A server of the zone has it as it is meant. */
	VEC(struct group) groups;
};

/* Returns the records of `from` that `other` lacks. Both sets must be sorted. */
static struct rrs
lacking(struct check *check, struct rrs from, struct rrs other)
{
	VEC(struct rr) list = {0};
	size_t at = 0;

	EACH (const struct rr, rr, from) {
		while (at < other.len && rr_compare_data(&other.at[at], rr) < 0)
			at++;
		if (at == other.len || rr_compare_data(&other.at[at], rr) != 0)
			*VEC_ADD(check->arena, list) = *rr;
	}
	return (struct rrs){list.at, list.len};
}

/* A target's share of first contacts. The set is sorted, so the lowest priority stands first. */
static double
share_of(struct rrs set, struct srv target)
{
	struct tally tally = {0};
	double share = 0;
	size_t len = 0;

	while (len < set.len && rr_srv(&set.at[len]).priority == rr_srv(set.at).priority)
		tally_add(&tally, rr_srv(&set.at[len++]).weight);
	for (size_t i = 0; i < len; i++) {
		struct srv srv = rr_srv(&set.at[i]);

		if (srv.port == target.port && name_equal(srv.target, target.target))
			share += tally.sum > 0 ? srv.weight / (double)tally.sum : 1 / (double)len;
	}
	return 100 * share;
}

static void
put_shares(struct buf *out, struct check *check, struct rrs served, struct rrs meant)
{
	size_t shown = 0;

	for (size_t i = 0;
	     i < MIN(meant.len + served.len, LIMIT_COMPARED_SETS) && shown < (size_t)2 * MOST_SHOWN;
	     i++) {
		struct srv srv = rr_srv(i < meant.len ? &meant.at[i] : &served.at[i - meant.len]);
		double is = share_of(served, srv), should = share_of(meant, srv);
		const char *text =
		    arena_printf(check->arena, " %s:%u gets %.0f%% of the traffic, not %.0f%%",
		        check_name(check, srv.target), srv.port, is, should);

		if (MAX(is - should, should - is) >= 0.5 && !name_is_root(srv.target) &&
		    strstr(buf_text(out), text) == NULL)
			buf_printf(out, "%s%s", shown++ > 0 ? "," : "; so", text);
	}
}

static void
say_group_differs(struct comparison *c, const struct group *group)
{
	struct check *check = c->check;
	const struct fetch *fetch = group->fetch;
	struct rrs served = rrs_sorted(check->arena, fetch->records),
	           extra = lacking(check, served, c->meant);
	struct rrs missing = lacking(check, c->meant, served);
	const char *name = check_name(check, fetch->question.name),
	           *file = check->options->expect_file;
	struct subject subject = {.name = fetch->question.name};
	struct finding *finding;
	struct buf text = {0};

	if (served.len > 0 && c->meant.len > 0 && c->meant.at->flags & RR_ALTERNATIVE)
		missing.len = 0;
	if (c->meant.len > 0 && c->meant.at->flags & RR_SET_OPEN)
		extra.len = 0;
	if (missing.len + extra.len == 0)
		return;
	subject.place = missing.len > 0 ? missing.at->place
	    : c->meant.len > 0          ? c->meant.at->place
	                                : extra.at->place;
	buf_printf(&text, "%s %s is not as %s has it, %s %s%s", name,
	    check_type(fetch->question.type), file, check->report->offline ? "in" : "at",
	    group->servers,
	    group->count > MOST_SHOWN
	        ? arena_printf(check->arena, " and %zu more", group->count - MOST_SHOWN)
	        : "");
	if (fetch->question.type == TYPE_SRV)
		put_shares(&text, check, served, c->meant);
	buf_printf(&text, ". The - lines are missing, and the + lines are extra:%s",
	    check_difference(check, missing, extra));
	finding = check_say(check, subject, "%s", buf_text(&text));
	finding->layer = check->report->offline ? LAYER_RECORDS
	    : group->authority                  ? LAYER_AUTHORITY
	                                        : LAYER_RESOLVER;
	check_cite(check, finding, fetch);
	finding->fix = !group->authority && c->is_published
	    ? arena_printf(check->arena,
	          "wait until the resolver's copy of %s expires, as --wait does, or flush it", name)
	    : arena_printf(check->arena, "publish %s as %s has it, or bring that file up to date",
	          name, file);
	buf_clear(&text);
}

static void
add_to_group(struct comparison *c, const struct fetch *fetch, const char *server, bool authority)
{
	if (!outcome_is_known(fetch->outcome))
		return;
	EACH (struct group, group, c->groups) {
		if (rrs_equal(group->fetch->records, fetch->records)) {
			if (group->count++ < MOST_SHOWN)
				group->servers =
				    arena_printf(c->check->arena, "%s, %s", group->servers, server);
			group->authority |= authority;
			return;
		}
	}
	*VEC_ADD(c->check->arena, c->groups) = (struct group){fetch, server, 1, authority};
}

static void
compare(struct check *check, const struct fetch *fetch, struct rrs meant)
{
	struct comparison c = {.check = check, .meant = rrs_sorted(check->arena, meant)};
	const struct inquiry *inquiry =
	    evidence_find(check->evidence, fetch->question.name, fetch->question.type);

	if (check->report->offline)
		add_to_group(&c, fetch,
		    fetch->records.len > 0 && fetch->records.at->place.file
		        ? fetch->records.at->place.file
		        : "the loaded files",
		    false);
	else
		add_to_group(&c, fetch,
		    arena_printf(check->arena, "the resolver %s", check_server(check, fetch)),
		    false);
	for (size_t i = 0; inquiry != NULL && i < inquiry->resolvers.len; i++)
		if (!outcome_is_known(fetch->outcome) ||
		    !rrs_equal(inquiry->resolvers.at[i]->records, fetch->records))
			add_to_group(&c, inquiry->resolvers.at[i],
			    arena_printf(check->arena, "the resolver %s",
			        check_server(check, inquiry->resolvers.at[i])),
			    false);
	for (size_t i = 0;
	     inquiry != NULL && fetch_alias(inquiry->published) != NULL && i < LIMIT_ALIASES; i++)
		inquiry = inquiry_next_step(check->evidence, inquiry);
	for (size_t i = 0; inquiry != NULL && i < inquiry->replies.len; i++) {
		const struct server_reply *reply = &inquiry->replies.at[i];

		if (!reply_counts(reply, inquiry->zone))
			continue;
		add_to_group(&c, reply->fetch, check_name_server(check, reply->server), true);
		c.is_published |= rrs_equal(reply->fetch->records, meant);
	}
	EACH (const struct group, group, c.groups)
		say_group_differs(&c, group);
}

/*
 * Returns whether the file answers the question, and if so compares the fetch with that answer. The
 * fetch may be NULL. Aliases in the file are followed.
 */
static bool
compare_with_file(
    struct check *check, const struct fetch *fetch, struct question question, unsigned depth)
{
	struct answer *answer = check->options->expected(check->options->context, &question);
	bool known = outcome_is_known(answer->outcome);

	EACH (const struct rr, rr, answer->records)
		known &= !(rr->flags & RR_UNPARSED);

	if (known && fetch != NULL)
		compare(check, fetch, answer->records);
	else if (answer->outcome == OUTCOME_ALIAS && depth < LIMIT_ALIASES)
		known = compare_with_file(check, fetch,
		    (struct question){.name = answer->aliases.at[answer->aliases.len - 1].data,
		        .type = question.type},
		    depth + 1);
	answer_drop(answer);
	return known;
}

static bool
is_discovered(const struct report *report, const struct fetch *fetch)
{
	for (size_t i = 0; i < report->names.len; i++)
		if (name_equal(report->names.at[i], fetch->question.name))
			return true;
	return false;
}

static void
note_match(struct check *check)
{
	const struct inquiry *inquiry = check->evidence ? check->evidence->inquiries : NULL;
	size_t records = 0, servers = 0;

	EACH (const struct set, set, check->report->sets)
		records += set->fetch->records.len;
	for (size_t i = 0; inquiry != NULL && i < inquiry->replies.len; i++)
		servers += reply_counts(&inquiry->replies.at[i], inquiry->zone);
	if (check->report->status == STATUS_FAILURE)
		return;
	check->seen->matched = arena_printf(check->arena, "%s matches %s: %zu record%s%s",
	    check_query_name(check), check->options->expect_file, records, PLURAL(records),
	    inquiry == NULL ? ""
	        : servers == 0
	        ? ", at the resolver"
	        : arena_printf(check->arena, ", at the resolver and %zu name server%s", servers,
	              PLURAL(servers)));
}

static void
unexpected_records(struct check *check)
{
	const struct report *report = check->report;
	size_t compared = 0, tried = 0, before = check->seen->findings.len;
	struct finding *finding;

	if (check->options->expected == NULL)
		return;
	/* The names that discovery has found are compared by their own queries. */
	for (const struct fetch *fetch = report->fetches;
	     fetch != NULL && report->query.kind == QUERY_DISCOVER; fetch = fetch->next) {
		if (!rrtype_is_listed(fetch->question.type) || fetch->for_evidence)
			continue;
		tried++;
		compared += compare_with_file(check,
		    outcome_is_absence(fetch->outcome) && !is_discovered(report, fetch) ? fetch
		                                                                        : NULL,
		    fetch->question, 0);
	}
	for (size_t i = 0; i < MIN(report->sets.len, check->most_sets); i++) {
		const struct set *set = &report->sets.at[i];

		if (!rrtype_is_listed(set->fetch->question.type))
			continue;
		tried++;
		compared += compare_with_file(check, set->fetch, set->fetch->question, 0);
	}
	if (report->query.kind != QUERY_DISCOVER && compared > 0 &&
	    check->seen->findings.len == before)
		note_match(check);
	if (compared > 0 || tried == 0 || report->query.listed || report->query.unasked)
		return;
	finding =
	    check_say(check, about_query(check), "%s says nothing of %s, so nothing was compared",
	        check->options->expect_file, check_query_name(check));
	finding->layer = LAYER_QUERY;
	finding->fix = "check the name, and the origin of that file";
}

/* clang-format off */
const struct rule expect_rules[] = {
{
	.code = "unexpected-records", .severity = SEVERITY_ERROR, .layer = LAYER_AUTHORITY,
	.summary = "A server has other records than --expect",
	.reason = "Each SRV, NAPTR and HTTPS set is compared with the file, at every resolver and every "
	    "authoritative server. TTLs and the addresses of targets are not compared. A query of "
	    "which the file says nothing is an error too.",
	.source = "srvq(1)",
	.faulty = HEALTHY "; meant.zone has port 5080\n",
	.corrected = HEALTHY "; meant.zone has port 5060\n",
	.command = "--expect meant.zone",
	.whole = unexpected_records, .explains_gap = true,
},
{0}};
/* clang-format on */
