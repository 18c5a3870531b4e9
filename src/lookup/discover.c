#include "lookup/discover.h"

#include "lookup/evidence.h"

static const struct fetch *
ask_wildcard_probe(struct walk *walk, const uint8_t *name)
{
	return fetch_need(&walk->lookup->fetcher, evidence_wildcard_probe(walk->arena, name),
	    TYPE_SRV, STAGE_PLAN);
}

/* A wildcard gives a name that nobody has the same records. */
static bool
is_wildcard(struct walk *walk, const struct fetch *fetch)
{
	if (walk->report->offline)
		return fetch->answers.at[0]->wildcard;
	return rrs_equal(ask_wildcard_probe(walk, fetch->question.name)->records, fetch->records);
}

static int
by_name(const void *left, const void *right)
{
	const uint8_t *a = ((const struct set *)left)->fetch->question.name;
	const uint8_t *b = ((const struct set *)right)->fetch->question.name;
	int order = memcmp(a + 1, b + 1, MIN(a[0], b[0]));

	return order != 0 ? order : name_compare(a, b);
}

static void
ask_all(struct walk *walk)
{
	walk->optional = true;
	EACH (const struct known_service, known, catalog)
		if (!(known->service->flags & SERVICE_SITE) || walk->options->site != NULL)
			walk_ask_service(walk, known->service);
	walk->optional = false;
	/* Now, and not a round trip later when it is known which are needed. */
	for (size_t i = 0; i < walk->report->sets.len && !walk->report->offline; i++)
		ask_wildcard_probe(walk, walk->report->sets.at[i].fetch->question.name);
}

void
discover_walk(struct walk *walk)
{
	const struct fetch *apex =
	    fetch_need(&walk->lookup->fetcher, walk->domain, TYPE_SRV, STAGE_PLAN);
	struct report *report = walk->report;
	size_t kept = 0;

	ask_all(walk);
	if (walk_waiting(walk))
		return;
	EACH (const struct set, set, report->sets) {
		const struct fetch *fetch = set->fetch;
		bool real = rrs_real_targets(fetch->records) > 0 && !is_wildcard(walk, fetch);

		if (fetch->outcome == OUTCOME_FAILED && fetch->aliases.len == 0)
			walk_has(walk, fetch);
		else if (!real)
			continue;
		walk->found |= real;
		report->sets.at[kept++] = *set;
	}
	report->sets.len = kept;
	mem_sort(report->sets.at, kept, sizeof *report->sets.at, by_name);
	if (walk->found)
		return;
	if (walk->misses[STATUS_FAILURE] != NULL ||
	    (apex->outcome != OUTCOME_DATA && apex->outcome != OUTCOME_NODATA)) {
		report->sets.len = 0;
		walk_has(walk, apex);
	} else {
		report_fail(report, STATUS_NODATA, "%s has none of the services that srvq knows",
		    name_host(walk->arena, walk->domain));
	}
}
