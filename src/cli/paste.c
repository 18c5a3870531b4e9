#include "cli/paste.h"

#include "cli/uri.h"
#include "util/uri.h"

struct span
paste_mailbox(struct span text)
{
	struct span rest = text, name = span_cut(&rest, "<");

	if (!span_ends(name, " ") || span_has(name, '/') || span_has(name, '_') ||
	    span_has(name, '#') || !span_ends(rest, ">") || !span_has(rest, '@'))
		return span_of("");
	return span_from(text, name.len);
}

struct span
paste_unwrap(struct span text)
{
	static const char *const pairs[][2] = {{"<", ">"}, {"\"", "\""}, {"'", "'"}, {"`", "`"},
	    {"`", "'"}, {"(", ")"}, {"[", "]"}, {"\xe2\x80\x9c", "\xe2\x80\x9d"},
	    {"\xe2\x80\x98", "\xe2\x80\x99"}, {"\xc2\xab", "\xc2\xbb"}};
	struct span mailbox = paste_mailbox(text);
	struct address ignored;

	text = mailbox.len > 0 ? mailbox : text;
	/* Drop punctuation that was copied along with the name. */
	if (text.len > 1 && is_one_of(text.at[text.len - 1], ",;:") &&
	    is_alnum(text.at[text.len - 2]) && text.at[0] == '_')
		text.len--;
	if (text.len == 0 || is_alnum(text.at[0]) || text.at[0] == '_')
		return text;
	for (size_t i = 0; i < COUNT(pairs); i++) {
		size_t open = strlen(pairs[i][0]), both = open + strlen(pairs[i][1]);
		struct span whole = text;

		whole.len -= is_one_of(text.at[text.len - 1], ".,;:");
		if (whole.len <= both || !span_starts(whole, pairs[i][0]) ||
		    !span_ends(whole, pairs[i][1]))
			continue;
		whole = (struct span){whole.at + open, whole.len - both};
		if (text.at[0] == '[' && address_parse(&ignored, whole))
			break;
		text = whole;
		i = SIZE_MAX;
	}
	return text;
}

const struct protocol *
paste_identifier(struct span text, struct span *domain)
{
	struct span rest = text, local, host;

	if (text.len == 0 || is_alnum(text.at[0]) || text.at[0] == '_')
		return NULL;
	local = span_cut(&rest, ":");
	host = rest;
	host = span_cut(&host, ":");
	/* Not a server and its port, and not a URI that was commented out. */
	if (local.len < 2 || !span_has(host, '.') || span_trim(host, "0123456789.").len == 0 ||
	    span_has(rest, '@') || span_has(rest, '/') || span_has(text, ' ') ||
	    uri_scheme_is_known(span_from(local, 1)))
		return NULL;
	if (domain != NULL)
		*domain = rest;
	EACH_PROTOCOL (protocol)
		if (protocol->sigils != NULL && is_one_of(text.at[0], protocol->sigils))
			return protocol;
	return NULL;
}

static bool
has_service_label(struct span text)
{
	for (size_t i = 1; i < text.len; i++)
		if (text.at[i - 1] == '.' && text.at[i] == '_')
			return true;
	return false;
}

bool
paste_is_path(struct span text)
{
	struct span rest = text, first = span_cut(&rest, "/");

	if (first.len == text.len)
		return false;
	/* A URL has a scheme or a dot before its first slash. A DNS-SD instance has underscores. */
	return span_trim(first, ".~").len == 0 ||
	    (!span_has(first, '.') && !span_has(first, ':') && !span_has(first, '@') &&
	        !span_has(first, '=') && !span_has(rest, '@') && !uri_is_number(text) &&
	        !span_has(first, ' ') && !has_service_label(rest));
}

