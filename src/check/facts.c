#include "check/facts.h"

static bool
all_addresses(const struct fetch *fetch, bool (*test)(const struct address *address))
{
	if (!rrtype_is_address(fetch->question.type) || fetch->aliases.len > 0)
		return false;
	EACH (const struct rr, rr, fetch->records) {
		struct address address = address_of(rr->data, rr->len);

		if (!test(&address))
			return false;
	}
	return fetch->records.len > 0;
}

/* What protection against DNS rebinding removes. */
static bool
is_inside(const struct address *address)
{
	return address_is_private(address) || address_is_loopback(address) ||
	    address_is_example(address);
}

static bool
leads_nowhere(const struct address *address)
{
	return address_fault(address) != NULL || address_is_loopback(address);
}

/* Two sets of addresses match if they share one. Any records from a pool match. */
static bool
matches(const struct inquiry *inquiry, const struct fetch *theirs)
{
	const struct fetch *seen = inquiry->seen;

	if (inquiry->pool && seen->records.len > 0)
		return true;
	if (!fetches_agree(seen, theirs))
		return false;
	if (!rrtype_is_address(inquiry->type) || seen->records.len == 0 ||
	    fetch_alias(theirs) != NULL)
		return true;
	EACH (const struct rr, rr, seen->records)
		if (rrs_has(theirs->records, rr))
			return true;
	return false;
}

static bool
is_beside_https(const struct check *check, const struct inquiry *host)
{
	EACH_INQUIRY (inquiry, check->evidence) {
		if (inquiry->type != TYPE_HTTPS || inquiry->local)
			continue;
		EACH (const struct rr, rr, inquiry->seen->records) {
			struct svcb svcb = rr_svcb(rr);

			if (svcb_fault(svcb.params) == NULL &&
			    name_equal(
			        name_is_root(svcb.target) ? rr->owner : svcb.target, host->name) &&
			    (svcb_find(svcb.params, KEY_IPV4HINT, NULL) ||
			        svcb_find(svcb.params, KEY_IPV6HINT, NULL) ||
			        svcb_find(svcb.params, KEY_ECH, NULL)))
				return true;
		}
	}
	return false;
}

static unsigned
fact_if(bool holds, enum fact fact)
{
	return holds ? (unsigned)fact : 0;
}

static unsigned
of_resolver(const struct inquiry *inquiry)
{
	const struct fetch *seen = inquiry->seen;
	const struct answer *answer = seen->answers.at[0];
	bool denies = fetch_is_denial(seen), refuses = fetch_has_rcode(seen, RCODE_REFUSED);

	return (fetch_has_data(seen) ? HAS
	               : denies      ? DENIES
	                             : FAILS) |
	    fact_if(rrtype_is_address(inquiry->type), ADDRESS) |
	    fact_if(fetch_is_bare_denial(seen), NO_SOA) |
	    fact_if(denies && answer->soa != NULL && inquiry->zone != NULL &&
	            name_within(inquiry->zone->name, answer->soa->owner),
	        ZONE_SOA) |
	    fact_if(inquiry->local || fetch_is_authoritative(seen), OWN) |
	    fact_if(fetch_is_bare_denial(seen) && inquiry->zone != NULL &&
	            inquiry->zone->listing == NULL,
	        OWN) |
	    fact_if(seen->outcome == OUTCOME_NODATA || refuses, EMPTY) | fact_if(refuses, REFUSES) |
	    fact_if(fetch_has_rcode(seen, RCODE_NOTIMP), NOT_IMPLEMENTED) |
	    fact_if(ede_is_block(&answer->ede), SAYS_BLOCKED);
}

static unsigned
of_zone(const struct check *check, const struct inquiry *inquiry)
{
	const struct fetch *seen = inquiry->seen,
	                   *theirs = inquiry->lead ? inquiry->lead->fetch : NULL;
	unsigned public = fact_if(inquiry->public != NULL && inquiry->public->records.len > 0 &&
	        inquiry->public->aliases.len == 0,
	    PUBLIC_HAS);
	bool differs = true;

	if (theirs == NULL)
		return ZONE_UNKNOWN | public | fact_if(!fetch_has_data(seen), DIFFERS);
	EACH (const struct server_reply, reply, inquiry->replies)
		differs &= !reply_counts(reply, inquiry->zone) || !matches(inquiry, reply->fetch);
	return (fetch_has_data(theirs) ? ZONE_HAS : ZONE_DENIES) | fact_if(differs, DIFFERS) |
	    fact_if(all_addresses(theirs, is_inside), ZONE_PRIVATE) |
	    fact_if(differs && all_addresses(seen, leads_nowhere) && fetch_has_data(theirs) &&
	            !all_addresses(theirs, leads_nowhere),
	        SAYS_BLOCKED) |
	    fact_if(differs && all_addresses(seen, address_is_private) && theirs->records.len > 0 &&
	            !all_addresses(theirs, address_is_private),
	        OWN) |
	    public | fact_if(differs && is_beside_https(check, inquiry), BESIDE_HTTPS);
}

