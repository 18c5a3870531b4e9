/* Text in aligned columns. */
#ifndef SRVQ_OUTPUT_GRID_H
#define SRVQ_OUTPUT_GRID_H

#include "output/output.h"

#define GRID_COLUMNS 16

struct cell {
	const char *text, *color;
	size_t column;
};

/* Zero it, and set `style` and `flush_right`, which has a bit for each column. */
struct grid {
	const struct style *style;
	unsigned flush_right;
	size_t widths[GRID_COLUMNS];
	struct buf cell; /* Write a cell here, already escaped, and then call grid_take. */
	struct arena arena;
	VEC(struct cell) cells;
	size_t column;
};

void grid_take(struct grid *grid, const char *color);
void grid_uint(struct grid *grid, const char *color, uint64_t value);
/* These escape the text and add it as a cell. */
void grid_text(struct grid *grid, const char *color, const char *text);
void grid_add(struct grid *grid, const char *color, const char *format, ...) PRINTF(3, 4);
void grid_end_row(struct grid *grid);
/* Writes the rows, each behind `lead`, and clears the grid. */
void grid_write(struct grid *grid, struct buf *out, const char *lead);

#endif
