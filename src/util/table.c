#include "util/table.h"

#include <stdlib.h>
#include <string.h>

#include "util/mem.h"

struct table_slot {
	void *item;
	uint32_t hash;
};

static uint64_t
mix(uint64_t hash, uint64_t word)
{
	hash = (hash ^ word) * 0x9e3779b97f4a7c15;
	return hash ^ hash >> 29;
}

uint32_t
table_hash(const void *data, size_t len)
{
	const uint8_t *p = data;
	uint64_t hash = len, word = 0;

	if (len < sizeof word) {
		for (size_t i = 0; i < len; i++)
			word = word << 8 | p[i];
	} else {
		for (size_t i = 0; i + sizeof word < len; i += sizeof word) {
			memcpy(&word, p + i, sizeof word);
			hash = mix(hash, word);
		}
		memcpy(&word, p + len - sizeof word, sizeof word);
	}
	return (uint32_t)(mix(mix(hash, word), 0) >> 32);
}

void *
table_find(const struct table *table, uint32_t hash, table_match *match, const void *key)
{
	size_t mask = table->size - 1;

	if (table->count == 0)
		return NULL;
	for (size_t i = hash & mask; table->slots[i].item != NULL; i = (i + 1) & mask)
		if (table->slots[i].hash == hash && match(table->slots[i].item, key))
			return table->slots[i].item;
	return NULL;
}

static void
place(struct table *table, struct table_slot slot)
{
	size_t mask = table->size - 1, i = slot.hash & mask;

	while (table->slots[i].item != NULL)
		i = (i + 1) & mask;
	table->slots[i] = slot;
}

void
table_add(struct table *table, uint32_t hash, void *item)
{
	if (table->count >= table->size / 4 * 3) {
		struct table old = *table;

		table->size = MAX(old.size * 2, 16);
		table->slots = mem_zero(table->size * sizeof *table->slots);
		for (size_t i = 0; i < old.size; i++)
			if (old.slots[i].item != NULL)
				place(table, old.slots[i]);
		free(old.slots);
	}
	place(table, (struct table_slot){item, hash});
	table->count++;
}

void
table_remove(struct table *table, uint32_t hash, const void *item)
{
	struct table_slot *slots = table->slots;
	size_t mask = table->size - 1, hole = hash & mask;

	while (slots[hole].item != item)
		hole = (hole + 1) & mask;
	/* Pull back every later item whose search would stop at the hole. */
	for (size_t i = (hole + 1) & mask; slots[i].item != NULL; i = (i + 1) & mask) {
		if (((i - slots[i].hash) & mask) >= ((i - hole) & mask)) {
			slots[hole] = slots[i];
			hole = i;
		}
	}
	slots[hole].item = NULL;
	table->count--;
}

void
table_clear(struct table *table)
{
	free(table->slots);
	*table = (struct table){0};
}
