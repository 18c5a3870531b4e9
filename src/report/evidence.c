#include "report/report.h"

static bool
is_about(const void *item, const void *key)
{
	const struct inquiry *inquiry = item;
	const struct question *question = key;

	return inquiry->type == question->type && name_equal(inquiry->name, question->name);
}

struct inquiry *
evidence_find(const struct evidence *evidence, const uint8_t *name, uint16_t type)
{
	struct question question = {.name = name, .type = type};

	if (evidence == NULL)
		return NULL;
	return table_find(&evidence->index, question_hash(&question), is_about, &question);
}

struct inquiry *
inquiry_next_step(const struct evidence *evidence, const struct inquiry *inquiry)
{
	const uint8_t *alias = fetch_alias(inquiry->published);

	return alias ? evidence_find(evidence, alias, inquiry->type) : NULL;
}

struct inquiry *
inquiry_other_family(const struct evidence *evidence, const struct inquiry *inquiry)
{
	if (!rrtype_is_address(inquiry->type))
		return NULL;
	return evidence_find(evidence, inquiry->name, inquiry->type == TYPE_A ? TYPE_AAAA : TYPE_A);
}

static const struct answer *
first_answer(const struct fetch *fetch)
{
	return fetch != NULL && fetch->answers.len > 0 ? fetch->answers.at[0] : NULL;
}

const uint8_t *
fetch_alias(const struct fetch *fetch)
{
	for (size_t i = 0; fetch != NULL && i < fetch->aliases.len; i++)
		if (fetch->aliases.at[i]->type == TYPE_CNAME)
			return fetch->aliases.at[i]->data;
	return NULL;
}

bool
fetch_has_data(const struct fetch *fetch)
{
	return fetch != NULL && (fetch->records.len > 0 || fetch->aliases.len > 0);
}

bool
fetch_is_denial(const struct fetch *fetch)
{
	return fetch != NULL && fetch->aliases.len == 0 && outcome_is_absence(fetch->outcome);
}

bool
fetch_is_bare_denial(const struct fetch *fetch)
{
	return fetch_is_denial(fetch) && fetch->answer->soa == NULL;
}

bool
fetch_is_answered(const struct fetch *fetch)
{
	return fetch_has_data(fetch) || fetch_is_denial(fetch);
}

bool
fetch_is_authoritative(const struct fetch *fetch)
{
	const struct answer *answer = first_answer(fetch);

	return answer != NULL && answer->flags & FLAG_AA &&
	    (fetch_is_answered(fetch) || answer->malformed > 0);
}

bool
fetch_got_reply(const struct fetch *fetch)
{
	return answer_exchange(first_answer(fetch)) != NULL;
}

bool
fetch_has_rcode(const struct fetch *fetch, unsigned rcode)
{
	return fetch_got_reply(fetch) && first_answer(fetch)->rcode == rcode;
}

struct address
fetch_first_address(const struct fetch *fetch)
{
	if (fetch == NULL || !rrtype_is_address(fetch->question.type) || fetch->records.len == 0)
		return (struct address){0};
	return address_of(fetch->records.at->data, fetch->records.at->len);
}

bool
fetch_leads_nowhere(const struct fetch *fetch)
{
	struct address address = fetch_first_address(fetch);

	return address.len > 0 && address_fault(&address) != NULL;
}

bool
inquiry_is_invented(const struct inquiry *inquiry)
{
	const struct fetch *seen = inquiry->seen, *sibling = inquiry->controls.sibling;
	struct address address = fetch_first_address(seen);

	return address.len > 0 && !address_is_private(&address) && !address_is_loopback(&address) &&
	    !fetch_leads_nowhere(seen) && !fetch_is_authoritative(seen) && seen->answer->ttl > 0 &&
	    sibling != NULL && rrs_equal(sibling->records, seen->records) &&
	    inquiry->lead != NULL && inquiry->lead->fetch->outcome == OUTCOME_NXDOMAIN;
}

bool
fetches_agree(const struct fetch *a, const struct fetch *b)
{
	const uint8_t *alias = fetch_alias(a), *other = fetch_alias(b);

	if (!fetch_has_data(a) || !fetch_has_data(b))
		return fetch_is_denial(a) && fetch_is_denial(b);
	if (rrtype_is_address(a->question.type))
		return true;
	if (alias != NULL || other != NULL)
		return alias != NULL && other != NULL &&
		    (a->question.type == TYPE_HTTPS || name_equal(alias, other));
	return rrs_equal(a->records, b->records);
}

/* A server that has only a zone further up denies the name with the SOA record of that zone. */
static bool
speaks_for(const struct fetch *fetch, const struct zone *zone)
{
	return fetch_is_authoritative(fetch) &&
	    (!fetch_is_denial(fetch) || fetch->answer->soa == NULL ||
	        name_within(fetch->answer->soa->owner, zone->name) != NULL);
}

bool
zone_has_genuine_referral(const struct zone *zone)
{
	return zone->delegation.len > 0 && !(zone->referral->answer->flags & FLAG_RA);
}

bool
server_has_zone(const struct name_server *server, const struct zone *zone)
{
	return speaks_for(server->soa, zone) || speaks_for(server->ns, zone);
}

bool
server_is_silent(const struct name_server *server)
{
	return server->soa != NULL && server->soa->outcome == OUTCOME_FAILED &&
	    server->ns->outcome == OUTCOME_FAILED && !fetch_got_reply(server->soa) &&
	    !fetch_got_reply(server->ns);
}

static const struct rr *
soa_of(const struct name_server *server)
{
	return !server->other_view && fetch_is_authoritative(server->soa)
	    ? rrs_first(server->soa->records)
	    : NULL;
}

bool
server_is_behind(const struct name_server *server, const struct name_server *other)
{
	const struct rr *ours = soa_of(server), *theirs = soa_of(other);

	return ours != NULL && theirs != NULL && name_equal(ours->data, theirs->data) &&
	    serial_is_newer(rr_soa_serial(theirs), rr_soa_serial(ours));
}

bool
reply_counts(const struct server_reply *reply, const struct zone *zone)
{
	return speaks_for(reply->fetch, zone) &&
	    (reply->fetch->answer->other_type == 0 || fetch_has_data(reply->fetch));
}
