/*
 * The records of dnsmasq's configuration. Other addresses may be in a hosts file, so it is a
 * fragment.
 */
#include "dns/address.h"
#include "dns/service.h"
#include "zone/import.h"

#define MOST_FIELDS 16

struct setting {
	struct span key, fields[MOST_FIELDS];
	size_t count;
	uint32_t line;
};

static void
split(struct setting *s, struct span line)
{
	bool quoted = false;

	s->key = span_trim(span_cut(&line, "="), " \t");
	for (size_t i = 0; i < MOST_FIELDS; i++)
		s->fields[i] = span_of("");
	for (s->count = 0; line.len > 0 && s->count < MOST_FIELDS;) {
		size_t len = 0;

		for (; len < line.len && (quoted || line.at[len] != ','); len++) {
			if (!quoted && line.at[len] == '#' && len > 0 &&
			    is_one_of(line.at[len - 1], " \t")) {
				line.len = len;
				break;
			}
			quoted ^= line.at[len] == '"';
		}
		s->fields[s->count++] = span_trim((struct span){line.at, len}, " \t\"");
		line = span_from(line, MIN(len + 1, line.len));
	}
}

static void
add_or(struct import *import, struct span field, const char *otherwise)
{
	import_word(import, field.len > 0 ? field : span_of(otherwise));
}

/* dnsmasq's local-ttl is 0 unless it is set. */
static void
begin(struct import *import, struct span owner, struct span ttl, const char *type)
{
	import_word(import, owner);
	add_or(import, ttl, "0");
	import_word(import, span_of(type));
}

/* NAME[,TARGET[,PORT[,PRIORITY[,WEIGHT]]]], where a name of two labels is under the domain. */
static bool
read_srv(struct import *import, const struct setting *s, struct span ttl, struct span domain)
{
	struct span owner = s->fields[0], rest = span_trim(owner, ".");

	span_cut(&rest, ".");
	if (!span_has(rest, '.') && label_is_protocol(rest)) {
		if (domain.len == 0)
			return import_fault(import, s->line,
			    "the name has no domain, and there is no domain= setting or --origin");
		owner = span_of(arena_printf(&import->arena, "%.*s.%.*s",
		    SPAN_ARG(span_trim(owner, ".")), SPAN_ARG(domain)));
	}
	begin(import, owner, ttl, "SRV");
	add_or(import, s->fields[3], "0");
	add_or(import, s->fields[4], "0");
	add_or(import, s->fields[2], "1");
	add_or(import, s->fields[1], ".");
	return import_record(import, s->line, NAME_ROOT);
}

static bool
add_address(struct import *import, const struct setting *s, struct span name, struct span ttl,
    struct span text)
{
	struct address address;

	if (name.len == 0 || address_parse(&address, name) || !address_parse(&address, text))
		return true;
	begin(import, name, ttl, address.len == 4 ? "A" : "AAAA");
	import_word(import, text);
	return import_record(import, s->line, NAME_ROOT);
}

/* address=/NAME/.../ADDRESS answers for each name and all below it. */
static bool
read_address(struct import *import, const struct setting *s, struct span ttl)
{
	struct span names = s->fields[0], address = names;
	bool good = true;

	while (span_has(address, '/'))
		span_cut(&address, "/");
	for (names.len -= address.len; names.len > 0 && good;) {
		struct span name = span_trim(span_cut(&names, "/"), ".*#");

		good = name.len == 0 ||
		    (add_address(import, s, name, ttl, address) &&
		        add_address(import, s,
		            span_of(arena_printf(&import->arena, "*.%.*s", SPAN_ARG(name))), ttl,
		            address));
	}
	return good;
}

static bool
read_setting(struct import *import, struct setting *s, struct span ttl, struct span domain)
{
	bool hosts = span_is(s->key, "host-record"), aliases = span_is(s->key, "cname"),
	     good = true;
	uint64_t number;

	if (span_is(s->key, "srv-host"))
		return read_srv(import, s, ttl, domain);
	if (span_is(s->key, "address"))
		return read_address(import, s, ttl);
	if ((hosts || aliases) && s->count > 2 &&
	    span_uint(s->fields[s->count - 1], UINT32_MAX, &number))
		ttl = s->fields[--s->count];
	for (size_t i = 0; hosts && i < s->count; i++)
		for (size_t j = i + 1; j < s->count; j++)
			good = good && add_address(import, s, s->fields[i], ttl, s->fields[j]);
	for (size_t i = 0; aliases && good && i + 1 < s->count; i++) {
		begin(import, s->fields[i], ttl, "CNAME");
		import_word(import, s->fields[s->count - 1]);
		good = import_record(import, s->line, NAME_ROOT);
	}
	if (span_is(s->key, "naptr-record")) {
		begin(import, s->fields[0], ttl, "NAPTR");
		for (size_t i = 1; i <= 5; i++)
			(i <= 2 ? import_word : import_string)(import, s->fields[i]);
		add_or(import, s->fields[6], ".");
	} else if (span_is(s->key, "txt-record")) {
		begin(import, s->fields[0], ttl, "TXT");
		for (size_t i = 1; i < MAX(s->count, 2); i++)
			import_string(import, s->fields[i]);
	}
	return good && import_record(import, s->line, NAME_ROOT);
}

bool
import_dnsmasq(struct import *import)
{
	struct span domain =
	                span_of(import->origin ? name_host(&import->arena, import->origin) : ""),
	            ttl = span_of("");
	struct setting s = {0};

	import->form = FORM_DNSMASQ;
	for (struct span rest = import->text; rest.len > 0;) {
		split(&s, span_cut(&rest, "\n"));
		domain = span_is(s.key, "domain") && s.count == 1 ? s.fields[0] : domain;
		ttl = span_is(s.key, "local-ttl") ? s.fields[0] : ttl;
	}
	for (struct span rest = import->text; rest.len > 0;) {
		split(&s, span_cut(&rest, "\n"));
		s.line++;
		if (!read_setting(import, &s, ttl, domain))
			return false;
	}
	return true;
}