static unsigned
of_controls(const struct inquiry *inquiry)
{
	const struct controls *controls = &inquiry->controls;
	const struct fetch *sibling = controls->sibling, *other = controls->other_type;
	bool denies = fetch_is_denial(inquiry->seen);

	return fact_if(
	           denies ? fetch_has_data(controls->again) : fetch_is_answered(controls->again),
	           AGAIN_ANSWERED) |
	    fact_if(inquiry_is_invented(inquiry), INVENTED) |
	    fact_if(fetch_is_answered(sibling), SIBLING_ANSWERED) |
	    fact_if(denies ? fetch_is_bare_denial(sibling)
	                   : sibling != NULL && !fetch_is_answered(sibling),
	        SIBLING_ALIKE) |
	    fact_if(fetch_is_answered(other) && !(denies && fetch_is_bare_denial(other)) &&
	            !(denies && inquiry->type == TYPE_A && fetch_has_data(other)),
	        OTHER_TYPE_PASSES);
}

static bool
is_nxdomain_in_zone(const struct inquiry *inquiry)
{
	return inquiry->lead != NULL && fetch_is_denial(inquiry->lead->fetch) &&
	    inquiry->lead->fetch->outcome == OUTCOME_NXDOMAIN;
}

static unsigned
of_domain(const struct evidence *evidence)
{
	const struct inquiry *address = evidence->domain_address;
	const struct fetch *soa = evidence->domain_soa;
	bool resolves = address != NULL && address->seen->records.len > 0;
	bool no_zone = fetch_is_denial(soa) && !name_is_consul(soa->question.name) &&
	    (soa->answer->soa == NULL || name_depth(soa->answer->soa->owner) < 2);

	return fact_if(
	           fetch_is_denial(evidence->root) || fetch_has_rcode(evidence->root, RCODE_NOTIMP),
	           ROOT_DENIED) |
	    fact_if(resolves, DOMAIN_RESOLVES) |
	    fact_if(resolves &&
	            (address->lead ? address->local && is_nxdomain_in_zone(address) : no_zone),
	        DOMAIN_COPIED);
}

/* Whether a zone above the domain denies the name, and nothing shows that it has the domain. */
static bool
is_denied_from_above(const struct evidence *evidence, const struct inquiry *inquiry)
{
	const struct inquiry *address = evidence->domain_address;

	return evidence->domain != NULL && is_nxdomain_in_zone(inquiry) &&
	    name_within(inquiry->name, evidence->domain) != NULL &&
	    name_within(inquiry->zone->name, evidence->domain) == NULL &&
	    (address == NULL ||
	        (is_nxdomain_in_zone(address) && !fetch_is_answered(address->seen)));
}

static unsigned
of_other_answers(const struct check *check, const struct inquiry *inquiry)
{
	const struct inquiry *host = evidence_find(check->evidence, inquiry->name, TYPE_A);
	unsigned facts = 0;

	for (const struct fetch *fetch = check->seen->fetches; fetch != NULL; fetch = fetch->next)
		if (fetch->question.server == NULL && fetch->records.len > 0)
			facts |= fact_if(fetch->question.type == inquiry->type, TYPE_PASSES) |
			    fact_if(fetch->question.type == TYPE_SRV, SRV_PASSES);
	if (inquiry->type == TYPE_HTTPS && host != NULL && host->compared &&
	    fetch_has_data(host->seen)) {
		unsigned of_host = of_resolver(host) | of_zone(check, host);

		facts |= fact_if(of_host & OWN && of_host & DIFFERS, BESIDE_LOCAL);
	}
	return facts;
}

unsigned
facts_gather(const struct check *check, const struct inquiry *inquiry)
{
	unsigned facts = of_resolver(inquiry) | of_zone(check, inquiry) | of_controls(inquiry) |
	    of_domain(check->evidence) | of_other_answers(check, inquiry) |
	    fact_if(is_denied_from_above(check->evidence, inquiry), DENIED_ABOVE);

	EACH (const struct finding, finding, check->seen->findings)
		facts |= fact_if(finding->severity > SEVERITY_NOTE &&
		        (finding->layer == LAYER_RECORDS ||
		            (finding->layer == LAYER_AUTHORITY &&
		                finding->severity == SEVERITY_ERROR)),
		    ZONE_FAULTY);
	return facts | fact_if(check->seen->ignored_error, ZONE_FAULTY);
}
