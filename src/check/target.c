/* Rules about the name and the addresses that one record points at. */
#include "check/examples.h"
#include "check/rules.h"

#define SINGLE_LABEL_FIX \
	"remove its final dot so that the origin is added, or write the name in full"

static bool
is_srv(const struct entry *entry)
{
	return entry->rr->type == TYPE_SRV;
}

static bool
has_target(const struct entry *entry)
{
	return is_srv(entry) || rrtype_is_svcb(entry->rr->type);
}

static void
retarget(struct check *check, struct finding *finding, const struct rr *rr, const uint8_t *target)
{
	check_change(check, finding, rr,
	    rr->type == TYPE_SRV
	        ? rr_with_srv(check->arena, rr,
	              (struct srv){rr_srv(rr).priority, rr_srv(rr).weight, rr_srv(rr).port, target})
	        : rr_with_svcb(check->arena, rr,
	              (struct svcb){rr_svcb(rr).priority, target, rr_svcb(rr).params}));
}

static const char *
owner_of(struct check *check, const struct entry *entry)
{
	return check_name(check, entry->rr->owner);
}

/* Returns whether the name, which stands in that record, is an address. */
static bool
say_address(struct check *check, const struct rr *rr, const uint8_t *name, const char *host)
{
	const char *field = rr->type == TYPE_NAPTR ? "replacement" : "target";
	const uint8_t *rest = name_parent(name);
	struct span text = name_label(name);
	struct address address;

	if (!span_has(text, ':')) {
		rest = name_skip(name, 4);
		text = (struct span){host, (size_t)(rest - name) - 1};
	}
	/* Names like 192.0.2.1.nip.io are meant as they are. */
	if (!address_parse(&address, span_trim(text, "[]")) || !name_within(rr->owner, rest))
		return false;
	check_say(check, about_record(rr),
	    "the %s of %s is %s, but it must be a host name. Clients look it up as a name, and "
	    "never use it as an address",
	    field, check_name(check, rr->owner), host)
	    ->fix = arena_printf(check->arena,
	    "give a host name an %s record for %s, and make that name the %s",
	    address.len == 4 ? "A" : "AAAA", address_text(check->arena, &address),
	    rr->type != TYPE_NAPTR
	        ? field
	        : "replacement of a rule with flag A, or an SRV record's target");
	return true;
}

static bool
target_is_address(struct check *check, const struct entry *entry)
{
	return entry->source != ENTRY_URI &&
	    (!entry->host->safe || is_digit(entry->host->name[1])) &&
	    say_address(check, entry->rr, entry->host->name, entry->host->text);
}

static void
replacement_is_address(struct check *check, const struct step *step)
{
	if (step->found != NULL && step->found->records.len == 0 && !name_is_root(step->name) &&
	    say_address(check, step->rule, step->name, check_name(check, step->name)))
		check_explain(check, step->found);
}

/* A label such as dev is taken for a top-level domain only if the zone has no such subdomain. */
static bool
lacks_subdomain(const struct check *check, const struct host *host)
{
	EACH (const struct near_miss, miss, check->report->near_misses)
		if (miss->kind == NEAR_LAST_LABEL && miss->missing == host->asked[0])
			return miss->fetch->outcome == OUTCOME_NXDOMAIN ||
			    fetch_is_wildcard(miss->fetch);
	return false;
}

/* Where the origin starts that a missing final dot has put behind the target; or NULL. */
static const uint8_t *
added_origin(const struct check *check, const struct entry *entry)
{
	const struct host *host = entry->host;
	const uint8_t *owner = entry->rr->owner, *origin = doubled_suffix(host->name);
	bool absent = host_lacks_own_address(host), sure;

	if (origin != NULL && name_within(owner, origin) && (name_depth(origin) >= 2 || absent))
		return origin;
	origin = absent ? name_added_origin(host->name, owner, &sure) : NULL;
	return origin != NULL && (sure || lacks_subdomain(check, host)) ? origin : NULL;
}

