/*
 * Rules about the DNSSEC chain. srvq can show that a link is broken, but never that all is secure.
 */
#include <time.h>

#include "check/examples.h"
#include "check/rules.h"
#include "dns/dnssec.h"

#define DAY 86400U
#define SOON (3 * DAY)
#define MOST_DS 16
#define LAST_PART 8 /* Servers that sign as they answer give signatures only days to live. */

/* What is wrong with a zone at one server. */
struct flaw {
	const char *what, *fix;
	const struct fetch *fetch;
	bool expired;
};

/* Whether the chain is known to end above the zone. */
static bool
is_unvalidated(const struct zone *zone)
{
	return zone != NULL &&
	    (zone->private_copy ||
	        (fetch_is_authoritative(zone->ds) && fetch_is_denial(zone->ds)) ||
	        is_unvalidated(zone->parent));
}

/* A server that also has a zone below this one answers from that, with no referral. */
static bool
is_of_child(const struct fetch *fetch, const struct zone *zone)
{
	return fetch_is_denial(fetch) && fetch->answer->soa != NULL &&
	    !name_equal(fetch->answer->soa->owner, zone->name);
}

static struct flaw
flaw_of(struct check *check, const struct zone *zone, const struct fetch *fetch, struct rrs keys)
{
	const char *name = check_name(check, zone->name), *what, *fix;
	enum signature verdict = dnssec_verify(fetch->answer, keys, time(NULL));

	switch (verdict) {
	case SIGNATURE_NO_FAULT:
		return (struct flaw){0};
	case SIGNATURE_EXPIRED:
		what = "its signatures have expired";
		fix = ", and find out why that no longer happens by itself";
		break;
	case SIGNATURE_EARLY:
		what = "its signatures are not valid yet";
		fix = " once the clock of the signer is right; check the clock of this machine too";
		break;
	case SIGNATURE_NO_PROOF:
		what = "it denies names without an NSEC or NSEC3 record as proof";
		fix = " with its NSEC or NSEC3 records, and check that the server sends them";
		break;
	default:
		what = arena_printf(check->arena, "the %s answer for %s %s",
		    check_type(fetch->question.type), check_name(check, fetch->question.name),
		    verdict == SIGNATURE_MISSING ? "has no signature"
		        : verdict == SIGNATURE_WRONG
		        ? "does not match its signature"
		        : "is signed with a key that is not in the chain");
		fix = "; every edit has to go through the signer";
	}
	return (struct flaw){what, arena_printf(check->arena, "sign %s again%s", name, fix), fetch,
	    verdict == SIGNATURE_EXPIRED};
}

/* RFC 4035 section 5.2: a key that the parent names has to sign the others. */
static struct flaw
flaw_in_keys(struct check *check, const struct zone *zone, const struct fetch *keys)
{
	const char *name = check_name(check, zone->name);
	VEC(struct rr) named = {0};

	if (keys->records.len == 0)
		return (struct flaw){
		    "its parent has a DS record for it, but the zone is not signed",
		    arena_printf(check->arena,
		        "remove the DS record of %s at the registrar or in the parent zone, or "
		        "sign the zone with the key that this record names",
		        name),
		    keys, false};
	EACH (const struct rr, key, keys->records)
		for (size_t i = 0; i < MIN(zone->ds->records.len, MOST_DS); i++)
			if (dnssec_ds_names_key(&zone->ds->records.at[i], key))
				*VEC_ADD(check->arena, named) = *key;
	if (named.len == 0)
		return (struct flaw){"the DS record in its parent matches none of its keys",
		    arena_printf(check->arena,
		        "at the registrar or in the parent zone, replace the DS record of %s by "
		        "that of its current key",
		        name),
		    keys, false};
	return flaw_of(check, zone, keys, (struct rrs){named.at, named.len});
}

static struct flaw
flaw_at(struct check *check, const struct zone *zone, const struct name_server *server)
{
	struct rrs keys = server->keys->records;
	struct flaw flaw = flaw_in_keys(check, zone, server->keys);

	if (flaw.what == NULL && fetch_is_authoritative(server->soa))
		flaw = flaw_of(check, zone, server->soa, keys);
	EACH_INQUIRY (inquiry, check->evidence)
		EACH (const struct server_reply, reply, inquiry->replies)
			if (flaw.what == NULL && reply->server == server &&
			    reply_counts(reply, zone) && !is_of_child(reply->fetch, zone))
				flaw = flaw_of(check, zone, reply->fetch, keys);
	/* The DS record of a child, or the proof that it has none, belongs to this zone. */
	for (const struct zone *child = check->evidence->zones; child != NULL; child = child->next)
		if (flaw.what == NULL && child->parent == zone && child->delegation.len > 0 &&
		    fetch_is_authoritative(child->ds) &&
		    endpoint_equal(child->ds->question.server, &server->at))
			flaw = flaw_of(check, zone, child->ds, keys);
	return flaw;
}

