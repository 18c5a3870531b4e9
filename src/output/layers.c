/* The lines that end --check: for each layer, its faults, or that it is sound or was not tested. */
#include "output/grid.h"
#include "output/writers.h"

static void
add_layer(struct grid *grid, const struct report *report, enum layer layer)
{
	const struct scope *scope = &report->scopes[layer];
	size_t errors = 0, warnings = 0;

	EACH (const struct finding, finding, report->findings) {
		errors += finding->layer == layer && finding->severity == SEVERITY_ERROR;
		warnings += finding->layer == layer && finding->severity == SEVERITY_WARNING;
	}
	grid_end_row(grid);
	grid_text(grid, PLAIN, layer_name(layer));
	put_tally(grid, errors, warnings, scope->tested);
	if (scope->tested || errors + warnings > 0)
		grid_text(grid, PLAIN, scope->text);
	else
		grid_add(grid, DIM, "not tested: %s", scope->text);
}

void
put_tally(struct grid *grid, size_t errors, size_t warnings, bool tested)
{
	if (errors > 0)
		buf_printf(
		    &grid->cell, "%zu error%s%s", errors, PLURAL(errors), warnings > 0 ? ", " : "");
	if (warnings > 0)
		buf_printf(&grid->cell, "%zu warning%s", warnings, PLURAL(warnings));
	if (errors + warnings == 0)
		buf_puts(&grid->cell, tested ? "ok" : "-");
	grid_take(grid,
	    errors > 0         ? RED ";" BOLD
	        : warnings > 0 ? YELLOW ";" BOLD
	        : tested       ? GREEN
	                       : DIM);
}

void
put_layers(struct page *page, const struct report *report)
{
	struct grid grid = {.style = page->style};

	for (enum layer layer = LAYER_QUERY; layer < LAYER_COUNT; layer++)
		add_layer(&grid, report, layer);
	grid_write(&grid, &page->out, ";; ");
}
