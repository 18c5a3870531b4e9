#include "output/grid.h"

#include "output/escape.h"

#define GAP 2

static size_t
width_of(const char *text)
{
	size_t width = 0;

	for (; *text != '\0'; text++)
		width += (*text & 0xc0) != 0x80;
	return width;
}

void
grid_take(struct grid *grid, const char *color)
{
	const char *text = arena_strndup(&grid->arena, grid->cell.data, grid->cell.len);

	*VEC_ADD(&grid->arena, grid->cells) = (struct cell){text, color, grid->column};
	grid->widths[grid->column] = MAX(grid->widths[grid->column], width_of(text));
	grid->column++;
	grid->cell.len = 0;
}

void
grid_uint(struct grid *grid, const char *color, uint64_t value)
{
	buf_uint(&grid->cell, value);
	grid_take(grid, color);
}

void
grid_text(struct grid *grid, const char *color, const char *text)
{
	escape_text(&grid->cell, span_of(text), grid->style->unicode);
	grid_take(grid, color);
}

void
grid_add(struct grid *grid, const char *color, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	grid_text(grid, color, arena_vprintf(&grid->arena, format, args));
	va_end(args);
}

void
grid_end_row(struct grid *grid)
{
	grid->column = 0;
}

void
grid_write(struct grid *grid, struct buf *out, const char *lead)
{
	size_t owed = 0; /* Spaces are written only when something follows them. */

	EACH (const struct cell, cell, grid->cells) {
		size_t padding = grid->widths[cell->column] - width_of(cell->text);
		bool right = grid->flush_right >> cell->column & 1;

		if (cell->column == 0) {
			buf_puts(out, cell > grid->cells.at ? "\n" : "");
			buf_puts(out, lead);
			owed = 0;
		}
		owed += right ? padding : 0;
		if (cell->text[0] != '\0') {
			buf_repeat(out, " ", owed);
			owed = 0;
			if (grid->style->color && cell->color != NULL)
				buf_printf(out, "\033[%sm%s\033[0m", cell->color, cell->text);
			else
				buf_puts(out, cell->text);
		}
		owed += (right ? 0 : padding) + (grid->widths[cell->column] > 0 ? GAP : 0);
	}
	buf_puts(out, grid->cells.len > 0 ? "\n" : "");
	buf_clear(&grid->cell);
	arena_clear(&grid->arena);
	grid->cells.at = NULL;
	grid->cells.len = grid->cells.cap = 0;
}
