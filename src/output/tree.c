/* The NAPTR walk, drawn as a tree of comments. */
#include "dns/limits.h"
#include "output/writers.h"

struct tree {
	struct page *page;
	const struct report *report;
	bool open[LIMIT_NAPTR_DEPTH + 2]; /* At each depth: more branches follow. */
};

static void
branch(struct tree *tree, unsigned depth, bool last)
{
	bool unicode = tree->page->style->unicode;
	struct buf *out = &tree->page->out;

	buf_puts(out, ";  ");
	for (unsigned i = 0; i < depth; i++)
		buf_puts(out, !tree->open[i] ? "   " : unicode ? "\xe2\x94\x82  " : "|  ");
	if (unicode)
		buf_puts(out, last ? "\xe2\x94\x94\xe2\x94\x80 " : "\xe2\x94\x9c\xe2\x94\x80 ");
	else
		buf_puts(out, last ? "`- " : "|- ");
	tree->open[depth] = !last;
}

/* Each protocol of S-NAPTR, and each name of the search list, has a tree of its own. */
static bool
starts_tree(const struct report *report, const struct step *step)
{
	const struct step *root = step;

	if (step == report->steps.at)
		return true;
	do
		root--;
	while (root->depth > 0);
	return step->depth == 0 &&
	    (step->protocol != root->protocol || !name_equal(step->rule->owner, root->rule->owner));
}

static bool
is_last(const struct report *report, const struct step *step)
{
	const struct step *next = step + 1, *end = report->steps.at + report->steps.len;

	while (next < end && next->depth > step->depth)
		next++;
	return next == end || next->depth < step->depth ||
	    (step->depth == 0 && starts_tree(report, next));
}

static void
put_rule(struct buf *out, const struct rr *rr)
{
	struct naptr rule = rr_naptr(rr);

	buf_printf(out, "%u %u ", rule.order, rule.preference);
	string_format(out, rule.flags);
	buf_putc(out, ' ');
	string_format(out, rule.service);
	buf_puts(out, ": ");
}

static void
put_outcome(struct page *page, const struct step *step)
{
	struct buf *out = &page->out;

	if (step->result == STEP_TAKEN) {
		put_text(out, page->style, step->check_only ? DIM : GREEN,
		    step->check_only ? "checked" : "taken");
	} else {
		put_text(out, page->style,
		    step->result == STEP_BROKEN || step->result >= STEP_LOOP ? RED : DIM,
		    step->result == STEP_BROKEN ? "skipped" : "passed over");
		buf_puts(out, " (");
		put_text(out, page->style, PLAIN, step->why);
		buf_putc(out, ')');
	}
	if (step->name != NULL || step->uri.len > 0)
		buf_puts(out, " -> ");
	if (step->name != NULL)
		name_format(out, step->name);
	escape_text(out, step->uri, page->style->unicode);
	if (step->dead_end)
		put_text(out, page->style, RED, ", a dead end");
	else if (step->found != NULL && !outcome_is_known(step->found->outcome))
		put_text(out, page->style, RED, ", which got no answer");
	buf_putc(out, '\n');
}

static void
put_targets(struct tree *tree, const struct step *step)
{
	size_t end = MIN(step->first_entry + step->entry_count, tree->report->entries.len);

	for (size_t i = step->first_entry; i < end; i++) {
		const struct entry *entry = &tree->report->entries.at[i];

		branch(tree, step->depth + 1, i + 1 == end);
		put_target(&tree->page->out, entry);
		if (entry->state > STATE_UNRESOLVED)
			buf_printf(&tree->page->out, " (%s)", entry_obstacle(entry));
		buf_putc(&tree->page->out, '\n');
	}
}

void
dig_tree(struct page *page, const struct report *report)
{
	struct tree tree = {.page = page, .report = report};

	EACH (const struct step, step, report->steps) {
		if (step->depth == 0 && starts_tree(report, step)) {
			buf_puts(&page->out, ";  ");
			name_format(&page->out, step->rule->owner);
			if (step->protocol != NULL) {
				buf_puts(&page->out, " for ");
				escape_text(&page->out,
				    (struct span){step->protocol, strcspn(step->protocol, " ")},
				    false);
			}
			buf_putc(&page->out, '\n');
		}
		branch(&tree, step->depth, is_last(report, step));
		put_rule(&page->out, step->rule);
		put_outcome(page, step);
		put_targets(&tree, step);
	}
}
