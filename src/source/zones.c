#include "source/zones.h"

#include <stdlib.h>

struct zones {
	struct source source;
	const struct store *store;
	bool additional;
	struct message reply;
	/* The last plain "no such records", which most targets get for one address family. */
	struct answer *no_data;
	const struct node *no_data_apex;
};

/* Where a name falls in the tree. */
struct position {
	const struct node *node; /* Its own or a wildcard's; NULL if it does not exist. */
	const struct node *apex;
	const struct node *cut; /* The delegation or DNAME that hides it. */
	const struct node *closest;
	bool wildcard;
};

static struct position
locate(const struct store *store, const uint8_t *name)
{
	const struct node *exact = store_find(store, name), *closest = exact;
	struct position position = {.node = exact};
	const struct node *delegation = NULL;

	for (const uint8_t *up = name; closest == NULL && !name_is_root(up);)
		closest = store_find(store, up = name_parent(up));
	for (const struct node *node = closest; node != NULL && position.apex == NULL;
	     node = node->parent) {
		if (node->flags & NODE_DNAME && node != exact) {
			position.cut = node;
			delegation = NULL;
		}
		if (node->flags & NODE_APEX)
			position.apex = node;
		else if (node->flags & NODE_OPEN)
			break;
		else if (node->flags & NODE_NS)
			delegation = node;
	}
	position.closest = closest;
	/* In a fragment, NS records are more likely the zone's own than a delegation. */
	if (delegation != NULL && position.apex != NULL)
		position.cut = delegation;
	if (exact == NULL && closest != NULL && closest->flags & NODE_HAS_WILDCARD) { /* RFC 4592 */
		uint8_t star[NAME_SIZE] = {1, '*'};

		memcpy(star + 2, closest->name, name_size(closest->name));
		position.node = store_find(store, star);
		position.wildcard = true;
	}
	return position;
}

/*
 * Adds the node's records of a type to the reply, under `owner`, and returns how many. `kind` is
 * RR_CATCH_ALL for such records, or 0 for ordinary ones.
 */
