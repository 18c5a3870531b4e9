#include "cli/uri.h"

#include "dns/naptr.h"

#define MOST_DIGITS 15 /* ITU-T E.164 */

struct scheme {
	const char *name, *profile;
	bool secure;
	bool (*parse)(
	    struct query *query, struct span rest, struct arena *arena, struct error *error);
};

struct span
uri_after_user(struct span text)
{
	while (span_has(text, '@'))
		span_cut(&text, "@");
	return text;
}

bool
uri_parse_host(
    struct query *query, struct span text, bool ports, struct arena *arena, struct error *error)
{
	uint8_t name[NAME_SIZE];

	if (ports && !host_port_split(text, &text, &query->port))
		return FAIL(error, "the port must be a number from 1 to 65535");
	if (ports && address_parse(&query->literal, text))
		return true;
	if (span_starts(text, "-"))
		return FAIL(error, "a name does not start with a hyphen");
	if (!name_from_user(name, text, error))
		return false;
	if (ports &&
	    (name_is_root(name) ||
	        (span_has(text, ':') || span_has(text, '@') || span_has(text, '/'))))
		return FAIL(error, "the host is neither a name nor an address");
	query->name = name_copy(arena, name);
	query->absolute = name_text_is_absolute(text);
	return true;
}

/* `spellings` pairs what a URI may say with the transport that this means, as in "tcp=tls". */
static bool
set_transport(struct query *query, struct span typed, const char *spellings, struct arena *arena,
    struct error *error)
{
	for (struct span rest = span_of(spellings); rest.len > 0;) {
		struct span meant = span_cut(&rest, " "), spelling = span_cut(&meant, "=");

		if (span_equal(typed, spelling)) {
			meant = meant.len > 0 ? meant : spelling;
			query->transport = arena_strndup(arena, meant.at, meant.len);
			return true;
		}
	}
	return FAIL(error, "this scheme has no such transport");
}

/* RFC 3261 section 19.1 */
static bool
parse_sip(struct query *query, struct span rest, struct arena *arena, struct error *error)
{
	struct span before = rest, host, maddr = {0};

	/* An @ in the headers is not the end of a user part. */
	before = span_cut(&before, "?");
	if (span_has(before, '@'))
		rest = uri_after_user(before);
	else if (span_has(rest, '@') && !span_has(span_from(rest, before.len), '='))
		rest = uri_after_user(rest);
	rest = span_cut(&rest, "?");
	host = span_cut(&rest, ";");
	while (rest.len > 0) {
		struct span value = span_cut(&rest, ";"), key = span_cut(&value, "=");

		if (span_is(key, "maddr"))
			maddr = value;
		else if (span_is(key, "transport") &&
		    !set_transport(query, value,
		        query->secure ? "tcp=tls tls sctp ws=wss wss" : "udp tcp tls sctp ws wss",
		        arena, error))
			return false;
	}
	if (!uri_parse_host(query, host, true, arena, error))
		return false;
	if (maddr.len > 0) { /* RFC 3263 section 4: it replaces the host, and not the port. */
		struct query target = {0};

		if (!uri_parse_host(&target, maddr, true, arena, error))
			return false;
		query->name = target.name;
		query->literal = target.literal;
	}
	return true;
}

/* RFC 5122 */
static bool
parse_xmpp(struct query *query, struct span rest, struct arena *arena, struct error *error)
{
	return uri_parse_host(query, uri_after_user(span_cut(&rest, "/?#")), true, arena, error);
}

/* RFC 7064 */
static bool
parse_stun(struct query *query, struct span rest, struct arena *arena, struct error *error)
{
	if (span_has(rest, '?'))
		return FAIL(error, "a STUN URI has no parameters; use --transport");
	if (!uri_parse_host(query, uri_after_user(rest), true, arena, error))
		return false;
	return !query->secure || query->literal.len == 0 ||
	    FAIL(error, "stuns: needs a name to verify, not an address (RFC 8489)");
}

/* RFC 7065, RFC 7350 */
static bool
parse_turn(struct query *query, struct span rest, struct arena *arena, struct error *error)
{
	rest = uri_after_user(rest);
	if (!uri_parse_host(query, span_cut(&rest, "?"), true, arena, error))
		return false;
	if (rest.len == 0)
		return true;
	if (!span_is(span_cut(&rest, "="), "transport"))
		return FAIL(error, "the only parameter of a TURN URI is transport");
	if (!set_transport(
	        query, rest, query->secure ? "tcp=tls udp=dtls" : "udp tcp", arena, error))
		return false;
	return strcmp(query->transport, "dtls") != 0 || query->literal.len == 0 ||
	    FAIL(error, "TURN over DTLS needs a name to verify, not an address (RFC 7350)");
}

static bool
parse_mongodb(struct query *query, struct span rest, struct arena *arena, struct error *error)
{
	struct span options = rest, path = uri_after_user(span_cut(&options, "?")),
	            host = span_cut(&path, "/");

	if (span_has(host, ',') || span_has(host, ':'))
		return FAIL(error, "mongodb+srv takes one host name, without a port");
	query->options = arena_strndup(arena, options.at, options.len);
	return uri_parse_host(query, host, true, arena, error);
}

static const struct scheme schemes[] = {
    {"sip", "sip", false, parse_sip},
    {"sips", "sip", true, parse_sip},
    {"xmpp", "xmpp", false, parse_xmpp},
    {"stun", "stun", false, parse_stun},
    {"stuns", "stun", true, parse_stun},
    {"turn", "turn", false, parse_turn},
    {"turns", "turn", true, parse_turn},
    {"mongodb+srv", "mongodb", false, parse_mongodb},
};