static bool
has_usable_ds(const struct zone *zone)
{
	for (size_t i = 0;
	     fetch_is_authoritative(zone->ds) && i < MIN(zone->ds->records.len, MOST_DS); i++)
		if (dnssec_ds_is_usable(&zone->ds->records.at[i]))
			return zone->ds->records.len <= MOST_DS;
	return false;
}

static void
say_broken(struct check *check, const struct zone *zone, struct flaw flaw, const char *where)
{
	struct finding *finding = check_say(check, about_name(zone->name),
	    "DNSSEC is broken for the zone %s%s: %s. Resolvers that validate refuse its answers",
	    check_name(check, zone->name), where, flaw.what);

	finding->fix = flaw.fix;
	check_cite(check, finding, flaw.fetch);
	check_cite(check, finding, zone->ds);
}

/* A server that also resolves for this machine may have an unsigned view for the inside. */
static bool
may_be_inner_view(const struct check *check, const struct zone *zone, const struct fetch *keys)
{
	EACH_INQUIRY (inquiry, check->evidence)
		if (inquiry->zone == zone && !fetch_is_answered(inquiry->seen))
			return false;
	return keys->records.len == 0 && keys->answer->flags & FLAG_RA;
}

static void
say_inner_view(struct check *check, const struct zone *zone, const struct name_server *server)
{
	struct finding *finding = check_say(check, about_name(zone->name),
	    "%s has a DS record, but %s shows this machine an unsigned version of the zone",
	    check_name(check, zone->name), check_name_server(check, server));

	finding->severity = SEVERITY_NOTE;
	finding->confirmed = false;
	finding->fix = "that is no fault if the server has a view for its own network. To be sure, "
	               "run the check from outside";
	check_cite(check, finding, server->keys);
	check_cite(check, finding, zone->ds);
}

/* Only the highest broken link is reported, as nothing below it can be validated anyway. */
static void
judge_chain(struct check *check, struct zone *zone)
{
	const struct name_server *broken = NULL, *inner = NULL;
	struct flaw first = {0};
	size_t sound = 0;

	if (zone->chain != CHAIN_UNJUDGED)
		return;
	zone->chain = CHAIN_NONE;
	if (zone->parent == NULL || zone->private_copy)
		return;
	judge_chain(check, zone->parent);
	if (zone->parent->chain == CHAIN_BROKEN && !fetch_has_rcode(zone->referral, RCODE_NXDOMAIN))
		zone->chain = CHAIN_BROKEN;
	if (zone->chain == CHAIN_BROKEN || !has_usable_ds(zone) || is_unvalidated(zone))
		return;
	EACH (const struct name_server, server, zone->servers) {
		struct flaw flaw;

		if (server->other_view || !server_has_zone(server, zone) ||
		    !fetch_is_authoritative(server->keys))
			continue;
		if (may_be_inner_view(check, zone, server->keys)) {
			inner = inner ? inner : server;
			continue;
		}
		flaw = flaw_at(check, zone, server);
		sound += flaw.what == NULL;
		if (flaw.what != NULL && broken == NULL) {
			broken = server;
			first = flaw;
		}
	}
	if (inner != NULL)
		say_inner_view(check, zone, inner);
	zone->chain = broken ? CHAIN_BROKEN : sound > 0 ? CHAIN_UNBROKEN : CHAIN_NONE;
	zone->broken_everywhere = broken != NULL && sound == 0;
	if (zone->broken_everywhere)
		say_broken(check, zone, first, "");
	else if (broken != NULL && !first.expired) /* That is for signature-expiring to say. */
		say_broken(check, zone, first,
		    arena_printf(check->arena, " at %s", check_name_server(check, broken)));
}

/* BIND also lets CD past a SERVFAIL that it has merely cached, so that alone proves nothing. */
static bool
resolver_rejects(const struct fetch *seen, const struct inquiry *inquiry)
{
	const struct fetch *unchecked = inquiry ? inquiry->controls.unchecked : NULL;

	if (!fetch_has_rcode(seen, RCODE_SERVFAIL))
		return false;
	if (ede_is_bogus(&seen->answers.at[0]->ede))
		return true;
	return inquiry != NULL && fetch_is_answered(unchecked) &&
	    fetch_has_rcode(inquiry->controls.again, RCODE_SERVFAIL) &&
	    (unchecked->answer->signing.message.len > 0 ||
	        (fetch_has_rcode(inquiry->controls.sibling, RCODE_SERVFAIL) &&
	            fetch_has_rcode(inquiry->controls.other_type, RCODE_SERVFAIL)));
}