static bool
target_origin_doubled(struct check *check, const struct entry *entry)
{
	const uint8_t *name = entry->host->name, *origin, *meant;
	struct finding *finding;

	if (!has_target(entry) || name_equal(name, entry->rr->owner) ||
	    (origin = added_origin(check, entry)) == NULL)
		return false;
	meant = name_join(check->arena, name, origin, NAME_ROOT);
	finding = check_say(check, about_record(entry->rr),
	    "the target %s of %s lacks its final dot, so the origin was added and clients look up "
	    "%s instead",
	    check_name(check, meant), owner_of(check, entry), entry->host->text);
	check_fix(check, finding, "write the target with its final dot, as %s",
	    name_text(check->arena, meant));
	retarget(check, finding, entry->rr, meant);
	return true;
}

static bool
target_unsafe(struct check *check, const struct entry *entry)
{
	/* In SVCB, the target "." of a wildcard stands for whichever name was asked for. */
	if (entry->state == STATE_UNSAFE &&
	    !(span_is(name_label(entry->rr->owner), "*") &&
	        name_equal(entry->host->name, entry->rr->owner)))
		check_say(check, about_record(entry->rr),
		    "the target %s of %s is not a valid host name. Clients reject it, and srvq "
		    "never hands it to a script",
		    entry->host->text, owner_of(check, entry))
		    ->fix = strstr(entry->host->text, "\\058") != NULL /* A colon. */
		    ? "give only the host's name, without a port or the other parts of a URL"
		    : "use only letters, digits and hyphens, with no hyphen in front";
	return entry->state == STATE_UNSAFE;
}

static bool
may_be_unforwarded(const struct check *check, const struct entry *entry)
{
	const struct inquiry *set =
	                         evidence_find(check->evidence, entry->rr->owner, entry->rr->type),
	                     *host = evidence_find(check->evidence, entry->host->name, TYPE_A);

	return set != NULL && set->lead != NULL && host != NULL && host->lead != NULL &&
	    address_is_private(&set->lead->server->at.address) &&
	    !address_is_private(&host->lead->server->at.address);
}

static const char *
advice_without_address(struct check *check, const struct entry *entry, const struct fetch *asked)
{
	const uint8_t *end = asked->end;

	if (entry->source == ENTRY_SVCB && span_starts(name_label(end), "_"))
		return "name a host as the target: \".\" stands for the owner, underscores and all";
	if (asked->aliases.len > 0 && doubled_suffix(end) != NULL)
		return "the alias lacks its final dot, so write the name that it leads to with one";
	if (may_be_unforwarded(check, entry))
		return arena_printf(check->arena,
		    "the record is from a private zone, but the denial is from the public DNS. If "
		    "%s is "
		    "in another private zone, have the resolver forward that too. If not, give it "
		    "an address",
		    check_name(check, end));
	if (name_depth(end) == 1)
		return SINGLE_LABEL_FIX;
	return arena_printf(check->arena,
	    "add an address for %s, or remove the records that name it", check_name(check, end));
}

static bool
is_loop(const struct fetch *fetch)
{
	for (size_t i = 0; i < fetch->aliases.len && fetch->outcome == OUTCOME_FAILED; i++)
		if (name_equal(fetch->aliases.at[i]->owner, fetch->end))
			return true;
	return false;
}

static bool
target_no_address(struct check *check, const struct entry *entry)
{
	const struct host *host = entry->host;
	const struct fetch *asked = host_any_asked(host);
	const char *end;

	if (asked == NULL)
		return false;
	if (entry->state == STATE_UNRESOLVED && is_loop(asked)) {
		check_say(check, about_target(check, entry),
		    "the target %s has no address, because %s", host->text, asked->why)
		    ->fix = "end the chain of aliases at a name that has an address";
		return true;
	}
	if (entry->state == STATE_OK || entry->source == ENTRY_NAPTR || !host_is_absent(host))
		return false;
	end = check_name(check, asked->end);
	if (check_is_explained(check, host->asked[0]) || check_is_explained(check, host->asked[1]))
		return true;
	check_say(check, about_target(check, entry),
	    "the target %s%s has no A or AAAA record, so clients cannot use it%s", host->text,
	    asked->aliases.len > 0 ? arena_printf(check->arena, " is an alias of %s, which", end)
	                           : "",
	    asked->answer->blocker ? arena_printf(check->arena,
	                                 ". The wildcard does not cover it, because %s exists, if "
	                                 "only through names below it",
	                                 check_name(check, asked->answer->blocker))
	                           : "")
	    ->fix = advice_without_address(check, entry, asked);
	return true;
}

