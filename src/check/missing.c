/* Rules about a name that is not there: why it is not, and what exists instead. */
#include "check/cluster.h"
#include "check/examples.h"
#include "check/rules.h"
#include "dns/link.h"

#define SYSTEMD_RESOLVED "127.0.0.53/32"

/*
 * Whether the resolver kept the question to itself. If it had passed it on, the reply would have an
 * SOA record from below the special domain.
 */
static bool
is_kept_back(const struct fetch *fetch, const uint8_t *special)
{
	const struct answer *answer = fetch->answer;

	if (!fetch_got_reply(fetch) || fetch->records.len > 0 ||
	    (answer->flags & (FLAG_AA | FLAG_RA)) == FLAG_AA)
		return false;
	return answer->soa == NULL || name_depth(answer->soa->owner) <= name_depth(special);
}

static void
special_domain(struct check *check)
{
	const struct report *report = check->report;
	const struct fetch *apex = check->evidence ? check->evidence->domain_soa : NULL, *fetch;
	const uint8_t *special, *domain;
	struct finding *finding;
	const char *name;

	if (report->status == STATUS_OK || report->offline || report->traced ||
	    report->sets.len == 0 || report->name == NULL ||
	    (special = name_special_domain(report->name)) == NULL ||
	    !is_kept_back(fetch = report->sets.at[0].fetch, special) ||
	    check_is_explained(check, fetch) || check_has_other_spelling(check))
		return;
	if (apex ? apex->outcome == OUTCOME_DATA || apex->outcome == OUTCOME_NODATA
	         : fetch->outcome == OUTCOME_NODATA)
		return;
	catalog_service_of(report->name, &domain);
	name = check_name(check,
	    name_kubernetes_zone(report->name) ? name_parent(name_kubernetes_zone(report->name))
	                                       : domain);
	finding = check_say(check, about_query(check),
	    "%s has no answer for %s. The domain .%s is a special-use name, which resolvers pass "
	    "on only if they are told where",
	    check_server(check, fetch), name, check_name(check, special));
	check_cite(check, finding, apex);
	finding->confirmed = false;
	if (name_equal(domain, NAME_LOCAL))
		finding->fix = "add --mdns to ask the devices on the local link";
	else if (address_within(&answer_exchange(fetch->answer)->server.address, SYSTEMD_RESOLVED))
		check_fix(check, finding,
		    "have systemd-resolved send the domain to its DNS server, with Domains=~%s in "
		    "resolved.conf or with:\nresolvectl domain INTERFACE '~%s'",
		    name, name);
	else
		check_fix(check, finding,
		    "ask the DNS server of %s with @SERVER. If it has the records, have %s forward "
		    "the domain to it",
		    name, check_server(check, fetch));
	if (outcome_is_absence(fetch->outcome) && check->options->deep)
		finding->severity = SEVERITY_ERROR;
	EACH (const struct set, set, report->sets)
		check_explain(check, set->fetch);
}

static bool
search_reason(struct check *check, struct reason *reason)
{
	const struct near_miss *near = check_near_miss(check, NEAR_SEARCH);
	const char *name = near ? check_name(check, near->fetch->question.name) : NULL;

	if (near != NULL)
		*reason =
		    (struct reason){arena_printf(check->arena,
		                        "The search list leads to %s, which has records", name),
		        arena_printf(check->arena,
		            "use the full name %s, or add --search if the client applies the "
		            "search list",
		            name),
		        LAYER_QUERY, near->fetch};
	return near != NULL;
}

/*
 * If a name from the search list fails, clients report that failure, although they would have coped
 * with a missing record.
 */
static bool
failed_search_reason(struct check *check, const struct fetch *missing, struct reason *reason)
{
	EACH (const struct near_miss, near, check->seen->near_misses) {
		if (near->kind != NEAR_SEARCH || !fetch_has_rcode(near->fetch, RCODE_SERVFAIL) ||
		    !fetch_is_denial(missing))
			continue;
		*reason = (struct reason){
		    arena_printf(check->arena,
		        "Clients that use the search list go on to %s, and that lookup fails",
		        check_name(check, near->fetch->question.name)),
		    "if the service is offered, add its SRV record. If it is optional, end the "
		    "name with a dot in the client's settings, or repair that domain of the search "
		    "list",
		    LAYER_RECORDS, near->fetch};
		return true;
	}
	return false;
}

