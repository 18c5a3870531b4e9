#include "source/hexdump.h"

#include "util/lines.h"

#define GAPS " \t,:-\"'"

enum layout {
	LAYOUT_UNKNOWN,
	LAYOUT_PLAIN,
	LAYOUT_OFFSETS, /* An offset, bytes, and perhaps those bytes again as text. */
};

struct reader {
	struct buf bytes;
	enum layout layout;
	int half;   /* A digit that waits for its partner, or -1. */
	size_t row; /* The size of the last row, for a dump's "*". */
	bool repeating;
};

static struct span
without_prefix(struct span word)
{
	return span_starts(word, "0x") || span_starts(word, "\\x") ? span_from(word, 2) : word;
}

/* A dump starts at offset 0, which is set off from the bytes in a way that an ID of 0 is not. */
static enum layout
layout_of(struct span line)
{
	struct span first = without_prefix(span_cut(&line, " \t")), next;
	bool colon = first.len > 0 && first.at[first.len - 1] == ':';

	first.len -= colon;
	next = span_trim(line, " \t");
	if (first.len < 4 || span_trim(first, "0").len > 0 || next.len == 0)
		return LAYOUT_PLAIN;
	return colon || span_cut(&next, " \t").len == 2 ? LAYOUT_OFFSETS : LAYOUT_PLAIN;
}

static bool
read_digits(struct reader *r, struct span text, struct error *error)
{
	for (size_t i = 0; i < text.len; i++) {
		int digit = hex_value(text.at[i]);

		if (r->half < 0 && without_prefix(span_from(text, i)).at != text.at + i) {
			i++;
		} else if (digit >= 0) {
			if (r->half >= 0)
				buf_putc(&r->bytes, r->half << 4 | digit);
			r->half = r->half < 0 ? digit : -1;
		} else if (!is_one_of(text.at[i], GAPS)) {
			return FAIL(error, "'%c' is not a hex digit", text.at[i]);
		} else if (r->half >= 0) {
			return FAIL(error, "a byte has only one hex digit");
		}
	}
	return true;
}

static bool
offset_is(struct span text, unsigned base, size_t expected)
{
	size_t value = 0;

	for (size_t i = 0; i < text.len; i++) {
		if (hex_value(text.at[i]) < 0)
			return false;
		value = value * base + (size_t)hex_value(text.at[i]);
	}
	return value == expected;
}

static bool
read_row(struct reader *r, struct span line, struct error *error)
{
	struct span offset = span_trim(without_prefix(span_cut(&line, " \t")), ":");
	size_t start, width = 0;

	if (span_is(offset, "*"))
		return r->repeating = true;
	while (!offset_is(offset, 16, r->bytes.len) && !offset_is(offset, 8, r->bytes.len)) {
		if (!r->repeating || r->row == 0 || r->bytes.len > UINT16_MAX)
			return FAIL(error,
			    "the offset does not follow from the %zu bytes before it",
			    r->bytes.len);
		buf_room(&r->bytes, r->row);
		buf_add(&r->bytes, r->bytes.data + r->bytes.len - r->row, r->row);
	}
	r->repeating = false;
	start = r->bytes.len;
	line = span_trim(line, " \t");
	/*
	 * The text column is behind a wider gap. Dumps of single bytes have one in the middle too.
	 */
	for (; width < line.len && !is_one_of(line.at[width], "|>"); width++)
		if (span_starts(
		        span_from(line, width), width == 23 && line.at[2] == ' ' ? "   " : "  "))
			break;
	if (!read_digits(r, (struct span){line.at, width}, error))
		return false;
	r->row = r->bytes.len - start;
	return true;
}

static bool
read_line(struct reader *r, struct span line, struct error *error)
{
	struct span data = span_trim(line, " \t");

	data = span_cut(&data, ";#");
	if (data.len == 0)
		return true;
	if (r->layout == LAYOUT_UNKNOWN)
		r->layout = layout_of(data);
	return r->layout == LAYOUT_PLAIN ? read_digits(r, data, error) : read_row(r, data, error);
}

/* A raw message has NULs in its header, and no text has, once it is decoded. */
static bool
is_text(const struct lines *lines)
{
	for (size_t i = 0; i < lines->text.len; i++)
		if ((uint8_t)lines->text.data[i] < '\t')
			return false;
	return lines->unit == 1 || lines->text.len == 0 || (uint8_t)lines->text.data[0] < 0x7f;
}

bool
hexdump_decode(struct buf *file, const char *path, struct error *error)
{
	struct lines lines = {.limit = SIZE_MAX};
	struct reader r = {.half = -1};
	bool good = true;
	char *line;
	size_t len;

	lines_feed(&lines, file->data, file->len);
	lines_feed(&lines, NULL, 0);
	if (is_text(&lines)) {
		while (good && lines_next(&lines, &line, &len) == LINE_OK)
			good =
			    read_line(&r, (struct span){line, line_tidy(line, len, false)}, error);
		if (good && r.half >= 0)
			good = FAIL(error, "the number of hex digits is odd");
		if (!good)
			error_set(error, "%s:%u: %s", path, lines.number, error->text);
		buf_clear(file);
		*file = r.bytes;
	}
	lines_clear(&lines);
	return good;
}
