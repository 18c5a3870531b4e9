/* What host and nslookup print. */
#include "dns/address.h"
#include "zone/import.h"

/* What stands between the owner and the data. */
static const char *const phrases[][2] = {
    {"has SRV record", "SRV"},
    {"service =", "SRV"},
    {"has NAPTR record", "NAPTR"},
    {"naptr =", "NAPTR"},
    {"has address", "A"},
    {"internet address =", "A"},
    {"has IPv6 address", "AAAA"},
    {"has AAAA address", "AAAA"},
    {"AAAA IPv6 address =", "AAAA"},
    {"is an alias for", "CNAME"},
    {"canonical name =", "CNAME"},
    {"descriptive text", "TXT"},
    {"text =", "TXT"},
    {"has HTTP service bindings", "HTTPS"},
    {"has HTTPS record", "HTTPS"},
    {"has SVCB record", "SVCB"},
    {"has URI record", "URI"},
};

/* Some records take several lines. */
struct state {
	struct span host;       /* Whose addresses follow. */
	struct span owner;      /* Of the SRV record that Windows spreads out, ... */
	struct span numbers[3]; /* ... and what has come of it. */
	uint32_t line, owner_line;
};

static bool
add(struct import *import, uint32_t line, struct span owner, const char *type, struct span data)
{
	import_word(import, owner);
	buf_printf(&import->record, " %s %.*s", type, SPAN_ARG(data));
	return import_record(import, line, NAME_ROOT);
}

static bool
read_spread(struct import *import, struct state *s, struct span first, struct span rest)
{
	static const char *const keys[] = {"priority", "weight", "port"};
	struct span value = rest;

	span_cut(&value, "=");
	value = span_trim(value, " \t");
	if (span_is(rest, "SRV service location:")) {
		*s = (struct state){.owner = first, .line = s->line, .owner_line = s->line};
	} else if (s->owner.len > 0 && span_is(first, "svr")) {
		return add(import, s->owner_line, s->owner, "SRV",
		    span_of(
		        arena_printf(&import->arena, "%.*s %.*s %.*s %.*s", SPAN_ARG(s->numbers[0]),
		            SPAN_ARG(s->numbers[1]), SPAN_ARG(s->numbers[2]), SPAN_ARG(value))));
	}
	for (size_t i = 0; i < COUNT(keys); i++)
		if (span_is(first, keys[i]) || s->numbers[i].at == NULL)
			s->numbers[i] = span_is(first, keys[i]) ? value : span_of("");
	return true;
}

static bool
read_line(struct import *import, struct state *s, struct span rest)
{
	struct span first = import_next_word(&rest), data;
	struct address address;

	rest = span_trim(rest, " \t");
	for (size_t i = 0; i < COUNT(phrases); i++)
		if (span_starts(rest, phrases[i][0]) && rest.len > strlen(phrases[i][0]))
			return add(import, s->line, first, phrases[i][1],
			    span_from(rest, strlen(phrases[i][0])));
	/*
	 * The server's own address follows "Server:" and, in host's output, "Using domain server:".
	 */
	if (span_is(first, "Name:") || span_is(first, "Server:") || first.len == 0)
		s->host = span_is(first, "Name:") ? rest : span_of("");
	data = span_among(first, "Address: Addresses:") ? rest : first;
	if (s->host.len > 0 && address_parse(&address, data))
		return add(import, s->line, s->host, address.len == 4 ? "A" : "AAAA", data);
	return read_spread(import, s, first, rest);
}

bool
import_transcript(struct import *import)
{
	struct state s = {0};

	for (struct span rest = import->text; rest.len > 0;) {
		s.line++;
		if (!read_line(import, &s, span_cut(&rest, "\n")))
			return false;
	}
	return true;
}
