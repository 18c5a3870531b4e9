#include "run/listing.h"

#include "check/survey.h"

static size_t
text_width(const uint8_t *name)
{
	return name_size(name) - 1;
}

size_t
listing_width(const struct store *store)
{
	size_t width = 0;

	for (size_t i = 0; i < store_set_count(store); i++)
		width = MAX(width, text_width(store_set(store, i).node->name));
	return width;
}

/* The first part also tells what discovery could not ask. */
static void
start_part(struct work *work, struct work *parent, struct list *before, size_t number)
{
	const struct report *found = &parent->lookup.report;

	for (size_t i = 0; number == 1 && i < found->findings.len; i++)
		if (found->findings.at[i].explains_gap)
			report_adopt(&work->lookup.report, &found->findings.at[i]);
	if (work->runner->session->style.check) {
		work->whole = parent;
		*VEC_ADD(&parent->lookup.report.arena, parent->parts) = work;
		parent->parts_left++;
	}
	work_start(work, before, parent->lookup.serial + ((uint64_t)number << 40));
}

void
listing_expand(struct work *parent)
{
	const struct report *found = &parent->lookup.report;
	struct runner *runner = parent->runner;
	struct list *before = parent->slot->link.next;
	size_t count = 0;

	runner->name_width = 0;
	EACH (const struct set, set, found->sets)
		if (set->fetch->outcome == OUTCOME_DATA)
			runner->name_width =
			    MAX(runner->name_width, text_width(set->fetch->question.name));
	EACH (const struct set, set, found->sets) {
		struct work *work = set->fetch->outcome == OUTCOME_DATA ? work_new(runner) : NULL;
		struct arena *arena = work ? &work->lookup.report.arena : NULL;

		if (work == NULL)
			continue;
		feed_listed(
		    &work->lookup.report.query, name_copy(arena, set->fetch->question.name), arena);
		start_part(work, parent, before, ++count);
	}
	for (size_t i = 0; i < found->protocols.len; i++) {
		struct work *work = work_new(runner);
		struct report *report = &work->lookup.report;

		feed_profile(&report->query, found->protocols.at[i], found->name, &report->arena);
		/* Its names are probed by themselves, unless HTTP may lead elsewhere. */
		EACH (const struct set, set, found->sets)
			work->contacted |= parent->parts.len > 0 &&
			    !(report->query.profile->flags & PROTOCOL_HTTP) &&
			    catalog_service_of(set->fetch->question.name, NULL)->protocol ==
			        report->query.profile;
		start_part(work, parent, before, ++count);
	}
}

void
listing_write_survey(struct work *work, struct page *page)
{
	struct report *whole = &work->lookup.report;
	struct report **parts =
	    arena_alloc(&whole->arena, work->parts.len * sizeof(struct report *));
	size_t count;

	for (size_t i = 0; i < work->parts.len; i++)
		parts[i] = &work->parts.at[i]->lookup.report;
	count = survey_fold(parts, work->parts.len);
	survey_merge(whole, parts, count);
	output_survey(page, whole, parts, count);
	for (size_t i = 0; i < count; i++) {
		parts[i]->findings.at = whole->findings.at; /* Each counts once. */
		parts[i]->findings.len = i == 0 ? whole->findings.len : 0;
		summary_add(&work->runner->summary, parts[i]);
	}
}