/* The length of a prefix such as "dnssrv+" or "consul+srv://"; 0 if there is none. */
static size_t
srv_prefix(struct span text)
{
	struct span rest = text, word = span_cut(&rest, "+"),
	            scheme = {text.at, uri_scheme_length(text)};

	if (scheme.len > 0 && span_starts(span_from(text, scheme.len), "://"))
		return (span_is(scheme, "srv") || span_ends(scheme, "+srv") ||
		           span_starts(scheme, "srv+") || span_starts(scheme, "dnssrv+")) &&
		        !uri_scheme_is_known(scheme)
		    ? scheme.len + 3
		    : 0;
	if (word.len == text.len || word.len == 0 || span_has(rest, '@'))
		return 0;
	for (size_t i = 0; i < word.len; i++)
		if (!is_letter(word.at[i]))
			return 0;
	return span_starts(rest, "_") || span_among(word, "srv dnssrv dnssrvnoa dnssrvnoaaaa")
	    ? word.len + 1
	    : 0;
}

struct span
paste_drop_prefix(struct span text, bool *search)
{
	size_t len = span_has(text, '+') || span_starts(text, "srv:") ? srv_prefix(text) : 0;
	struct span rest;

	*search = span_starts(text, "dns+") || (span_starts(text, "dnssrv") && len > 0);
	if (len == 0 && (span_starts(text, "dns+") || span_starts(text, "dns:///"))) {
		len = text.at[3] == '+' ? strlen("dns+") : strlen("dns:///");
		if (!span_starts(span_from(text, len), "_"))
			return span_from(text, len);
	}
	if (len == 0)
		return text;
	rest = paste_authority(span_from(text, len)); /* The records give the port. */
	return span_cut(&rest, ":");
}

struct span
paste_authority(struct span url)
{
	struct span rest = span_from(url, uri_scheme_length(url));

	rest = span_starts(rest, "://") ? span_from(rest, 3) : url;
	return uri_after_user(span_cut(&rest, "/?#"));
}

static bool
as_profile(struct query *query, const struct protocol *protocol)
{
	query->kind = QUERY_PROFILE;
	return (query->profile = protocol) != NULL;
}

static bool
parse_direct(struct query *query, struct span hosts, const struct known_service *known,
    struct arena *arena, struct error *error)
{
	if (!query_set_host(query, span_cut(&hosts, ","), true, arena, error))
		return false;
	if (query->name != NULL && service_name_of(query->name).service.len > 0)
		return FAIL(error, "an SRV name takes no port or scheme; type %s",
		    name_host(arena, query->name));
	if (query->port == 0 && known == NULL)
		return FAIL(error,
		    "srvq does not know its scheme's port; type %s:PORT, or a protocol and a "
		    "domain",
		    query->name ? name_host(arena, query->name) : "HOST");
	/* The clients of some protocols ask for SRV even when the usual port is given. */
	EACH_PROTOCOL (protocol)
		if (protocol->flags & PROTOCOL_USUAL_PORT &&
		    protocol->services->port == (query->port ? query->port : known->service->port))
			return as_profile(query, protocol);
	query->kind = QUERY_DIRECT;
	query->passed_by = known ? known->service : NULL;
	query->port = query->port ? query->port : known->service->port;
	query->more_hosts = hosts.len > 0;
	return true;
}

bool
paste_parse_address(struct query *query, struct span text, struct arena *arena, struct error *error)
{
	struct span rest = text, scheme = span_cut(&rest, ":");
	const struct known_service *known = catalog_service(scheme, span_of("tcp"));

	if (known != NULL && known->protocol != NULL && known->protocol->flags & PROTOCOL_DN &&
	    span_starts(rest, "///")) {
		rest = span_from(rest, 3);
		query->secure = known->service->flags & SERVICE_SECURE;
		return as_profile(query, known->protocol) &&
		    query_set_dn(query, span_cut(&rest, "?"), arena, error);
	}
	if (span_is(scheme, "dns") && span_starts(rest, "//"))
		return FAIL(error, "give the server separately, as in: srvq @SERVER NAME");
	if (span_starts(rest, "//"))
		return parse_direct(query, paste_authority(text), known, arena, error);
	if (text.at[0] != '[' && (rest.len == 0 || !is_digit(rest.at[0])))
		return FAIL(error,
		    "srvq does not know that scheme; type a protocol and a domain, as in 'sip "
		    "example.com'");
	return parse_direct(query, paste_authority(text), NULL, arena, error);
}
