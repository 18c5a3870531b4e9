/*
 * resolver-differs: why the resolver's answer is not the zone's. The first row of the table whose
 * facts all hold names the cause. Trouble that no row foresees ends in one that says so.
 */
#include "check/examples.h"
#include "check/facts.h"
#include "check/rules.h"

enum control {
	CITE_ZONE,
	CITE_AGAIN,
	CITE_SIBLING,
	CITE_OTHER_TYPE,
	CITE_ROOT,
	CITE_DOMAIN,
	CITE_PUBLIC,
};

/*
 * In the texts, {R} is the resolver, {N} the name, {T} the type, {Z} the zone and {D} the domain.
 * {B} is what is blocked: the name, or its zone if the resolver lacks even the NS records of that.
 */
struct cause {
	unsigned all, none; /* The facts that must hold, and those that must not. */
	enum severity severity;
	bool unsure;          /* Other causes fit too, so the fix advises no change. */
	bool hides_zone;      /* Clients may need records here even if the zone has none. */
	enum control control; /* What is cited beside the resolver's answer. */
	const char *message, *fix;
};

#define SPLIT_HORIZON \
	"{R} has records of its own under {Z}, which differ from those of the zone's servers (a " \
	"split horizon)"
#define SECOND_OPINION "To see past a filter on the network, give srvq @https://HOST/dns-query"

