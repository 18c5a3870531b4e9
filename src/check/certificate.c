/* Rules about the certificates that the probes saw. Their rows are in service.c. */
#include <time.h>

#include "check/probed.h"

#define SOON (14 * 86400)
#define LAST_PART 6 /* A certificate that lives for days is always near its end. */
#define MOST_LISTED 6

static bool
is_refused(const struct probe_result *result)
{
	return (result->fault >= FAULT_NAME && result->fault <= FAULT_DANE) ||
	    (result->fault == FAULT_HANDSHAKE && result->health == HEALTH_UP);
}

static const char *
day_of(struct check *check, int64_t seconds)
{
	char text[TIME_TEXT_SIZE];

	return arena_printf(check->arena, "%.10s", time_text(text, seconds));
}

static const char *
name_problem(struct check *check, const struct certificate *certificate)
{
	struct buf text = {0};

	if (certificate->only_common_name)
		return arena_printf(check->arena,
		    "has %s only as its Common Name, which these clients ignore",
		    certificate->wanted);
	buf_printf(
	    &text, "has the wrong name: clients want %s, and it names ", certificate->wanted);
	for (size_t i = 0; i < MIN(certificate->name_count, MOST_LISTED); i++)
		buf_printf(&text, "%s%s", i > 0 ? ", " : "", certificate->names[i]);
	buf_puts(&text,
	    certificate->name_count > MOST_LISTED ? " and more"
	        : certificate->name_count == 0    ? "nobody"
	                                          : "");
	return buf_keep(&text, check->arena);
}

/* What follows "its certificate". */
static const char *
problem(struct check *check, const struct certificate *c)
{
	switch (c->fault) {
	case FAULT_NAME:
		return name_problem(check, c);
	case FAULT_DATES:
		if (c->not_after < time(NULL))
			return arena_printf(
			    check->arena, "expired on %s", day_of(check, c->not_after));
		if (c->not_before > time(NULL))
			return arena_printf(
			    check->arena, "is not valid before %s", day_of(check, c->not_before));
		return "has an issuer whose own certificate is out of date";
	case FAULT_DANE:
		return "matches none of the TLSA records, which the resolver says it validated";
	case FAULT_ISSUER:
		return c->self_signed
		    ? "is self-signed, and this machine does not trust it"
		    : arena_printf(check->arena,
		          "comes from an issuer that this machine does not know (%s)", c->issuer);
	default:
		return arena_printf(check->arena, "has a bad chain (%s)", c->why);
	}
}

static bool
has_wrong_name_too(const struct certificate *c)
{
	return c->fault != FAULT_NAME && !c->by_dane && !c->has_wanted_name;
}

static const char *
certificate_fix(struct check *check, const struct trouble *t)
{
	const struct certificate *c = t->result->certificate;

	if (c->fault == FAULT_DANE)
		return arena_printf(check->arena,
		    "if this certificate is the right one, it matches %s IN TLSA %s",
		    name_text(check->arena, t->entry->tlsa->question.name), c->tlsa);
	if (c->fault == FAULT_NAME || has_wrong_name_too(c))
		return arena_printf(check->arena,
		    "give the service on %s a certificate that has %s as an alternative name%s",
		    t->host, c->wanted,
		    c->fault == FAULT_NAME ? "" : ", from an issuer that clients trust");
	if (c->fault == FAULT_DATES)
		return arena_printf(check->arena,
		    "renew the certificate on %s, and have the service load it", t->host);
	if (c->alone && !c->self_signed)
		return arena_printf(check->arena,
		    "%s sends no intermediate certificate. If the issuer is a public one, have it "
		    "send "
		    "the whole chain; if it is your own, give its certificate with --tls-ca",
		    t->host);
	return arena_printf(check->arena,
	    "if clients trust %s, give its certificate with --tls-ca; if not, have %s send a whole "
	    "chain from an issuer that they trust",
	    c->self_signed ? "this server" : "that issuer", t->host);
}

/* Says what a client finds if it ignores the certificate. A bare handshake adds nothing. */
static const char *
state_behind_certificate(struct check *check, const struct probe_result *result)
{
	const struct probe_result *behind = result->past_certificate;

	if (behind == NULL || result->remedy.kind != REMEDY_NONE)
		return "";
	if (behind->health == HEALTH_DOWN)
		return arena_printf(check->arena,
		    "; the service also fails when the certificate is ignored (%s)",
		    behind->detail);
	return behind->fault == FAULT_NONE && behind->spoken
	    ? "; apart from the certificate, the service works"
	    : "";
}

/* Directories mostly have an issuer of their own, which only their members know. */
static bool
may_be_private(const struct probe_result *result)
{
	const struct certificate *c = result->certificate;

	return result->health == HEALTH_UP && c->fault == FAULT_ISSUER && !c->own_trust &&
	    c->has_wanted_name && c->not_after > time(NULL);
}

static void
say_starttls_fails(struct check *check, const struct trouble *t)
{
	struct finding *finding = check_say(check, about_entry(check, t->entry),
	    "%s works without TLS, but fails when a client asks for STARTTLS (%s)", t->where,
	    t->result->detail);

	finding->severity = SEVERITY_WARNING;
	finding->fix = arena_printf(check->arena,
	    "turn TLS on for the service on %s, with a certificate and a key that it can read",
	    t->host);
}

static void
say_refused(struct check *check, const struct trouble *t)
{
	const struct probe_result *result = t->result;
	const struct certificate *c = result->certificate;
	const char *remedy = probed_remedy(check, t);
	struct finding *finding;

	if (result->fault == FAULT_HANDSHAKE) {
		say_starttls_fails(check, t);
		return;
	}
	finding =
	    check_say(check, about_entry(check, t->entry), "the certificate of %s %s%s%s%s%s%s",
	        t->where, problem(check, c), has_wrong_name_too(c) ? "; it also " : "",
	        has_wrong_name_too(c) ? name_problem(check, c) : "",
	        result->health == HEALTH_UP
	            ? "; this stops only the clients that insist on verified TLS"
	            : "",
	        probed_what_works(check, t), state_behind_certificate(check, result));
	finding->fix = remedy ? remedy : certificate_fix(check, t);
	if (result->health == HEALTH_UP)
		finding->severity = may_be_private(result) ? SEVERITY_NOTE : SEVERITY_WARNING;
}

void
certificate_refused(struct check *check)
{
	probed_each(check, is_refused, say_refused);
}

static bool
is_expiring(const struct probe_result *result)
{
	const struct certificate *c = result->certificate;

	return c != NULL && c->dates_count && c->not_after > time(NULL) &&
	    (!is_refused(result) || may_be_private(result)) &&
	    c->not_after - time(NULL) < MIN(SOON, (c->not_after - c->not_before) / LAST_PART);
}

static void
say_expiring(struct check *check, const struct trouble *t)
{
	check_say(check, about_entry(check, t->entry), "the certificate of %s expires on %s",
	    t->where, day_of(check, t->result->certificate->not_after))
	    ->fix = arena_printf(
	    check->arena, "renew it on %s, and have the service load the new one", t->host);
}

void
certificate_expiring(struct check *check)
{
	probed_each(check, is_expiring, say_expiring);
}
