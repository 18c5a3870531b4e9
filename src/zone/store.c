#include "zone/store.h"

#include <stdlib.h>

#include "dns/service.h"
#include "dns/svcb.h"

static bool
has_name(const void *node, const void *name)
{
	return name_equal(((const struct node *)node)->name, name);
}

struct node *
store_find(const struct store *store, const uint8_t *name)
{
	return table_find(&store->names, name_hash(name), has_name, name);
}

/* `hint` is a node whose ancestors are likely to be this name's too. */
static struct node *
intern(struct store *store, const uint8_t *name, struct node *hint)
{
	size_t size = name_size(name);
	uint32_t hash;
	struct node *node;

	if (hint != NULL && name_equal(hint->name, name))
		return hint;
	hash = table_hash(name, size);
	if ((node = table_find(&store->names, hash, has_name, name)) != NULL)
		return node;
	node = arena_alloc(&store->arena, MAX(offsetof(struct node, name) + size, sizeof *node));
	node->newest = NULL;
	node->flags = 0;
	memcpy(node->name, name, size);
	table_add(&store->names, hash, node);
	node->parent = name_is_root(name)
	    ? NULL
	    : intern(store, name_parent(name), hint ? hint->parent : NULL);
	if (node->parent != NULL && span_is(name_label(name), "*"))
		node->parent->flags |= NODE_HAS_WILDCARD;
	return node;
}

static struct node *
node_for(struct store *store, const uint8_t *owner)
{
	uint8_t name[NAME_SIZE];

	memcpy(name, owner, name_size(owner));
	name_lower(name);
	return store->last = intern(store, name, store->last);
}

static uint16_t
file_number(struct store *store, struct place place)
{
	size_t i = store->files.len;

	while (i > 0 && store->files.at[i - 1].file != place.file)
		i--;
	if (i > 0)
		return (uint16_t)(i - 1);
	*VEC_ADD(NULL, store->files) = place;
	return (uint16_t)(store->files.len - 1);
}

static uint32_t
flag_of(uint16_t type)
{
	switch (type) {
	case TYPE_SOA:
		return NODE_APEX;
	case TYPE_NS:
		return NODE_NS;
	case TYPE_DNAME:
		return NODE_DNAME;
	case TYPE_CNAME:
		return NODE_CNAME;
	case TYPE_SRV:
		return NODE_SRV;
	case TYPE_NAPTR:
		return NODE_NAPTR;
	case TYPE_SVCB:
		return NODE_SVCB;
	case TYPE_HTTPS:
		return NODE_HTTPS;
	case TYPE_URI:
		return NODE_URI;
	case TYPE_MADE:
		return NODE_MADE;
	default:
		return 0;
	}
}

size_t
store_set_count(const struct store *store)
{
	return store->srv.len + store->others.len;
}

struct listed_set
store_set(const struct store *store, size_t index)
{
	return index < store->srv.len ? (struct listed_set){store->srv.at[index], TYPE_SRV}
	                              : store->others.at[index - store->srv.len];
}

bool
store_has_set(const struct store *store, const uint8_t *name, uint16_t type)
{
	const struct node *node = store_find(store, name);

	return node != NULL && node->flags & flag_of(type);
}

static void
add_mark(struct master *master, const uint8_t *name, enum zone_mark mark)
{
	struct store *store = (struct store *)master;
	struct node *node = node_for(store, name);

	if (mark == MARK_NO_WILDCARD) {
		for (; node->parent != NULL; node = node->parent)
			if (span_is(name_label(node->name), "*"))
				node->parent->flags &= ~(uint32_t)NODE_HAS_WILDCARD;
	} else if (mark == MARK_OPEN) {
		node->flags |= NODE_OPEN;
	} else {
		if (mark == MARK_WHOLE)
			*VEC_ADD(&store->arena, store->whole) = node;
		store->first_apex = store->first_apex ? store->first_apex : node->name;
		store->apexes++;
		node->flags |= NODE_APEX;
	}
}