/* clang-format off */
static const struct cause lacks[] = {
{
	.all = DIFFERS | AGAIN_ANSWERED, .severity = SEVERITY_WARNING, .unsure = true, .control = CITE_AGAIN,
	.message = "{R} failed on {N} {T} ({seen}), but answered when it was asked again",
	.fix = "run the check a few more times. If this comes back, look for packet loss or overload at {R}, or for "
	    "a server behind it that wrongly denies names",
}, {
	.all = FAILS | NOT_IMPLEMENTED, .severity = SEVERITY_ERROR, .control = CITE_OTHER_TYPE,
	.message = "{R} answers NOTIMP, which means that it does not implement questions for {T}. The DNS "
	    "proxies of some routers and virtual machines know only addresses",
	.fix = "give the program another resolver. To check the records themselves, name that resolver "
	    "with @SERVER",
}, {
	.all = FAILS | DENIED_ABOVE, .none = OTHER_TYPE_PASSES, .severity = SEVERITY_ERROR, .unsure = true, .hides_zone = true,
	.message = "{R} fails on names under {D}, which the public DNS does not have",
	.fix = "if {D} is a private domain, {R} probably forwards it to a server that is gone or "
	    "refuses. Look at its forwarder for {D}. To check the records, name that server with @SERVER",
}, {
	.all = INVENTED, .severity = SEVERITY_WARNING, .control = CITE_SIBLING,
	.message = "{R} gives the address {seen} for names that do not exist, so clients reach that host "
	    "in place of {N}",
	.fix = "turn off the redirection of missing names at {R}, or use another resolver",
}, {
	.all = DENIES | BESIDE_LOCAL, .severity = SEVERITY_NOTE, .message = SPLIT_HORIZON,
}, {
	.all = DIFFERS | ADDRESS | EMPTY | ZONE_PRIVATE, .none = ZONE_SOA, .severity = SEVERITY_ERROR,
	.message = "{R} removes the private address {theirs} of {N}, as protection against DNS rebinding does",
	.fix = "exempt {Z} at {R}: rebind-domain-ok=/{Z}/ in dnsmasq, private-domain in Unbound, "
	    "or the router's list of exceptions",
}, {
	.all = ADDRESS | EMPTY | NO_SOA | ZONE_UNKNOWN | OTHER_TYPE_PASSES, .severity = SEVERITY_ERROR,
	.unsure = true, .control = CITE_OTHER_TYPE,
	.message = "{R} has no address for {N}, but that denial does not come from the zone",
	.fix = "ask one of the zone's own servers with @SERVER. If the address is private, {R} removes "
	    "it as protection against DNS rebinding, and needs an exception (rebind-domain-ok in "
	    "dnsmasq). Otherwise it blocks the name",
}, {
	.all = DIFFERS | SAYS_BLOCKED, .severity = SEVERITY_ERROR,
	.message = "{R} blocks {B} by a rule of its own, such as a block list",
	.fix = "allow {B} in the block list of {R}, or use another resolver",
}, {
	.all = DIFFERS | NO_SOA | ROOT_DENIED | DOMAIN_RESOLVES, .none = ADDRESS | TYPE_PASSES, .severity = SEVERITY_ERROR, .control = CITE_DOMAIN,
	.message = "{R} has the address of {D}, but denies {T} records and even the root's NS "
	    "records. It passes only some types of record, as the DNS proxies of Docker and of "
	    "virtual machines do",
	.fix = "give the program another resolver, for example with docker run --dns. To check the "
	    "records themselves, name that resolver with @SERVER",
}, {
	.all = DIFFERS | NO_SOA | SIBLING_ALIKE | OTHER_TYPE_PASSES, .none = ADDRESS | TYPE_PASSES | DOMAIN_COPIED, .severity = SEVERITY_ERROR,
	.message = "{R} filters {T} records: it answers for other types, but denies this one "
	    "without asking the servers of {Z}",
	.fix = "use another resolver, or turn the filter off at {R}. In dnsmasq it is filterwin2k or "
	    "filter-rr, and in OpenWrt \"Filter useless\". " SECOND_OPINION,
}, {
	.all = NO_SOA | ROOT_DENIED | ZONE_UNKNOWN, .none = OWN | TYPE_PASSES, .severity = SEVERITY_ERROR, .unsure = true, .control = CITE_ROOT,
	.message = "{R} denies even the root's NS records, so its denials say nothing about {D}",
	.fix = "it may pass only some types of record, or have no upstream server. Run the check "
	    "again with another resolver as @SERVER",
}, {
	.all = DENIES | DOMAIN_COPIED, .none = ADDRESS | ZONE_HAS | SRV_PASSES, .severity = SEVERITY_ERROR, .hides_zone = true, .control = CITE_DOMAIN,
	.message = "{R} has an address for {D}, but no zone of that name and no {T} records under "
	    "it. It answers from local entries, and does not ask the domain's own DNS servers",
	.fix = "if {D} has DNS servers of its own, have {R} forward the domain to them. If the local "
	    "entries are all there is, add the {T} records to them",
}, {
	.all = FAILS | SIBLING_ALIKE | OTHER_TYPE_PASSES, .none = ZONE_UNKNOWN, .severity = SEVERITY_ERROR, .control = CITE_OTHER_TYPE,
	.message = "{R} fails on questions for {T} under {Z} ({seen}), though it answers for other "
	    "types, and the zone's servers answer from here",
	.fix = "allow the type {T} at {R} and at its upstream server, or use another resolver. " SECOND_OPINION,
}, {
	.all = ADDRESS | FAILS | SIBLING_ANSWERED | ZONE_PRIVATE, .severity = SEVERITY_ERROR, .unsure = true,
	.message = "{R} fails on {N} ({seen}), though it answers for other names beside it. The zone gives "
	    "it the private address {theirs}, and protection against DNS rebinding drops such answers",
	.fix = "ask another resolver with @SERVER. If that one answers, use it, or exempt {Z} at {R}",
}, {
	.all = FAILS | SIBLING_ANSWERED, .none = ZONE_UNKNOWN, .severity = SEVERITY_ERROR, .unsure = true,
	.hides_zone = true, .control = CITE_SIBLING,
	.message = "{R} fails on {N} {T} ({seen}), though it answers for other names beside it",
	.fix = "it may have a local record or a rule for this name that it cannot serve, or the answer "
	    "may be too large for it. Look for the name in the configuration and the log of {R}",
}, {
	.all = FAILS | REFUSES, .none = ZONE_UNKNOWN, .severity = SEVERITY_ERROR, .unsure = true,
	.message = "{R} refuses questions about {Z}, though the zone's servers answer from here",
	.fix = "it may not recurse for this client, or have the zone on a block list. Ask it about "
	    "another domain to tell which",
}, {
	.all = FAILS, .none = ZONE_UNKNOWN, .severity = SEVERITY_ERROR, .unsure = true,
	.message = "{R} fails on names under {Z} ({seen}), though the zone's servers answer from here",
	.fix = "it may not reach those servers, may forward the zone to a wrong one, or may remember "
	    "an outage that is over. Try again in a minute, and then look in the log of {R}",
}, {
	.all = DIFFERS | DENIES | ZONE_HAS | NO_SOA | OWN, .severity = SEVERITY_ERROR,
	.message = "{R} denies {B} by a rule of its own, such as a block list or a local domain, "
	    "though the zone's servers answer for it",
	.fix = "allow {B} in the block list or the local domains of {R}, or use another resolver",
}, {
	.all = DIFFERS | DENIES | ZONE_HAS | OWN, .severity = SEVERITY_ERROR,
	.message = "{R} has its own copy of {Z}, which lacks the {T} records of {N} that the zone's servers have",
	.fix = "add them to the copy at {R}, if its clients need the service",
}, {
	.all = DIFFERS | DENIES | ZONE_HAS | ZONE_SOA, .severity = SEVERITY_ERROR,
	.message = "{R} has cached that {N} has no {T} record, though the zone's servers have one now",
	.fix = "wait up to {ttl} s for that to expire, or flush {N} at {R}",
}, {
	.all = DIFFERS | DENIES | ZONE_HAS, .severity = SEVERITY_ERROR, .unsure = true,
	.message = "{R} denies {N}, though the servers of {Z} have it",
	.fix = "this may be an old denial in its cache, a block list, or a forwarder with another "
	    "version of the zone. If it is still there after the zone's negative TTL, it is not the cache",
}, {
	.all = DENIES | PUBLIC_HAS, .severity = SEVERITY_ERROR, .hides_zone = true, .control = CITE_PUBLIC,
	.message = "{R} uses a private version of {Z} (a split horizon), which lacks the {T} records "
	    "of {N} that the public one has",
	.fix = "add them to the private version, if its clients need the service",
},
{0}};

