/* Rules about NAPTR records and the walk through them. */
#include "check/examples.h"
#include "check/rules.h"
#include "report/field.h"

static bool
is_lint(const struct check *check)
{
	return check->report->query.kind == QUERY_NAPTR_LINT;
}

/* Lint reports each rule when it is at that rule's own name. */
static bool
has_fault(const struct check *check, const struct step *step, enum naptr_fault fault)
{
	return step->fault == fault && (step->depth == 0 || !is_lint(check));
}

static const char *
describe(struct check *check, const struct step *step)
{
	struct naptr rule = rr_naptr(step->rule);
	struct buf text = {0};

	buf_printf(&text, "rule %u %u ", rule.order, rule.preference);
	if (rule.service.len > 0) {
		string_format(&text, rule.service);
		buf_putc(&text, ' ');
	}
	buf_printf(&text, "of %s", check_name(check, step->rule->owner));
	return buf_keep(&text, check->arena);
}

static void
rewrite(struct check *check, struct finding *finding, const struct step *step, struct naptr rule)
{
	check_change(check, finding, step->rule, rr_with_naptr(check->arena, step->rule, rule));
}

static struct finding *
say_skipped(struct check *check, const struct step *step)
{
	return check_say(check, about_record(step->rule), "clients skip %s: %s",
	    describe(check, step), step->why);
}

/* Proposes flag S, if the rule is one of a known protocol and names an SRV set. */
static bool
propose_flag_s(struct check *check, struct finding *finding, const struct step *step)
{
	struct naptr rule = rr_naptr(step->rule);

	if (naptr_flag(&rule) == 's' || field_protocol(rule.service) == NULL ||
	    rule.regexp.len > 0 || service_name_of(rule.replacement).service.len == 0)
		return false;
	rule.flags = span_of("s");
	finding->fix = "give the rule the flag \"s\", because its replacement is an SRV name";
	rewrite(check, finding, step, rule);
	return true;
}

/* Both $1 and a backslash that was doubled once too often end up in the result as they are. */
static void
say_idle_group(struct check *check, const struct step *step)
{
	struct span regexp = rr_naptr(step->rule).regexp;
	const char *text = arena_strndup(check->arena, regexp.at, regexp.len);
	const char *meant =
	    strstr(text, "\\1") == NULL ? strstr(text, "$1") : strstr(text, "\\\\1");
	struct finding *finding;

	if (meant == NULL || strchr(text, '(') == NULL)
		return;
	finding = check_say(check, about_record(step->rule),
	    "%s puts the text %s into its result, and not the first group", describe(check, step),
	    meant[0] == '$' ? "$1" : "\\1");
	finding->severity = SEVERITY_WARNING;
	finding->fix = "write the group as \\1, or as \\\\1 in a zone file";
}

static void
naptr_regexp(struct check *check, const struct step *step)
{
	const uint8_t *meant = step->rule->data + step->rule->len;
	struct naptr rule = rr_naptr(step->rule);
	struct finding *finding;

	if (has_fault(check, step, NAPTR_SOUND) && rule.regexp.len > 0)
		say_idle_group(check, step);
	if (!has_fault(check, step, NAPTR_BAD_REGEXP))
		return;
	finding = say_skipped(check, step);
	if (step->rule->flags & RR_LOST_BACKSLASH) {
		rule.regexp = string_next(&meant);
		finding->fix = "write each backslash twice, as a zone file takes one for itself";
		rewrite(check, finding, step, rule);
	} else if (rule.regexp.len > 0 && naptr_flag(&rule) != 'u' &&
	    field_protocol(rule.service) != NULL) {
		finding->fix = "leave the regexp empty, and put the name in the last field";
	} else if (!propose_flag_s(check, finding, step)) {
		finding->fix = "write it as !PATTERN!REPLACEMENT!, with each backslash twice in a "
		               "zone file. Try it with --naptr-input";
	}
}

static void
naptr_regexp_and_replacement(struct check *check, const struct step *step)
{
	struct naptr rule = rr_naptr(step->rule);
	struct finding *finding;

	if (!has_fault(check, step, NAPTR_BOTH))
		return;
	if (naptr_flag(&rule) == 'u')
		rule.replacement = NAME_ROOT;
	else
		rule.regexp.len = 0;
	finding = say_skipped(check, step);
	finding->fix = "keep either the regexp or the replacement, and empty the other";
	rewrite(check, finding, step, rule);
}

static void
naptr_flags(struct check *check, const struct step *step)
{
	struct naptr rule = rr_naptr(step->rule);

	if (has_fault(check, step, NAPTR_BAD_FLAGS))
		say_skipped(check, step)->fix = naptr_flag(&rule) < 0
		    ? "use \"s\" for an SRV name, \"a\" for a host, \"u\" for a URI, or \"\" for "
		      "more rules"
		    : "use a flag that this protocol has. ENUM needs \"u\", and most others take "
		      "\"s\" with an SRV name";
}