static void
add_gap(struct master *master, const struct gap *gap)
{
	struct store *store = (struct store *)master;
	struct gap *kept = VEC_ADD(NULL, store->gaps);

	*kept = *gap;
	kept->why = arena_strdup(&store->arena, gap->why);
	kept->name = gap->name != NULL ? node_for(store, gap->name)->name : NULL;
}

static void
add_record(struct master *master, const struct rr *rr)
{
	struct store *store = (struct store *)master;
	struct node *node = node_for(store, rr->owner);
	uint32_t fresh = flag_of(rr->type) & ~node->flags;
	struct stored *stored;
	size_t size;

	store->records++;
	if (rr->type == TYPE_SOA)
		add_mark(master, node->name, MARK_WHOLE);
	node->flags |= NODE_WRITTEN | fresh;
	if (rr->flags & RR_OWNER_OPEN)
		node->flags |= NODE_OWNER_OPEN;
	if (rr->flags & RR_CATCH_ALL) {
		node->flags |= NODE_CATCH_ALL;
		store->has_catch_all = true;
	}
	if (fresh == NODE_SRV)
		*VEC_ADD(NULL, store->srv) = node;
	else if (fresh == NODE_URI || (fresh != 0 && rrtype_is_listed(rr->type)))
		*VEC_ADD(NULL, store->others) = (struct listed_set){node, rr->type};
	else if (fresh == NODE_CNAME && span_starts(name_label(node->name), "_"))
		*VEC_ADD(&store->arena, store->service_aliases) = node;
	if (rr->data == NULL)
		return;
	size = rr_stored_size(rr);
	stored = arena_alloc(&store->arena, offsetof(struct stored, data) + size);
	*stored = (struct stored){node->newest, rr->ttl, rr->place.line, rr->type, rr->len,
	    file_number(store, rr->place), rr->flags};
	rdata_lower(rr->type, memcpy(stored->data, rr->data, size), rr->len);
	node->newest = stored;
	/* A target is mostly defined near its SRV record. */
	if (rr->type == TYPE_SRV)
		table_expect(&store->names, name_hash(stored->data + 6));
}

static void
add_fault(struct master *master, struct place place, const uint8_t *owner, const char *text)
{
	struct store *store = (struct store *)master;
	struct node *node = owner ? node_for(store, owner) : NULL;

	if (node != NULL)
		node->flags |= NODE_DAMAGED;
	*VEC_ADD(NULL, store->faults) =
	    (struct unreadable){place, node ? node->name : NULL, arena_strdup(&store->arena, text)};
}

void
store_init(struct store *store, bool tolerant)
{
	*store = (struct store){.master = {.record = add_record,
	                            .fault = tolerant ? add_fault : NULL,
	                            .mark = add_mark,
	                            .gap = add_gap,
	                            .arena = &store->arena}};
}

static void
note_if_stray(struct node *node)
{
	if (node_apex(node) == NULL)
		node->flags |= NODE_STRAY;
}

bool
store_load(struct store *store, struct zone_file *file, const uint8_t *origin, struct error *error)
{
	size_t srv = store->srv.len, others = store->others.len, whole = store->whole.len;

	if (!zone_load_file(&store->master, file, origin, error))
		return false;
	/*
	 * Records can be out of zone only in a file that is one whole zone. A server's
	 * configuration may hold any name.
	 */
	if (store->whole.len == whole)
		return true;
	while (srv < store->srv.len)
		note_if_stray(store->srv.at[srv++]);
	while (others < store->others.len)
		note_if_stray(store->others.at[others++].node);
	return true;
}

struct rr
store_rr(const struct store *store, const struct node *node, const struct stored *stored)
{
	return (struct rr){.owner = node->name,
	    .data = stored->data,
	    .place = {store->files.at[stored->file].file, stored->line,
	        store->files.at[stored->file].form},
	    .ttl = stored->ttl,
	    .type = stored->type,
	    .len = stored->len,
	    .flags = stored->flags};
}

