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
	lookup_start(lookup);
}
