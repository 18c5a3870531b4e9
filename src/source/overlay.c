#include "source/overlay.h"

#include "dns/edit.h"

/* The steps that remove or add a record of one name. */
struct owner {
	const uint8_t *name;
	VEC(const struct changeset_step *) steps;
	bool gains; /* A record comes to stand at it, or below it. */
};

struct relay {
	struct request request; /* To the base. */
	struct overlay *overlay;
	struct request *asked;
};

static bool
has_name(const void *owner, const void *name)
{
	return name_equal(((const struct owner *)owner)->name, name);
}

static struct owner *
owner_in(const struct changeset *changeset, const uint8_t *name)
{
	return table_find(&changeset->owners, name_hash(name), has_name, name);
}

static struct owner *
need_owner(struct changeset *changeset, const uint8_t *name)
{
	struct owner *owner = owner_in(changeset, name);

	if (owner == NULL) {
		owner = arena_copy(&changeset->arena, &(struct owner){.name = name}, sizeof *owner);
		table_add(&changeset->owners, name_hash(name), owner);
	}
	return owner;
}

static void
index_step(struct changeset *changeset, const struct changeset_step *step, const uint8_t *name)
{
	struct owner *owner = need_owner(changeset, name);

	if (owner->steps.len == 0 || owner->steps.at[owner->steps.len - 1] != step)
		*VEC_ADD(&changeset->arena, owner->steps) = step;
}

void
changeset_add(struct changeset *changeset, const struct rr *remove, const struct rr *add)
{
	struct changeset_step *step = arena_alloc(&changeset->arena, sizeof *step);

	*step = (struct changeset_step){
	    rr_copy(&changeset->arena, remove), rr_copy(&changeset->arena, add), NULL};
	*(changeset->last ? &changeset->last->next : &changeset->first) = step;
	changeset->last = step;
	if (remove != NULL)
		index_step(changeset, step, step->remove->owner);
	if (add == NULL)
		return;
	index_step(changeset, step, step->add->owner);
	if (remove == NULL || !name_equal(remove->owner, add->owner))
		for (const uint8_t *up = step->add->owner; !name_is_root(up); up = name_parent(up))
			need_owner(changeset, up)->gains = true;
}

const struct changeset_step *
changeset_find(const struct changeset *changeset, const struct rr *removed)
{
	const struct owner *owner = removed ? owner_in(changeset, removed->owner) : NULL;

	for (size_t i = 0; owner != NULL && i < owner->steps.len; i++)
		if (owner->steps.at[i]->remove != NULL &&
		    rr_is_same(owner->steps.at[i]->remove, removed))
			return owner->steps.at[i];
	return NULL;
}

void
changeset_clear(struct changeset *changeset)
{
	table_clear(&changeset->owners);
	arena_clear(&changeset->arena);
	*changeset = (struct changeset){0};
}

static void
put(struct message *reply, const struct rr *rr)
{
	struct rr *copy = VEC_ADD(NULL, reply->records);

	*copy = *rr;
	copy->section = SECTION_ANSWER;
	copy->index = (uint32_t)reply->records.len;
}

static void
put_kept(struct message *reply, const struct overlay *overlay, struct rrs set)
{
	EACH (const struct rr, rr, set)
		if (!changeset_find(overlay->changesets[0], rr) &&
		    !changeset_find(overlay->changesets[1], rr))
			put(reply, rr);
}

/* What an earlier changeset has added counts as records that were there. */
static void
put_added(struct message *reply, struct overlay *overlay, const struct question *question,
    const struct answer *base)
{
	for (size_t p = 0; p < COUNT(overlay->changesets); p++) {
		const struct owner *owner = owner_in(overlay->changesets[p], question->name);
		bool occupied = reply->records.len > 0;

		for (size_t i = 0; owner != NULL && i < owner->steps.len; i++) {
			const struct rr *add = owner->steps.at[i]->add,
			                *old = owner->steps.at[i]->remove;

			if (add == NULL || !name_equal(add->owner, question->name) ||
			    (add->type != question->type && add->type != TYPE_CNAME))
				continue;
			put(reply, add);
			/* An alias may not stand beside records of any type. */
			if (p > 0 &&
			    (old == NULL || old->type != add->type ||
			        !name_equal(old->owner, add->owner)))
				overlay->merged |= occupied ||
				    (add->type == TYPE_CNAME && base->outcome == OUTCOME_NODATA &&
				        !base->wildcard);
		}
	}
}

static bool
comes_to_exist(const struct overlay *overlay, const uint8_t *name)
{
	for (size_t i = 0; i < COUNT(overlay->changesets); i++) {
		const struct owner *owner = owner_in(overlay->changesets[i], name);

		if (owner != NULL && owner->gains)
			return true;
	}
	return false;
}

/* A wildcard does not cover a name that has records, or names below it (RFC 4592 section 2.2). */
static struct answer *
changed(struct overlay *overlay, const struct question *question, struct answer *base)
{
	struct message reply = {.flags = FLAG_QR | FLAG_AA};
	struct answer *answer;

	if (base->outcome == OUTCOME_FAILED ||
	    (!owner_in(overlay->changesets[0], question->name) &&
	        !owner_in(overlay->changesets[1], question->name)))
		return base;
	if (!base->wildcard) {
		put_kept(&reply, overlay, base->records);
		put_kept(&reply, overlay, base->aliases);
	}
	put_added(&reply, overlay, question, base);
	if (reply.records.len == 0 &&
	    (base->wildcard ? !comes_to_exist(overlay, question->name)
	                    : base->records.len + base->aliases.len == 0))
		return base;
	answer = answer_new(question, &reply, (struct exchanges){0});
	answer->beside_cname |= base->beside_cname;
	message_clear(&reply);
	answer_drop(base);
	return answer;
}

static void
answered(struct request *request, struct answer *answer)
{
	struct relay *relay = (struct relay *)request;
	struct request *asked = relay->asked;

	answer = changed(relay->overlay, &request->question, answer);
	mem_give(relay, sizeof *relay);
	asked->job = NULL;
	asked->done(asked, answer);
}

static void
ask(struct source *source, struct request *request)
{
	struct relay *relay = mem_take(sizeof *relay);

	*relay = (struct relay){
	    {.question = request->question, .done = answered}, (struct overlay *)source, request};
	request->job = relay;
	source_ask(relay->overlay->base, &relay->request);
}

static void
cancel(struct source *source, struct request *request)
{
	source_cancel(((struct overlay *)source)->base, request->job);
	mem_give(request->job, sizeof(struct relay));
}

void
overlay_init(struct overlay *overlay, struct source *base, const struct changeset *earlier,
    const struct changeset *changeset)
{
	static const struct source_ops ops = {.ask = ask, .cancel = cancel};

	*overlay = (struct overlay){.base = base, .changesets = {earlier, changeset}};
	source_init(&overlay->source, &ops, NULL);
	overlay->source.offline = base->offline;
}
