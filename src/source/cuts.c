#include "source/cuts.h"

#include "dns/limits.h"
#include "net/route.h"

static bool
has_zone(const void *cut, const void *zone)
{
	return name_equal(((const struct cut *)cut)->zone, zone);
}

static struct cut *
find(const struct cuts *cuts, const uint8_t *zone)
{
	return table_find(&cuts->table, name_hash(zone), has_zone, zone);
}

/* Those without an address come last. */
static int
by_route(const void *left, const void *right)
{
	const struct address *a = &((const struct cut_server *)left)->address,
	                     *b = &((const struct cut_server *)right)->address;

	return COMPARE(b->len ? route_preference(b) : -1, a->len ? route_preference(a) : -1);
}

void
cuts_init(struct cuts *cuts, const struct root_hints *hints)
{
	struct cut *root = cuts->root = arena_zero(&cuts->arena, sizeof *root);

	root->zone = NAME_ROOT;
	for (size_t i = 0; i < MIN(hints->len, LIMIT_AUTHORITIES); i++)
		*VEC_ADD(&cuts->arena, root->servers) =
		    (struct cut_server){hints->at[i].name, hints->at[i].address, "hint", false};
	mem_sort(root->servers.at, root->servers.len, sizeof *root->servers.at, by_route);
}

void
cuts_clear(struct cuts *cuts)
{
	table_clear(&cuts->table);
	arena_clear(&cuts->arena);
}

struct cut *
cuts_closest(const struct cuts *cuts, const uint8_t *name, usec now)
{
	for (struct cut *cut; !name_is_root(name); name = name_parent(name))
		if ((cut = find(cuts, name)) != NULL && now <= cut->expires)
			return cut;
	return cuts->root;
}

size_t
cut_add_addresses(struct cuts *cuts, struct cut *cut, const uint8_t *server, struct rrs addresses,
    const char *found_by)
{
	size_t count = 0;

	EACH (const struct rr, rr, addresses) {
		struct address address = address_of(rr->data, rr->len);
		bool known = false;

		if (!name_equal(rr->owner, server))
			continue;
		count++;
		EACH (const struct cut_server, other, cut->servers)
			known |= address_compare(&other->address, &address) == 0;
		if (!known && cut->servers.len < LIMIT_AUTHORITIES)
			*VEC_ADD(&cuts->arena, cut->servers) = (struct cut_server){
			    name_copy(&cuts->arena, server), address, found_by, false};
	}
	return count;
}

struct cut *
cuts_add(
    struct cuts *cuts, const struct cut *parent, struct rrs referral, struct rrs glue, usec now)
{
	struct cut *old = find(cuts, referral.at->owner), *cut;

	if (old != NULL && now <= old->expires)
		return old;
	if (old != NULL)
		table_remove(&cuts->table, name_hash(old->zone), old);
	cut = arena_zero(&cuts->arena, sizeof *cut);
	cut->zone = name_copy(&cuts->arena, referral.at->owner);
	cut->expires = now + rrs_least_ttl(referral) * SECOND;
	table_add(&cuts->table, name_hash(cut->zone), cut);
	EACH (const struct rr, ns, referral) {
		if (name_within(ns->data, parent->zone) &&
		    cut_add_addresses(cuts, cut, ns->data, glue, "glue") > 0)
			continue;
		if (cut->servers.len < LIMIT_AUTHORITIES / 2)
			*VEC_ADD(&cuts->arena, cut->servers) =
			    (struct cut_server){.name = name_copy(&cuts->arena, ns->data)};
	}
	mem_sort(cut->servers.at, cut->servers.len, sizeof *cut->servers.at, by_route);
	return cut;
}