static void
naptr_service(struct check *check, const struct step *step)
{
	struct naptr rule = rr_naptr(step->rule);
	struct span meant = {0};
	struct finding *finding;
	const char *fault =
	    step->depth > 0 && is_lint(check) ? NULL : field_fault(&rule, &meant, check->arena);

	if (fault == NULL)
		return;
	rule.service = meant;
	finding = check_say(check, about_record(step->rule),
	    "no client matches the service of %s: %s", describe(check, step), fault);
	finding->fix =
	    "write the field as the protocol's specification has it, as in SIP+D2U or E2U+sip";
	if (meant.len > 0)
		rewrite(check, finding, step, rule);
}

/* Where the origin starts that a missing final dot has put behind the replacement; or NULL. */
static const uint8_t *
added_origin(const struct step *step)
{
	const uint8_t *origin = doubled_suffix(step->name);
	bool sure = true;

	if (origin == NULL)
		origin =
		    name_added_origin(service_name_of(step->name).domain, step->rule->owner, &sure);
	return sure ? origin : NULL;
}

static void
naptr_dead_end(struct check *check, const struct step *step)
{
	struct naptr rule = rr_naptr(step->rule);
	int flag = naptr_flag(&rule);
	struct subject subject = about_record(step->rule);
	const uint8_t *origin;
	struct finding *finding;
	bool hostless = flag == 'a' && step->entry_count > 0 &&
	    host_is_absent(check->report->entries.at[step->first_entry].host);
	bool closed = flag == 's' && step->found != NULL && step->found->records.len > 0 &&
	    rrs_real_targets(step->found->records) == 0;

	if ((!step->dead_end && !hostless && !closed) || check_is_explained(check, step->found) ||
	    (hostless && check->report->entries.at[step->first_entry].explained) ||
	    (is_lint(check) && step->depth > 0))
		return;
	if (name_is_root(step->name)) {
		check_say(check, about_record(step->rule),
		    "%s has neither a regexp nor a replacement, so it leads nowhere",
		    describe(check, step))
		    ->fix = "give it a replacement, or remove it";
		return;
	}
	subject.fetch = step->found;
	finding = check_say(check, subject,
	    "%s leads to %s, which has no %s. Clients that take it fail, or must try another rule",
	    describe(check, step), check_name(check, step->name),
	    flag == 'a'                        ? "address"
	        : closed                       ? "target but \".\""
	        : flag == 's'                  ? "SRV record"
	        : step->found->records.len > 0 ? "rule for that service"
	                                       : "NAPTR record");
	finding->fix = arena_printf(check->arena,
	    "add the missing records at %s, or remove the rule", check_name(check, step->name));
	if (closed) {
		finding->fix = "remove the rule, as that service is switched off";
	} else if (rule.regexp.len == 0 && (origin = added_origin(step)) != NULL) {
		rule.replacement = name_join(check->arena, step->name, origin, NAME_ROOT);
		finding->fix = "write the replacement with its final dot";
		rewrite(check, finding, step, rule);
	} else if (flag == 0 && step->found->records.len == 0) {
		propose_flag_s(check, finding, step);
	}
}

/* Lint finds a loop from each of its names, so only the name that sorts first reports it. */
static bool
is_reporter(const struct step *first, const struct step *step)
{
	const uint8_t *start = first->rule->owner;

	if (!name_equal(step->name, start))
		return false;
	for (unsigned depth = step->depth; depth > 0; step--)
		if (step->depth == depth && depth-- > 0 &&
		    name_compare(step->rule->owner, start) < 0)
			return false;
	return true;
}

static void
naptr_loop(struct check *check, const struct step *step)
{
	const struct step *first = check->report->steps.at;

	if (step->result == STEP_LOOP && (!is_lint(check) || is_reporter(first, step)))
		check_say(check, about_record(step->rule),
		    "%s leads back to %s, so clients go round until they give up",
		    describe(check, step), check_name(check, step->name))
		    ->fix = "end the chain with a rule that has a flag";
	if (step->result == STEP_TOO_DEEP)
		check_say(check, about_record(step->rule),
		    "clients that start at %s give up at %s: %s",
		    check_name(check, first->rule->owner), describe(check, step), step->why)
		    ->fix = "shorten the chain";
}

static void
naptr_transport_mismatch(struct check *check, const struct step *step)
{
	struct naptr rule = rr_naptr(step->rule);
	const char *wanted;

	if (naptr_flag(&rule) != 's' || step->fault != NAPTR_SOUND || step->dead_end ||
	    (wanted = field_labels_wanted(rule.service, rule.replacement, check->arena)) == NULL)
		return;
	check_say(check, about_record(step->rule),
	    "%s points at %s, which is for another transport. Clients then use the wrong protocol "
	    "on those ports",
	    describe(check, step), check_name(check, rule.replacement))
	    ->fix =
	    arena_printf(check->arena, "point it at a %s name, or change its service", wanted);
}

