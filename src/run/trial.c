#include "run/trial.h"

#include <stdlib.h>

#include "dns/edit.h"
#include "dns/form.h"
#include "dns/limits.h"
#include "zone/move.h"

#define MOST_ROUNDS 4 /* One record may have several faults, which then take one change. */

struct trial {
	struct list link; /* In the line of those that take turns. */
	struct trial_terms terms;
	struct lookup_options lookup_options;
	struct check_options check_options;
	struct finding *first, *end; /* Those that are being tried. */
	bool at_once;                /* All are tried together, ... */
	bool may_split; /* ... and one by one if that fails, unless there are too many. */
	unsigned round;
	struct changeset changeset;
	struct overlay overlay;
	struct lookup lookup;
	struct request turn; /* Brings the trial back through the source's queue. */
};

#define EACH_CHANGE(each, trial) \
	for (struct finding *owner = (trial)->first; owner < (trial)->end; owner++) \
		EACH (struct change, each, owner->changes)

static void
schedule_turn(struct trial *trial)
{
	source_complete(trial->terms.queue, &trial->turn, NULL);
}

static void
looked_up(struct lookup *lookup)
{
	schedule_turn(CONTAINER(lookup, struct trial, lookup));
}

/* Where the query is about the very name that is wrong, it moves along with the records. */
static struct query
query_after(const struct trial *trial)
{
	struct query query = trial->terms.report->query;

	EACH_CHANGE (change, trial) {
		if (query.kind == QUERY_PROFILE || query.name == NULL || change->remove == NULL ||
		    change->add == NULL || !name_equal(change->remove->owner, query.name))
			continue;
		query.name = change->add->owner;
		query.type = change->add->type;
		query.bare_domain = false;
		query.zone = query.stray_from ? query.stray_from : query.zone;
		query.stray_from = NULL;
	}
	return query;
}

static void
run(struct trial *trial)
{
	lookup_clear(&trial->lookup);
	changeset_clear(&trial->changeset);
	EACH_CHANGE (change, trial)
		if (changeset_find(&trial->changeset, change->remove) == NULL)
			changeset_add(&trial->changeset, change->remove, change->add);
	overlay_init(&trial->overlay, trial->terms.published, &trial->terms.trials->accepted,
	    &trial->changeset);
	trial->lookup = (struct lookup){.report = {.query = query_after(trial), .published = true},
	    .done = looked_up,
	    .options = &trial->lookup_options,
	    .source = &trial->overlay.source};
	lookup_start(&trial->lookup);
}

/* Takes over the changes that the rules now propose for a record that was just added. */
static bool
follow_up(struct trial *trial)
{
	struct arena *arena = &trial->terms.report->arena;
	struct changeset further = {0};
	bool any = false;

	EACH (const struct finding, finding, trial->lookup.report.findings)
		EACH (const struct change, change, finding->changes)
			if (finding->severity > SEVERITY_NOTE)
				changeset_add(&further, change->remove, change->add);
	EACH_CHANGE (change, trial) {
		const struct changeset_step *step = changeset_find(&further, change->add);

		if (step != NULL)
			change->add = rr_copy(arena, step->add);
		any |= step != NULL;
	}
	changeset_clear(&further);
	return any;
}

static size_t
count_alike(
    const struct finding *at, const struct finding *end, const struct finding *kind, bool proposing)
{
	size_t count = 0;

	for (; at < end; at++)
		count += at->code == kind->code && at->severity >= kind->severity &&
		    (!proposing || at->changes.len > 0);
	return count;
}

static bool
is_new_and_unknown(const struct trial *trial, const struct entry *entry)
{
	const struct fetch *asked = host_any_asked(entry->host);

	if (entry->state != STATE_UNRESOLVED || entry->rr == NULL || asked == NULL ||
	    asked->outcome != OUTCOME_FAILED)
		return false;
	EACH_CHANGE (change, trial)
		if (change->add != NULL && rr_is_same(change->add, entry->rr))
			return change->remove == NULL || change->remove->type != TYPE_SRV ||
			    !name_equal(rr_srv(change->remove).target, entry->host->name);
	return false;
}

/* The walk shows only what becomes of its own query. */
static const char *
harm_elsewhere(const struct trial *trial)
{
	const char *harm = NULL;

	EACH_CHANGE (change, trial)
		if (harm == NULL && trial->terms.store != NULL && change->remove != NULL &&
		    change->add != NULL && !name_equal(change->remove->owner, change->add->owner))
			harm = move_obstacle(trial->terms.store, &trial->terms.report->arena,
			    change->remove, change->add->owner);
	return harm;
}

/* The messages name their records, and so differ after a change. Findings are therefore counted. */
static const char *
objection(struct trial *trial)
{
	const struct report *before = trial->terms.report, *after = &trial->lookup.report;
	const struct finding *last = NULL;

	if (trial->overlay.merged)
		return "the right name has records already, so you have to decide which of them to "
		       "keep";
	if (after->status == STATUS_FAILURE || after->status == STATUS_INVALID)
		return after->reason;
	EACH (const struct entry, entry, after->entries)
		if (is_new_and_unknown(trial, entry))
			return "the address of the new target could not be looked up";
	EACH (const struct finding, finding, after->findings) {
		if (finding->severity == SEVERITY_NOTE || finding->layer > LAYER_RECORDS ||
		    (last != NULL && last->code == finding->code &&
		        last->severity == finding->severity))
			continue;
		last = finding;
		if (count_alike(after->findings.at, after->findings.at + after->findings.len,
		        finding, false) +
		        count_alike(trial->first, trial->end, finding, true) >
		    count_alike(before->findings.at, before->findings.at + before->findings.len,
		        finding, false))
			return finding->message;
	}
	return harm_elsewhere(trial);
}

