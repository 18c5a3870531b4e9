#include "dns/name.h"

#include "util/table.h"

size_t
name_depth(const uint8_t *name)
{
	size_t depth = 0;

	for (; !name_is_root(name); name = name_parent(name))
		depth++;
	return depth;
}

const uint8_t *
name_skip(const uint8_t *name, size_t labels)
{
	while (labels-- > 0)
		name = name_parent(name);
	return name;
}

struct span
name_top_label(const uint8_t *name)
{
	while (!name_is_root(name_parent(name)))
		name = name_parent(name);
	return name_label(name);
}

int
name_compare(const uint8_t *a, const uint8_t *b)
{
	size_t size_a = name_size(a), size_b = name_size(b);

	return memcmp(a, b, MIN(size_a, size_b));
}

bool
name_equal(const uint8_t *a, const uint8_t *b)
{
	size_t at = 0;

	if (a == b)
		return true;
	for (; a[at] == b[at]; at += a[at] + 1U)
		if (a[at] == 0)
			return memcmp(a, b, at) == 0;
	return false;
}

uint32_t
name_hash(const uint8_t *name)
{
	return table_hash(name, name_size(name));
}

const uint8_t *
name_within(const uint8_t *name, const uint8_t *ancestor)
{
	for (; !name_equal(name, ancestor); name = name_parent(name))
		if (name_is_root(name))
			return NULL;
	return name;
}

/* Sets bit 5 of each byte that is from 'A' to 'Z', eight bytes at a time. */
static void
lower_word(uint8_t *bytes)
{
	const uint64_t each = 0x0101010101010101;
	uint64_t word, low, capitals;

	memcpy(&word, bytes, sizeof word);
	low = word & 0x7f * each;
	capitals = (low + (0x80 - 'A') * each) & ~(low + (0x7f - 'Z') * each) & ~word & 0x80 * each;
	if (capitals != 0) {
		word |= capitals >> 2;
		memcpy(bytes, &word, sizeof word);
	}
}

/* No length byte is as large as a capital letter. */
void
name_lower(uint8_t *name)
{
	size_t size = name_size(name), word = sizeof(uint64_t);

	for (size_t at = 0; at < size && size < word; at++)
		name[at] = (uint8_t)to_lower(name[at]);
	for (size_t at = 0; at < size && size >= word; at += word)
		lower_word(name + MIN(at, size - word));
}

uint8_t *
name_copy(struct arena *arena, const uint8_t *name)
{
	return arena_copy(arena, name, name_size(name));
}

uint8_t *
name_lowered(struct arena *arena, const uint8_t *name)
{
	uint8_t *copy = name_copy(arena, name);

	name_lower(copy);
	return copy;
}

uint8_t *
name_join(struct arena *arena, const uint8_t *head, const uint8_t *stop, const uint8_t *tail)
{
	size_t front = stop ? (size_t)(stop - head) : name_size(head) - 1, back = name_size(tail);
	uint8_t *name;

	if (front + back > NAME_SIZE)
		return NULL;
	name = arena_alloc(arena, front + back);
	memcpy(name, head, front);
	memcpy(name + front, tail, back);
	return name;
}

/* Copies the labels that stand together in a message to where they end in the name. */
static void
copy_run(uint8_t *name, size_t end, const uint8_t *run, size_t len)
{
	if (name != NULL && len > 0)
		memcpy(name + end - len, run, len);
}

bool
name_unpack(uint8_t *name, const uint8_t *wire, size_t len, size_t *at, bool *compressed)
{
	size_t from = *at, run = *at, size = 0, jumps = 0;

	while (from < len) {
		size_t label = wire[from];

		if (label >= 0xc0) {
			if (from + 2 > len || jumps > NAME_SIZE / 2)
				return false;
			copy_run(name, size, wire + run, from - run);
			if (jumps++ == 0)
				*at = from + 2;
			/* Pointers only lead backwards, which rules out loops. */
			if ((from = get16(wire + from) & 0x3fffU) >= run)
				return false;
			run = from;
			continue;
		}
		if (label > LABEL_SIZE || from + label >= len || size + label >= NAME_SIZE)
			return false;
		size += label + 1;
		from += label + 1;
		if (label == 0) {
			copy_run(name, size, wire + run, from - run);
			if (jumps == 0)
				*at = from;
			if (compressed != NULL)
				*compressed |= jumps > 0;
			return true;
		}
	}
	return false;
}