/* Only a denial from the top-level domain or the root shows that a domain is not registered. */
static bool
domain_reason(struct check *check, const struct fetch *missing, struct reason *reason)
{
	const struct fetch *apex = check->evidence ? check->evidence->domain_soa : NULL;
	const struct known_service *known = catalog_service_of(missing->question.name, NULL);
	bool private = name_is_private(missing->question.name) ||
	    (known != NULL && known->protocol != NULL &&
	        known->protocol->flags & PROTOCOL_PRIVATE_DOMAIN);
	const struct rr *soa = missing->answer ? missing->answer->soa : NULL;
	const char *domain;

	if (apex == NULL || missing->aliases.len > 0 ||
	    !((fetch_is_denial(apex) && apex->outcome == OUTCOME_NXDOMAIN) ||
	        (private && fetch_has_rcode(apex, RCODE_REFUSED))))
		return false;
	domain = check_name(check, apex->question.name);
	if (name_within(missing->question.name, NAME_RESOLVER))
		*reason = (struct reason){"This resolver names no encrypted endpoints",
		    "ask a resolver that does with @SERVER", LAYER_RESOLVER, NULL};
	else if (name_is_consul(missing->question.name) && soa != NULL && name_is_root(soa->owner))
		*reason = (struct reason){"The resolver has asked the public DNS, and not Consul",
		    arena_printf(check->arena,
		        "have %s forward the domain consul to an agent, mostly on port 8600",
		        check_server(check, apex)),
		    LAYER_RESOLVER, apex};
	else if (span_is(name_top_label(missing->question.name), "svc"))
		*reason = (struct reason){"Such a name works only through the search list of a pod",
		    arena_printf(check->arena,
		        "check it with the cluster's domain behind it, as in %s.cluster.local",
		        check_name(check, missing->question.name)),
		    LAYER_QUERY, NULL};
	else if (private && !check->seen->traced)
		*reason = (struct reason){
		    arena_printf(check->arena, "The resolver %s does not know the domain %s at all",
		        check_server(check, apex), domain),
		    arena_printf(check->arena,
		        "if %s is spelt right, make its own DNS servers (mostly the domain "
		        "controllers) this machine's resolvers, or have %s forward the domain to "
		        "them",
		        domain, check_server(check, apex)),
		    LAYER_RESOLVER, apex};
	else if (soa != NULL && name_depth(soa->owner) < 2)
		*reason = (struct reason){
		    arena_printf(check->arena, "The public DNS has no domain %s either", domain),
		    arena_printf(check->arena,
		        "check the spelling of %s. If it is a private domain, ask its own DNS "
		        "server with @SERVER; if it is a public one, check that it is still "
		        "registered",
		        domain),
		    LAYER_QUERY, apex};
	return reason->fix != NULL;
}

/*
 * Says what exists in place of the missing name. If its parent has other names below it, the
 * service label is the likeliest mistake.
 */
static const char *
what_else_exists(struct check *check, const struct fetch *missing)
{
	const struct report *report = check->report;
	const struct near_miss *above = check_near_miss(check, NEAR_ABOVE);

	if (above != NULL)
		return arena_printf(check->arena,
		    "There are records at %s, so check which domain the client should be given",
		    check_name(check, above->fetch->question.name));
	if (check_addresses(check, report->domain) != NULL && report->query.kind == QUERY_NAME)
		return arena_printf(check->arena,
		    "Clients that fall back to the domain go to %s (%s), on the usual port",
		    report->domain->text, check_addresses(check, report->domain));
	EACH (const struct near_miss, miss, report->near_misses)
		if (miss->kind == NEAR_PARENT && miss->missing == missing &&
		    missing->outcome == OUTCOME_NXDOMAIN && fetch_is_denial(miss->fetch) &&
		    miss->fetch->outcome == OUTCOME_NODATA && !fetch_is_wildcard(miss->fetch))
			return arena_printf(check->arena,
			    "There are other records under %s, so check whether one of them has a "
			    "wrong service label",
			    check_name(check, miss->fetch->question.name));
	return NULL;
}

/* The denial comes from a public server, and the protocol is one for private networks. */
static bool
may_be_inside(
    const struct check *check, const struct fetch *missing, const struct known_service *known)
{
	const struct inquiry *inquiry =
	    evidence_find(check->evidence, missing->question.name, missing->question.type);
	const struct address *server =
	    inquiry && inquiry->lead ? &inquiry->lead->server->at.address : NULL;

	return known != NULL && known->protocol != NULL &&
	    known->protocol->flags & PROTOCOL_PRIVATE_DOMAIN && server != NULL &&
	    !address_is_private(server) && !address_is_loopback(server);
}

bool
has_misplaced_set(const struct check *check)
{
	return check_near_miss(check, NEAR_LABELS) || check_near_miss(check, NEAR_SUBDOMAIN) ||
	    check_near_miss(check, NEAR_TRANSPORT) || check_near_miss(check, NEAR_BARE);
}