static size_t
add_kind(struct zones *zones, enum section section, const struct node *node, uint16_t type,
    const uint8_t *owner, uint16_t kind)
{
	struct message *reply = &zones->reply;
	size_t start = reply->records.len, count;

	for (const struct stored *s = node->newest; s != NULL; s = s->older)
		if (s->type == type && (s->flags & RR_CATCH_ALL) == kind)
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

static size_t
add(struct zones *zones, enum section section, const struct node *node, uint16_t type,
    const uint8_t *owner)
{
	return add_kind(zones, section, node, type, owner, 0);
}

static void
add_addresses(struct zones *zones, const uint8_t *target)
{
	struct position position = locate(zones->store, target);

	if (position.node != NULL && position.cut == NULL) {
		add(zones, SECTION_ADDITIONAL, position.node, TYPE_A, target);
		add(zones, SECTION_ADDITIONAL, position.node, TYPE_AAAA, target);
	}
}

/* Adds the targets' addresses to the reply, or else prefetches them for the next questions. */
static void
prepare_targets(struct zones *zones, size_t count)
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

static struct answer *
answer_from_gap(struct zones *zones, const struct gap *gap)
{
	if (gap->place.line == 0)
		return cannot_say(gap->why);
	return cannot_say(arena_printf(
	    &zones->reply.arena, "%s (%s:%u)", gap->why, gap->place.file, gap->place.line));
}

static const struct node *
parent_in_zone(const struct node *node)
{
	return node->flags & (NODE_APEX | NODE_OPEN) ? NULL : node->parent;
}

/* The gap that may hold a set which the name seems to lack, or NULL. */
static const struct gap *
gap_around(const struct store *store, const struct position *position)
{
	const struct gap *gap = NULL;

	if (position->node != NULL &&
	    (gap = store_gap(store, position->node->name, REACH_NAME, 0)) == NULL)
		gap = store_gap(store, position->node->name, REACH_SET, TYPE_CNAME);
	for (const struct node *node = position->closest; node != NULL && gap == NULL;
	     node = parent_in_zone(node))
		gap = store_gap(store, node->name, REACH_BELOW, 0);
	return gap;
}

/* Lets the nearest catch-all stand in for the name, as a wildcard would. */
static void
add_catch_all(struct zones *zones, const struct question *question, struct position *position)
{
	const struct node *node = position->closest;

	while (node != NULL && !(node->flags & NODE_CATCH_ALL))
		node = parent_in_zone(node);
	if (node == NULL)
		return;
	add_kind(zones, SECTION_ANSWER, node, question->type, question->name, RR_CATCH_ALL);
	if (question->type != TYPE_CNAME)
		add_kind(zones, SECTION_ANSWER, node, TYPE_CNAME, question->name, RR_CATCH_ALL);
	if (position->node == NULL || !(position->node->flags & NODE_WRITTEN) ||
	    zones->reply.records.len > 0) {
		position->wildcard = node != position->node;
		position->node = node;
	}
}

static bool
has_address(const struct node *node)
{
	const struct stored *s = node->newest;

	while (s != NULL && !rrtype_is_address(s->type))
		s = s->older;
	return s != NULL;
}

/* Why the files do not show that the name lacks the type; NULL if they do. */
static const char *
why_unknown(const struct store *store, uint16_t type, const struct position *position)
{
	uint32_t flags = position->node != NULL ? position->node->flags : 0;
	bool for_address = rrtype_is_address(type);

	if (flags & NODE_DAMAGED)
		return "one of its records could not be read";
	if (flags & NODE_MADE && for_address)
		return "the server makes its addresses";
	if (position->apex != NULL)
		return NULL;
	if (!(flags & NODE_WRITTEN))
		return store->records > 0 ? "it is outside the loaded zones"
		                          : "the loaded files hold no records";
	/* A file that gives some addresses of a host is taken to give all of them. */
	if (flags & NODE_OWNER_OPEN && !(for_address && has_address(position->node)))
		return "the loaded files hold only some of its records";
	return NULL;
}

/* RFC 4592 section 2.2.2: a name that only has others below it exists all the same. */
static const uint8_t *
wildcard_blocker(const struct position *position)
{
	const struct node *node = position->closest;

	while (node != NULL && !(node->flags & (NODE_WRITTEN | NODE_APEX | NODE_HAS_WILDCARD)) &&
	    node->parent != NULL) {
		if (node->parent->flags & NODE_HAS_WILDCARD)
			return node->name;
		node = node->parent;
	}
	return NULL;
}

static struct answer *
absence(struct zones *zones, const struct question *question, const struct position *position)
{
	const uint8_t *blocker = wildcard_blocker(position);
	bool plain = position->node != NULL && !position->wildcard && blocker == NULL;
	struct answer *answer;

	if (plain && zones->no_data != NULL && zones->no_data_apex == position->apex)
		return answer_hold(zones->no_data);
	zones->reply.rcode = position->node ? RCODE_NOERROR : RCODE_NXDOMAIN;
	if (position->apex != NULL)
		add(zones, SECTION_AUTHORITY, position->apex, TYPE_SOA, position->apex->name);
	answer = answer_new(question, &zones->reply, (struct exchanges){0});
	answer->wildcard = position->wildcard && position->cut == NULL;
	answer->blocker = blocker;
	if (plain) {
		answer_drop(zones->no_data);
		zones->no_data = answer_hold(answer);
		zones->no_data_apex = position->apex;
	}
	return answer;
}

/* An alias ends the reply, and the asker comes back for the rest. */
struct answer *
zones_answer(struct source *source, const struct question *question)
{
	struct zones *zones = (struct zones *)source;
	struct position position = locate(zones->store, question->name);
	struct message *reply = &zones->reply;
	const struct store *store = zones->store;
	const struct gap *gap;
	struct answer *answer;
	const char *why;

	message_reset(reply);
	reply->flags = FLAG_QR | FLAG_AA;
	if (position.cut != NULL) {
		if (!(position.cut->flags & NODE_DNAME))
			return cannot_say(
			    arena_printf(&reply->arena, "%s is delegated to other servers",
			        name_host(&reply->arena, position.cut->name)));
		add(zones, SECTION_ANSWER, position.cut, TYPE_DNAME, position.cut->name);
	} else if (position.node != NULL) {
		size_t found;

		if (store->gaps.len > 0 &&
		    (gap = store_gap(store, position.node->name, REACH_SET, question->type)) !=
		        NULL)
			return answer_from_gap(zones, gap);
		found = add(zones, SECTION_ANSWER, position.node, question->type, question->name);
		if (position.node->flags & NODE_CNAME)
			add(zones, SECTION_ANSWER, position.node, TYPE_CNAME, question->name);
		if (question->type == TYPE_SRV)
			prepare_targets(zones, found);
	}
	if (reply->records.len == 0 && store->gaps.len > 0 &&
	    (gap = gap_around(store, &position)) != NULL)
		return answer_from_gap(zones, gap);
	if (reply->records.len == 0 && store->has_catch_all)
		add_catch_all(zones, question, &position);
	if (reply->records.len == 0)
		return (why = why_unknown(store, question->type, &position)) != NULL
		    ? cannot_say(why)
		    : absence(zones, question, &position);
	answer = answer_new(question, reply, (struct exchanges){0});
	answer->wildcard = position.wildcard && position.cut == NULL;
	return answer;
}

static void
ask(struct source *source, struct request *request)
{
	source_complete(source, request, zones_answer(source, &request->question));
}

static void
zones_free(struct source *source)
{
	answer_drop(((struct zones *)source)->no_data);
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