struct gap_key {
	uint8_t bytes[3 + NAME_SIZE];
};

static struct span
gap_key(struct gap_key *key, const uint8_t *name, enum reach reach, uint16_t type)
{
	key->bytes[0] = (uint8_t)reach;
	memcpy(key->bytes + 1, &type, sizeof type);
	memcpy(key->bytes + 3, name, name_size(name));
	return (struct span){(const char *)key->bytes, 3 + name_size(name)};
}

const struct gap *
store_gap(const struct store *store, const uint8_t *name, enum reach reach, uint16_t type)
{
	struct gap_key key;

	return map_get(&store->gaps_by_name, gap_key(&key, name, reach, type));
}

/* Only now is it known which zone holds a name. */
static void
index_gap(struct store *store, struct gap *gap)
{
	const struct node *node = store_find(store, gap->name);
	enum reach reach = gap->reach;
	struct gap_key key;
	void **slot;

	if (reach == REACH_ZONE && (node = node_apex(node)) == NULL)
		return;
	slot = map_slot(&store->gaps_by_name,
	    gap_key(&key, node->name, reach == REACH_ZONE ? REACH_BELOW : reach, gap->type));
	if (*slot == NULL)
		*slot = gap;
}

/* Through an alias, clients reach SRV records under a name of any shape. */
static void
mark_alias_targets(struct store *store)
{
	for (size_t i = 0; i < store->service_aliases.len; i++) {
		for (const struct stored *s = store->service_aliases.at[i]->newest; s != NULL;
		     s = s->older) {
			struct node *named =
			    s->type == TYPE_CNAME ? store_find(store, s->data) : NULL;

			if (named != NULL && service_name_of(named->name).service.len == 0)
				named->flags |= NODE_POINTED_AT;
		}
	}
}

void
store_finish(struct store *store)
{
	mark_alias_targets(store);
	EACH (struct gap, gap, store->gaps)
		if (gap->name != NULL)
			index_gap(store, gap);
	EACH (const struct listed_set, set, store->others) {
		const struct node *node = set->node;

		for (const struct stored *s = node->newest; s != NULL && set->type != TYPE_URI;
		     s = s->older) {
			struct rr rr = store_rr(store, node, s);
			struct node *named;

			if (rr.type == set->type &&
			    (rr.type == TYPE_NAPTR || get16(rr.data) == 0) &&
			    (named = store_find(store,
			         rr.type == TYPE_NAPTR ? rr_naptr(&rr).replacement
			                               : rr_svcb(&rr).target)) != NULL)
				named->flags |= NODE_POINTED_AT;
		}
	}
}

const struct node *
node_apex(const struct node *node)
{
	while (node != NULL && !(node->flags & (NODE_APEX | NODE_OPEN)))
		node = node->parent;
	return node != NULL && node->flags & NODE_APEX ? node : NULL;
}

const struct store *
store_view(const struct store *store, size_t index)
{
	if (store->views == NULL)
		return index == 0 ? store : NULL;
	return index < store->views->len ? &store->views->at[index] : NULL;
}

bool
store_next_view(struct store *store)
{
	struct views *views = store->views;

	if (views == NULL || views->current + 1 == views->len)
		return false;
	*store = views->at[++views->current];
	store->views = views;
	return true;
}

void
store_clear(struct store *store)
{
	struct views *views = store->views;

	if (views != NULL) {
		for (size_t i = 0; i < views->len; i++)
			store_clear(&views->at[i]);
		map_clear(&views->reported);
		free(views->at);
		free(views);
		return;
	}
	arena_clear(&store->arena);
	table_clear(&store->names);
	free(store->files.at);
	free(store->srv.at);
	free(store->others.at);
	free(store->gaps.at);
	map_clear(&store->gaps_by_name);
	free(store->faults.at);
}
