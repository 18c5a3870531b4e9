#include "cli/query.h"

#include "cli/secret.h"
#include "cli/uri.h"
#include "util/lines.h"
#include "util/uri.h"

#define SEPARATORS " \t,;"
#define MOST_FIELDS 8

static bool
is_plain_label(struct span label)
{
	for (size_t i = 0; i < label.len; i++)
		if (!is_alnum(label.at[i]) && !is_one_of(label.at[i], "-_"))
			return false;
	return label.len > 0;
}

const char *
query_service_labels(struct arena *arena, const char *text)
{
	struct span rest = span_trim(span_of(text), "."),
	            service = label_bare(span_cut(&rest, "./"));
	struct span protocol = label_bare(span_cut(&rest, "."));
	const char *labels = arena_printf(arena, "_%.*s._%.*s%s%.*s", SPAN_ARG(service),
	    SPAN_ARG(protocol), rest.len > 0 ? "." : "", SPAN_ARG(rest));

	return is_plain_label(service) && is_plain_label(protocol) &&
	        name_under(arena, labels, NAME_ROOT)
	    ? labels
	    : NULL;
}

size_t
query_drop_dig_words(struct span *words, size_t count, bool *naptr)
{
	size_t kept = 0;

	for (size_t i = 0; i < count; i++) {
		*naptr |= span_is(words[i], "NAPTR");
		if (words[i].len > 5 || !span_among(words[i], "SRV IN NAPTR -t"))
			words[kept++] = words[i];
	}
	return kept;
}

/* A URI, a number or a distinguished name, in which separators are part of the text. */
static bool
is_indivisible(struct span text)
{
	struct span first = text;

	first = span_cut(&first, SEPARATORS);
	return uri_is_number(text) || span_has(first, ':') || span_has(first, '=');
}

bool
query_is_three_words(const struct span *words, size_t count, const struct query_rules *options)
{
	if (count != 3 || options->service != NULL || options->profile != NULL || options->discover)
		return false;
	for (size_t i = 0; i < 2; i++)
		if (span_has(words[i], '.') || is_indivisible(words[i]) ||
		    (options->enum_suffix != NULL && words[i].len > 0 && is_digit(words[i].at[0])))
			return false;
	return true;
}

static bool
put_labels_before(struct query *query, const char *labels, struct arena *arena, struct error *error)
{
	uint8_t name[NAME_SIZE];
	const char *fault = name_parse(name, span_of(labels), query->name);

	if (fault != NULL)
		return FAIL(error, "%s", fault);
	name_lower(name);
	query->name = name_copy(arena, name);
	return true;
}

/* RFC 3088 section 2.1: the run of DC parts at the end. */
static struct span
domain_of_dn(struct span dn, struct arena *arena)
{
	struct buf domain = {0};

	while (dn.len > 0) {
		struct span value = span_trim(span_cut(&dn, ",;"), " "),
		            key = span_trim(span_cut(&value, "="), " ");

		value = span_trim(value, " ");
		if (!span_is(key, "dc") || span_has(value, '+'))
			domain.len = 0;
		else
			buf_printf(&domain, "%s%.*s", domain.len > 0 ? "." : "", SPAN_ARG(value));
	}
	return span_of(buf_keep(&domain, arena));
}

/* A domain, or the domain of an account, a URL or a distinguished name. */
static bool
parse_for_profile(struct query *query, struct span text, const struct protocol *profile,
    struct arena *arena, struct error *error)
{
	struct span rest = span_from(text, uri_scheme_length(text));

	query->kind = QUERY_PROFILE;
	query->profile = profile;
	if (profile->flags & PROTOCOL_WHOLE_NAME)
		return query_set_host(query, text, false, arena, error);
	if (span_starts(rest, "://")) {
		rest = span_from(rest, 3);
		rest = uri_after_user(span_cut(&rest, "/?#"));
		text = span_cut(&rest, ":");
	} else if (span_has(text, '=') && !span_has(text, '@')) {
		if ((text = domain_of_dn(text, arena)).len == 0)
			return FAIL(error, "the distinguished name does not end in DC parts");
	}
	text = uri_after_user(text);
	return query_set_host(query, span_cut(&text, "/"), true, arena, error);
}

static bool
is_private_number(struct span text, const struct query_rules *options)
{
	return options->enum_suffix != NULL && text.len > 0 &&
	    span_trim(text, "0123456789 -()").len == 0;
}

static bool
parse_word(struct query *query, struct span text, const struct query_rules *options,
    struct arena *arena, struct error *error)
{
	struct span scheme = {text.at, uri_scheme_length(text)};

	if (uri_is_number(text) || is_private_number(text, options))
		return uri_parse_number(query, text, options, arena, error);
	if (scheme.len > 0 && (options->profile == NULL || uri_scheme_is_known(scheme))) {
		if (options->discover || options->service != NULL)
			return FAIL(error, "--discover and --service take domains, not URIs");
		return uri_parse(query, text, options, arena, error);
	}
	if (options->profile != NULL)
		return parse_for_profile(query, text, options->profile, arena, error);
	if (options->discover)
		query->kind = QUERY_DISCOVER;
	if (span_has(text, '@') && query->kind == QUERY_NAME && options->service == NULL)
		return FAIL(
		    error, "an account needs a scheme, as in sip:alice@example.com, or --profile");
	return query_set_host(query, uri_after_user(text), false, arena, error) &&
	    (options->service == NULL || put_labels_before(query, options->service, arena, error));
}

