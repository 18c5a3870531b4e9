/* The records that an nsupdate script leaves added. */
#include "util/table.h"
#include "zone/import.h"

struct update {
	struct span text;
	uint32_t line;
	bool adds, deleted;
};

static bool
same_key(const void *a, const void *b)
{
	return strcmp(a, b) == 0;
}

/* Its first words, without TTL, class, case and final dots. */
static const char *
key_of(struct import *import, struct span text, size_t parts)
{
	struct buf key = {0};
	size_t count = 0;

	for (struct span word; count < parts && (word = import_next_word(&text)).len > 0;) {
		if (count == 1 && (is_digit(word.at[0]) || span_is(word, "IN")))
			continue;
		word = span_trim(word, ".");
		for (size_t i = 0; i < word.len; i++)
			buf_putc(&key, to_lower(word.at[i]));
		buf_putc(&key, ' ');
		count++;
	}
	return buf_keep(&key, &import->arena);
}

/*
 * From the end, since a deletion undoes only what stands before it. It names an owner, a set or a
 * record.
 */
static void
mark_deleted(struct import *import, struct update *updates, size_t count)
{
	static const size_t parts[] = {SIZE_MAX, 2, 1};
	struct table deleted = {0};

	for (struct update *u = updates + count; u-- > updates;) {
		for (size_t i = 0; i < (u->adds ? COUNT(parts) : 1); i++) {
			const char *key = key_of(import, u->text, parts[i]);
			uint32_t hash = table_hash(key, strlen(key));

			u->deleted |= table_find(&deleted, hash, same_key, key) != NULL;
			if (!u->adds && !u->deleted)
				table_add(&deleted, hash, (char *)key);
		}
	}
	table_clear(&deleted);
}

bool
import_nsupdate(struct import *import)
{
	VEC(struct update) updates = {0};
	uint32_t number = 0;

	import->form = FORM_NSUPDATE;
	for (struct span rest = import->text; rest.len > 0;) {
		struct span line = span_cut(&rest, "\n"), command = import_next_word(&line);

		number++;
		if (span_is(command, "update"))
			command = import_next_word(&line);
		if (span_among(command, "add del delete"))
			*VEC_ADD(&import->arena, updates) =
			    (struct update){line, number, span_is(command, "add"), false};
	}
	if (updates.len > 0)
		mark_deleted(import, updates.at, updates.len);
	EACH (const struct update, u, updates)
		if (u->adds && !u->deleted && !import_line(import, u->line, u->text))
			return false;
	return true;
}
