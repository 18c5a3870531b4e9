#include "dns/ere.h"

#define MOST_REPEATS 32767 /* RE_DUP_MAX in glibc */
#define MOST_GROUPS 255    /* No regexp field is longer. */
#define NO_ATOM SIZE_MAX

struct converter {
	struct buf *out;
	struct span rest, delimiter;
	size_t atom; /* Where in `out` the thing that a repeat would apply to starts. */
	bool repeated;
	size_t open[MOST_GROUPS], depth;
};

bool
ere_escaped_delimiter(struct span text, struct span delimiter)
{
	return delimiter.len > 0 && text.len > delimiter.len && text.at[0] == '\\' &&
	    memcmp(text.at + 1, delimiter.at, delimiter.len) == 0;
}

static void
advance(struct converter *c, size_t count)
{
	c->rest = span_from(c->rest, count);
}

/* Writes the next character so that PCRE2 can only take it for itself. */
static void
literal(struct converter *c)
{
	uint32_t code;

	advance(c, utf8_decode(c->rest, &code));
	buf_printf(c->out, "\\x{%x}", code);
}

/* [:class:], or [.c.] and [=c=], which outside a locale are just the character. */
static const char *
bracket_term(struct converter *c)
{
	const char closing[] = {c->rest.at[1], ']', '\0'};
	struct span name;
	uint32_t code;

	advance(c, 2);
	for (name = (struct span){c->rest.at, 0};
	     !span_starts(span_from(c->rest, name.len), closing);)
		if (name.len++ == c->rest.len)
			return "a [ is never closed";
	if (closing[0] == ':') {
		if (!span_among(name,
		        "alnum alpha blank cntrl digit graph lower print punct space upper xdigit"))
			return "it names an unknown character class";
		buf_printf(c->out, "[:%.*s:]", SPAN_ARG(name));
		advance(c, name.len);
	} else if (name.len > 0 && utf8_decode(name, &code) == name.len) {
		literal(c);
	} else {
		return "it names an unknown collating element";
	}
	advance(c, 2);
	return NULL;
}

static const char *
bracket(struct converter *c)
{
	size_t head = span_starts(c->rest, "[^") ? 2 : 1;
	const char *fault;

	buf_add(c->out, c->rest.at, head);
	advance(c, head);
	for (bool first = true, ranging = false; c->rest.len > 0; first = false) {
		bool dash =
		    c->rest.at[0] == '-' && !first && !ranging && !span_starts(c->rest, "-]");

		if (c->rest.at[0] == ']' && !first) {
			buf_putc(c->out, ']');
			advance(c, 1);
			return NULL;
		}
		if (dash) {
			buf_putc(c->out, '-');
			advance(c, 1);
		} else if (c->rest.len > 1 && c->rest.at[0] == '[' &&
		    is_one_of(c->rest.at[1], ":.=")) {
			if ((fault = bracket_term(c)) != NULL)
				return fault;
		} else {
			advance(c, ere_escaped_delimiter(c->rest, c->delimiter));
			literal(c);
		}
		ranging = dash;
	}
	return "a [ is never closed";
}

static const char *
interval(struct converter *c)
{
	struct span high, low;
	uint64_t least = 0, most = MOST_REPEATS;
	bool range;

	if (!span_has(c->rest, '}'))
		return "a { is never closed";
	advance(c, 1);
	high = span_cut(&c->rest, "}");
	range = span_has(high, ',');
	low = span_cut(&high, ",");
	if (((low.len > 0 || !range) && !span_uint(low, MOST_REPEATS, &least)) ||
	    (high.len > 0 && !span_uint(high, MOST_REPEATS, &most)) || least > most)
		return "the counts in { } are bad";
	buf_printf(c->out, "{%u%s%.*s}", (unsigned)least, range ? "," : "", SPAN_ARG(high));
	return NULL;
}

static const char *
repeat(struct converter *c)
{
	if (c->atom == NO_ATOM)
		return c->rest.at[0] == '+' ? "a + has nothing to repeat; a plus sign is \\+, "
		                              "which a zone file spells \\\\+"
		                            : "a repeat has nothing before it";
	/* PCRE2 would read a second repeat as "lazy" or "possessive". */
	if (c->repeated) {
		size_t len = c->out->len - c->atom;

		buf_puts(c->out, "(?:)");
		memmove(c->out->data + c->atom + 3, c->out->data + c->atom, len);
		memcpy(c->out->data + c->atom, "(?:", 3);
	}
	c->repeated = true;
	if (c->rest.at[0] == '{')
		return interval(c);
	buf_putc(c->out, c->rest.at[0]);
	advance(c, 1);
	return NULL;
}

static const char *
element(struct converter *c)
{
	char next = c->rest.at[0];

	if (is_one_of(next, "*+?{"))
		return repeat(c);
	c->repeated = false;
	c->atom = is_one_of(next, "(|^$") ? NO_ATOM : c->out->len;
	if (next == '[')
		return bracket(c);
	if (next == '\\') {
		if (c->rest.len == 1)
			return "it ends in a backslash";
		if (c->rest.at[1] >= '1' && c->rest.at[1] <= '9')
			return "a back-reference stands inside the pattern";
		advance(c, 1);
		literal(c);
		return NULL;
	}
	if (next == '(') {
		if (c->depth == MOST_GROUPS)
			return "it has too many groups";
		c->open[c->depth++] = c->out->len;
	} else if (next == ')') {
		if (c->depth == 0)
			return "a ) has no (";
		c->atom = c->open[--c->depth];
	} else if (!is_one_of(next, "|^$.")) {
		literal(c);
		return NULL;
	}
	buf_putc(c->out, next);
	advance(c, 1);
	return NULL;
}

const char *
ere_convert(struct buf *out, struct span pattern, struct span delimiter)
{
	struct converter c = {.out = out, .rest = pattern, .delimiter = delimiter, .atom = NO_ATOM};
	const char *fault = utf8_valid(pattern) ? NULL : "it is not UTF-8";

	while (fault == NULL && c.rest.len > 0)
		fault = element(&c);
	return fault == NULL && c.depth > 0 ? "a ( is never closed" : fault;
}