static void
offer(struct arena *arena, struct finding *finding)
{
	struct buf text = {0};

	EACH (const struct change, change, finding->changes) {
		buf_puts(&text, text.len > 0 ? "\n" : "");
		buf_puts(&text, change->add ? "" : "remove ");
		form_format(&text, change->add ? change->add : change->remove);
	}
	finding->fix = buf_keep(&text, arena);
	finding->tried = true;
}

static void
withdraw(struct arena *arena, struct finding *finding, const char *why)
{
	finding->changes.len = 0;
	if (why != NULL)
		finding->fix =
		    arena_printf(arena, "%s. That alone is not enough: %s", finding->fix, why);
}

/* A change that cannot be written out is still offered in the finding. */
static void
accept(struct trials *trials, struct report *report, struct finding *finding)
{
	finding->obstacle =
	    arena_strdup(&report->arena, trials->admit(trials->context, report, finding));
	EACH (const struct change, change, finding->changes)
		if (finding->obstacle == NULL &&
		    changeset_find(&trials->accepted, change->remove) == NULL)
			changeset_add(&trials->accepted, change->remove, change->add);
}

/* Two findings about one record share the change that has passed for the first. */
static bool
is_accepted(struct trial *trial, struct finding *finding)
{
	struct arena *arena = &trial->terms.report->arena;
	size_t kept = 0;

	EACH (const struct change, change, finding->changes)
		kept += changeset_find(&trial->terms.trials->accepted, change->remove) == NULL;
	if (kept > 0)
		return false;
	EACH (struct change, change, finding->changes)
		change->add = rr_copy(
		    arena, changeset_find(&trial->terms.trials->accepted, change->remove)->add);
	offer(arena, finding);
	return true;
}

static void
conclude(struct trial *trial)
{
	struct arena *arena = &trial->terms.report->arena;
	const char *why = objection(trial);

	for (struct finding *finding = trial->first; finding < trial->end; finding++) {
		if (finding->changes.len == 0)
			continue;
		if (why != NULL) {
			withdraw(arena, finding, why);
			continue;
		}
		if (is_accepted(trial, finding))
			continue;
		/* Of several changes to one record, only the first was tried. */
		EACH (struct change, change, finding->changes) {
			const struct changeset_step *step =
			    changeset_find(&trial->changeset, change->remove);

			if (step != NULL)
				change->add = rr_copy(arena, step->add);
		}
		offer(arena, finding);
		if (trial->terms.trials->together)
			accept(trial->terms.trials, trial->terms.report, finding);
	}
}

static void
leave_line(struct trial *trial)
{
	struct list *line = &trial->terms.trials->line;
	bool was_first = line->next == &trial->link;

	list_remove(&trial->link);
	if (was_first && !list_empty(line))
		schedule_turn((struct trial *)line->next);
}

static void
take_turn(struct request *turn, struct answer *none)
{
	struct trial *trial = CONTAINER(turn, struct trial, turn);
	struct finding *all_end =
	    trial->terms.report->findings.at + trial->terms.report->findings.len;

	(void)none;
	if (trial->first < trial->end) {
		check_report(&trial->lookup.report, &trial->check_options);
		if (++trial->round < MOST_ROUNDS && follow_up(trial)) {
			run(trial);
			return;
		}
		if (trial->may_split && objection(trial) != NULL) {
			trial->at_once = trial->may_split = false;
			trial->end = trial->first;
		} else {
			conclude(trial);
		}
	}
	for (trial->first = trial->end; trial->first < all_end; trial->first++)
		if (trial->first->changes.len > 0 && !is_accepted(trial, trial->first))
			break;
	if (trial->first == all_end) {
		leave_line(trial);
		trial->terms.done(trial->terms.context);
		return;
	}
	trial->end = trial->at_once ? all_end : trial->first + 1;
	trial->round = 0;
	run(trial);
}

struct trial *
trial_start(const struct trial_terms *terms)
{
	struct report *report = terms->report;
	struct trial *trial;
	size_t count = 0;

	EACH (struct finding, finding, report->findings) {
		if (terms->published == NULL)
			withdraw(&report->arena, finding, NULL);
		count += finding->changes.len > 0 && !finding->tried;
	}
	if (count == 0)
		return NULL;
	trial = mem_zero(sizeof *trial);
	trial->terms = *terms;
	trial->lookup_options = lookup_options_for_records(terms->lookup);
	trial->lookup_options.http = NULL;
	trial->lookup_options.well_known = false;
	trial->check_options =
	    (struct check_options){.deep = terms->check->deep, .ignore = terms->check->ignore};
	trial->first = trial->end = report->findings.at;
	/* A patch is applied as a whole, so its changes may depend on each other. */
	trial->may_split = terms->trials->together && count > 1 && count <= LIMIT_TRIALS;
	trial->at_once = trial->may_split || count > LIMIT_TRIALS;
	trial->turn.done = take_turn;
	list_init(&trial->turn.link);
	list_init(&trial->link);
	if (terms->trials->together)
		list_append(&terms->trials->line, &trial->link);
	if (!terms->trials->together || terms->trials->line.next == &trial->link)
		schedule_turn(trial);
	return trial;
}

void
trial_free(struct trial *trial)
{
	if (trial == NULL)
		return;
	list_remove(&trial->turn.link);
	leave_line(trial);
	lookup_clear(&trial->lookup);
	changeset_clear(&trial->changeset);
	free(trial);
}
