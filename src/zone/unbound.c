/* The local data of Unbound's configuration. */
#include "zone/import.h"

static struct span
unquoted(struct span *text)
{
	*text = span_trim(*text, " \t");
	if (text->len == 0 || !is_one_of(text->at[0], "\"'"))
		return import_next_word(text);
	*text = span_from(*text, 1);
	return span_cut(text, text->at[-1] == '"' ? "\"" : "'");
}

bool
import_unbound(struct import *import)
{
	VEC(const uint8_t *) zones = {0};
	uint8_t name[NAME_SIZE];
	bool includes = false;
	uint32_t number = 0;

	import->form = FORM_UNBOUND;
	for (struct span rest = import->text; rest.len > 0;) {
		struct span line = span_cut(&rest, "\n"),
		            key = span_trim(span_cut(&line, ":"), " \t"), value;

		number++;
		if (span_is(key, "server"))
			key = span_trim(span_cut(&line, ":"), " \t");
		value = unquoted(&line);
		includes |= span_starts(key, "include");
		if (span_is(key, "local-data") && !import_line(import, number, value))
			return false;
		/* In other kinds of zone, what is not here is asked elsewhere. */
		if (span_is(key, "local-zone") && span_is(unquoted(&line), "static") &&
		    name_parse(name, value, NAME_ROOT) == NULL)
			*VEC_ADD(&import->arena, zones) = name_copy(&import->arena, name);
	}
	for (size_t i = 0; i < zones.len && !includes; i++)
		master_mark(import->master, zones.at[i], MARK_APEX);
	return true;
}