static bool
target_bad_address(struct check *check, const struct entry *entry)
{
	EACH (const struct host_address, a, entry->host->addresses) {
		struct subject subject = about_record(entry->rr);

		if (address_fault(&a->address) == NULL)
			continue;
		subject.fetch = entry->host->asked[a->address.len == 16];
		check_fix(check,
		    check_say(check, subject,
		        "the target %s has the %s address %s, to which no client can connect",
		        entry->host->text, address_fault(&a->address),
		        address_text(check->arena, &a->address)),
		    "replace that address of %s by the address of the server",
		    check_name(check, a->rr->owner));
		return true;
	}
	return false;
}

/* Whether clients may look for the target's name in a certificate. */
static bool
may_certify_target(const struct entry *entry)
{
	enum certified name = entry_certificate_rule(entry).name;

	return name == CERTIFIED_TARGET || name == CERTIFIED_EITHER ||
	    (name == CERTIFIED_UNKNOWN && entry->service != NULL &&
	        entry->service->flags & SERVICE_SECURE);
}

static bool
target_is_alias(struct check *check, const struct entry *entry)
{
	const struct fetch *asked = host_any_asked(entry->host);
	struct finding *finding;

	if (asked == NULL || asked->aliases.len == 0 || !is_srv(entry) ||
	    (entry->protocol != NULL && entry->protocol->flags & PROTOCOL_FOLLOWS_ALIASES))
		return false;
	finding = check_say(check, about_target(check, entry),
	    "the target %s of %s is an alias of %s. RFC 2782 forbids that, and strict clients skip "
	    "it",
	    entry->host->text, owner_of(check, entry), check_name(check, asked->end));
	finding->fix = "make a host with addresses of its own the target";
	if (may_certify_target(entry))
		check_fix(check, finding,
		    "give %s addresses of its own in place of the alias. Make %s the target only "
		    "if "
		    "the server's certificate has that name",
		    entry->host->text, check_name(check, asked->end));
	else if (asked->outcome != OUTCOME_FAILED && !fetch_is_wildcard(asked))
		retarget(check, finding, entry->rr, asked->end);
	return false;
}

static bool
target_not_hostname(struct check *check, const struct entry *entry)
{
	const struct host *host = entry->host;

	if (!is_srv(entry))
		return false;
	if (name_is_root(name_parent(host->name))) {
		check_say(check, about_record(entry->rr),
		    "the target %s is a single label, which clients look up as a top-level domain",
		    host->text)
		    ->fix = SINGLE_LABEL_FIX;
		return true;
	}
	if (strchr(host->text, '_') != NULL)
		check_say(check, about_record(entry->rr),
		    "the target %s has an underscore. Resolvers that check host names refuse it, "
		    "and no public certificate can name it",
		    host->text)
		    ->fix = "rename the host, with a hyphen for the underscore";
	return false;
}

