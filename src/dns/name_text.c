/* The half of dns/name.h that reads and writes text. */
#include "dns/idna.h"
#include "dns/name.h"

uint8_t *
name_under(struct arena *arena, const char *labels, const uint8_t *tail)
{
	uint8_t name[NAME_SIZE];

	if (name_parse(name, span_of(labels), tail) != NULL)
		return NULL;
	return name_lowered(arena, name);
}

static bool
is_host_byte(uint8_t c)
{
	static const char kinds[256] = /* From NUL on, 32 to a row. */
	    "                                "
	    "             -  0123456789      "
	    " ABCDEFGHIJKLMNOPQRSTUVWXYZ    _"
	    " abcdefghijklmnopqrstuvwxyz";

	return kinds[c] > ' ';
}

bool
name_is_safe(const uint8_t *name)
{
	if (!name_is_root(name) && name[1] == '-')
		return false;
	for (; !name_is_root(name); name = name_parent(name))
		for (size_t i = 1; i <= name[0]; i++)
			if (!is_host_byte(name[i]))
				return false;
	return true;
}

int
text_unescape(struct span text, size_t *i)
{
	uint64_t value;

	if (text.at[(*i)++] != '\\')
		return (uint8_t)text.at[*i - 1];
	if (*i == text.len)
		return -1;
	if (!is_digit(text.at[*i]))
		return (uint8_t)text.at[(*i)++];
	if (text.len - *i < 3 || !span_uint((struct span){text.at + *i, 3}, 255, &value))
		return -1;
	*i += 3;
	return (int)value;
}

bool
name_text_is_absolute(struct span text)
{
	size_t backslashes = 0;

	if (text.len == 0 || text.at[text.len - 1] != '.')
		return false;
	while (backslashes + 1 < text.len && text.at[text.len - 2 - backslashes] == '\\')
		backslashes++;
	return backslashes % 2 == 0;
}

const char *
name_parse(uint8_t *name, struct span text, const uint8_t *origin)
{
	static const char too_long[] = "it is longer than 255 bytes";
	size_t label = 0, size = 1; /* Where the current label's length goes; bytes used. */

	name[0] = 0;
	if (text.len == 0)
		return "it is empty";
	if (text.len == 1 && text.at[0] == '.')
		return NULL;
	for (size_t i = 0; i < text.len;) {
		int c = (uint8_t)text.at[i];

		if (size == NAME_SIZE)
			return too_long;
		if (c == '.') {
			if (size == label + 1)
				return "it has an empty label";
			name[label] = (uint8_t)(size - label - 1);
			label = size++;
			i++;
			continue;
		}
		if (c != '\\')
			i++;
		else if ((c = text_unescape(text, &i)) < 0)
			return "it has a bad \\ escape";
		if (size - label > LABEL_SIZE)
			return "a label is longer than 63 bytes";
		name[size++] = (uint8_t)c;
	}
	name[label] = (uint8_t)(size - label - 1);
	if (name[label] == 0)
		return NULL;
	if (size + name_size(origin) > NAME_SIZE)
		return too_long;
	memcpy(name + size, origin, name_size(origin));
	return NULL;
}

static bool
add_a_label(struct buf *out, struct span label, struct error *error)
{
	size_t start = out->len, ascii = 0;

	buf_add(out, label.at, label.len);
	while (ascii < label.len && (label.at[ascii] & 0x80) == 0)
		ascii++;
	return ascii == label.len || label.at[0] == '_' || idna_encode(out, start, error);
}

/* The full stops of RFC 3490 section 3.1. */
size_t
name_dot_length(struct span text)
{
	if (span_starts(text, "\xe3\x80\x82") || span_starts(text, "\xef\xbc\x8e") ||
	    span_starts(text, "\xef\xbd\xa1"))
		return 3;
	return span_starts(text, ".");
}

bool
name_text_has_dot(struct span text)
{
	while (text.len > 0 && name_dot_length(text) == 0)
		text = span_from(text, 1);
	return text.len > 0;
}

/* Label by label, because libidn2 would drop or refuse the underscores of the others. */
static bool
to_a_labels(struct buf *out, struct span text, struct error *error)
{
	if (!utf8_valid(text))
		return FAIL(error, "it is not UTF-8; save it as UTF-8, or give the xn-- form");
	while (text.len > 0) {
		struct span label = {text.at, 0};
		size_t dot = 0;

		while (label.len < text.len &&
		    (dot = name_dot_length(span_from(text, label.len))) == 0)
			label.len += text.at[label.len] == '\\' && label.len + 1 < text.len ? 2 : 1;
		text = span_from(text, label.len + dot);
		/*
		 * A DNS-SD instance stands before the service, and is UTF-8 (RFC 6763 section
		 * 4.1.1).
		 */
		if (span_starts(text, "_"))
			buf_add(out, label.at, label.len);
		else if (!add_a_label(out, label, error))
			return false;
		buf_puts(out, dot > 0 ? "." : "");
	}
	return true;
}

bool
name_from_user(uint8_t *name, struct span text, struct error *error)
{
	struct buf ascii = {0};
	const char *fault;
	bool plain = true;

	for (size_t i = 0; i < text.len; i++) {
		if ((uint8_t)text.at[i] < ' ' || text.at[i] == 0x7f)
			return FAIL(error, "it holds a control character");
		plain &= (text.at[i] & 0x80) == 0;
	}
	if (!plain && !to_a_labels(&ascii, text, error)) {
		buf_clear(&ascii);
		return false;
	}
	fault = name_parse(name, plain ? text : (struct span){ascii.data, ascii.len}, NAME_ROOT);
	buf_clear(&ascii);
	if (fault != NULL)
		return FAIL(error, "%s", fault);
	name_lower(name);
	return true;
}

/* `out` has room for four characters a byte. */
static size_t
format(char *restrict out, const uint8_t *restrict name)
{
	char *p = out;

	if (name_is_root(name))
		*p++ = '.';
	for (; !name_is_root(name); *p++ = '.') {
		for (const uint8_t *end = name_parent(name); ++name < end;) {
			*p++ = (char)*name;
			if (is_host_byte(*name) || *name == '*')
				continue;
			p[-1] = '\\';
			*p++ = (char)('0' + *name / 100);
			*p++ = (char)('0' + *name / 10 % 10);
			*p++ = (char)('0' + *name % 10);
		}
	}
	return (size_t)(p - out);
}

void
name_format(struct buf *out, const uint8_t *name)
{
	size_t len = format(buf_room(out, (size_t)4 * NAME_SIZE), name);

	out->len += len;
}

char *
name_text(struct arena *arena, const uint8_t *name)
{
	char text[4 * NAME_SIZE];

	return arena_strndup(arena, text, format(text, name));
}

char *
name_host(struct arena *arena, const uint8_t *name)
{
	char text[4 * NAME_SIZE];

	return arena_strndup(arena, text, format(text, name) - !name_is_root(name));
}

void
string_format(struct buf *out, struct span text)
{
	buf_putc(out, '"');
	for (size_t i = 0; i < text.len; i++) {
		uint8_t c = (uint8_t)text.at[i];

		if (c == '"' || c == '\\')
			buf_putc(out, '\\');
		if (c < ' ' || c > '~')
			buf_printf(out, "\\%03u", c);
		else
			buf_putc(out, c);
	}
	buf_putc(out, '"');
}
