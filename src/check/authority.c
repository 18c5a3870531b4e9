/* Rules about what a zone's servers answer, and whether they agree. */
#include "check/examples.h"
#include "check/rules.h"

static const char *
with_serial(struct check *check, const struct name_server *server)
{
	if (server->soa->records.len == 0)
		return check_name_server(check, server);
	return arena_printf(check->arena, "%s, at serial %u", check_name_server(check, server),
	    rr_soa_serial(server->soa->records.at));
}

/* Some providers follow the alias of a host themselves, and then have only its addresses. */
static bool
is_flattened(const struct fetch *alias, const struct fetch *other)
{
	return (alias->question.type == TYPE_AAAA || alias->question.type == TYPE_HTTPS) &&
	    fetch_alias(alias) != NULL && fetch_is_denial(other) &&
	    other->outcome == OUTCOME_NODATA;
}

/* The first reply that contradicts the lead, or NULL. */
static const struct server_reply *
find_differing_reply(const struct inquiry *inquiry)
{
	EACH (const struct server_reply, reply, inquiry->replies)
		if (inquiry->lead != NULL && reply_counts(reply, inquiry->zone) &&
		    !fetches_agree(reply->fetch, inquiry->lead->fetch) &&
		    !(inquiry->pool && reply->fetch->records.len > 0) &&
		    !is_flattened(reply->fetch, inquiry->lead->fetch) &&
		    !is_flattened(inquiry->lead->fetch, reply->fetch))
			return reply;
	return NULL;
}

static const char *
version_of(struct check *check, const struct server_reply *reply, const struct server_reply *lead)
{
	const char *server = with_serial(check, reply->server);

	if (reply->fetch->records.len == 0 || lead->fetch->records.len == 0 ||
	    fetches_agree(reply->fetch, lead->fetch))
		return arena_printf(
		    check->arena, "%s: %s", server, check_outcome(check, reply->fetch));
	return arena_printf(check->arena, "%s, differs from the first:%s", server,
	    check_difference(check, lead->fetch->records, reply->fetch->records));
}

static void
authorities_differ(struct check *check, const struct inquiry *inquiry)
{
	const struct server_reply *lead = inquiry->lead, *other = find_differing_reply(inquiry);
	const struct inquiry *twin = inquiry_other_family(check->evidence, inquiry);
	const char *list = "", *zone;
	struct finding *finding;

	if (other == NULL)
		return;
	check_explain_as(
	    check, inquiry->name, inquiry->type, EXPLAINS_DISPUTE | EXPLAINS_PUBLISHED);
	if (inquiry->type == TYPE_AAAA && twin != NULL && twin->compared &&
	    find_differing_reply(twin) != NULL)
		return;
	EACH (const struct server_reply, reply, inquiry->replies)
		if (reply_counts(reply, inquiry->zone))
			list = arena_printf(
			    check->arena, "%s\n%s", list, version_of(check, reply, lead));
	zone = check_name(check, inquiry->zone->name);
	finding = check_say(check, about_name(inquiry->name),
	    "the name servers disagree about the %s records of %s, so clients get different "
	    "answers:%s",
	    check_type(inquiry->type), check_name(check, inquiry->name), list);
	check_cite(check, finding, lead->fetch);
	check_cite(check, finding, other->fetch);
	if (server_is_behind(other->server, lead->server))
		check_fix(check, finding,
		    "find out why %s does not transfer the newest version of %s",
		    check_name(check, other->server->name), zone);
	else
		check_fix(check, finding,
		    "no server is behind by its serial. If %s was edited without a new serial, "
		    "raise it on the primary. If each server keeps its own copy, check the "
		    "replication between them",
		    zone);
}

static void
serials_differ(struct check *check)
{
	if (check->evidence == NULL)
		return;
	EACH_ZONE (zone, check->evidence) {
		bool records_agree = zone->holds_set;

		EACH_INQUIRY (inquiry, check->evidence)
			records_agree &=
			    inquiry->zone != zone || find_differing_reply(inquiry) == NULL;
		for (size_t i = 0; records_agree && i < zone->servers.len; i++) {
			const struct name_server *server = &zone->servers.at[i], *newest = server;
			struct finding *finding;

			EACH (const struct name_server, other, zone->servers)
				newest = server_is_behind(newest, other) ? other : newest;
			if (newest == server)
				continue;
			finding = check_say(check, about_name(zone->name),
			    "%s, has an older version of %s than %s", with_serial(check, server),
			    check_name(check, zone->name), with_serial(check, newest));
			finding->severity = SEVERITY_WARNING;
			check_fix(check, finding,
			    "if that lasts more than a few minutes, find out why %s does not "
			    "transfer the zone",
			    check_name(check, server->name));
			check_cite(check, finding, server->soa);
			check_cite(check, finding, newest->soa);
		}
	}
}

static void
authority_wrong_type(struct check *check, const struct inquiry *inquiry)
{
	bool fails = inquiry->seen->outcome == OUTCOME_FAILED;

	EACH (const struct server_reply, reply, inquiry->replies) {
		struct finding *finding;
		struct buf type = {0};

		if (!fetch_is_authoritative(reply->fetch) ||
		    reply->fetch->answer->other_type == 0 || fetch_has_data(reply->fetch))
			continue;
		rrtype_format(&type, reply->fetch->answer->other_type);
		finding = check_say(check, about_name(inquiry->name),
		    "%s answers questions for %s with a record of type %s. Strict resolvers turn "
		    "that into SERVFAIL, and clients then give up",
		    check_name_server(check, reply->server), check_type(inquiry->type),
		    buf_keep(&type, check->arena));
		check_fix(check, finding,
		    "have %s give an empty answer for the types that it lacks, or move %s to "
		    "servers that do",
		    check_name(check, reply->server->name), check_name(check, inquiry->zone->name));
		check_cite(check, finding, reply->fetch);
		finding->severity = fails ? SEVERITY_ERROR : SEVERITY_WARNING;
		/* A lenient resolver drops the stray record, and gives a denial without SOA. */
		check_explain_as(check, inquiry->name, inquiry->type,
		    inquiry->lead == NULL || fetch_is_denial(inquiry->lead->fetch)
		        ? EXPLAINS_ALL
		        : EXPLAINS_FAILURE);
	}
}

/* clang-format off */
const struct rule authority_rules[] = {
{
	.code = "authority-wrong-type", .severity = SEVERITY_ERROR, .layer = LAYER_AUTHORITY,
	.summary = "A server answers with records of another type",
	.reason = "Some load balancers answer every question with an address. Strict resolvers make that "
	    "SERVFAIL, and clients then stop where they would have fallen back. It is a warning if "
	    "this resolver copes.",
	.source = "RFC 4074, section 4",
	.faulty = HEALTHY "; the second name server answers with an A record\n",
	.corrected = HEALTHY "; both name servers answer with the SRV record\n",
	.inquiry = authority_wrong_type,
}, {
	.code = "authorities-differ", .severity = SEVERITY_ERROR, .layer = LAYER_AUTHORITY,
	.summary = "The authoritative servers disagree",
	.reason = "Resolvers pick any of a zone's servers, so clients get either version. Sets are "
	    "compared by their data, and addresses only as present or absent. Servers that draw "
	    "from a pool, and so differ from themselves, are not reported. An older serial alone "
	    "is a warning, among servers that name the same primary.",
	.source = "RFC 1034, section 4.3.5",
	.faulty = HEALTHY "; the second name server still has the record with port 5080\n",
	.corrected = HEALTHY "; both name servers have the record with port 5060\n",
	.inquiry = authorities_differ, .whole = serials_differ,
},
{0}};
/* clang-format on */
