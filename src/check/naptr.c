/* Rules about NAPTR records and the walk through them. */
#include "check/rules.h"

#include "check/consensus.h"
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

static struct finding *
say_skipped(struct check *check, const struct step *step)
{
	return check_say(check, about_record(step->rule), "clients skip %s: %s",
	    describe(check, step), step->why);
}

void
naptr_regexp(struct check *check, const struct step *step)
{
	const uint8_t *meant = step->rule->data + step->rule->len;
	struct naptr rule = rr_naptr(step->rule);
	struct finding *finding;

	if (!has_fault(check, step, NAPTR_BAD_REGEXP))
		return;
	finding = say_skipped(check, step);
	if (step->rule->flags & RR_LOST_BACKSLASH) {
		rule.regexp = string_next(&meant);
		finding->fix = check_naptr(check, step->rule, rule);
	} else {
		finding->fix = "write it as !PATTERN!REPLACEMENT!, with each backslash twice in a "
		               "zone file; try it with --naptr-input";
	}
}

void
naptr_regexp_and_replacement(struct check *check, const struct step *step)
{
	struct naptr rule = rr_naptr(step->rule);

	if (!has_fault(check, step, NAPTR_BOTH))
		return;
	if (naptr_flag(&rule) == 'u')
		rule.replacement = NAME_ROOT;
	else
		rule.regexp.len = 0;
	say_skipped(check, step)->fix = check_naptr(check, step->rule, rule);
}

void
naptr_flags(struct check *check, const struct step *step)
{
	if (has_fault(check, step, NAPTR_BAD_FLAGS))
		say_skipped(check, step)->fix = "use \"s\" for an SRV name, \"a\" for a host, "
		                                "\"u\" for a URI, or \"\" for more rules";
}

void
naptr_service(struct check *check, const struct step *step)
{
	struct naptr rule = rr_naptr(step->rule);
	struct span meant = {0};
	const char *fault =
	    step->depth > 0 && is_lint(check) ? NULL : field_fault(&rule, &meant, check->arena);

	if (fault == NULL)
		return;
	rule.service = meant;
	check_say(check, about_record(step->rule), "no client matches the service of %s: %s",
	    describe(check, step), fault)
	    ->fix = meant.len > 0
	    ? check_naptr(check, step->rule, rule)
	    : "write the field as the protocol's specification has it, as in SIP+D2U or E2U+sip";
}

void
naptr_dead_end(struct check *check, const struct step *step)
{
	struct naptr rule = rr_naptr(step->rule);
	int flag = naptr_flag(&rule);
	const uint8_t *origin;
	struct finding *finding;
	bool hostless = flag == 'a' && step->entry_count > 0 &&
	    host_is_absent(check->report->entries.at[step->first_entry].host);

	if ((!step->dead_end && !hostless) || check_is_explained(check, step->found) ||
	    (hostless && check->explained[step->first_entry]) ||
	    (is_lint(check) && step->depth > 0))
		return;
	if (name_is_root(step->name)) {
		check_say(check, about_record(step->rule),
		    "%s has neither a regexp nor a replacement, so it leads nowhere",
		    describe(check, step))
		    ->fix = "give it a replacement, or remove it";
		return;
	}
	finding = check_say(check, about_record(step->rule),
	    "%s leads to %s, which has no %s; clients that take it fail, or must back up",
	    describe(check, step), check_name(check, step->name),
	    flag == 'a'                        ? "address"
	        : flag == 's'                  ? "SRV record"
	        : step->found->records.len > 0 ? "rule for that service"
	                                       : "NAPTR record");
	finding->fix = arena_printf(check->arena,
	    "add the missing records at %s, or remove the rule", check_name(check, step->name));
	if (step->found != NULL && !check->report->offline)
		finding->confirmed &= consensus_support(step->found, NULL) == SUPPORT_CONFIRMED;
	if (rule.regexp.len == 0 && (origin = doubled_suffix(step->name)) != NULL) {
		rule.replacement = name_join(check->arena, step->name, origin, NAME_ROOT);
		finding->fix = check_naptr(check, step->rule, rule);
	}
}

/* In lint every name of a loop finds it. Only the least of them reports it. */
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

void
naptr_loop(struct check *check, const struct step *step)
{
	const struct step *first = check->report->steps.at;

	if (step->result == STEP_LOOP && (!is_lint(check) || is_reporter(first, step)))
		check_say(check, about_record(step->rule),
		    "%s leads back to %s; clients go round until they give up",
		    describe(check, step), check_name(check, step->name))
		    ->fix = "end the chain with a rule that has a flag";
	if (step->result == STEP_TOO_DEEP)
		check_say(check, about_record(step->rule),
		    "clients that start at %s give up at %s: %s",
		    check_name(check, first->rule->owner), describe(check, step), step->why)
		    ->fix = "shorten the chain";
}

void
naptr_transport_mismatch(struct check *check, const struct step *step)
{
	struct naptr rule = rr_naptr(step->rule);
	const char *wanted;

	if (naptr_flag(&rule) != 's' || step->fault != NAPTR_SOUND || step->dead_end ||
	    (wanted = field_labels_wanted(rule.service, rule.replacement, check->arena)) == NULL)
		return;
	check_say(check, about_record(step->rule),
	    "%s points at %s, which is for another transport; clients use the wrong protocol on "
	    "those ports",
	    describe(check, step), check_name(check, rule.replacement))
	    ->fix =
	    arena_printf(check->arena, "point it at a %s name, or change its service", wanted);
}
