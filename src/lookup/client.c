#include "lookup/client.h"

#define LARGEST_MESSAGE 65535

/* An entry as one client sees it. */
struct pick {
	struct entry *entry;
	unsigned tier;
	uint64_t weight;
	int64_t place; /* In its line before the draw. */
	enum departure passed_over;
	double chance;
};

static int
by_place(const void *left, const void *right)
{
	const struct pick *a = left, *b = right;

	if (a->passed_over != b->passed_over)
		return COMPARE(a->passed_over, b->passed_over);
	return a->tier != b->tier ? COMPARE(a->tier, b->tier) : COMPARE(a->place, b->place);
}

static uint64_t
weight_of(const struct client *client, const struct entry *entry)
{
	unsigned unit = MAX(client->weight_unit, 1);
	uint64_t weight = (entry->weight + unit - 1) / unit;

	if (client->draw == DRAW_EVEN || (weight == 0 && client->zeros == ZEROS_AS_ONE))
		weight = 1;
	return client->flags & CLIENT_WEIGHS_ADDRESSES ? weight * MAX(entry->address_count, 1)
	                                               : weight;
}

static int64_t
place_of(const struct client *client, const struct pick *pick)
{
	int64_t index = pick->entry->rr->index;

	if (client->draw == DRAW_HEAVIEST)
		return index - (int64_t)(pick->weight << 32);
	if (pick->weight == 0 && client->zeros == ZEROS_IN_FRONT)
		return index - UINT32_MAX;
	return pick->weight == 0 && client->zeros == ZEROS_IN_FRONT_REVERSED ? -1 - index : index;
}

static enum departure
why_unread(const struct client *client, const struct fetch *set)
{
	if (fetch_size(set) > (client->most_bytes && !(client->flags & CLIENT_READS_PART)
	                              ? client->most_bytes
	                              : LARGEST_MESSAGE))
		return DEPART_SIZE;
	return set->aliases.len > 0 && client->flags & CLIENT_NO_ALIAS ? DEPART_ALIAS : DEPART_NOT;
}

/* Returns how many of them the client uses. These stand first, by tier. */
static size_t
line_up(const struct client *client, struct pick *picks, struct entry *entries, size_t count)
{
	enum departure unread = why_unread(client, entries->set);
	uint16_t lowest = UINT16_MAX;
	size_t used = 0, size = HEADER_SIZE + name_size(entries->set->question.name) + 4;

	for (size_t i = 0; i < count; i++) {
		picks[i] = (struct pick){.entry = &entries[i], .place = entries[i].rr->index};
		lowest = MIN(lowest, entries[i].priority);
	}
	mem_sort(picks, count, sizeof *picks, by_place);
	for (size_t i = 0; i < count; i++) {
		struct pick *pick = &picks[i];
		uint16_t priority = pick->entry->priority;

		pick->tier = client->priorities == PRIORITIES_ALL
		    ? priority
		    : client->priorities == PRIORITIES_TWO && priority > lowest;
		pick->weight = weight_of(client, pick->entry);
		pick->place = place_of(client, pick);
		if (unread != DEPART_NOT)
			pick->passed_over = unread;
		else if (client->most_bytes > 0 &&
		    (size += RECORD_HEAD + pick->entry->rr->len) > client->most_bytes)
			pick->passed_over = DEPART_SIZE;
		else if (client->most_records > 0 && i >= client->most_records)
			pick->passed_over = DEPART_COUNT;
		else if (pick->weight == 0 && client->zeros == ZEROS_UNUSED)
			pick->passed_over = DEPART_ZERO;
		used += pick->passed_over == DEPART_NOT;
	}
	mem_sort(picks, count, sizeof *picks, by_place);
	return used;
}

/*
 * The outcomes of the next draw that fall to the i-th in line, where the weights add up to `sum`.
 */
static uint64_t
outcomes(const struct client *client, const struct pick *line, size_t i, uint64_t sum)
{
	if (sum == 0 && client->zeros == ZEROS_SHUFFLED)
		return 1;
	if (sum == 0 || client->draw == DRAW_HEAVIEST)
		return i == 0;
	return line[i].weight + (i == 0 && client->draw == DRAW_SPARE_TO_FIRST);
}

