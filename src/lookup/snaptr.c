#include "lookup/snaptr.h"

#include "dns/limits.h"
#include "lookup/ddds.h"
#include "report/field.h"

struct span
snaptr_service(struct span field)
{
	field = field_modernised(field);
	return span_cut(&field, ":");
}

/* A field without protocols offers them all (RFC 6408 section 5). */
static bool
offers(struct span field, struct span tag, const struct service *protocol)
{
	struct span service;

	field = field_modernised(field);
	service = span_cut(&field, ":");
	if (tag.len > 0 && !span_equal(service, tag))
		return false;
	if (field.len == 0 || protocol == NULL)
		return true;
	while (field.len > 0)
		if (span_among(span_cut(&field, ":"), protocol->tags))
			return true;
	return false;
}

static bool
accepts(const struct application *app, struct span field, const struct service **service)
{
	(void)service;
	return offers(field, app->tag, app->protocol);
}

struct ranked {
	const struct service *protocol;
	uint32_t rank;
};

static int
by_rank(const void *a, const void *b)
{
	return COMPARE(((const struct ranked *)a)->rank, ((const struct ranked *)b)->rank);
}

/*
 * One protocol is finished before the next, as the first set ranks them (RFC 3958 section 2.2.5).
 */
size_t
snaptr_walk(
    struct walk *walk, struct span service, const struct services *protocols, const char *flags)
{
	struct application app = {.name = is_one_of('a', flags) ? "S-NAPTR" : walk->protocol->name,
	    .flags = flags,
	    .regexps = REGEXP_FOR_URIS,
	    .backtracks = true,
	    .depth = LIMIT_NAPTR_DEPTH,
	    .accepts = accepts,
	    .tag = service};
	const struct fetch *first = walk_ask(walk, walk->domain, TYPE_NAPTR).fetch;
	struct ranked ranking[MOST_SERVICES];
	size_t count = 0, wanted = 0;

	for (size_t i = 0; i < protocols->len; i++) {
		EACH (const struct rr, rr, first->records) {
			struct naptr rule = rr_naptr(rr);

			if ((rule.flags.len == 0 && rule.service.len == 0) ||
			    offers(rule.service, service, protocols->at[i])) {
				ranking[count++] =
				    (struct ranked){protocols->at[i], get32(rr->data)};
				break;
			}
		}
	}
	mem_sort(ranking, count, sizeof *ranking, by_rank);
	/* With no protocol on offer, one walk still shows why. */
	if (count == 0)
		ranking[count++].protocol = protocols->len > 0 ? protocols->at[0] : NULL;
	for (size_t i = 0; i < count; i++) {
		app.protocol = ranking[i].protocol;
		wanted += ddds_walk(walk, &app);
	}
	return wanted;
}

void
snaptr_walk_tag(struct walk *walk, struct span tag)
{
	struct span service = span_cut(&tag, ":");
	struct service *made = arena_zero(walk->arena, MOST_SERVICES * sizeof *made);
	struct services protocols = {0};

	for (; tag.len > 0 && protocols.len < MOST_SERVICES; made++) {
		struct span protocol = span_cut(&tag, ":");

		made->tags = arena_strndup(walk->arena, protocol.at, protocol.len);
		made->transport = field_transport(protocol);
		protocols.at[protocols.len++] = made;
	}
	snaptr_walk(walk, service, &protocols, "sau");
}
