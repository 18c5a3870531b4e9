#include "protocol/roster.h"

#include "lookup/vet.h"

#define MOST_COMPARED 256 /* Records of a set, as each is compared with all. */

static bool
lists(const struct fetch *set, const uint8_t *host)
{
	EACH (const struct rr, rr, set->records)
		if (name_equal(rr_srv(rr).target, host))
			return true;
	return false;
}

static void
compare_host(struct walk *walk, const struct fetch *const *sets, size_t count, size_t home,
    const struct rr *rr, const char *fix)
{
	const uint8_t *host = rr_srv(rr).target;
	const struct fetch *first = NULL;
	size_t lacking = 0;

	for (size_t i = 0; i < count; i++) {
		bool listed = lists(sets[i], host);

		if (listed && i < home) /* It has had its turn. */
			return;
		if (!listed && rrs_real_targets(sets[i]->records) > 0 && lacking++ == 0)
			first = sets[i];
	}
	if (first != NULL && !name_is_root(host))
		vet_violation(walk, "half-registered", SEVERITY_WARNING, rr->owner, rr,
		    arena_printf(walk->arena,
		        "%s is listed at %s but not at %s%s, so it may be half registered or half "
		        "removed",
		        name_host(walk->arena, host), name_host(walk->arena, rr->owner),
		        name_host(walk->arena, first->question.name),
		        lacking > 1 ? arena_printf(walk->arena, " and %zu more", lacking - 1) : ""))
		    ->fix =
		    arena_printf(walk->arena, "if %s is in service, %s; if not, remove its records",
		        name_host(walk->arena, host), fix);
}

void
roster_compare(
    struct walk *walk, const struct fetch *const *sets, size_t count, size_t more, const char *fix)
{
	for (size_t i = 0; i < count + more; i++)
		for (size_t j = 0; j < MIN(sets[i]->records.len, MOST_COMPARED); j++)
			compare_host(walk, sets, count, i, &sets[i]->records.at[j], fix);
}