/* clang-format off */
const struct rule naptr_rules[] = {
{
	.code = "naptr-regexp", .severity = SEVERITY_ERROR, .layer = LAYER_RECORDS,
	.summary = "A substitution expression is bad, or is past the work limit",
	.reason = "The field is !pattern!replacement!, with a POSIX extended pattern and \\1 to \\9 for its "
	    "groups. A zone file takes one backslash as its own escape, so each must be written twice "
	    "there. The rule is skipped. A group that is written as $1, or with a backslash too many, is a "
	    "warning.",
	.source = "RFC 3402, section 3.2",
	.faulty = "@ NAPTR 10 10 \"u\" \"E2U+sip\" \"!^\\+44(.*)$!sip:0\\1@example.com!\" .\n",
	.corrected = "@ NAPTR 10 10 \"u\" \"E2U+sip\" \"!^\\\\+44(.*)$!sip:0\\\\1@example.com!\" .\n",
	.command = LINT,
	.step = naptr_regexp, .explains_gap = true,
}, {
	.code = "naptr-regexp-and-replacement", .severity = SEVERITY_ERROR, .layer = LAYER_RECORDS,
	.summary = "A rule has both a regexp and a replacement",
	.reason = "The two exclude each other: the regexp must be \"\" or the replacement \".\". The rule is skipped.",
	.source = "RFC 3403, section 4.1",
	.faulty = "@ NAPTR 10 10 \"s\" \"SIP+D2U\" \"!^.*$!sip:a@example.com!\" _sip._udp\n" HEALTHY,
	.corrected = "@ NAPTR 10 10 \"s\" \"SIP+D2U\" \"\" _sip._udp\n" HEALTHY,
	.command = LINT,
	.step = naptr_regexp_and_replacement, .explains_gap = true,
}, {
	.code = "naptr-flags", .severity = SEVERITY_WARNING, .layer = LAYER_RECORDS,
	.summary = "A rule has unknown or conflicting flags",
	.reason = "The flags S, A, U and P exclude each other, and each application knows only some. Clients "
	    "drop a rule whose flags they do not know before they look at its order.",
	.source = "RFC 3404, section 4.3",
	.faulty = "@ NAPTR 10 10 \"sa\" \"SIP+D2U\" \"\" _sip._udp\n" HEALTHY,
	.corrected = "@ NAPTR 10 10 \"s\" \"SIP+D2U\" \"\" _sip._udp\n" HEALTHY,
	.command = LINT,
	.step = naptr_flags, .explains_gap = true,
}, {
	.code = "naptr-service", .severity = SEVERITY_WARNING, .layer = LAYER_RECORDS,
	.summary = "No client matches the service field",
	.reason = "Clients compare the field with the few that they know, and pass over any other in "
	    "silence. This one is close to a known field, or has a space or an empty part. Fields "
	    "of protocols that srvq does not know are otherwise left alone.",
	.source = "RFC 3403, section 4.1",
	.faulty = "@ NAPTR 10 10 u E2U_sip \"!.*!sip:a@example.com!\" .\n",
	.corrected = "@ NAPTR 10 10 u E2U+sip \"!.*!sip:a@example.com!\" .\n",
	.command = LINT,
	.step = naptr_service,
}, {
	.code = "naptr-dead-end", .severity = SEVERITY_ERROR, .layer = LAYER_RECORDS,
	.summary = "A rule leads to no record",
	.reason = "Flag S needs SRV records at the replacement, flag A an address, and no flag further NAPTR "
	    "records. Only S-NAPTR and ENUM clients must back up and try the next rule.",
	.source = "RFC 3958, section 2.2.4",
	.faulty = "@ NAPTR 10 10 \"s\" \"SIP+D2U\" \"\" _sip._udp\n",
	.corrected = "@ NAPTR 10 10 \"s\" \"SIP+D2U\" \"\" _sip._udp\n" HEALTHY,
	.command = LINT,
	.step = naptr_dead_end, .explains_gap = true,
}, {
	.code = "naptr-loop", .severity = SEVERITY_ERROR, .layer = LAYER_RECORDS,
	.summary = "The walk returns to a name, or passes the depth limit",
	.reason = "A rule without a flag sends the client to more rules. srvq follows 10 such rules in a row, "
	    "and 5 for ENUM.",
	.source = "RFC 6116, section 5.2.1",
	.faulty = "@ NAPTR 10 10 \"\" \"\" \"\" more\nmore NAPTR 10 10 \"\" \"\" \"\" @\n",
	.corrected = "@ NAPTR 10 10 \"\" \"\" \"\" more\nmore NAPTR 10 10 \"a\" \"SIP+D2U\" \"\" sip1\n" HOST,
	.command = LINT,
	.step = naptr_loop, .explains_gap = true,
}, {
	.code = "naptr-transport-mismatch", .severity = SEVERITY_WARNING, .layer = LAYER_RECORDS,
	.summary = "A rule points at the SRV name of another transport",
	.reason = "The client takes the transport from the rule and the ports from the SRV records, so it "
	    "speaks one protocol to ports that were published for another.",
	.source = "RFC 3263, section 4.1",
	.faulty = "@ NAPTR 10 10 \"s\" \"SIP+D2T\" \"\" _sip._udp\n" HEALTHY,
	.corrected = "@ NAPTR 10 10 \"s\" \"SIP+D2U\" \"\" _sip._udp\n" HEALTHY,
	.command = LINT,
	.step = naptr_transport_mismatch,
},
{0}};
/* clang-format on */
