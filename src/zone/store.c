#include "zone/store.h"

#include <stdlib.h>

#include "dns/svcb.h"
#include "zone/load.h"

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

static uint16_t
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

	if (mark == MARK_PARTIAL) {
		*VEC_ADD(NULL, store->partial) = node;
		return;
	}
	store->first_apex = store->first_apex ? store->first_apex : node->name;
	store->apexes++;
	node->flags |= NODE_APEX;
}

static void
add_record(struct master *master, const struct rr *rr)
{
	struct store *store = (struct store *)master;
	struct node *node = node_for(store, rr->owner);
	uint16_t fresh = flag_of(rr->type) & (uint16_t)~node->flags;
	struct stored *stored;
	size_t size;

	store->records++;
	if (rr->type == TYPE_SOA)
		add_mark(master, node->name, MARK_APEX);
	node->flags |= NODE_WRITTEN | fresh;
	if (fresh == NODE_SRV)
		*VEC_ADD(NULL, store->srv) = node;
	else if (fresh == NODE_URI || (fresh != 0 && rrtype_is_listed(rr->type)))
		*VEC_ADD(NULL, store->others) = (struct listed_set){node, rr->type};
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
	                            .arena = &store->arena}};
}

static void
note_if_stray(struct node *node)
{
	if (node_apex(node) == NULL)
		node->flags |= NODE_STRAY;
}

bool
store_load(struct store *store, const char *path, const uint8_t *origin, struct error *error)
{
	size_t srv = store->srv.len, others = store->others.len, apexes = store->apexes;

	if (!zone_load(&store->master, path, origin, error))
		return false;
	/* A server's configuration may hold any names beside its zones. */
	if (store->apexes == apexes || store_set_count(store) == srv + others ||
	    store->files.at[store->files.len - 1].form == FORM_UNBOUND)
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

void
store_finish(struct store *store)
{
	for (size_t i = 0; i < store->partial.len; i++)
		for (struct node *node = store->partial.at[i]; node != NULL;
		     node = node->flags & NODE_APEX ? NULL : node->parent)
			node->flags |= NODE_PARTIAL;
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
	while (node != NULL && !(node->flags & NODE_APEX))
		node = node->parent;
	return node;
}

void
store_clear(struct store *store)
{
	arena_clear(&store->arena);
	table_clear(&store->names);
	free(store->files.at);
	free(store->srv.at);
	free(store->others.at);
	free(store->partial.at);
	free(store->faults.at);
}