/* The resolver has records. These rows are read last, as a flush is only wise if the zone is sound. */
static const struct cause copies[] = {
{
	.all = DIFFERS | ADDRESS | OWN | BESIDE_HTTPS, .severity = SEVERITY_WARNING,
	.message = "{R} gives {N} a local address, {seen}, but passes on the public HTTPS record. "
	    "Browsers then use the hints or the ECH key of the public server for the local one",
	.fix = "give {N} an HTTPS record of its own at {R}, without hints or ECH. In dnsmasq, that is:\n"
	    "dns-rr={N},65,000100",
}, {
	.all = DIFFERS | OWN, .severity = SEVERITY_NOTE,
	.message = SPLIT_HORIZON,
}, {
	.all = DIFFERS | ADDRESS | ZONE_HAS, .severity = SEVERITY_NOTE, .unsure = true,
	.message = "{R} gives {seen} for {N}, and the zone's servers give {theirs}. That is an old copy "
	    "if it ends within {ttl} s; otherwise the address depends on who asks",
}, {
	.all = DIFFERS | ZONE_DENIES, .severity = SEVERITY_NOTE,
	.message = "{R} still has {T} records for {N} that are gone from the zone. Its clients use them "
	    "for {ttl} s more",
	.fix = "do not flush its cache unless the records were removed on purpose",
}, {
	.all = DIFFERS | ZONE_FAULTY, .severity = SEVERITY_WARNING,
	.message = "{R} still has an older version of {N} {T}, for {ttl} s more. The zone has changed "
	    "it like this:{difference}",
	.fix = "correct the zone first, as the other findings say. A flush now would hand its faults to the clients",
}, {
	.all = DIFFERS, .severity = SEVERITY_WARNING,
	.message = "{R} still has an older version of {N} {T}, for {ttl} s more. The zone has changed "
	    "it like this:{difference}",
	.fix = "wait {ttl} s, or flush {N} at {R}",
},
{0}};
/* clang-format on */

static struct rrs
first_step(const struct fetch *fetch)
{
	return fetch->aliases.len > 0 ? (struct rrs){fetch->aliases.at[0], 1} : fetch->records;
}