static bool
is_private_zone(const struct zone *zone)
{
	return zone != NULL &&
	    (zone->private_copy || name_special_domain(zone->name) != NULL ||
	        (fetch_is_authoritative(zone->referral) && fetch_is_denial(zone->referral)));
}

/*
 * Every algorithm in the DS set must sign the zone (RFC 4035 section 2.2). Only strict validators
 * insist on it (RFC 6840 section 5.11), so this alone is no fault.
 */
static const struct rr *
find_ds_without_key(const struct zone *zone)
{
	const struct fetch *keys = NULL;

	if (zone == NULL || zone->chain != CHAIN_UNBROKEN)
		return NULL;
	EACH (const struct name_server, server, zone->servers)
		keys = fetch_is_authoritative(server->keys) ? server->keys : keys;
	EACH (const struct rr, ds, zone->ds->records)
		if (keys != NULL && dnssec_ds_lacks_algorithm(ds, keys->records))
			return ds;
	return NULL;
}

/* Reports that the resolver rejects an answer, although srvq has found no broken link itself. */
static void
say_rejected(struct check *check, const struct fetch *seen, const struct inquiry *inquiry)
{
	const struct zone *zone = inquiry ? inquiry->zone : NULL;
	const struct ede *ede = &seen->answers.at[0]->ede;
	const char *name = check_name(check, zone ? zone->name : seen->question.name),
	           *server = check_server(check, seen);
	struct finding *finding = check_say(check,
	    about_name(zone ? zone->name : seen->question.name),
	    "%s fails to validate %s with DNSSEC (%s), so its clients get no answer", server, name,
	    ede_is_bogus(ede) ? ede_name(ede->code) : "it answers only when asked not to check");

	check_cite(check, finding, seen);
	check_cite(check, finding, inquiry ? inquiry->controls.unchecked : NULL);
	finding->confirmed = is_private_zone(zone);
	if (inquiry != NULL && fetch_has_rcode(check->evidence->root, RCODE_SERVFAIL) &&
	    fetch_is_answered(check->evidence->root_unchecked)) {
		finding->layer = LAYER_RESOLVER;
		finding->confirmed = true;
		check_fix(check, finding,
		    "%s cannot validate the root zone either. Check its clock, its trust anchor, "
		    "and "
		    "that its forwarder passes DNSSEC records on",
		    server);
		check_cite(check, finding, check->evidence->root);
	} else if (finding->confirmed) {
		finding->layer = LAYER_RESOLVER;
		check_fix(check, finding,
		    "the public DNS does not lead to this version of %s, so exempt it from "
		    "validation at %s: domain-insecure in Unbound, validate-except in BIND",
		    name, server);
	} else if (inquiry == NULL) {
		check_fix(
		    check, finding, "run --check on %s, which looks for the broken link", name);
	} else if (find_ds_without_key(zone) != NULL) {
		check_fix(check, finding,
		    "the parent has a DS record of an algorithm for which %s has no key. Strict "
		    "validators refuse that, though another DS record is right. If no change of "
		    "keys is under way, have the registrar remove this one:\n%s",
		    name, check_data(check, (struct rrs){find_ds_without_key(zone), 1}));
	} else {
		check_fix(check, finding,
		    "srvq has not found the broken link. It may be a wrong NSEC record, or old "
		    "keys or a wrong clock at %s. If another validating resolver fails too, the "
		    "zone is at fault; delv shows where",
		    server);
	}
}

static void
explain_rejection(struct check *check, const struct inquiry *inquiry)
{
	const struct inquiry *next = inquiry_next_step(check->evidence, inquiry);
	bool broken = inquiry->zone != NULL && inquiry->zone->chain == CHAIN_BROKEN;

	if (!broken &&
	    (!resolver_rejects(inquiry->seen, inquiry) ||
	        (next != NULL && next->seen != NULL && next->seen->outcome == OUTCOME_FAILED)))
		return;
	if (!broken && !(inquiry->zone == NULL && check->causes.count > 0))
		say_rejected(check, inquiry->seen, inquiry);
	check_explain_as(check, inquiry->name, inquiry->type, EXPLAINS_FAILURE);
}

static void
judge_zones(struct check *check, const struct inquiry *inquiry)
{
	if (inquiry->zone != NULL)
		judge_chain(check, inquiry->zone);
	explain_rejection(check, inquiry);
}

