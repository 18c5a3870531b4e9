/* Rules about the name and the addresses that one record points at. */
#include "check/rules.h"

#include "check/consensus.h"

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

static const char *
retargeted(struct check *check, const struct entry *entry, const uint8_t *target)
{
	const struct rr *rr = entry->rr;

	if (!is_srv(entry))
		return check_svcb(
		    check, rr, (struct svcb){rr_svcb(rr).priority, target, rr_svcb(rr).params});
	return check_srv(check, rr,
	    (struct srv){rr_srv(rr).priority, rr_srv(rr).weight, rr_srv(rr).port, target});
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
	    "the %s %s is the address %s spelt as a name; clients look that name up, and never "
	    "use it as an address",
	    field, host, address_text(check->arena, &address))
	    ->fix = arena_printf(check->arena,
	    "give a host name an %s record for %s, and make that name the %s",
	    address.len == 4 ? "A" : "AAAA", address_text(check->arena, &address),
	    rr->type != TYPE_NAPTR
	        ? field
	        : "replacement of a rule with flag A, or an SRV record's target");
	return true;
}

bool
target_is_address(struct check *check, const struct entry *entry)
{
	return entry->source != ENTRY_URI &&
	    (!entry->host->safe || is_digit(entry->host->name[1])) &&
	    say_address(check, entry->rr, entry->host->name, entry->host->text);
}

void
replacement_is_address(struct check *check, const struct step *step)
{
	if (step->found != NULL && step->found->records.len == 0 && !name_is_root(step->name) &&
	    say_address(check, step->rule, step->name, check_name(check, step->name)))
		check_explain(check, step->found);
}

/* Whether the labels of `name` before `origin` look like a full name by themselves. */
static bool
is_full_name(const uint8_t *name, const uint8_t *origin)
{
	size_t labels = name_depth(name) - name_depth(origin);
	struct span last = name_label(name_skip(name, labels - 1));

	if (labels >= 2 && span_among(last, "com net org edu gov mil info biz io arpa local"))
		return true;
	/* pbx.eu.example.com is more likely a region, so a country's code needs one label more. */
	return labels >= 3 &&
	    span_among(last,
	        "at au be br ca ch cn co cz de dk es eu fi fr in it jp me nl no nz pl ru se uk us "
	        "za");
}

static bool
is_from_wildcard(const struct host *host)
{
	const struct fetch *asked = host_any_asked(host);

	return asked != NULL && asked->answers.len > 0 && asked->answers.at[0]->wildcard;
}

bool
target_origin_doubled(struct check *check, const struct entry *entry)
{
	const uint8_t *name = entry->host->name,
	              *origin = has_target(entry) && !name_equal(name, entry->rr->owner)
	    ? doubled_suffix(name)
	    : NULL;
	bool absent = has_target(entry) && !name_equal(name, entry->rr->owner) &&
	    ((entry->state == STATE_NO_ADDRESS && host_is_absent(entry->host)) ||
	        is_from_wildcard(entry->host));
	const uint8_t *meant;

	if (origin != NULL &&
	    (!name_within(entry->rr->owner, origin) || (name_depth(origin) < 2 && !absent)))
		origin = NULL;
	for (const uint8_t *up = name_parent(name); absent && !origin && !name_is_root(up);
	     up = name_parent(up))
		if (name_within(entry->rr->owner, up) && is_full_name(name, up))
			origin = up;
	if (origin == NULL)
		return false;
	meant = name_join(check->arena, name, origin, NAME_ROOT);
	check_say(check, about_record(entry->rr),
	    "the target %s lacks its final dot, so the origin was added and clients look up %s "
	    "instead",
	    check_name(check, meant), entry->host->text)
	    ->fix = retargeted(check, entry, meant);
	return true;
}

bool
target_unsafe(struct check *check, const struct entry *entry)
{
	if (entry->state == STATE_UNSAFE)
		check_say(check, about_record(entry->rr),
		    "the target %s is not a valid host name: clients reject it, and a script might "
		    "run it; "
		    "srvq never uses it",
		    entry->host->text)
		    ->fix = "use only letters, digits and hyphens, with no hyphen in front";
	return entry->state == STATE_UNSAFE;
}

static const char *
consequence(const struct check *check)
{
	return check->report->status == STATUS_OK ? "clients skip it"
	                                          : "clients cannot reach the service";
}

