/* What host, nslookup and Resolve-DnsName print. */
#include "dns/address.h"
#include "zone/powershell.h"

/* What stands between the owner and the data. */
static const char *const phrases[][2] = {
    {"has SRV record ", "SRV"},
    {"service =", "SRV"},
    {"has NAPTR record ", "NAPTR"},
    {"naptr =", "NAPTR"},
    {"has address ", "A"},
    {"internet address =", "A"},
    {"has IPv6 address ", "AAAA"},
    {"has AAAA address ", "AAAA"},
    {"AAAA IPv6 address =", "AAAA"},
    {"is an alias for ", "CNAME"},
    {"canonical name =", "CNAME"},
    {"descriptive text ", "TXT"},
    {"text =", "TXT"},
    {"domain name pointer ", "PTR"},
    {"has HTTP service bindings ", "HTTPS"},
    {"has HTTPS record ", "HTTPS"},
    {"rdata_65 =", "HTTPS"},
    {"has SVCB record ", "SVCB"},
    {"rdata_64 =", "SVCB"},
    {"has URI record ", "URI"},
};

/* Lines that hold nothing for srvq start with one of these, or have it after their first word. */
static const char chatter[] =
    "Server :|Default Server :|Address :|Aliases :|Using domain server|Non-authoritative answer|"
    "Authoritative answers|Trying |Received |Host |*|;|#|>|+|At line|Resolve-DnsName :|"
    "DNS request timed out|timeout was |has no |has SOA record|mail is handled|mail exchanger|"
    "MX preference|name server |nameserver =|name =|origin =|mail addr|primary name server|"
    "responsible mail|serial =|refresh =|retry =|expire =|minimum =|default TTL|ttl =";

/* Some records take several lines. */
struct state {
	struct span host;       /* Whose addresses follow. */
	struct span owner;      /* Of the record that Windows spreads out, ... */
	struct span numbers[3]; /* ... and what has come of it. */
	bool in_server;         /* The lines are about the server that was asked. */
	uint32_t line, owner_line;
};

static bool
add_line(struct import *import, uint32_t line)
{
	struct rr rr;

	if (!import_parse(import, line, &rr))
		return false;
	if (rr.type != TYPE_SOA) /* That comes with each denial, and starts no zone. */
		import_once(import, rr);
	return true;
}

/* Windows' nslookup writes the root as (root). */
static bool
add(struct import *import, uint32_t line, struct span owner, const char *type, struct span data)
{
	bool root = span_ends(data = span_trim(data, " \t"), "(root)");

	import_word(import, span_is(owner, "(root)") ? span_of(".") : owner);
	data.len -= root ? strlen("(root)") : 0;
	buf_printf(&import->record, " %s %.*s%s", type, SPAN_ARG(data), root ? "." : "");
	return add_line(import, line);
}

static bool
is_chatter(struct span line, struct span after_word)
{
	for (struct span rest = span_of(chatter); rest.len > 0;) {
		struct span phrase = span_cut(&rest, "|");

		if (import_take(&line, phrase) || import_take(&after_word, phrase))
			return true;
	}
	return after_word.len == 0; /* The owner above an SOA, or an alias. */
}

static void
end_windows_srv(struct import *import, struct state *s)
{
	if (s->owner.len > 0)
		import_unknown(import, s->owner_line,
		    import_parse_name(import, s->owner, NAME_ROOT), TYPE_SRV,
		    "a part of this record is missing");
	s->owner.len = 0;
}

static bool
add_windows_srv(struct import *import, struct state *s, struct span target)
{
	struct span owner = s->owner;

	if (s->numbers[0].len == 0 || s->numbers[1].len == 0 || s->numbers[2].len == 0) {
		end_windows_srv(import, s);
		return true;
	}
	s->owner.len = 0;
	return add(import, s->owner_line, owner, "SRV",
	    span_of(arena_printf(&import->arena, "%.*s %.*s %.*s %.*s", SPAN_ARG(s->numbers[0]),
	        SPAN_ARG(s->numbers[1]), SPAN_ARG(s->numbers[2]), SPAN_ARG(target))));
}

/* As dig prints a record, in a paste of several commands. */
static bool
is_record(struct span after_owner)
{
	struct span ttl = import_next_word(&after_owner);

	return ttl.len > 0 && is_digit(ttl.at[0]) && span_is(import_next_word(&after_owner), "IN");
}

static bool
read_line(struct import *import, struct state *s, struct span line)
{
	static const char *const keys[] = {"priority =", "weight =", "port ="};
	struct span rest = line, first = import_next_word(&rest), value = line;
	struct address address;

	rest = span_trim(rest, " \t");
	for (size_t i = 0; i < COUNT(phrases); i++) {
		struct span data = rest;

		if (import_take(&data, span_of(phrases[i][0])))
			return data.len == 0 || add(import, s->line, first, phrases[i][1], data);
	}
	if (import_take(&rest, span_of("SRV service location :"))) {
		end_windows_srv(import, s);
		*s = (struct state){.owner = first, .line = s->line, .owner_line = s->line};
		return true;
	}
	for (size_t i = 0; i < COUNT(keys) && s->owner.len > 0; i++) {
		if (import_take(&value, span_of(keys[i]))) {
			s->numbers[i] = value;
			return true;
		}
	}
	if (s->owner.len > 0 && import_take(&value, span_of("svr hostname =")))
		return add_windows_srv(import, s, value);
	if (import_take(&value, span_of("Name :"))) {
		s->host = s->in_server ? span_of("") : span_trim(value, " \t");
		return true;
	}
	s->in_server = import_take(&value, span_of("Using domain server"));
	if (line.len == 0 || import_take(&value, span_of("Server :")))
		s->host.len = 0;
	if (!import_take(&value, span_of("Address :")))
		import_take(&value, span_of("Addresses :"));
	if (s->host.len > 0 && address_parse(&address, span_trim(value, " \t")))
		return add(import, s->line, s->host, address.len == 4 ? "A" : "AAAA", value);
	if (is_record(rest) && line.at[0] != ';') {
		buf_add(&import->record, line.at, line.len);
		return add_line(import, s->line);
	}
	if (!is_chatter(line, rest))
		import_unknown(import, s->line, NULL, 0,
		    "srvq does not understand this line, and has left it out");
	return true;
}

bool
import_transcript(struct import *import)
{
	struct state s = {0};
	bool good = true;

	import->flags = RR_OWNER_OPEN;
	for (struct span rest = import->text; rest.len > 0 && good;) {
		if (powershell_starts(rest)) {
			good = powershell_read(import, &rest, &s.line);
		} else {
			s.line++;
			good = read_line(import, &s, span_trim(span_cut(&rest, "\n"), " \t"));
		}
	}
	end_windows_srv(import, &s);
	return good;
}
