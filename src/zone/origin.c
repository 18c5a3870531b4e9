#include "zone/origin.h"

#define MOST_NAMES 200

/* It stands in for the origin, so that relative names can be told from absolute ones. */
#define UNKNOWN ((const uint8_t *)"\x0bsrvq-origin")

struct survey {
	struct master master;
	struct arena arena;
	VEC(const uint8_t *) hosts;   /* Relative owners of addresses. */
	VEC(const uint8_t *) servers; /* Absolute names of the zone's servers, and SRV targets. */
	VEC(const uint8_t *) name_servers; /* The same without the targets. */
	VEC(const uint8_t *) owners;       /* Absolute ones. */
	bool relative;
};

const uint8_t *
origin_from_path(const char *path, struct arena *arena)
{
	const char *slash = strrchr(path, '/'), *dot = strrchr(path, '.');
	struct span base = span_of(slash ? slash + 1 : path);
	bool marked = span_starts(base, "db.");
	uint8_t name[NAME_SIZE];
	struct error ignored;

	if (marked)
		base = span_from(base, 3);
	if (dot != NULL && dot > base.at &&
	    span_among(span_of(dot + 1), "zone db dns txt hosts signed yaml yml")) {
		base.len = (size_t)(dot - base.at);
		marked = false;
	}
	if (!(marked || span_has(base, '.')) || !name_from_user(name, base, &ignored) ||
	    !name_is_safe(name))
		return NULL;
	return name_lowered(arena, name);
}

static void
note_record(struct master *master, const struct rr *rr)
{
	struct survey *s = (struct survey *)master;
	const uint8_t *server = rr->type == TYPE_SRV      ? rr->data + 6
	    : rr->type == TYPE_NS || rr->type == TYPE_SOA ? rr->data
	                                                  : NULL;
	bool relative = name_within(rr->owner, UNKNOWN) != NULL;

	s->relative |= relative || (server != NULL && name_within(server, UNKNOWN));
	if (!relative && s->owners.len < MOST_NAMES)
		*VEC_ADD(&s->arena, s->owners) = name_lowered(&s->arena, rr->owner);
	if (relative && rrtype_is_address(rr->type) && s->hosts.len < MOST_NAMES &&
	    !name_equal(rr->owner, UNKNOWN))
		*VEC_ADD(&s->arena, s->hosts) = name_lowered(&s->arena, rr->owner);
	if (server == NULL || name_within(server, UNKNOWN) || s->servers.len >= MOST_NAMES)
		return;
	*VEC_ADD(&s->arena, s->servers) = server = name_lowered(&s->arena, server);
	if (rr->type != TYPE_SRV)
		*VEC_ADD(&s->arena, s->name_servers) = server;
}

static void
pass_over(struct master *master, struct place place, const uint8_t *owner, const char *text)
{
	(void)place, (void)text;
	((struct survey *)master)->relative |= owner != NULL && name_within(owner, UNKNOWN);
}

/* The origin under which one of the file's hosts would be one of the servers that it names. */
static const uint8_t *
origin_by_servers(struct survey *s, const uint8_t *const *servers, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		for (size_t j = 0; j < s->hosts.len; j++) {
			size_t len = name_size(s->hosts.at[j]) - name_size(UNKNOWN);

			if (name_size(servers[i]) > len + 1 &&
			    memcmp(servers[i], s->hosts.at[j], len) == 0)
				return servers[i] + len;
		}
	}
	return NULL;
}

static bool
is_part_of(const uint8_t *part, const uint8_t *name)
{
	for (; !name_is_root(name); name = name_parent(name))
		if (name_size(name) >= name_size(part) &&
		    memcmp(name, part, name_size(part) - 1) == 0)
			return true;
	return false;
}

/* The longest domain of one of the names that is also in the guess. */
static const uint8_t *
origin_within(const uint8_t *guess, const uint8_t *const *names, size_t count)
{
	const uint8_t *best = NULL;

	for (size_t i = 0; i < count; i++)
		for (const uint8_t *up = names[i]; name_depth(up) >= 2; up = name_parent(up))
			if (is_part_of(up, guess) &&
			    (best == NULL || name_size(up) > name_size(best)))
				best = up;
	return best;
}

bool
origin_holds_any(const uint8_t *origin, const uint8_t *const *names, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (name_within(names[i], origin))
			return true;
	return false;
}

bool
origin_is_possible(const uint8_t *name)
{
	struct span label = name_top_label(name);

	for (size_t i = 0; i < label.len; i++)
		if (!is_letter(label.at[i]))
			return span_starts(label, "xn--");
	return label.len >= 2;
}

bool
origin_looks_like_domain(const uint8_t *name)
{
	struct span top = name_top_label(name);

	return name_depth(name) >= 2 && origin_is_possible(name) &&
	    (top.len == 2 ||
	        span_among(top, "com net org edu gov int mil info biz arpa test example"));
}

