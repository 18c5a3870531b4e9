#include "cli/secret.h"

#include "cli/uri.h"
#include "util/uri.h"

static bool
is_secret(struct span key)
{
	static const char *const endings[] = {"password", "passwd", "pwd", "secret", "token"};

	EACH_PROTOCOL (protocol)
		if (protocol->secret_parameters && span_among(key, protocol->secret_parameters))
			return true;
	for (size_t i = 0; i < COUNT(endings); i++)
		if (span_ends(key, endings[i]))
			return true;
	return false;
}

/* The key, if the text starts with a separator, a key and an equals sign. */
static struct span
parameter_at(struct span text)
{
	size_t len = 1;

	if (text.len == 0 || !is_one_of(text.at[0], "?&;"))
		return span_of("");
	while (len < text.len && (is_alnum(text.at[len]) || is_one_of(text.at[len], "_-.")))
		len++;
	return (struct span){text.at + 1, len < text.len && text.at[len] == '=' ? len - 1 : 0};
}

/* A value may hold anything, so it ends only where the next parameter clearly starts. */
static struct span
hide_parameters(struct arena *arena, struct span text)
{
	struct buf out = {0};

	while (text.len > 0) {
		struct span key = parameter_at(text);

		if (key.len == 0 || !is_secret(key)) {
			buf_putc(&out, text.at[0]);
			text = span_from(text, 1);
			continue;
		}
		buf_printf(&out, "%c%.*s=***", text.at[0], SPAN_ARG(key));
		do
			text = span_from(text, 1);
		while (text.len > 0 && (text.at[0] != '&' || parameter_at(text).len == 0));
	}
	text.len = out.len;
	text.at = buf_keep(&out, arena);
	return text;
}

/* What follows the @ that ends the user's part: the last, unless that is in the parameters. */
static struct span
after_user(struct span text)
{
	struct span rest = text;

	while (span_has(rest, '@')) {
		struct span tail, host;

		span_cut(&rest, "@");
		tail = rest;
		host = span_cut(&tail, "@?;");
		if (span_has(host, '.') && parameter_at(span_from(rest, host.len)).len > 0 &&
		    (!span_has(host, ':') ||
		        span_has((struct span){text.at, (size_t)(rest.at - text.at)}, ':')))
			return rest;
	}
	return rest;
}

/* Whether the colon of HOST:PORT is followed by what could be a port. */
static bool
is_host_and_port(struct span text)
{
	struct span rest = span_cut(&text, "/?#;,");
	struct address address;

	if (span_starts(rest, "[") || address_parse(&address, rest))
		return true;
	span_cut(&rest, ":");
	return span_trim(rest, "0123456789").len == 0;
}

/* In sip:a@example.com:5060?to=b@example.net, the colon is the port's. */
static bool
has_port_before_parameters(struct span text)
{
	struct span user = span_cut(&text, "@"), tail = text, host = span_cut(&tail, "@?;");

	return !span_has(user, ':') && is_host_and_port(host) &&
	    parameter_at(span_from(text, host.len)).len > 0;
}

static const char *
joined(struct arena *arena, struct span head, struct span host)
{
	return arena_printf(arena, "%.*s:***@%.*s", SPAN_ARG(head), SPAN_ARG(host));
}

struct censored
secret_censor(struct arena *arena, struct span text, bool any_scheme)
{
	size_t scheme = uri_scheme_length(text);
	bool known = scheme > 0 && uri_scheme_is_known((struct span){text.at, scheme}), slashes;
	struct span rest, head, last, host;
	const char *colon;

	if (span_has(text, '=') && !span_starts(text, "urn:"))
		text = hide_parameters(arena, text);
	rest = span_from(text, scheme > 0 ? scheme + 1 : 0);
	slashes = scheme > 0 && span_starts(rest, "//");
	/* In alice:secret@example.com, what looks like a scheme is the user. */
	rest = slashes ? span_from(rest, 2) : known || any_scheme ? rest : text;
	colon = rest.len > 0 && !span_starts(text, "urn:") ? memchr(rest.at, ':', rest.len) : NULL;
	head = (struct span){text.at, colon ? (size_t)(colon - text.at) : text.len};
	last = uri_after_user(rest);
	if (colon != NULL && colon < last.at && (slashes || !has_port_before_parameters(rest))) {
		host = after_user(rest);
		return (struct censored){joined(arena, head, last),
		    colon < host.at ? span_of(joined(arena, head, host)) : text,
		    {rest.at, colon < host.at ? (size_t)(host.at - rest.at) - 1 : 0}};
	}
	/* The @ may be missing, or mistyped. */
	if (colon != NULL && colon >= last.at && (slashes || known) && !is_host_and_port(last))
		text = span_of(arena_printf(arena, "%.*s:***", SPAN_ARG(head)));
	return (struct censored){arena_strndup(arena, text.at, text.len), text, {0}};
}

const char *
secret_censor_message(struct arena *arena, const char *message)
{
	struct buf out = {0};

	for (struct span rest = span_of(message); rest.len > 0;) {
		struct span word = span_cut(&rest, " ");
		size_t quote = span_starts(word, "'");

		buf_printf(&out, "%.*s%s%s", (int)quote, word.at,
		    secret_censor(arena, span_from(word, quote), false).shown,
		    rest.len > 0 ? " " : "");
	}
	return buf_keep(&out, arena);
}
