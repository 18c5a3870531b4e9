#include "check/consensus.h"

bool
authority_counts(const struct authority *authority)
{
	const struct fetch *fetch = authority->records;

	return !authority->server->other_view && fetch_is_authoritative(fetch) &&
	    (fetch->answer->other_type == 0 || fetch->records.len + fetch->aliases.len > 0);
}

/* Addresses may depend on who asks, and from where. */
static bool
agree(const struct fetch *a, const struct fetch *b)
{
	if (a->question.type == TYPE_A || a->question.type == TYPE_AAAA)
		return (a->records.len > 0) == (b->records.len > 0);
	return rrs_equal(a->records, b->records) && name_equal(a->end, b->end);
}

struct consensus
consensus_on(const struct fetch *fetch)
{
	struct consensus view = {0};

	if (fetch == NULL || fetch->evidence == NULL)
		return view;
	EACH (const struct authority, authority, fetch->evidence->authorities) {
		if (!authority_counts(authority))
			continue;
		view.first = view.first ? view.first : authority;
		view.answered++;
		view.split |= !agree(view.first->records, authority->records);
	}
	return view;
}

const struct fetch *
consensus_answer(const struct fetch *fetch)
{
	struct consensus view = consensus_on(fetch);

	return view.first != NULL && !view.split ? view.first->records : NULL;
}

const struct fetch *
public_answer(const struct fetch *fetch)
{
	const struct evidence *evidence = fetch->evidence;

	if (evidence == NULL || evidence->zone == NULL || !evidence->zone->private_copy)
		return NULL;
	EACH (const struct authority, authority, evidence->authorities)
		if (authority->server->other_view && fetch_is_authoritative(authority->records))
			return authority->records;
	return NULL;
}

/* A resolver sets AA for what it filters too, so that counts only with data or an SOA. */
static bool
speaks_for_zone(const struct fetch *fetch)
{
	return fetch_is_authoritative(fetch) &&
	    (!(fetch->answer->flags & FLAG_RA) ||
	        (fetch->evidence != NULL &&
	            (fetch->records.len > 0 || fetch->answer->soa != NULL)));
}

enum support
consensus_support(const struct fetch *fetch, const struct rr *rr)
{
	const struct fetch *theirs = consensus_answer(fetch);
	struct consensus view = consensus_on(fetch);

	if (speaks_for_zone(fetch))
		return SUPPORT_CONFIRMED;
	for (size_t i = 0; view.first != NULL && i < fetch->evidence->authorities.len; i++) {
		const struct authority *authority = &fetch->evidence->authorities.at[i];

		if (authority_counts(authority) &&
		    (rr ? rrs_has(authority->records->records, rr)
		        : agree(fetch, authority->records)))
			return SUPPORT_CONFIRMED;
	}
	/* If they have no such name, the resolver may have a zone of its own. */
	return theirs != NULL && theirs->outcome == OUTCOME_DATA && rr != NULL
	    ? SUPPORT_CONTRADICTED
	    : SUPPORT_UNKNOWN;
}