static void
reject(struct query *query, const char *why, struct arena *arena)
{
	*query = (struct query){.kind = QUERY_INVALID,
	    .text = query->text,
	    .error = arena_printf(arena, "'%.200s' is not a valid query: %s", query->text, why)};
}

static bool
parse_three_words(
    struct query *query, const struct span *words, struct arena *arena, struct error *error)
{
	struct span service = label_bare(words[0]), protocol = label_bare(words[1]);

	if (!is_plain_label(service) || !is_plain_label(protocol) || span_has(words[2], ':'))
		return FAIL(error,
		    "three words are a service, a protocol and a domain, the first two of letters, "
		    "digits and hyphens");
	return query_set_host(query, uri_after_user(words[2]), false, arena, error) &&
	    put_labels_before(query,
	        arena_printf(arena, "_%.*s._%.*s", SPAN_ARG(service), SPAN_ARG(protocol)), arena,
	        error);
}

/* RFC 3986 section 3.2.1, less the colons after the first. */
static bool
needs_escaping(struct span user_info)
{
	size_t colons = 0;

	for (size_t i = 0; i < user_info.len; i++) {
		const char *p = user_info.at + i;

		if (is_one_of(*p, "/?@") || (*p == ':' && colons++ > 0) ||
		    (*p == '%' &&
		        (i + 2 >= user_info.len || hex_value(p[1]) < 0 || hex_value(p[2]) < 0)))
			return true;
	}
	return false;
}

void
query_parse(struct query *query, const struct span *words, size_t count,
    const struct query_rules *options, struct arena *arena)
{
	struct span last = words[count == 3 ? 2 : 0];
	struct censored censored;
	struct error error;
	bool good;

	/* As a SIP header has it. */
	if (last.len > 2 && last.at[0] == '<' && last.at[last.len - 1] == '>')
		last = (struct span){last.at + 1, last.len - 2};
	censored = secret_censor(arena, last, options->naptr);
	*query = (struct query){.kind = options->naptr ? QUERY_NAPTR : QUERY_NAME,
	    .text = censored.shown,
	    .raw_password = needs_escaping(censored.user_info)};
	if (count == 3) {
		query->text = arena_printf(
		    arena, "%.*s %.*s %s", SPAN_ARG(words[0]), SPAN_ARG(words[1]), query->text);
		good = parse_three_words(query, words, arena, &error);
	} else {
		good = parse_word(query, censored.parsed, options, arena, &error);
	}
	if (good && query->text[0] == '-')
		good = FAIL(&error, "it starts with a hyphen");
	if (!good)
		reject(query, error.text, arena);
	else if (options->naptr_input != NULL || query->input == NULL)
		query->input = options->naptr_input ? options->naptr_input : query->text;
}

/* Returns how many fields there are, of which MOST_FIELDS are kept; SIZE_MAX for an open quote. */
static size_t
split(struct span rest, struct span *fields)
{
	size_t count = 0;

	while ((rest = span_trim(rest, SEPARATORS)).len > 0 && rest.at[0] != '#') {
		const char quote[] = {rest.at[0], '\0'};
		struct span field = rest;

		/* A spreadsheet marks a number as text by one apostrophe. */
		if (quote[0] == '\'' && uri_is_number(span_from(rest, 1)) &&
		    !span_has(span_from(rest, 1), '\'')) {
			rest = span_from(rest, 1);
			continue;
		}
		if (is_one_of(quote[0], "\"'")) {
			if (!span_has(rest = span_from(rest, 1), quote[0]))
				return SIZE_MAX;
			field = span_trim(span_cut(&rest, quote), " \t");
			field = span_from(field, span_starts(field, "'+"));
		} else if (!is_indivisible(rest)) {
			field = span_cut(&rest, SEPARATORS);
		} else {
			for (field.len = 0; field.len < rest.len &&
			     !(rest.at[field.len] == '#' &&
			         is_one_of(rest.at[field.len - 1], " \t"));)
				field.len++;
			field = span_trim(field, SEPARATORS);
			rest.len = 0;
		}
		if (field.len > 0 && count++ < MOST_FIELDS)
			fields[count - 1] = field;
	}
	return count;
}

bool
query_parse_line(struct query *query, char *line, size_t len, const struct query_rules *options,
    struct arena *arena)
{
	struct span text = span_trim((struct span){line, line_tidy(line, len, false)}, " \t"),
	            fields[MOST_FIELDS];
	struct query_rules own = *options;
	size_t count;

	/* sep=; is how a CSV file tells Excel its separator. */
	if (text.len == 0 || text.at[0] == ';' || (text.len == 5 && span_starts(text, "sep=")) ||
	    (count = split(text, fields)) == 0 || (count != SIZE_MAX && fields[0].at[0] == '#'))
		return false;
	/* A spreadsheet that kept the whole line in one cell has put quotes around it. */
	if (count == 1 && fields[0].at != text.at && own.profile == NULL &&
	    !is_indivisible(fields[0]) && !span_has(fields[0], '\\'))
		count = split(fields[0], fields);
	if (count <= MOST_FIELDS)
		count = query_drop_dig_words(fields, count, &own.naptr);
	if (count == 1 || query_is_three_words(fields, count, &own)) {
		query_parse(query, fields, count, &own, arena);
		return true;
	}
	query->text = secret_censor(arena, text, false).shown;
	reject(query,
	    count == SIZE_MAX
	        ? "a quote is never closed"
	        : "a line holds one name, URI or number, or else service, protocol and domain",
	    arena);
	return true;
}
