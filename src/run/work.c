#include "run/work.h"

#define RECHECK_AFTER (20 * MILLISECOND)

struct work *
work_new(struct runner *runner)
{
	struct work *work = mem_take(sizeof *work);

	*work = (struct work){.runner = runner};
	list_init(&work->link);
	runner->lookups++;
	return work;
}

void
work_free(struct work *work)
{
	for (size_t i = 0; i < work->parts.len; i++)
		work_free(work->parts.at[i]);
	list_remove(&work->link);
	loop_disarm(&work->runner->session->loop, &work->deadline);
	contact_cancel(&work->contact);
	trial_free(work->trial);
	diagnosis_clear(work->diagnosis);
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
deadline_passed(struct timer *timer)
{
	struct work *work = CONTAINER(timer, struct work, deadline);

	list_append(&work->runner->overdue, &work->link);
}

void
work_expire(struct work *work)
{
	struct session *session = work->runner->session;
	usec now = loop_now(&session->loop),
	     due = work->began + session->deadline + fetch_held(&work->lookup.fetcher);

	if (due > now)
		loop_arm(&session->loop, &work->deadline, MAX(due, now + RECHECK_AFTER));
	else
		lookup_expire(&work->lookup, "the deadline passed (see --deadline)");
}

void
work_start(struct work *work, struct list *before, uint64_t serial)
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
	if (session->lookup.check && !session->source->offline && session->lookup.link == NULL)
		work->diagnosis = diagnosis_start(lookup);
	else
		lookup_start(lookup);
}

static void
tried(void *context)
{
	looked_up(&((struct work *)context)->lookup);
}

bool
work_try_fixes(struct work *work)
{
	struct session *session = work->runner->session;
	struct trial_terms terms = {.trials = &work->runner->trials,
	    .report = &work->lookup.report,
	    .published = work->diagnosis         ? diagnosis_published(work->diagnosis)
	        : session->options.zones.len > 0 ? session->source
	                                         : NULL,
	    .store = work->diagnosis ? NULL : &session->store,
	    .queue = session->source,
	    .lookup = &session->lookup,
	    .check = &session->check,
	    .done = tried,
	    .context = work};

	if (work->lookup.report.findings.len == 0 || (work->trial = trial_start(&terms)) == NULL)
		return false;
	if (work->diagnosis != NULL)
		loop_arm(&session->loop, &work->deadline,
		    MAX(work->began + session->deadline, loop_now(&session->loop)));
	return true;
}