/* clang-format off */
const struct rule target_rules[] = {
{
	.code = "target-is-address", .severity = SEVERITY_ERROR, .layer = LAYER_RECORDS,
	.summary = "The target or replacement is an IP address spelt as a name",
	.reason = "A target is always a domain name. Clients look 192.0.2.1 up as a name of four labels, with "
	    "the origin behind it if the final dot is missing, and find nothing.",
	.source = "RFC 2782, Target",
	.faulty = "_sip._udp SRV 10 50 5060 192.0.2.1\n",
	.corrected = HEALTHY,
	.target = target_is_address, .step = replacement_is_address,
}, {
	.code = "target-origin-doubled", .severity = SEVERITY_ERROR, .layer = LAYER_RECORDS,
	.summary = "A missing final dot put the origin behind the target",
	.reason = "In a zone file, and in many DNS panels, a name without a final dot is relative. A target "
	    "written in full then gets the origin added. If a wildcard makes that name resolve, clients "
	    "reach the wrong host. A last label such as dev or us counts as a top-level domain only if "
	    "the zone has no subdomain of that name.",
	.source = "RFC 1035, section 5.1",
	.faulty = "_sip._udp SRV 10 50 5060 sip1.example.com\n" HOST,
	.corrected = "_sip._udp SRV 10 50 5060 sip1.example.com.\n" HOST,
	.target = target_origin_doubled,
}, {
	.code = "target-unsafe", .severity = SEVERITY_ERROR, .layer = LAYER_RECORDS,
	.summary = "The target holds bytes that no host name has",
	.reason = "DNS allows any byte in a name, but a host name has only letters, digits and hyphens. A "
	    "space, a shell character or a hyphen in front can turn a target into an option or a command, "
	    "so srvq shows such a target escaped and never uses it.",
	.source = "RFC 1123, section 2.1",
	.faulty = "_sip._udp SRV 10 50 5060 sip1:5060\n",
	.corrected = HEALTHY,
	.target = target_unsafe,
}, {
	.code = "target-no-address", .severity = SEVERITY_ERROR, .layer = LAYER_RECORDS,
	.summary = "The target has no A or AAAA record",
	.reason = "Clients skip a target that has no address. They do not fall back to the domain, because SRV "
	    "records exist. A backup in this state goes unnoticed until the day that it is needed.",
	.source = "RFC 2782, Target",
	.faulty = SRV,
	.corrected = HEALTHY,
	.target = target_no_address,
}, {
	.code = "target-bad-address", .severity = SEVERITY_ERROR, .layer = LAYER_RECORDS,
	.summary = "An address of the target is unspecified, multicast or broadcast",
	.reason = "No client can connect there, and on some systems 0.0.0.0 reaches the client's own "
	    "machine. Loopback and private addresses are not reported.",
	.source = "RFC 1122, section 3.2.1.3",
	.faulty = SRV "sip1 A 0.0.0.0\n",
	.corrected = HEALTHY,
	.target = target_bad_address,
}, {
	.code = "target-is-alias", .severity = SEVERITY_WARNING, .layer = LAYER_RECORDS,
	.summary = "The target is a CNAME, or is under a DNAME",
	.reason = "A target must own its addresses. Many clients follow the alias all the same, as srvq "
	    "does, but servers cannot send the addresses along, and strict clients skip the "
	    "target. It is not reported for MongoDB, whose drivers all follow aliases.",
	.source = "RFC 2782, Target",
	.faulty = "_sip._udp SRV 10 50 5060 voice\nvoice CNAME sip1\n" HOST,
	.corrected = HEALTHY,
	.target = target_is_alias,
}, {
	.code = "target-proxied", .severity = SEVERITY_WARNING, .layer = LAYER_RECORDS,
	.summary = "The target is behind Cloudflare's proxy",
	.reason = "The proxy carries only HTTP and HTTPS, on a few ports. Where the target of an SRV "
	    "record in its own zones is proxied, Cloudflare answers with a made-up name that starts "
	    "with _dc-srv; that mostly works, and is a note.",
	.source = "Cloudflare's lists of address ranges and network ports",
	.faulty = SRV "sip1 A 104.16.0.1\n",
	.corrected = HEALTHY,
	.target = target_proxied, .any_entry = true,
}, {
	.code = "target-not-hostname", .severity = SEVERITY_WARNING, .layer = LAYER_RECORDS,
	.summary = "The target has an underscore, or is a single label",
	.reason = "Resolver libraries and servers that check host names refuse an underscore. A single label "
	    "is a top-level domain, and mostly comes from a final dot that should not be there.",
	.source = "RFC 1123, section 2.1",
	.faulty = "_sip._udp SRV 10 50 5060 sip_1\nsip_1 A 192.0.2.1\n",
	.corrected = HEALTHY,
	.target = target_not_hostname,
},
{0}};
/* clang-format on */