static const char *
value_of(struct check *check, const struct inquiry *inquiry, struct span key)
{
	const struct fetch *seen = inquiry->seen;
	const struct fetch *theirs = inquiry->lead ? inquiry->lead->fetch : seen;
	const uint8_t *domain =
	    check->evidence->domain ? check->evidence->domain : name_parent(inquiry->name);

	if (span_is(key, "R"))
		return check_server(check, seen);
	if (span_is(key, "B") && inquiry->zone != NULL && inquiry->zone->listing == NULL)
		return check_name(check, inquiry->zone->name);
	if (span_among(key, "N B"))
		return check_name(check, inquiry->name);
	if (span_is(key, "T"))
		return rrtype_is_address(inquiry->type) && fetch_is_answered(seen)
		    ? "address"
		    : check_type(inquiry->type);
	if (span_among(key, "Z D"))
		return check_name(
		    check, span_is(key, "Z") && inquiry->zone ? inquiry->zone->name : domain);
	if (span_is(key, "ttl"))
		return arena_printf(check->arena, "%u",
		    fetch_has_data(seen) ? rrs_least_ttl(first_step(seen)) : seen->answer->ttl);
	if (span_is(key, "difference"))
		return check_difference(check, first_step(seen), first_step(theirs));
	return check_outcome(check, span_is(key, "seen") ? seen : theirs);
}

static const char *
fill_in(struct check *check, const struct inquiry *inquiry, const char *text)
{
	struct buf out = {0};

	for (struct span rest = span_of(text); rest.len > 0;) {
		struct span plain = span_cut(&rest, "{");

		buf_add(&out, plain.at, plain.len);
		if (rest.len > 0)
			buf_puts(&out, value_of(check, inquiry, span_cut(&rest, "}")));
	}
	return buf_keep(&out, check->arena);
}

static void
say_cause(
    struct check *check, const struct inquiry *inquiry, const struct cause *cause, unsigned facts)
{
	const struct evidence *evidence = check->evidence;
	const struct controls *controls = &inquiry->controls;
	const struct fetch *theirs = inquiry->lead ? inquiry->lead->fetch : NULL;
	const struct fetch *cited[] = {theirs ? theirs : controls->other_type, controls->again,
	    controls->sibling, controls->other_type, evidence->root,
	    evidence->domain_address ? evidence->domain_address->seen : NULL, inquiry->public};
	struct finding *finding =
	    check_say(check, (struct subject){.name = inquiry->name, .fetch = inquiry->seen}, "%s",
	        fill_in(check, inquiry, cause->message));

	finding->fix = cause->fix ? fill_in(check, inquiry, cause->fix) : NULL;
	finding->confirmed = !cause->unsure;
	finding->severity = cause->severity;
	/* If the lookup succeeds all the same, clients only lose time, or take the fallback. */
	if (check->seen->status == STATUS_OK && !(facts & (ZONE_HAS | ADDRESS)))
		finding->severity = MIN(finding->severity,
		    facts & PUBLIC_HAS && !report_falls_back(check->seen) ? SEVERITY_NOTE
		                                                          : SEVERITY_WARNING);
	if (facts & ADDRESS && facts & ZONE_DENIES && facts & FAILS && facts & OTHER_TYPE_PASSES)
		finding->severity = SEVERITY_WARNING;
	check_cite(check, finding, cited[cause->control]);
	check_cite(check, finding, theirs);
	check_cite(check, finding, controls->sibling);
}

static bool
has_addresses(const struct inquiry *inquiry)
{
	return inquiry != NULL && inquiry->seen != NULL && inquiry->seen->records.len > 0;
}

/* If another resolver has records that this one lacks, resolvers-differ reports that. */
static bool
another_resolver_knows_more(const struct evidence *evidence)
{
	EACH_INQUIRY (inquiry, evidence)
		if (inquiry->lead == NULL && !fetch_has_data(inquiry->seen) &&
		    fetch_has_data(inquiry->published))
			return true;
	return false;
}

