#include "report/query.h"

#include "dns/name.h"

bool
query_set_host(
    struct query *query, struct span text, bool ports, struct arena *arena, struct error *error)
{
	uint8_t name[NAME_SIZE];

	if (ports && !host_port_split(text, &text, &query->port))
		return FAIL(error, "the port must be a number from 1 to 65535");
	if (ports && address_parse(&query->literal, text))
		return true;
	if (span_starts(text, "-"))
		return FAIL(error, "a name does not start with a hyphen");
	if (!name_from_user(name, text, error))
		return false;
	if (ports &&
	    (name_is_root(name) ||
	        (span_has(text, ':') || span_has(text, '@') || span_has(text, '/'))))
		return FAIL(error, "the host is neither a name nor an address");
	query->name = name_copy(arena, name);
	query->absolute = name_text_is_absolute(text);
	return true;
}

bool
query_set_transport(struct query *query, struct span typed, const char *spellings,
    struct arena *arena, struct error *error)
{
	for (struct span rest = span_of(spellings); rest.len > 0;) {
		struct span meant = span_cut(&rest, " "), spelling = span_cut(&meant, "=");

		if (span_equal(typed, spelling)) {
			meant = meant.len > 0 ? meant : spelling;
			query->transport = arena_strndup(arena, meant.at, meant.len);
			return true;
		}
	}
	return FAIL(error, "this scheme has no such transport");
}