bool
origin_has_suffix(const uint8_t *name, const uint8_t *zone)
{
	return name_size(name) > name_size(zone) && memcmp(name, zone, name_size(zone) - 1) == 0;
}

/* As in example.com-base. Returns the name itself unless that leaves a likely domain. */
static const uint8_t *
cut_top_label(struct arena *arena, const uint8_t *name)
{
	struct span top = name_top_label(name), start = span_cut(&top, "-_");
	uint8_t *cut = name_copy(arena, name), *label = cut + (start.at - (const char *)name) - 1;

	label[0] = (uint8_t)start.len;
	label[start.len + 1] = 0;
	return origin_looks_like_domain(cut) ? cut : name;
}

const uint8_t *
origin_without_suffix(
    struct arena *arena, const uint8_t *guess, const uint8_t *const *targets, size_t count)
{
	const uint8_t *likely = guess;

	if (origin_looks_like_domain(guess) || origin_holds_any(guess, targets, count))
		return guess;
	for (size_t depth = name_depth(guess); depth-- > 2;) {
		const uint8_t *start = name_join(arena, guess, name_skip(guess, depth), NAME_ROOT);

		if (origin_holds_any(start, targets, count))
			return start;
		if (!origin_is_possible(likely))
			likely = start;
	}
	return origin_is_possible(likely) ? likely : cut_top_label(arena, guess);
}

void
origin_state(struct master *master, const char *file, const uint8_t *origin, const char *from)
{
	*VEC_ADD(master->arena, master->notes) = arena_printf(master->arena,
	    "%s gives no origin, so %s was taken from %s; --origin overrides that", file,
	    name_host(master->arena, origin), from);
}

/* NULL if the file contradicts the guess and tells nothing better. */
static const uint8_t *
check_guess(struct survey *s, const uint8_t *guess)
{
	const uint8_t *other;

	if (origin_holds_any(guess, s->owners.at, s->owners.len) ||
	    origin_holds_any(guess, s->servers.at, s->servers.len))
		return guess;
	/* Parked domains often share one file, with the servers of the main domain. */
	other = origin_by_servers(s, s->servers.at, s->servers.len);
	if (other != NULL && !origin_looks_like_domain(guess))
		return other;
	/* A child zone may have a host with the same label as a target in its parent. */
	if (other != NULL && name_within(guess, other))
		other = origin_by_servers(s, s->name_servers.at, s->name_servers.len);
	if (other != NULL && is_part_of(other, guess))
		return other;
	if ((other = origin_within(guess, s->owners.at, s->owners.len)) != NULL)
		return other;
	if (origin_looks_like_domain(guess))
		return guess;
	if ((other = origin_within(guess, s->servers.at, s->servers.len)) != NULL &&
	    !name_within(guess, other))
		return other;
	return s->owners.len > 0 ? NULL : origin_without_suffix(&s->arena, guess, NULL, 0);
}

/* As "dnscmd /zoneprint" has it. */
static const uint8_t *
origin_from_comment(struct span head, struct arena *arena)
{
	uint8_t name[NAME_SIZE];

	for (struct span line;
	     head.len > 0 && ((line = span_cut(&head, "\n")).len == 0 || line.at[0] == ';');) {
		line = span_trim(line, "; \t");
		if (span_starts(line, "Zone:") &&
		    name_parse(name, span_trim(span_from(line, 5), " \t"), NAME_ROOT) == NULL &&
		    name_is_safe(name))
			return name_copy(arena, name);
	}
	return NULL;
}

bool
origin_guess(
    struct master *master, struct master_input *input, struct span head, struct error *error)
{
	struct survey s = {
	    .master = {.record = note_record, .fault = pass_over, .arena = &s.arena}};
	const uint8_t *guess = origin_from_path(input->name, master->arena), *origin = NULL;
	bool good = true;

	input->origin_is_guess = true;
	if ((input->origin = origin_from_comment(head, master->arena)) != NULL ||
	    (input->origin = guess) == NULL)
		return true;
	s.master.generated = master->generated;
	master_read(&s.master,
	    &(struct master_input){.name = "",
	        .text = head,
	        .fd = -1,
	        .ends = true,
	        .origin = UNKNOWN,
	        .origin_is_guess = true},
	    error);
	if (s.relative && (origin = check_guess(&s, guess)) == NULL) {
		good = FAIL(error,
		    "%s: its name suggests the origin %s, but it has records for %s; give --origin "
		    "NAME",
		    input->name, name_host(&s.arena, guess), name_host(&s.arena, s.owners.at[0]));
	} else if (s.relative) {
		input->origin = name_copy(master->arena, origin);
		origin_state(
		    master, input->name, origin, origin == guess ? "its name" : "the names in it");
	}
	arena_clear(&s.arena);
	return good;
}