/* Whether something else accounts for the resolver's answer, or nothing can be said of it. */
static bool
is_accounted_for(const struct check *check, const struct inquiry *inquiry)
{
	const struct inquiry *next = inquiry_next_step(check->evidence, inquiry),
	                     *twin = inquiry_other_family(check->evidence, inquiry);
	const struct fetch *seen = inquiry->seen;
	bool fails = !fetch_is_answered(seen);

	if (check->seen->traced || seen->answers.len == 0 || seen->limit != NULL ||
	    fetch_tcp_failure(seen) || seen->answers.at[0]->malformed > 0 ||
	    check_explained_as(check, inquiry->name, inquiry->type) &
	        (EXPLAINS_SEEN | (fails ? EXPLAINS_FAILURE : 0)))
		return true;
	if (fails && next != NULL && next->compared && !fetch_is_answered(next->seen))
		return true;
	if (inquiry->lead == NULL &&
	    (another_resolver_knows_more(check->evidence) || check_has_other_spelling(check)))
		return true;
	/* Networks drop or make up AAAA records on purpose, so only the A records count. */
	return inquiry->type == TYPE_AAAA && twin != NULL &&
	    (has_addresses(twin) ? !fails && twin->lead != NULL && fetch_has_data(twin->lead->fetch)
	                         : check_explained_as(check, twin->name, TYPE_A) & EXPLAINS_SEEN);
}

static const struct cause *
find_cause(const struct cause *table, unsigned facts)
{
	for (; table->message != NULL; table++)
		if ((facts & table->all) == table->all && !(facts & table->none))
			return table;
	return NULL;
}

static void
judge_lack(struct check *check, const struct inquiry *inquiry)
{
	const struct inquiry *twin = inquiry_other_family(check->evidence, inquiry);
	const struct cause *cause;
	unsigned facts;

	if (is_accounted_for(check, inquiry))
		return;
	facts = facts_gather(check, inquiry);
	/* A host that has an address of the other family may lack this one, or have it made up. */
	if (facts & DENIES && !(facts & ZONE_HAS) && twin != NULL &&
	    (has_addresses(twin) || inquiry->type == TYPE_AAAA))
		return;
	if (facts & HAS && facts & ZONE_DENIES && twin != NULL && twin->lead != NULL &&
	    fetch_has_data(twin->lead->fetch))
		return;
	if ((cause = find_cause(lacks, facts)) == NULL) {
		if (facts & HAS && !(facts & ZONE_UNKNOWN))
			*VEC_ADD(check->arena, check->stale) = inquiry;
		return;
	}
	/*
	 * Discovery asks for types that the domain may never have had. Such a question is reported
	 * only if its cause has not been named yet.
	 */
	if (!(check->causes_named & 1U << (cause - lacks)) || facts & (ZONE_HAS | PUBLIC_HAS) ||
	    (facts & ADDRESS && strstr(cause->message, "{N}") != NULL))
		say_cause(check, inquiry, cause, facts);
	check->causes_named |= 1U << (cause - lacks);
	check_explain_as(check, inquiry->name, inquiry->type,
	    cause->hides_zone || facts & ZONE_UNKNOWN ? EXPLAINS_ALL : EXPLAINS_SEEN);
}

/* Addresses in other people's zones often depend on who asks, so they are not reported. */
static void
judge_copies(struct check *check)
{
	for (size_t i = 0; i < check->stale.len; i++) {
		const struct inquiry *inquiry = check->stale.at[i];
		unsigned facts = facts_gather(check, inquiry);
		const struct cause *cause = find_cause(copies, facts);

		if (cause != NULL && (inquiry->zone->holds_set || !cause->unsure))
			say_cause(check, inquiry, cause, facts);
	}
}

/* clang-format off */
const struct rule resolver_rules[] = {
{
	.code = "resolver-differs", .severity = SEVERITY_WARNING, .layer = LAYER_RESOLVER,
	.summary = "The resolver's answer differs from the authorities'",
	.reason = "Where the resolver's answer is not the zone's, srvq asks control questions: the same "
	    "again, another type for the name, and the same type for a made-up name beside it. "
	    "From those it names the cause, such as an old copy, a filter for the type, a block "
	    "list, protection against DNS rebinding, or a split horizon. If several causes fit, "
	    "it lists them and advises no change. It is an error if clients get nothing, and a "
	    "note for a split horizon that works.",
	.source = "RFC 1035, section 3.2.1",
	.faulty = HEALTHY "; the resolver still has the record with port 5080\n",
	.corrected = HEALTHY "; the resolver has the record with port 5060\n",
	.inquiry = judge_lack, .whole = judge_copies,
},
{0}};
/* clang-format on */