static struct reason
plain_reason(struct check *check, const struct fetch *missing)
{
	const struct known_service *known = catalog_service_of(missing->question.name, NULL);
	const struct near_miss *near = check_near_miss(check, NEAR_SIBLING);
	bool dangling = !fetch_is_missing(missing);
	const char *record;

	if (!dangling && has_misplaced_set(check))
		return (struct reason){NULL,
		    "move the misplaced records, as the other finding says", LAYER_RECORDS, NULL};
	if (near != NULL && !dangling)
		return (struct reason){arena_printf(check->arena, "There are records at %s",
		                           check_name(check, near->fetch->question.name)),
		    arena_printf(check->arena,
		        "have the client use %s, or publish the service at %s too",
		        check_name(check, near->fetch->question.name),
		        check_name(check, near->missing->question.name)),
		    LAYER_RECORDS, near->fetch};
	if (missing->question.type == TYPE_NAPTR && missing->records.len > 0)
		return (struct reason){NULL,
		    check->report->query.kind == QUERY_ENUM
		        ? "see above why each rule was passed over. A regexp is a POSIX one, "
		          "without "
		          "\\d, and sees the number with its plus sign"
		        : "see above why each rule was passed over",
		    LAYER_RECORDS, NULL};
	if (check->report->query.bare_domain && !dangling)
		return (struct reason){missing->outcome == OUTCOME_NODATA
		        ? "It may have others, as DNS cannot list a domain"
		        : NULL,
		    arena_printf(check->arena,
		        "%s, check its whole name. That also looks for misplaced records:\n"
		        "srvq --check _SERVICE._tcp.%s",
		        missing->outcome == OUTCOME_NODATA
		            ? "if a service should be there"
		            : "check the spelling. For a service of your own",
		        check_query_name(check)),
		    missing->outcome == OUTCOME_NODATA ? LAYER_RECORDS : LAYER_QUERY, NULL};
	if (missing->question.type != TYPE_SRV ||
	    service_name_of(missing->question.name).service.len == 0)
		return (struct reason){NULL,
		    arena_printf(check->arena,
		        "check the name. To list the services of a domain, run:\nsrvq --discover "
		        "%s",
		        check_query_name(check)),
		    LAYER_QUERY, NULL};
	/* No server loads a record that stands beside an alias. */
	record = arena_printf(check->arena, "%s 300 IN SRV 0 0 %s HOST.",
	    name_text(check->arena, dangling ? missing->end : missing->question.name),
	    known ? arena_printf(check->arena, "%u", known->service->port) : "PORT");
	return (struct reason){what_else_exists(check, missing),
	    arena_printf(check->arena,
	        "%s, add this record, with the name of its server for HOST and its real port:\n%s",
	        dangling
	            ? "point the alias at a name that has SRV records. Or, if its target is right"
	            : may_be_inside(check, missing, known)
	            ? "such records are mostly only in a network's internal DNS. On a VPN, ask its "
	              "DNS server with @SERVER. Only if the service is meant to be public"
	            : "if the service is offered",
	        record),
	    LAYER_RECORDS, NULL};
}

static void
no_address(struct check *check)
{
	const struct report *report = check->report;
	struct subject subject = about_query(check);
	struct finding *finding;

	for (const struct fetch *fetch = report->fetches; fetch != NULL; fetch = fetch->next) {
		if (fetch->for_fallback && check_is_explained(check, fetch))
			return;
		subject.fetch =
		    fetch->for_fallback && fetch->question.type == TYPE_A ? fetch : subject.fetch;
	}
	if (report->query.port == 0 || report->status == STATUS_FAILURE)
		return;
	finding = check_say(check, subject, "%s, so clients find no server", report->reason);
	finding->layer = LAYER_QUERY;
	check_fix(check, finding, "check the spelling of %s, or give it an address",
	    check_query_name(check));
}

/* A domain may well have no services, but then nothing has been checked. */
static void
nothing_discovered(struct check *check)
{
	const struct report *report = check->report;
	const struct fetch *apex = report->fetches;
	struct finding *finding;

	if (report->status == STATUS_FAILURE || check_is_explained(check, apex))
		return;
	finding = check_say(check, (struct subject){.name = report->name, .fetch = apex},
	    "%s, so there is nothing to check", report->reason);
	finding->layer = LAYER_QUERY;
	if (report->status == STATUS_NODATA && check->options->min_targets == 0)
		finding->severity = SEVERITY_WARNING;
	check_fix(check, finding,
	    "check the spelling. If a service should be there, check its whole name:\n"
	    "srvq --check _SERVICE._tcp.%s",
	    check_query_name(check));
}

/* Whether a Service of Kubernetes stands behind the name, which only the resolver's view shows. */
static bool
has_service(const struct check *check, const struct fetch *missing)
{
	EACH (const struct near_miss, miss, check->seen->near_misses)
		if (miss->kind == NEAR_CLUSTER_SERVICE && near_miss_is_real(miss) &&
		    name_equal(miss->missing->question.name, missing->question.name))
			return true;
	return false;
}

