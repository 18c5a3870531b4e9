#include "util/table.h"

#include <string.h>

#include "util/mem.h"

#define TAKEN 0x80000000U
#define SLOT_SIZE (sizeof(void *) + sizeof(uint32_t))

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
	for (size_t i = hash & mask; table->marks[i] != 0; i = (i + 1) & mask)
		if (table->marks[i] == (hash | TAKEN) && match(table->items[i], key))
			return table->items[i];
	return NULL;
}

void
table_expect(const struct table *table, uint32_t hash)
{
	if (table->count > 0) {
		PREFETCH(&table->marks[hash & (table->size - 1)]);
		PREFETCH(&table->items[hash & (table->size - 1)]);
	}
}

static void
place(struct table *table, uint32_t hash, void *item)
{
	size_t mask = table->size - 1, i = hash & mask;

	while (table->marks[i] != 0)
		i = (i + 1) & mask;
	table->marks[i] = hash | TAKEN;
	table->items[i] = item;
}

void
table_add(struct table *table, uint32_t hash, void *item)
{
	if (table->count >= table->size / 4 * 3) {
		struct table old = *table;

		table->size = MAX(old.size * 2, 16);
		table->items = mem_take(table->size * SLOT_SIZE);
		table->marks =
		    memset(table->items + table->size, 0, table->size * sizeof *table->marks);
		for (size_t i = 0; i < old.size; i++)
			if (old.marks[i] != 0)
				place(table, old.marks[i], old.items[i]);
		table_clear(&old);
	}
	place(table, hash, item);
	table->count++;
}

void
table_remove(struct table *table, uint32_t hash, const void *item)
{
	uint32_t *marks = table->marks;
	size_t mask = table->size - 1, hole = hash & mask;

	while (marks[hole] != (hash | TAKEN) || table->items[hole] != item)
		hole = (hole + 1) & mask;
	/* Pull back every later item whose search would stop at the hole. */
	for (size_t i = (hole + 1) & mask; marks[i] != 0; i = (i + 1) & mask) {
		if (((i - marks[i]) & mask) >= ((i - hole) & mask)) {
			marks[hole] = marks[i];
			table->items[hole] = table->items[i];
			hole = i;
		}
	}
	marks[hole] = 0;
	table->count--;
}

void
table_clear(struct table *table)
{
	mem_give(table->items, table->size * SLOT_SIZE);
	*table = (struct table){0};
}
