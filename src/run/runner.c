#include "run/runner.h"

#include <stdio.h>
#include <unistd.h>

#include "check/survey.h"
#include "probe/contact.h"
#include "report/select.h"
#include "run/exec.h"
#include "run/feed.h"
#include "run/relay.h"
#include "run/signals.h"

/* These bound memory. Results wait as text, which is small, for a slow one in front of them. */
#define MOST_LOOKUPS 2048
#define MOST_HELD_BYTES ((size_t)16 << 20)
#define ADMIT_AT_ONCE 32

#define RECHECK_AFTER (20 * MILLISECOND)
#define FLUSH_AFTER (50 * MILLISECOND)
#define PROGRESS_AFTER SECOND
#define PROGRESS_EVERY (250 * MILLISECOND)

/* A place in the output. */
struct slot {
	struct list link;
	struct work *work; /* NULL once the result is on the page. */
	struct page page;
};

/* A query on its way. */
struct work {
	struct list link;
	struct runner *runner;
	struct slot *slot;
	struct lookup lookup;
	struct timer deadline;
	usec began;
	struct contact contact;
	bool contacted, checked;
	/* In the check of a domain, the parts have no slots, and their whole waits for them. */
	struct work *whole;
	VEC(struct work *) parts;
	size_t parts_left;
};

struct runner {
	struct session *session;
	struct sink *sink;
	struct feed feed;
	enum feed_result input;
	struct summary summary;
	struct list slots, ready, overdue;
	size_t lookups, held_bytes, name_width;
	uint64_t serial;
	struct timer flush;
	usec began, next_progress;
	bool stopped;
};

static struct work *
work_new(struct runner *runner)
{
	struct work *work = mem_take(sizeof *work);

	*work = (struct work){.runner = runner};
	list_init(&work->link);
	runner->lookups++;
	return work;
}

static void
work_free(struct work *work)
{
	for (size_t i = 0; i < work->parts.len; i++)
		work_free(work->parts.at[i]);
	list_remove(&work->link);
	loop_disarm(&work->runner->session->loop, &work->deadline);
	contact_cancel(&work->contact);
	lookup_clear(&work->lookup);
	work->runner->lookups--;
	mem_give(work, sizeof *work);
}

static void
looked_up(struct lookup *lookup)
{
	struct work *work = CONTAINER(lookup, struct work, lookup);

	loop_disarm(&work->runner->session->loop, &work->deadline);
	list_remove(&work->link);
	list_append(&work->runner->ready, &work->link);
}

static void
contacted(struct contact *contact)
{
	struct work *work = CONTAINER(contact, struct work, contact);

	list_append(&work->runner->ready, &work->link);
}

static void
deadline_passed(struct timer *timer)
{
	struct work *work = CONTAINER(timer, struct work, deadline);

	list_append(&work->runner->overdue, &work->link);
}

/* Time spent waiting for a turn to ask does not count. */
static void
expire(struct work *work)
{
	struct session *session = work->runner->session;
	usec now = loop_now(&session->loop),
	     due = work->began + session->deadline + fetch_held(&work->lookup.fetcher);

	if (due > now)
		loop_arm(&session->loop, &work->deadline, MAX(due, now + RECHECK_AFTER));
	else
		lookup_expire(&work->lookup, "the deadline passed (see --deadline)");
}

/* Gives the work, whose query is set, the place before `before` or its whole's, and starts it. */
static void
start(struct work *work, struct list *before, uint64_t serial)
{
	struct runner *runner = work->runner;
	struct session *session = runner->session;
	struct lookup *lookup = &work->lookup;

	if (work->whole == NULL) {
		work->slot = mem_take(sizeof *work->slot);
		*work->slot = (struct slot){.work = work,
		    .page = {.style = &session->style,
		        .follows = runner->serial > 1,
		        .name_width = runner->name_width}};
		list_append(before, &work->slot->link);
	}
	if (session->options.connect)
		contact_vet(&lookup->report.query, &session->contact, &lookup->report.arena);
	lookup->done = looked_up;
	lookup->options = &session->lookup;
	lookup->source = session->source;
	lookup->serial = serial;
	work->deadline.fire = deadline_passed;
	if (!session->source->offline) {
		work->began = loop_now(&session->loop);
		loop_arm(&session->loop, &work->deadline, work->began + session->deadline);
	}
	lookup_start(lookup);
}

