#include "output/escape.h"

/* Controls, line separators, and the marks that reorder or hide text. */
static bool
is_active(uint32_t code)
{
	return code < ' ' || (code >= 0x7f && code < 0xa0) || code == 0x61c || code == 0xfeff ||
	    (code >= 0x200b && code <= 0x200f) || (code >= 0x2028 && code <= 0x202e) ||
	    (code >= 0x2060 && code <= 0x2069);
}

/* How many bytes at the start need no escape. */
static size_t
inert_prefix(struct span text, bool unicode)
{
	size_t at = 0, len;
	uint32_t code;

	while (at < text.len) {
		if (text.at[at] >= ' ' && text.at[at] <= '~')
			at++;
		else if (unicode && (len = utf8_decode(span_from(text, at), &code)) > 0 &&
		    !is_active(code))
			at += len;
		else
			break;
	}
	return at;
}

bool
text_is_inert(struct span text)
{
	return inert_prefix(text, true) == text.len;
}

void
escape_text(struct buf *out, struct span text, bool unicode)
{
	while (text.len > 0) {
		size_t len = inert_prefix(text, unicode);

		buf_add(out, text.at, len);
		if (len < text.len)
			buf_printf(out, "\\%03u", (uint8_t)text.at[len++]);
		text = span_from(text, len);
	}
}

void
escape_json(struct buf *out, struct span text)
{
	buf_putc(out, '"');
	while (text.len > 0) {
		size_t len = 0;
		uint32_t code;

		while (len < text.len && text.at[len] >= ' ' && text.at[len] <= '~' &&
		    text.at[len] != '"' && text.at[len] != '\\')
			len++;
		buf_add(out, text.at, len);
		if ((text = span_from(text, len)).len == 0)
			break;
		len = utf8_decode(text, &code);
		if (len == 0 || is_active(code))
			buf_printf(out, "\\u%04x", len == 0 ? (uint8_t)text.at[0] : code);
		else if (len == 1)
			buf_printf(out, "\\%c", text.at[0]);
		else
			buf_add(out, text.at, len);
		text = span_from(text, MAX(len, 1));
	}
	buf_putc(out, '"');
}

static bool
is_formula(struct span text)
{
	text = span_trim(text, " ");
	if (text.len == 0 || !is_one_of(text.at[0], "=+-@"))
		return false;
	/* A telephone number can only be taken for a number. */
	return text.at[0] != '+' || text.len == 1 ||
	    span_trim(span_from(text, 1), "0123456789").len > 0;
}

void
escape_csv(struct buf *out, struct span text)
{
	/* Where lists are separated by semicolons, a spreadsheet would start a new cell at one. */
	bool quoted = span_has(text, ',') || span_has(text, '"') || span_has(text, ';');

	buf_puts(out, quoted ? "\"" : "");
	buf_puts(out, is_formula(text) ? "'" : "");
	while (text.len > 0) {
		bool more = span_has(text, '"');

		escape_text(out, span_cut(&text, "\""), true);
		buf_puts(out, more ? "\"\"" : "");
	}
	buf_puts(out, quoted ? "\"" : "");
}