bool
target_no_address(struct check *check, const struct entry *entry)
{
	const struct host *host = entry->host;
	const struct fetch *asked = host_any_asked(host);
	const char *end;

	if (entry->state == STATE_OK || entry->source == ENTRY_NAPTR || !host_is_absent(host))
		return false;
	end = check_name(check, asked->end);
	check_say(check, about_record(entry->rr), "%s%s%s has no A or AAAA record, so %s%s",
	    host->text,
	    asked->aliases.len > 0 ? arena_printf(check->arena, " is an alias of %s,", end) : "",
	    asked->aliases.len > 0 ? " which" : "", consequence(check),
	    asked->answer->blocker ? arena_printf(check->arena,
	                                 "; the wildcard does not cover it, because %s exists, if "
	                                 "only through names below it",
	                                 check_name(check, asked->answer->blocker))
	                           : "")
	    ->fix = entry->source == ENTRY_SVCB && end[0] == '_'
	    ? "name a host as the target: \".\" stands for the owner, underscores and all"
	    : arena_printf(check->arena, "add an address for %s, or remove this record", end);
	return true;
}

bool
target_bad_address(struct check *check, const struct entry *entry)
{
	EACH (const struct host_address, a, entry->host->addresses) {
		const struct fetch *asked = entry->host->asked[a->address.len == 16];
		struct finding *finding;

		if (address_fault(&a->address) == NULL)
			continue;
		finding = check_say(check, about_record(entry->rr),
		    "%s has the %s address %s, to which no client can connect", entry->host->text,
		    address_fault(&a->address), address_text(check->arena, &a->address));
		finding->fix =
		    arena_printf(check->arena, "give %s the address of the server in its place",
		        check_name(check, a->rr->owner));
		if (asked != NULL && !check->report->offline)
			finding->confirmed &= consensus_support(asked, a->rr) == SUPPORT_CONFIRMED;
		return true;
	}
	return false;
}

bool
target_is_alias(struct check *check, const struct entry *entry)
{
	for (size_t i = 0; i < COUNT(entry->host->asked) && is_srv(entry); i++) {
		const struct fetch *asked = entry->host->asked[i];

		if (asked == NULL || asked->aliases.len == 0)
			continue;
		check_say(check, about_record(entry->rr),
		    "the target %s is an alias of %s; RFC 2782 forbids that, and strict clients "
		    "skip it",
		    entry->host->text, check_name(check, asked->end))
		    ->fix = asked->outcome == OUTCOME_FAILED ? "make the host itself the target"
		                                             : retargeted(check, entry, asked->end);
		break;
	}
	return false;
}

bool
target_not_hostname(struct check *check, const struct entry *entry)
{
	const struct host *host = entry->host;

	if (!is_srv(entry))
		return false;
	if (name_is_root(name_parent(host->name))) {
		check_say(check, about_record(entry->rr),
		    "the target %s is a single label, which clients look up as a top-level domain",
		    host->text)
		    ->fix =
		    "remove its final dot so that the origin is added, or write the name in full";
		return true;
	}
	if (strchr(host->text, '_') != NULL)
		check_say(check, about_record(entry->rr),
		    "the target %s has an underscore; resolvers that check host names refuse it, "
		    "and no public certificate can name it",
		    host->text)
		    ->fix = "rename the host, with a hyphen for the underscore";
	return false;
}

bool
additional_differs(struct check *check, const struct entry *entry)
{
	const struct host *host = entry->host;

	for (size_t i = 0; i < host->additional.len; i++) {
		const struct rr *extra = host->additional.at[i];
		const struct fetch *direct = host->asked[extra->type == TYPE_AAAA];
		struct address address = address_of(extra->data, extra->len);
		size_t siblings = 0;
		bool same;

		if (direct == NULL || !outcome_is_known(direct->outcome))
			continue;
		same = rrs_has(direct->records, extra);
		for (size_t j = 0; j < host->additional.len; j++)
			siblings += host->additional.at[j]->type == extra->type;
		if (same && siblings == direct->records.len)
			continue;
		check_say(check, about_record(entry->rr),
		    "the additional section gives %s for %s, but a direct lookup gives %s; clients "
		    "that trust it go elsewhere than those that ask",
		    address_text(check->arena, &address), host->text,
		    same                      ? "more"
		        : direct->records.len ? "others"
		                              : "none");
		break;
	}
	return false;
}
