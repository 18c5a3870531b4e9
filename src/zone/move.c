#include "zone/move.h"

#include "dns/svcb.h"

static const uint8_t *
name_in_data(const struct rr *rr)
{
	switch (rr->type) {
	case TYPE_CNAME:
	case TYPE_NS:
		return rr->data;
	case TYPE_SRV:
		return rr_srv(rr).target;
	case TYPE_NAPTR:
		return rr_naptr(rr).replacement;
	default:
		return rrtype_is_svcb(rr->type) ? rr_svcb(rr).target : NULL;
	}
}

/* This reads every record, so it waits until a move is proposed. */
static void
mark_named(struct store *store)
{
	for (size_t i = 0; i < store->names.size && !store->has_named; i++) {
		const struct node *node = store->names.marks[i] ? store->names.items[i] : NULL;

		for (const struct stored *s = node ? node->newest : NULL; s != NULL; s = s->older) {
			struct rr rr = store_rr(store, node, s);
			const uint8_t *name = name_in_data(&rr);
			struct node *named = name ? store_find(store, name) : NULL;

			if (named != NULL)
				named->flags |= NODE_NAMED;
		}
	}
	store->has_named = true;
}

static bool
is_host(const uint8_t *name)
{
	return !span_starts(name_label(name), "_");
}

/* A record that names a host needs its address, and not the SRV records that stand there. */
static bool
is_needed(struct store *store, const struct rr *rr)
{
	const struct node *node = store_find(store, rr->owner);

	mark_named(store);
	return node != NULL &&
	    node->flags &
	    (rrtype_is_listed(rr->type) && is_host(rr->owner) ? NODE_POINTED_AT : NODE_NAMED);
}

const char *
move_obstacle(struct store *store, struct arena *arena, const struct rr *rr, const uint8_t *to)
{
	const uint8_t *name = to, *uncovered = NULL;
	const struct node *node;

	if (is_needed(store, rr))
		return arena_printf(arena, "another record points at %s, and has to change too",
		    name_host(arena, rr->owner));
	for (; (node = store_find(store, name)) == NULL && !name_is_root(name);
	     name = name_parent(name))
		if (is_host(name) && (name != to || rrtype_is_listed(rr->type)))
			uncovered = name;
	/* RFC 4592 section 2.2.2 */
	if (uncovered != NULL && node != NULL && node->flags & NODE_HAS_WILDCARD)
		return arena_printf(arena,
		    "the wildcard would no longer cover %s, so that needs records of its own",
		    name_host(arena, uncovered));
	for (; node != NULL && node_apex(node) != NULL && !(node->flags & NODE_APEX);
	     node = node->parent)
		if (node->flags & NODE_NS)
			return arena_printf(arena, "%s is delegated, so they belong in that zone",
			    name_host(arena, node->name));
	return NULL;
}