static const struct scheme *
find_scheme(struct span name)
{
	for (size_t i = 0; i < COUNT(schemes); i++)
		if (span_is(name, schemes[i].name))
			return &schemes[i];
	return NULL;
}

bool
uri_scheme_is_known(struct span scheme)
{
	return find_scheme(scheme) != NULL || span_among(scheme, "tel urn");
}

/* RFC 3404 section 4.2: the first key is the scheme or the namespace. */
static bool
parse_well_known(struct query *query, struct span label, const char *suffix, struct arena *arena,
    struct error *error)
{
	query->kind = QUERY_NAPTR;
	return uri_parse_host(query,
	    span_of(arena_printf(arena, "%.*s.%s", SPAN_ARG(label), suffix)), false, arena, error);
}

bool
uri_parse(struct query *query, struct span text, const struct query_rules *options,
    struct arena *arena, struct error *error)
{
	struct span rest = text, name = span_cut(&rest, ":");
	const struct scheme *scheme = find_scheme(name);

	if (span_is(name, "urn"))
		return parse_well_known(query, span_cut(&rest, ":"), "urn.arpa.", arena, error);
	if (scheme == NULL && options->naptr)
		return parse_well_known(query, name, "uri.arpa.", arena, error);
	if (scheme == NULL)
		return FAIL(error,
		    "this is no name, and its scheme is none of sip, sips, xmpp, stun, stuns, "
		    "turn, turns, mongodb+srv, tel and urn");
	if (options->profile != NULL && !span_starts(span_of(options->profile), scheme->profile))
		return FAIL(error, "its scheme is for the %s profile, not for %s", scheme->profile,
		    options->profile);
	query->kind = QUERY_PROFILE;
	query->profile = options->profile ? options->profile : scheme->profile;
	query->secure = scheme->secure;
	return scheme->parse(query, span_from(rest, span_starts(rest, "//") ? 2 : 0), arena, error);
}

bool
uri_is_number(struct span text)
{
	return span_starts(text, "tel:") ||
	    (text.len > 1 && text.at[0] == '+' &&
	        (is_digit(text.at[1]) || is_one_of(text.at[1], "( ")));
}

/* RFC 6116 sections 3.1 and 3.2 */
bool
uri_parse_number(struct query *query, struct span text, const struct query_rules *options,
    struct arena *arena, struct error *error)
{
	char input[MOST_DIGITS + 2] = "+", labels[2 * MOST_DIGITS];
	size_t count = 0;
	bool global;

	text = span_from(text, span_starts(text, "tel:") ? 4 : 0);
	text = span_cut(&text, ";");
	if (!(global = span_starts(text, "+")) && options->enum_suffix == NULL)
		return FAIL(error,
		    "a number starts with + and its country code; a private plan needs "
		    "--enum-suffix");
	for (size_t i = global; i < text.len; i++) {
		if (!is_digit(text.at[i]) && !is_one_of(text.at[i], " -./()"))
			return FAIL(error, "a number has only digits, spaces and - . / ( )");
		if (is_digit(text.at[i]) && count == MOST_DIGITS)
			return FAIL(error, "a number has at most " QUOTE(MOST_DIGITS) " digits");
		if (is_digit(text.at[i]))
			input[++count] = text.at[i];
	}
	if (count == 0)
		return FAIL(error, "the number has no digits");
	for (size_t i = 0; i < count; i++) {
		labels[2 * i] = input[count - i];
		labels[2 * i + 1] = i + 1 < count ? '.' : '\0';
	}
	query->kind = QUERY_ENUM;
	query->absolute = true;
	query->input = arena_strdup(arena, input + !global);
	query->name = name_under(arena, labels,
	    options->enum_suffix ? options->enum_suffix : (const uint8_t *)"\4e164\4arpa");
	return query->name != NULL || FAIL(error, "with the suffix, the name is too long");
}

/* MongoDB has options that hold passwords and tokens. */
static void
redact_options(struct buf *out, struct span text)
{
	while (text.len > 0) {
		struct span rest = text, value = span_cut(&rest, "?&"), key = span_cut(&value, "=");
		size_t used = text.len - rest.len;
		bool secret = span_is(key, "authMechanismProperties") ||
		    (key.len >= 8 && span_is(span_from(key, key.len - 8), "password"));

		if (secret && value.len > 0) {
			buf_printf(out, "%.*s=***", SPAN_ARG(key));
			buf_add(
			    out, value.at + value.len, (size_t)(rest.at - value.at) - value.len);
		} else {
			buf_add(out, text.at, used);
		}
		text = rest;
	}
}

char *
uri_redact(struct arena *arena, struct span text, bool any_scheme)
{
	size_t scheme = uri_scheme_length(text);
	struct span rest = span_from(text, scheme > 0 ? scheme + 1 : 0), host, user;
	struct buf out = {0};

	if (!span_has(text, ':') || span_starts(text, "urn:"))
		return arena_strndup(arena, text.at, text.len);
	/* In alice:secret@example.com, what looks like a scheme is the user. */
	if (!any_scheme && !span_starts(rest, "//") &&
	    !uri_scheme_is_known((struct span){text.at, scheme}))
		rest = text;
	host = uri_after_user(rest);
	user = span_cut(&rest, ":@");
	if (user.at + user.len + 1 < host.at && user.at[user.len] == ':') {
		buf_add(&out, text.at, (size_t)(user.at - text.at) + user.len);
		buf_puts(&out, ":***@");
		text = host;
	}
	redact_options(&out, text);
	return buf_keep(&out, arena);
}