/* A plain lookup has only the resolver's extended error. One finding covers all of its names. */
static void
quote_extended_error(struct check *check)
{
	bool said = false;

	if (check->evidence != NULL || check->seen->offline)
		return;
	for (const struct fetch *fetch = check->seen->fetches; fetch != NULL; fetch = fetch->next) {
		if (fetch->outcome != OUTCOME_FAILED || !resolver_rejects(fetch, NULL))
			continue;
		if (!said)
			say_rejected(check, fetch, NULL);
		check_explain(check, fetch);
		said = true;
	}
}

static bool
has_expired(const struct signing *signing)
{
	return serial_is_newer((uint32_t)time(NULL), signing->expiration);
}

/* Keeps the reply whose signatures expire first, among those that expire soon. */
static void
keep_earliest(
    struct server_reply *earliest, const struct name_server *server, const struct fetch *fetch)
{
	const struct signing *signing =
	    fetch_is_authoritative(fetch) ? &fetch->answer->signing : NULL;

	if (signing == NULL || !signing->is_signed || server->other_view ||
	    (!has_expired(signing) &&
	        signing->expiration - (uint32_t)time(NULL) >
	            MIN(SOON, (signing->expiration - signing->inception) / LAST_PART)))
		return;
	if (earliest->fetch == NULL ||
	    serial_is_newer(earliest->fetch->answer->signing.expiration, signing->expiration))
		*earliest = (struct server_reply){.server = server, .fetch = fetch};
}

static void
signature_expiring(struct check *check, struct zone *zone)
{
	const char *name = check_name(check, zone->name);
	const struct signing *signing;
	struct server_reply earliest = {0};
	struct finding *finding;
	char day[TIME_TEXT_SIZE];

	EACH (const struct name_server, server, zone->servers)
		keep_earliest(&earliest, server, server->soa);
	EACH_INQUIRY (inquiry, check->evidence)
		for (size_t i = 0; inquiry->zone == zone && i < inquiry->replies.len; i++)
			keep_earliest(
			    &earliest, inquiry->replies.at[i].server, inquiry->replies.at[i].fetch);
	if (earliest.fetch == NULL || zone->broken_everywhere ||
	    (!zone->holds_set && zone->chain != CHAIN_BROKEN))
		return;
	signing = &earliest.fetch->answer->signing;
	finding = check_say(check, about_name(zone->name),
	    "signatures of %s at %s %s on %.10s, and resolvers that validate refuse expired ones",
	    name, check_name_server(check, earliest.server),
	    has_expired(signing) ? "expired" : "expire", time_text(day, signing->expiration));
	check_fix(check, finding, "sign %s again, and check that %s transfers it", name,
	    check_name(check, earliest.server->name));
	check_cite(check, finding, earliest.fetch);
	if (is_unvalidated(zone))
		finding->severity = SEVERITY_NOTE;
	else if (has_expired(signing))
		finding->severity = SEVERITY_ERROR;
}

/* clang-format off */
const struct rule dnssec_rules[] = {
{
	.code = "dnssec-bogus", .severity = SEVERITY_ERROR, .layer = LAYER_AUTHORITY,
	.summary = "A link in the DNSSEC chain is broken",
	.reason = "At each zone cut, srvq compares the parent's DS record with the zone's keys, "
	    "verifies the signatures on the keys and on the answers, and checks that a denial "
	    "comes with a proof. The finding names the highest zone with a broken link. If srvq "
	    "finds none but the resolver rejects the answers, that is reported as the resolver's "
	    "word. A chain in which srvq finds nothing is not thereby secure.",
	.source = "RFC 4035, section 5.5",
	.faulty = HEALTHY "; the record was edited after the zone was signed\n",
	.corrected = HEALTHY "; the zone was signed again after the edit\n",
	.inquiry = judge_zones, .whole = quote_extended_error, .explains_gap = true,
}, {
	.code = "signature-expiring", .severity = SEVERITY_WARNING, .layer = LAYER_AUTHORITY,
	.summary = "The signatures at a server have expired, or soon will",
	.reason = "Resolvers that validate refuse expired signatures, so that is an error. The warning "
	    "comes three days before, if that is also the last eighth of their life. Without a DS "
	    "record nobody validates the zone, and the finding is a note.",
	.source = "RFC 4034, section 3.1.5",
	.faulty = HEALTHY "; the signatures end tomorrow\n",
	.corrected = HEALTHY "; the signatures last for weeks more\n",
	.zone = signature_expiring,
},
{0}};
/* clang-format on */
