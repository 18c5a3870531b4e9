#include "zone/import.h"

#include "zone/entry.h"

static void
separate(struct import *import)
{
	buf_puts(&import->record, import->record.len > 0 ? " " : "");
}

void
import_word(struct import *import, struct span word)
{
	separate(import);
	buf_puts(&import->record, word.len == 0 ? "\"\"" : "");
	for (size_t i = 0; i < word.len; i++) {
		uint8_t c = (uint8_t)word.at[i];

		if (c <= ' ' || is_one_of(c, "\";()$") ||
		    (c == '\\' && (i + 1 == word.len || !is_alnum(word.at[i + 1]))))
			buf_printf(&import->record, "\\%03u", c);
		else
			buf_putc(&import->record, c);
	}
}

void
import_string(struct import *import, struct span text)
{
	separate(import);
	buf_putc(&import->record, '"');
	for (size_t i = 0; i < text.len; i++) {
		uint8_t c = (uint8_t)text.at[i];

		if (c == '\\' && i + 1 < text.len && is_one_of(text.at[i + 1], "\\;"))
			c = (uint8_t)text.at[++i];
		if (c < ' ' || c > '~' || is_one_of(c, "\"\\"))
			buf_printf(&import->record, "\\%03u", c);
		else
			buf_putc(&import->record, c);
	}
	buf_putc(&import->record, '"');
}

void
import_other_type(struct import *import, struct span type)
{
	bool made = entry_type_named(type) == TYPE_MADE || span_ends(type, "ALIAS");
	struct nearest nearest = {.typed = type};
	bool plain = type.len > 0;

	nearest_offer(&nearest, "SRV");
	nearest_offer(&nearest, "NAPTR");
	for (size_t i = 0; i < type.len; i++)
		plain &= is_alnum(type.at[i]) || is_one_of(type.at[i], "_/");
	/* Providers have types of their own, but a slip must not make a record vanish. */
	if (plain && (nearest.distance != 1 || entry_type_named(type) != 0))
		buf_printf(&import->record, " TYPE%u", made ? TYPE_MADE : TYPE_OTHER);
	else
		import_word(import, type);
}

bool
import_record(struct import *import, uint32_t line, const uint8_t *origin)
{
	struct span text = {buf_text(&import->record), import->record.len};

	import->record.len = 0;
	return master_read_entry(import->master, (struct place){import->name, line, import->form},
	    text, origin, import->flags, import->error);
}

bool
import_line(struct import *import, uint32_t line, struct span text)
{
	text = span_trim(text, " \t");
	buf_add(&import->record, text.at, text.len);
	return import_record(import, line, NAME_ROOT);
}

bool
import_fault(struct import *import, uint32_t line, const char *text)
{
	import->record.len = 0;
	if (import->master->fault == NULL)
		return FAIL(import->error, "%s:%u: %s", import->name, line, text);
	import->master->fault(
	    import->master, (struct place){import->name, line, import->form}, NULL, text);
	return true;
}

struct span
import_next_word(struct span *text)
{
	*text = span_trim(*text, " \t");
	return span_cut(text, " \t");
}