static bool
has_room(const struct runner *runner)
{
	/* A command may run for hours, and the next lookup should be fresh. */
	if (runner->session->options.exec != NULL)
		return list_empty(&runner->slots);
	return runner->lookups < MOST_LOOKUPS && runner->held_bytes < MOST_HELD_BYTES &&
	    !source_busy(runner->session->source);
}

static bool
admit(struct runner *runner)
{
	size_t count = 0;

	for (; count < ADMIT_AT_ONCE && runner->input != FEED_END && has_room(runner); count++) {
		struct work *work = work_new(runner);
		struct report *report = &work->lookup.report;

		if ((runner->input = feed_next(&runner->feed, &report->query, &report->arena)) !=
		    FEED_QUERY) {
			work_free(work);
			break;
		}
		start(work, &runner->slots, runner->serial++);
	}
	return count > 0;
}

static size_t
text_width(const uint8_t *name)
{
	return name_size(name) - 1;
}

static size_t
widest_owner(const struct store *store)
{
	size_t width = 0;

	EACH (const struct listed_set, set, store->sets)
		width = MAX(width, text_width(set->node->name));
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
	start(work, before, parent->lookup.serial + ((uint64_t)number << 40));
}

/* Each name and protocol that discovery found becomes a query of its own, in its place. */
static void
expand_discovery(struct work *parent)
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

static void
write_survey(struct work *work, struct page *page)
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

static void
relay(struct work *work)
{
	struct runner *runner = work->runner;
	struct error error;
	int code;

	sink_flush(runner->sink);
	if ((code = relay_run(work->contact.socket)) == 0)
		return;
	error_set(&error, "the relay was cut short: %s", strerror(code));
	output_complaint(&runner->sink->page.err, &runner->session->style, error.text);
	runner->summary.largest = STATUS_UNREACHABLE;
}

static size_t
footprint(const struct slot *slot)
{
	return sizeof *slot + slot->page.out.cap + slot->page.err.cap;
}

/* Turns the work into text. The first in line writes straight to the sink. */
static void
write_up(struct slot *slot, bool silent)
{
	struct work *work = slot->work;
	struct runner *runner = work->runner;
	struct report *report = &work->lookup.report;
	struct page *page = runner->slots.next == &slot->link ? &runner->sink->page : &slot->page;

	bool acts = !silent && report->status == STATUS_OK && !runner->session->rehearsal &&
	    (runner->session->options.exec != NULL || runner->session->contact.keep);

	page->follows = slot->page.follows;
	page->name_width = slot->page.name_width;
	if (report->status == STATUS_OK && work->parts.len > 0) {
		write_survey(work, page);
	} else if (report->status == STATUS_OK && report->query.kind == QUERY_DISCOVER &&
	    report->query.bare_domain) {
		output_preface(page, report);
		runner->summary.largest = STATUS_NODATA;
		runner->summary.settled = true;
	}
	if (!silent)
		summary_add(&runner->summary, report);
	if (!silent && !runner->summary.lint)
		output_report(page, report);
	if (acts)
		runner->sink->held = false;
	if (acts && runner->session->options.exec != NULL) {
		int status = exec_report(runner->session, runner->sink, report, &runner->stopped);

		runner->summary.largest = MAX(runner->summary.largest, status);
	}
	if (acts && runner->session->contact.keep)
		relay(work);
	slot->work = NULL;
	buf_fit(&slot->page.out);
	runner->held_bytes += footprint(slot);
	work_free(work);
}

static void
advance(struct work *work)
{
	struct runner *runner = work->runner;
	struct session *session = runner->session;
	const struct options *o = &session->options;
	struct report *report = &work->lookup.report;
	bool discovered = report->query.kind == QUERY_DISCOVER && report->status == STATUS_OK;

	if ((o->connect || o->probe) && !work->contacted && !discovered &&
	    report->query.kind != QUERY_NAPTR_LINT) {
		work->contacted = true;
		work->contact = (struct contact){.report = report,
		    .prober = &session->prober,
		    .options = session->contact,
		    .done = contacted};
		if (contact_start(&work->contact))
			return;
	}
	if (!discovered)
		summary_annotate(&runner->summary, report);
	check_report(report, &session->check);
	if (o->wait > 0 && !session->style.check && report->status == STATUS_OK && !discovered &&
	    report_usable(report) < o->min_targets)
		report_fail(report, STATUS_UNREACHABLE,
		    "%s has fewer usable targets than --min-targets", report->query.text);
	report_select(report, o->first, o->one_per_priority);
	if (discovered)
		expand_discovery(work);
	if (work->whole != NULL && --work->whole->parts_left == 0)
		write_up(work->whole->slot, true);
	else if (work->whole == NULL && work->parts_left == 0 && (discovered || o->exec == NULL))
		write_up(work->slot, discovered);
	else /* A command has to wait for its turn. */
		work->checked = work->parts_left == 0;
}

