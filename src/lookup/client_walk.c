#include "lookup/client_walk.h"

static const struct fetch *
consult(struct walk *walk, const struct service *service)
{
	return walk_consult(walk, walk_labels(walk, service), TYPE_SRV);
}

static bool
all_are_absent(struct walk *walk, const struct services *services)
{
	bool absent = true;

	for (size_t i = 0; i < services->len; i++)
		absent &= outcome_is_absence(consult(walk, services->at[i])->outcome);
	return absent;
}

/* Records the first of these names that has targets, so that a check can report it. */
static void
note_unread(struct walk *walk, const struct services *services)
{
	for (size_t i = services->len; i > 0; i--) {
		const struct fetch *set = consult(walk, services->at[i - 1]);

		if (rrs_real_targets(set->records) > 0)
			walk->report->unread_srv = set;
	}
}

void
client_narrow(struct walk *walk, struct services *picked)
{
	const struct client *client = walk->options->client;
	struct services asked = {0}, others = {0};

	if (client == NULL || !client_implements(client, walk->protocol))
		return;
	for (size_t i = 0; i < picked->len; i++) {
		const struct service *service = picked->at[i];

		if (client_asks_for(client, service) &&
		    !(client->flags & CLIENT_ONE_NAME && asked.len > 0))
			asked.at[asked.len++] = service;
		else if (service->labels != NULL)
			others.at[others.len++] = service;
	}
	if (asked.len == 0 && client->flags & CLIENT_PLAIN_NAME_FOR_TLS &&
	    picked->at[0]->flags & SERVICE_SECURE) {
		struct service *renamed = arena_copy(walk->arena, picked->at[0], sizeof *renamed);

		renamed->labels = client->srv_names;
		asked.at[asked.len++] = renamed;
	}
	/* If it asks for none of them, the result lists the targets that it never uses. */
	if (asked.len == 0)
		return;
	*picked = asked;
	walk->report->unread_srv = NULL;
	if (others.len > 0 && all_are_absent(walk, &asked))
		note_unread(walk, &others);
}

bool
client_ignores_dot(struct walk *walk)
{
	const struct client *client = walk->options->client;

	if (client == NULL || !(client->flags & CLIENT_IGNORES_DOT) ||
	    !client_implements(client, walk->protocol))
		return false;
	walk->report->unread_srv = walk->misses[STATUS_NOT_OFFERED];
	return true;
}

bool
client_adds_domain(const struct walk *walk)
{
	const struct client *client = walk->options->client;
	const struct entry *first = walk->report->entries.at;

	if (client == NULL || !(client->flags & CLIENT_THEN_DOMAIN) || walk->query->listed ||
	    first->service == NULL || first->set == NULL)
		return false;
	return walk->query->kind == QUERY_NAME || walk->fallback_host != NULL ||
	    client_implements(client, walk->protocol);
}

void
client_plan_each(struct lookup *lookup, void (*plan)(struct lookup *lookup))
{
	const struct lookup_options *common = lookup->options;
	struct report *report = &lookup->report;
	VEC(struct client_plan) plans = {0};

	EACH_CLIENT (client) {
		struct lookup_options options = *common;
		struct client_plan *own;

		options.client = client;
		options.naptr_first = client->flags & CLIENT_NAPTR_FIRST;
		options.transports = common->transports ? common->transports : client->transports;
		lookup->options = &options;
		plan(lookup);
		own = VEC_ADD(&report->arena, plans);
		*own = client_plan_of(report, client);
		if (own->entries.len > 0)
			own->entries.at = arena_copy(&report->arena, own->entries.at,
			    own->entries.len * sizeof *own->entries.at);
		report->unread_rules = report->unread_srv = NULL;
	}
	lookup->options = common;
	*VEC_ADD(&report->arena, plans) = (struct client_plan){0};
	report->client_plans = plans.at;
}
