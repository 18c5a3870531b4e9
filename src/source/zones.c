#include "source/zones.h"

#include <stdlib.h>

struct zones {
	struct source source;
	const struct store *store;
	bool additional;
	struct message reply;
};

/* Where a name falls in the tree. */
struct spot {
	const struct node *node; /* Its own or a wildcard's; NULL if it does not exist. */
	const struct node *apex;
	const struct node *cut; /* The delegation or DNAME that hides it. */
	bool wildcard;
};

static struct spot
locate(const struct store *store, const uint8_t *name)
{
	const struct node *exact = store_find(store, name), *closest = exact;
	struct spot spot = {.node = exact};
	const struct node *delegation = NULL;

	for (const uint8_t *up = name; closest == NULL && !name_is_root(up);)
		closest = store_find(store, up = name_parent(up));
	for (const struct node *node = closest; node != NULL && spot.apex == NULL;
	     node = node->parent) {
		if (node->flags & NODE_DNAME && node != exact) {
			spot.cut = node;
			delegation = NULL;
		}
		if (node->flags & NODE_APEX)
			spot.apex = node;
		else if (node->flags & NODE_NS)
			delegation = node;
	}
	/* In a fragment, NS records are more likely the zone's own than a delegation. */
	if (delegation != NULL && spot.apex != NULL)
		spot.cut = delegation;
	if (exact == NULL && closest != NULL && closest->flags & NODE_HAS_WILDCARD) { /* RFC 4592 */
		uint8_t star[NAME_SIZE] = {1, '*'};

		memcpy(star + 2, closest->name, name_size(closest->name));
		spot.node = store_find(store, star);
		spot.wildcard = true;
	}
	return spot;
}

/* Adds the node's records of a type to the reply, under `owner`. Returns how many. */
static size_t
add(struct zones *zones, enum section section, const struct node *node, uint16_t type,
    const uint8_t *owner)
{
	struct message *reply = &zones->reply;
	size_t start = reply->records.len, count;

	for (const struct stored *s = node->newest; s != NULL; s = s->older)
		if (s->type == type)
			*VEC_ADD(NULL, reply->records) = store_rr(zones->store, node, s);
	count = reply->records.len - start;
	for (size_t i = 0; i < count; i++) {
		struct rr *rr = &reply->records.at[start + i];

		if (i < count / 2) { /* Back into the order of the file. */
			struct rr other = rr[count - 1 - 2 * i];

			rr[count - 1 - 2 * i] = *rr;
			*rr = other;
		}
		rr->owner = owner;
		rr->section = (uint8_t)section;
		rr->index = (uint32_t)(start + i);
	}
	return count;
}

static void
add_addresses(struct zones *zones, const uint8_t *target)
{
	struct spot spot = locate(zones->store, target);

	if (spot.node != NULL && spot.cut == NULL) {
		add(zones, SECTION_ADDITIONAL, spot.node, TYPE_A, target);
		add(zones, SECTION_ADDITIONAL, spot.node, TYPE_AAAA, target);
	}
}

/* Their addresses either go along, or are about to be asked for. */
static void
see_to_targets(struct zones *zones, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		const uint8_t *target = rr_srv(&zones->reply.records.at[i]).target;

		if (zones->additional)
			add_addresses(zones, target);
		else
			table_expect(&zones->store->names, name_hash(target));
	}
}

static struct answer *
cannot_say(const char *why)
{
	return answer_new_failure(OUTCOME_UNKNOWN, why, NULL, (struct exchanges){0});
}

/* An alias ends the reply, and the asker comes back for the rest. */
static struct answer *
respond(struct zones *zones, const struct question *question)
{
	struct spot spot = locate(zones->store, question->name);
	struct message *reply = &zones->reply;
	struct answer *answer;

	message_reset(reply);
	reply->flags = FLAG_QR | FLAG_AA;
	if (spot.cut != NULL) {
		if (!(spot.cut->flags & NODE_DNAME))
			return cannot_say(
			    arena_printf(&reply->arena, "%s is delegated to other servers",
			        name_host(&reply->arena, spot.cut->name)));
		add(zones, SECTION_ANSWER, spot.cut, TYPE_DNAME, spot.cut->name);
	} else if (spot.node != NULL) {
		size_t found =
		    add(zones, SECTION_ANSWER, spot.node, question->type, question->name);

		if (spot.node->flags & NODE_CNAME)
			add(zones, SECTION_ANSWER, spot.node, TYPE_CNAME, question->name);
		if (question->type == TYPE_SRV)
			see_to_targets(zones, found);
	}
	if (reply->records.len == 0) {
		if (spot.node != NULL && spot.node->flags & NODE_DAMAGED)
			return cannot_say("one of its records could not be read");
		if (spot.apex == NULL && (spot.node == NULL || !(spot.node->flags & NODE_WRITTEN)))
			return cannot_say("it is outside the loaded zones");
		reply->rcode = spot.node ? RCODE_NOERROR : RCODE_NXDOMAIN;
		if (spot.apex != NULL)
			add(zones, SECTION_AUTHORITY, spot.apex, TYPE_SOA, spot.apex->name);
	}
	answer = answer_new(question, reply, (struct exchanges){0});
	answer->wildcard = spot.wildcard && spot.cut == NULL;
	return answer;
}

static void
ask(struct source *source, struct request *request)
{
	source_complete(source, request, respond((struct zones *)source, &request->question));
}

static void
zones_free(struct source *source)
{
	message_clear(&((struct zones *)source)->reply);
	free(source);
}

struct source *
zones_new(const struct store *store, bool additional)
{
	static const struct source_ops ops = {.ask = ask, .free = zones_free};
	struct zones *zones = mem_zero(sizeof *zones);

	source_init(&zones->source, &ops, NULL);
	zones->store = store;
	zones->additional = additional;
	return &zones->source;
}
