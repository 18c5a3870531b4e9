#include "zone/generate.h"

#include <inttypes.h>

#define MOST_WIDTH 255

bool
range_parse(struct range *range, struct span text, struct complaint *complaint)
{
	struct span rest = text;

	range->step = 1;
	if (!span_uint(span_cut(&rest, "-"), INT32_MAX, &range->start) ||
	    !span_uint(span_cut(&rest, "/"), INT32_MAX, &range->stop) ||
	    (rest.len > 0 && !span_uint(rest, INT32_MAX, &range->step)) || range->step == 0 ||
	    range->start > range->stop)
		return COMPLAIN(complaint, text,
		    "the range must be START-STOP or START-STOP/STEP, from 0 to 2147483647");
	return true;
}

/* Hex digits as labels, lowest first, for ip6.arpa. The width counts the dots. */
static void
put_nibbles(struct buf *out, uint64_t value, size_t width, const char *digits)
{
	size_t end = out->len + width;

	for (;;) {
		buf_putc(out, digits[value & 15]);
		if ((value >>= 4) == 0 && out->len >= end)
			return;
		buf_putc(out, '.');
		if (value == 0 && out->len >= end)
			return;
	}
}

/* What stands in ${OFFSET,WIDTH,BASE} */
static bool
put_modified(struct buf *out, uint64_t value, struct span spec)
{
	struct span offset = span_cut(&spec, ","), digits = span_cut(&spec, ",");
	bool minus = span_starts(offset, "-");
	uint64_t amount, width = 0;

	if (!span_uint(span_from(offset, minus || span_starts(offset, "+")), INT32_MAX, &amount) ||
	    (minus && amount > value) ||
	    (digits.len > 0 && !span_uint(digits, MOST_WIDTH, &width)) || spec.len > 1)
		return false;
	value = minus ? value - amount : value + amount;
	switch (spec.len > 0 ? to_lower(spec.at[0]) : 'd') {
	case 'd':
		buf_printf(out, "%0*" PRIu64, (int)width, value);
		return true;
	case 'o':
		buf_printf(out, "%0*" PRIo64, (int)width, value);
		return true;
	case 'x':
		buf_printf(out, spec.at[0] == 'x' ? "%0*" PRIx64 : "%0*" PRIX64, (int)width, value);
		return true;
	case 'n':
		put_nibbles(out, value, (size_t)width,
		    spec.at[0] == 'n' ? "0123456789abcdef" : "0123456789ABCDEF");
		return true;
	default:
		return false;
	}
}

static bool
substitute(struct buf *out, struct span text, uint64_t number, bool unquote)
{
	while (text.len > 0) {
		size_t used = 1;

		if (text.at[0] == '\\' && text.len > 1) {
			bool bare = text.at[1] == '$' || (unquote && text.at[1] == '"');

			buf_add(out, text.at + bare, 2U - bare);
			used = 2;
		} else if (text.at[0] != '$' || span_starts(text, "$$")) {
			buf_putc(out, text.at[0]);
			used += text.at[0] == '$';
		} else if (!span_starts(text, "${")) {
			buf_uint(out, number);
		} else {
			struct span rest = span_from(text, 2), spec = span_cut(&rest, "}");

			if ((used = spec.len + 3) > text.len || !put_modified(out, number, spec))
				return false;
		}
		text = span_from(text, used);
	}
	return true;
}

bool
generate_line(struct buf *line, const struct token *tokens, size_t count, uint64_t number,
    struct complaint *complaint)
{
	size_t quoted = 0;

	line->len = 0;
	for (size_t i = 0; i < count; i++)
		quoted += tokens[i].quoted;
	for (size_t i = 0; i < count; i++) {
		/* BIND wants data of several fields in one pair of quotes. */
		bool unquote = tokens[i].quoted && quoted == 1 && i == count - 1;
		const char *quote = tokens[i].quoted && !unquote ? "\"" : "";

		buf_puts(line, quote);
		if (!substitute(line, tokens[i].text, number, unquote))
			return COMPLAIN(complaint, tokens[i].text,
			    "a modifier must be ${OFFSET,WIDTH,BASE}, with no result below 0");
		buf_puts(line, quote);
		buf_putc(line, ' ');
	}
	return true;
}
