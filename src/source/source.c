#include "source/source.h"

void
source_init(struct source *source, const struct source_ops *ops, struct source *inner)
{
	*source = (struct source){.ops = ops, .inner = inner, .offline = ops->cancel == NULL};
	list_init(&source->completed);
}

void
source_ask(struct source *source, struct request *request)
{
	list_init(&request->link);
	request->answer = NULL;
	request->job = NULL;
	request->age = 0;
	request->held = 0;
	source->ops->ask(source, request);
}

void
source_complete(struct source *source, struct request *request, struct answer *answer)
{
	request->answer = answer;
	request->job = NULL;
	list_append(&source->completed, &request->link);
}

void
source_cancel(struct source *source, struct request *request)
{
	list_remove(&request->link);
	if (request->answer != NULL)
		answer_drop(request->answer);
	else
		source->ops->cancel(source, request);
}

struct answer *
source_progress(struct source *source, struct request *request, const char *why)
{
	if (request->job == NULL)
		return answer_new_failure(OUTCOME_FAILED, why, NULL, (struct exchanges){0});
	return source->ops->progress(source, request, why);
}

usec
source_held(struct source *source, struct request *request)
{
	return request->job != NULL ? source->ops->held(source, request) : request->held;
}

bool
source_busy(const struct source *source)
{
	return (source->ops->busy != NULL && source->ops->busy(source)) ||
	    (source->inner != NULL && source_busy(source->inner));
}

bool
source_drain(struct source *source)
{
	bool any = source->inner != NULL && source_drain(source->inner);
	struct request *request;

	for (; (request = list_shift(&source->completed)) != NULL; any = true)
		request->done(request, request->answer);
	while (source->inner != NULL)
		source = source->inner;
	if (source->ops->push != NULL)
		source->ops->push(source);
	return any || !list_empty(&source->completed);
}

void
source_free(struct source *source)
{
	struct source *inner = source ? source->inner : NULL;

	if (source == NULL)
		return;
	source->ops->free(source);
	source_free(inner);
}
