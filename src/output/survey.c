/* The check of a whole domain as text: a row for each protocol, the findings, and the layers. */
#include "output/writers.h"

#define USUAL_WIDTH 80
#define ROW_FRAME 21 /* The lead, a verdict, the gaps, and the count of further targets. */

static struct span
title_of(const struct report *part)
{
	const struct protocol *protocol = report_protocol(part);

	return protocol ? span_of(protocol->name) : service_name_of(part->query.name).service;
}

struct row_text {
	struct buf targets;
	size_t room, more, errors, warnings;
	bool answered;
};

static void
add_target(struct row_text *row, const struct entry *entry)
{
	struct buf one = {0};
	const char *found;

	buf_putc(&one, ' ');
	put_target(&one, entry);
	buf_puts(&one, entry->state == STATE_OK && !entry->usable ? " (down)," : ",");
	found = strstr(buf_text(&row->targets), buf_text(&one));
	if (found == NULL &&
	    (row->targets.len == 0 || (row->more == 0 && row->targets.len + one.len <= row->room)))
		buf_add(&row->targets, one.data, one.len);
	else
		row->more += found == NULL;
	buf_clear(&one);
}

static void
add_part(struct row_text *row, const struct report *part)
{
	row->answered |= part->status != STATUS_FAILURE;
	EACH (const struct entry, entry, part->entries)
		if (!entry->check_only)
			add_target(row, entry);
	/* A warning about a server is about every service alike. */
	EACH (const struct finding, finding, part->findings) {
		row->errors += finding->severity == SEVERITY_ERROR;
		row->warnings += finding->severity == SEVERITY_WARNING &&
		    finding->layer != LAYER_AUTHORITY && finding->layer != LAYER_RESOLVER;
	}
}

static void
put_rows(struct page *page, struct report *const *parts, size_t count)
{
	struct grid grid = {.style = page->style};
	size_t room = MAX(page->style->width, USUAL_WIDTH) - ROW_FRAME, longest = 0;

	for (size_t i = 0; i < count; i++)
		longest = MAX(longest, title_of(parts[i]).len);

	for (size_t i = 0, j; i < count; i++) {
		struct row_text row = {.room = room - longest};

		for (j = 0; !span_equal(title_of(parts[j]), title_of(parts[i]));)
			j++;
		if (j < i)
			continue;
		for (; j < count; j++)
			if (span_equal(title_of(parts[j]), title_of(parts[i])))
				add_part(&row, parts[j]);
		grid_end_row(&grid);
		grid_add(&grid, BOLD, "%.*s", SPAN_ARG(title_of(parts[i])));
		put_tally(&grid, row.errors, row.errors > 0 ? 0 : row.warnings, row.answered);
		escape_text(&grid.cell, span_trim(span_of(buf_text(&row.targets)), " ,"), false);
		if (row.more > 0)
			buf_printf(&grid.cell, " +%zu", row.more);
		grid_take(&grid, PLAIN);
		buf_clear(&row.targets);
	}
	grid_write(&grid, &page->out, ";; ");
}

/* Colour and the later bytes of a character take no room. */
static size_t
visible_width(struct span word)
{
	size_t width = 0;

	for (size_t i = 0; i < word.len; i++) {
		while (word.at[i] == '\033' && i + 1 < word.len && word.at[i + 1] == '[') {
			while (i < word.len && word.at[i] != 'm')
				i++;
			if (++i >= word.len)
				return width;
		}
		width += (word.at[i] & 0xc0) != 0x80;
	}
	return width;
}

static void
put_folded(struct buf *out, struct span text, size_t width)
{
	static const char indent[] = ";;     ";

	while (text.len > 0) {
		struct span line = span_cut(&text, "\n");

		for (size_t column = 0; line.len > 0;) {
			struct span word = span_cut(&line, " ");
			bool fold = width > 0 && column > sizeof indent &&
			    column + 1 + visible_width(word) > width;

			buf_printf(out, "%s%s%.*s", fold ? "\n" : "",
			    fold             ? indent
			        : column > 0 ? " "
			                     : "",
			    SPAN_ARG(word));
			column =
			    (fold ? strlen(indent) : column + (column > 0)) + visible_width(word);
		}
		buf_putc(out, '\n');
	}
}

void
output_survey(
    struct page *page, const struct report *whole, struct report *const *parts, size_t count)
{
	struct buf findings = {0};

	if (page->style->format != FORMAT_DIG || page->style->all_clients) {
		for (size_t i = 0; i < count; i++, page->follows = true)
			output_report(page, parts[i]);
		return;
	}
	buf_puts(&page->out, page->follows ? "\n;; " : ";; ");
	put_text(&page->out, page->style, BOLD, whole->query.text);
	buf_puts(&page->out, ": ");
	put_counts(&page->out, whole);
	buf_puts(&page->out, "\n\n");
	put_rows(page, parts, count);
	EACH (const struct finding, finding, whole->findings)
		put_finding(&findings, page->style, finding, ";; ", ";;   ");
	buf_putc(&page->out, '\n');
	put_folded(&page->out, (struct span){findings.data, findings.len}, page->style->width);
	buf_puts(&page->out, findings.len > 0 ? "\n" : "");
	for (size_t i = 0; i < count && page->style->verbose; i++)
		put_exchange_log(&page->out, page->style, parts[i]);
	put_layers(page, whole);
	buf_clear(&findings);
}

void
output_preface(struct page *page, const struct report *report)
{
	buf_puts(&page->out, ";; ");
	put_text(&page->out, page->style, PLAIN, report->query.text);
	buf_puts(&page->out,
	    " has no SRV record of its own (nodata), but has these services.\n"
	    ";; To see what is wrong with them, add --check.\n\n");
}
