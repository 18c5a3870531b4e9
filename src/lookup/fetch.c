#include "lookup/fetch.h"

#include "dns/limits.h"

struct errand {
	struct fetch fetch;
	struct lookup *lookup;
	struct request request;
	bool open;       /* The source has the request. */
	unsigned stages; /* That wait for it, as bits. */
	unsigned pass;
};

static void answered(struct request *request, struct answer *answer);

static void
fail(struct fetch *fetch, const char *why)
{
	fetch->outcome = OUTCOME_FAILED;
	fetch->why = why;
	fetch->records.len = 0;
}

static void
submit(struct errand *errand)
{
	struct lookup *lookup = errand->lookup;

	if (lookup->halted != NULL) {
		fail(&errand->fetch, lookup->halted);
	} else if (++lookup->questions > LIMIT_QUESTIONS) {
		fail(&errand->fetch,
		    "the query needs more than the limit of " QUOTE(LIMIT_QUESTIONS) " questions");
	} else {
		errand->request.question = errand->fetch.question;
		errand->request.question.name = errand->fetch.end;
		errand->request.done = answered;
		errand->open = true;
		source_ask(lookup->source, &errand->request);
	}
}

/* Returns why the chain cannot go on, or NULL. */
static const char *
follow(struct arena *arena, struct fetch *fetch, const struct rr *alias)
{
	size_t hops = 0;

	*VEC_ADD(arena, fetch->aliases) = alias;
	if (alias->type != TYPE_CNAME)
		return NULL;
	fetch->end = alias->data;
	for (size_t i = 0; i < fetch->aliases.len; i++) {
		const struct rr *earlier = fetch->aliases.at[i];

		if (earlier->type != TYPE_CNAME)
			continue;
		if (name_equal(earlier->owner, fetch->end))
			return arena_printf(
			    arena, "its aliases loop back to %s", name_host(arena, fetch->end));
		hops++;
	}
	return hops > LIMIT_ALIASES
	    ? "its chain of aliases is longer than the limit of " QUOTE(LIMIT_ALIASES)
	    : NULL;
}

static void
absorb(struct errand *errand, struct answer *answer)
{
	struct arena *arena = &errand->lookup->report.arena;
	struct fetch *fetch = &errand->fetch;
	const char *broken = NULL;

	errand->open = false;
	*VEC_ADD(arena, fetch->answers) = answer;
	fetch->answer = answer;
	fetch->age = errand->request.age;
	for (size_t i = 0; i < answer->aliases.len && broken == NULL; i++)
		broken = follow(arena, fetch, &answer->aliases.at[i]);
	if (broken != NULL) {
		fail(fetch, broken);
	} else if (answer->outcome == OUTCOME_ALIAS && fetch->question.server == NULL) {
		submit(errand);
	} else {
		fetch->outcome = answer->outcome;
		fetch->why = answer->why;
		fetch->records = answer->records;
		/* Rules that tie keep the server's order, but a seeded run must not depend on it.
		 */
		if (errand->lookup->options->seeded)
			fetch->records = rrs_sorted(arena, answer->records);
	}
}

static void
release(struct errand *errand)
{
	for (unsigned stage = 0; stage < STAGE_COUNT; stage++)
		errand->lookup->waiting[stage] -= errand->stages >> stage & 1;
}

/* A validating resolver shows what it rejected when asked with CD (RFC 4035 section 3.2.2). */
static void
second_opinion(struct errand *errand)
{
	struct question question = errand->fetch.question;
	struct fetch *unchecked;

	if (!errand->lookup->options->check || errand->fetch.answer->rcode != RCODE_SERVFAIL ||
	    question.how != 0 || errand->stages == 1U << STAGE_EVIDENCE)
		return;
	question.how = ASK_UNCHECKED;
	errand->fetch.unchecked = unchecked = fetch_ask(errand->lookup, question);
	fetch_await(errand->lookup, unchecked, STAGE_EVIDENCE);
}

static void
answered(struct request *request, struct answer *answer)
{
	struct errand *errand = CONTAINER(request, struct errand, request);

	absorb(errand, answer);
	if (errand->open || errand->stages == 0)
		return;
	release(errand);
	second_opinion(errand);
	lookup_advance(errand->lookup, errand->stages != 1U << STAGE_ADDRESSES);
}

static bool
has_question(const void *fetch, const void *question)
{
	return question_equal(&((const struct fetch *)fetch)->question, question);
}

struct fetch *
fetch_ask(struct lookup *lookup, struct question question)
{
	struct arena *arena = &lookup->report.arena;
	uint32_t hash = question_hash(&question);
	struct errand *errand = table_find(&lookup->fetch_index, hash, has_question, &question);

	if (errand != NULL)
		return &errand->fetch;
	if (question.server != NULL)
		question.server = arena_copy(arena, question.server, sizeof *question.server);
	errand = arena_alloc(arena, sizeof *errand);
	*errand = (struct errand){
	    .fetch = {.question = question, .end = question.name}, .lookup = lookup};
	table_add(&lookup->fetch_index, hash, errand);
	*(lookup->last_fetch ? &lookup->last_fetch->next : &lookup->report.fetches) =
	    &errand->fetch;
	lookup->last_fetch = &errand->fetch;
	submit(errand);
	return &errand->fetch;
}

void
fetch_await(struct lookup *lookup, struct fetch *fetch, enum stage stage)
{
	struct errand *errand = (struct errand *)fetch;

	if (errand->open && !(errand->stages & 1U << stage)) {
		errand->stages |= 1U << stage;
		lookup->waiting[stage]++;
	}
}

struct fetch *
fetch_need(struct lookup *lookup, const uint8_t *name, uint16_t type, enum stage stage)
{
	struct fetch *fetch = fetch_ask(lookup, (struct question){.name = name, .type = type});

	fetch_await(lookup, fetch, stage);
	return fetch;
}

bool
fetch_mark(struct lookup *lookup, struct fetch *fetch)
{
	struct errand *errand = (struct errand *)fetch;
	bool first = errand->pass != lookup->pass;

	errand->pass = lookup->pass;
	return first;
}

void
fetch_fail_all(struct lookup *lookup)
{
	for (struct fetch *fetch = lookup->report.fetches; fetch != NULL; fetch = fetch->next) {
		struct errand *errand = (struct errand *)fetch;
		struct answer *answer;

		if (!errand->open)
			continue;
		answer = source_progress(lookup->source, &errand->request, lookup->halted);
		source_cancel(lookup->source, &errand->request);
		absorb(errand, answer);
		release(errand);
	}
}

void
fetch_cancel_all(struct lookup *lookup)
{
	for (struct fetch *fetch = lookup->report.fetches; fetch != NULL; fetch = fetch->next) {
		struct errand *errand = (struct errand *)fetch;

		if (errand->open)
			source_cancel(lookup->source, &errand->request);
		errand->open = false;
	}
}