/* Sets the chances of one tier. Unless `rng` is NULL, also draws its order. */
static void
draw(const struct client *client, struct pick *line, size_t count, struct rng *rng)
{
	for (bool first = true; count > 0 && (first || rng != NULL);
	     first = false, line++, count--) {
		uint64_t sum = 0, all = 0, goal;
		struct pick winner;
		size_t at = 0;

		for (size_t i = 0; i < count; i++)
			sum += line[i].weight;
		for (size_t i = 0; i < count; i++)
			all += outcomes(client, line, i, sum);
		for (size_t i = 0; first && i < count; i++)
			line[i].chance = (double)outcomes(client, line, i, sum) / (double)all;
		for (goal = rng ? rng_below(rng, all) : 0;
		     rng && goal >= outcomes(client, line, at, sum); at++)
			goal -= outcomes(client, line, at, sum);
		winner = line[at];
		memmove(line + 1, line, at * sizeof *line);
		line[0] = winner;
	}
}

static size_t
tier_length(const struct pick *picks, size_t count)
{
	size_t len = 0;

	while (len < count && picks[len].tier == picks->tier)
		len++;
	return len;
}

/* How many entries from this one on come from the same draw of one set; 0 if it is in none. */
static size_t
run_length(const struct report *report, const struct entry *first)
{
	const struct entry *end = first;

	while (end < report->entries.at + report->entries.len && end->set != NULL &&
	    end->set == first->set && end->repeat == first->repeat && !end->check_only)
		end++;
	return (size_t)(end - first);
}

/* No client here mixes the records of several names. `tier` is free to hold the set's number. */
static int
by_tier(const void *a, const void *b)
{
	return COMPARE(((const struct entry *)a)->tier, ((const struct entry *)b)->tier);
}

static void
part_pools(struct report *report)
{
	const struct protocol *protocol = report->query.profile;

	if (protocol == NULL ||
	    (protocol->combine != COMBINE_POOL && protocol->combine != COMBINE_PRIORITY))
		return;
	EACH (struct entry, entry, report->entries)
		for (entry->tier = 0; entry->tier < report->sets.len &&
		     report->sets.at[entry->tier].fetch != entry->set;)
			entry->tier++;
	mem_sort(report->entries.at, report->entries.len, sizeof *report->entries.at, by_tier);
}

static void
arrange_set(
    struct report *report, struct entry *entries, size_t count, size_t *tiers, struct rng *rng)
{
	struct entry *copy = arena_copy(&report->arena, entries, count * sizeof *entries);
	struct pick *picks = arena_alloc(&report->arena, count * sizeof *picks);
	size_t used = line_up(report->client, picks, copy, count);

	for (size_t i = 0, len; i < used; i += len)
		draw(report->client, picks + i, len = tier_length(picks + i, used - i), rng);
	for (size_t i = 0; i < count; i++) {
		entries[i] = *picks[i].entry;
		entries[i].chance = picks[i].chance;
		entries[i].passed_over = picks[i].passed_over;
		entries[i].tier = *tiers += i == 0 || picks[i].tier != picks[i - 1].tier;
	}
}

void
client_arrange(struct report *report, const struct client *client, struct rng *rng)
{
	size_t tiers = 0, ranks = 0;

	report->client = client;
	part_pools(report);
	for (size_t i = 0, len; i < report->entries.len; i += MAX(len, 1)) {
		if ((len = run_length(report, &report->entries.at[i])) > 0)
			arrange_set(report, &report->entries.at[i], len, &tiers, rng);
		else
			report->entries.at[i].tier = ++tiers;
	}
	EACH (struct entry, entry, report->entries) {
		if (entry->check_only)
			continue;
		if (ranks > 0 && client->flags & CLIENT_NO_FAILOVER &&
		    entry->passed_over == DEPART_NOT)
			entry->passed_over = DEPART_FAILOVER;
		entry->kept &= entry->passed_over == DEPART_NOT;
		entry->usable &= entry->kept;
		ranks += entry->kept;
		entry->rank = ranks + !entry->kept;
	}
}

void
client_compare_all(struct report *report)
{
	size_t clients = 0;

	EACH_CLIENT(client)
	clients++;
	part_pools(report);
	for (size_t start = 0, count; start < report->entries.len; start += MAX(count, 1)) {
		struct entry *entries = &report->entries.at[start];
		struct pick *picks;
		double *shares;

		count = run_length(report, entries);
		picks = arena_alloc(&report->arena, count * sizeof *picks);
		shares = arena_zero(&report->arena, count * clients * sizeof *shares);
		for (size_t c = 0; c < clients && count > 0; c++) {
			size_t len =
			    tier_length(picks, line_up(&catalog.clients[c], picks, entries, count));

			draw(&catalog.clients[c], picks, len, NULL);
			for (size_t i = 0; i < len; i++)
				shares[(size_t)(picks[i].entry - entries) * clients + c] =
				    picks[i].chance;
		}
		for (size_t i = 0; i < count; i++)
			entries[i].shares = shares + i * clients;
	}
}