static bool
emit(struct runner *runner)
{
	bool any = false;

	for (; !list_empty(&runner->slots); any = true) {
		struct slot *slot = (struct slot *)runner->slots.next;

		if (slot->work != NULL && slot->work->checked && !runner->stopped)
			write_up(slot, false);
		if (slot->work != NULL)
			break;
		slot = list_shift(&runner->slots);
		runner->held_bytes -= footprint(slot);
		sink_take(runner->sink, &slot->page);
		mem_give(slot, sizeof *slot);
	}
	return any;
}

static void
show_progress(struct runner *runner)
{
	const struct totals *totals = &runner->summary.totals;
	usec now = clock_now();
	char text[128];

	if (now < runner->next_progress)
		return;
	runner->next_progress = now + PROGRESS_EVERY;
	snprintf(text, sizeof text, "srvq: %zu done, %zu failed, %.0f a second", totals->queries,
	    totals->failed,
	    (double)totals->queries * (double)SECOND / (double)(now - runner->began));
	sink_progress(runner->sink, text);
}

static void
flush_late(struct timer *timer)
{
	sink_flush(CONTAINER(timer, struct runner, flush)->sink);
}

/* Does all that can be done without waiting. Returns whether there was anything. */
static bool
step(struct runner *runner)
{
	bool any = admit(runner);
	struct work *work;

	any |= source_drain(runner->session->source);
	/* After that, so that answers which are already here count. */
	for (; (work = list_shift(&runner->overdue)) != NULL; any = true)
		expire(work);
	/* Emitting at once makes the next result the first in line, which is not copied. */
	for (; (work = list_shift(&runner->ready)) != NULL; any = true) {
		advance(work);
		emit(runner);
	}
	return emit(runner) || any;
}

static void
wait_for_news(struct runner *runner)
{
	struct loop *loop = &runner->session->loop;

	if (runner->input == FEED_PAUSE && list_empty(&runner->slots))
		sink_flush(runner->sink);
	else if (runner->sink->page.out.len > 0 && runner->flush.slot == 0)
		loop_arm(loop, &runner->flush, loop_now(loop) + FLUSH_AFTER);
	if (runner->sink->error == 0)
		loop_turn(loop);
}

/* Every query that was begun still gets its line. */
static void
cancel_rest(struct runner *runner)
{
	bool silent = signals_pending() == 0 || runner->sink->error != 0 ||
	    runner->summary.merged || runner->session->options.exec != NULL;

	while (!list_empty(&runner->slots)) {
		struct slot *slot = (struct slot *)runner->slots.next;

		if (slot->work != NULL) {
			lookup_cancel(&slot->work->lookup);
			write_up(slot, silent);
		}
		runner->stopped = true;
		emit(runner);
	}
}

bool
runner_run(struct session *session, struct sink *sink, int *status, struct error *error)
{
	struct runner runner = {
	    .session = session, .sink = sink, .flush.fire = flush_late, .began = clock_now()};
	bool progress = session->options.files.len > 0 && session->options.exec == NULL &&
	    isatty(STDERR_FILENO);

	if (!feed_open(&runner.feed, session, error))
		return false;
	runner.next_progress = runner.began + PROGRESS_AFTER;
	list_init(&runner.slots);
	list_init(&runner.ready);
	list_init(&runner.overdue);
	summary_init(&runner.summary, session);
	if (session->word_count + session->options.files.len == 0 && !runner.summary.lint)
		runner.name_width =
		    MAX(widest_owner(&session->store), widest_owner(&session->expected));
	signals_catch(&session->loop);
	output_header(&sink->page);
	while ((runner.input != FEED_END || !list_empty(&runner.slots)) && !runner.stopped &&
	    signals_pending() == 0 && sink->error == 0) {
		bool busy = step(&runner);

		if (progress && (runner.lookups > 0 || busy))
			show_progress(&runner);
		if (!busy && (runner.input != FEED_END || !list_empty(&runner.slots)))
			wait_for_news(&runner);
	}
	cancel_rest(&runner);
	loop_disarm(&session->loop, &runner.flush);
	feed_close(&runner.feed);
	*status = summary_finish(&runner.summary, &sink->page, signals_pending() != 0);
	return true;
}