/* The higher it is, the likelier the user meant this set, or should publish it. */
static unsigned
rank_of(const struct check *check, const struct set *set)
{
	const struct question *question = &set->fetch->question;
	const struct known_service *known = catalog_service_of(question->name, NULL);
	unsigned flags = known ? known->service->flags : 0, rank = 0;
	const bool merits[] = {!set->check_only, question->type == TYPE_SRV,
	    has_service(check, set->fetch),
	    check->report->name != NULL && name_within(question->name, check->report->name) != NULL,
	    !(flags & SERVICE_NO_FALLBACK), flags & SERVICE_DEFAULT};

	for (size_t i = 0; i < COUNT(merits); i++)
		rank = 2 * rank + merits[i];
	return rank;
}

const struct fetch *
unexplained_set(const struct check *check)
{
	const struct set *best = NULL;

	EACH (const struct set, set, check->report->sets) {
		if (check_is_explained(check, set->fetch))
			return NULL;
		if (best == NULL || rank_of(check, set) > rank_of(check, best))
			best = set;
	}
	return best ? best->fetch : NULL;
}

static const char *
what_is_missing(struct check *check, const struct fetch *missing)
{
	if (check->report->query.bare_domain && missing->outcome == OUTCOME_NODATA)
		return arena_printf(check->arena, "%s has none of the services that srvq looks for",
		    check_query_name(check));
	return arena_printf(
	    check->arena, "%s, so clients do not find the service", check->report->reason);
}

static bool
has_entries(const struct report *report)
{
	EACH (const struct entry, entry, report->entries)
		if (!entry->check_only)
			return true;
	return false;
}

static void
no_records(struct check *check)
{
	const struct report *report = check->report;
	const struct fetch *missing;
	struct reason reason = {0};
	struct finding *finding;

	if (!check->options->deep || report->status == STATUS_OK ||
	    report->status == STATUS_NOT_OFFERED || has_entries(report) || report->query.unasked ||
	    (report->query.listed && report->query.zone != NULL) ||
	    (check->seen->query.kind == QUERY_DISCOVER && check->seen->status == STATUS_OK) ||
	    check_has_record_error(check))
		return;
	if (report->query.kind == QUERY_DISCOVER && report->sets.len == 0) {
		nothing_discovered(check);
		return;
	}
	if (report->query.kind == QUERY_DIRECT || report->sets.len == 0) {
		no_address(check);
		return;
	}
	if ((missing = unexplained_set(check)) == NULL)
		return;
	if (!cluster_explain(check, missing, &reason) && !search_reason(check, &reason) &&
	    !domain_reason(check, missing, &reason) &&
	    !failed_search_reason(check, missing, &reason)) {
		if (report->status == STATUS_FAILURE)
			return;
		reason = plain_reason(check, missing);
	}
	finding =
	    check_say(check, (struct subject){.name = missing->question.name, .fetch = missing},
	        "%s%s%s", what_is_missing(check, missing), reason.detail ? ". " : "",
	        reason.detail ? reason.detail : "");
	finding->fix = reason.fix;
	finding->layer = reason.layer;
	check_cite(check, finding, reason.shown_by);
	EACH (const struct set, set, report->sets)
		check_explain(check, set->fetch);
}

/* clang-format off */
const struct rule missing_rules[] = {
{
	.code = "special-domain", .severity = SEVERITY_WARNING, .layer = LAYER_RESOLVER,
	.summary = "A lookup under a special-use name failed",
	.reason = "Resolvers keep .local for multicast DNS, and answer for .test, .home.arpa, .internal "
	    "and the like themselves, unless they are told where such a domain is. It is an error "
	    "if the resolver denies the domain.",
	.source = "RFC 6761, section 6, and RFC 6762, section 22.1",
	.faulty = HEALTHY "; the resolver keeps .local for multicast\n",
	.corrected = HEALTHY "; the resolver passes example.local on to its DNS server\n",
	.command = "--check _sip._udp.example.local",
	.whole = special_domain, .explains_gap = true,
}, {
	.code = "no-records", .severity = SEVERITY_ERROR, .layer = LAYER_RECORDS,
	.summary = "There is nothing at the name",
	.reason = "The name does not exist, or has no records of the type, and no other finding "
	    "explains that. The finding says what exists instead: records for another transport, "
	    "the name with a search domain behind it, a twin Service in Kubernetes, or the "
	    "address that clients fall back to. For an account or --discover, it is a warning if "
	    "the domain exists but has no services.",
	.source = "RFC 2782, Usage rules",
	.faulty = "_sip._tcp SRV 10 50 5060 sip1\n" HOST,
	.corrected = HEALTHY,
	.whole = no_records,
},
{0}};
/* clang-format on */
