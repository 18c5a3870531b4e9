#include "run/words.h"

#include <sys/stat.h>

#include "cli/paste.h"
#include "dns/svcb.h"
#include "run/commands.h"
#include "run/files.h"

bool
words_name(struct session *s, const char *option, const char *text, const uint8_t **name,
    struct error *error)
{
	uint8_t parsed[NAME_SIZE];

	if (text == NULL)
		return true;
	if (!name_from_user(parsed, span_of(text), error))
		return FAIL(error, "%s '%s' is not a valid name: %s", option, text, error->text);
	*name = name_copy(&s->arena, parsed);
	return true;
}

void
words_take_commands(struct session *s)
{
	struct options *o = &s->options;
	struct span first = span_of(o->queries.len > 0 ? o->queries.at[0] : "");

	if (o->search || o->service != NULL || !span_among(first, "check help") ||
	    (o->queries.len == 3 && label_is_protocol(span_of(o->queries.at[1]))))
		return;
	*(span_is(first, "check") ? &o->check : &o->help) = true;
	o->queries.at++;
	o->queries.len--;
	o->queries.cap--;
}

/* A file that is named just like a domain may well lie in the current folder by chance. */
static bool
is_zone_file(const char *word)
{
	struct span name = span_of(word);
	struct stat st;

	return (span_has(name, '/') || span_starts(name, "db.") || span_ends(name, ".zone") ||
	           span_ends(name, ".db") || span_ends(name, ".yaml") || span_ends(name, ".yml") ||
	           span_ends(name, ".json") || span_ends(name, ".conf") ||
	           span_ends(name, ".txt")) &&
	    stat(word, &st) == 0 && (span_has(name, '/') || S_ISREG(st.st_mode));
}

/* A path is never looked up. */
static bool
take_paths(struct session *s, struct error *error)
{
	struct words *words = &s->options.queries;
	size_t kept = 0;

	for (size_t i = 0; i < words->len; i++) {
		const char *word = words->at[i];

		if (word[0] != '_' && (span_has(span_of(word), '/') || s->options.check) &&
		    is_zone_file(word))
			*VEC_ADD(&s->arena, s->options.zones) = word;
		else if (paste_is_path(span_of(word)))
			return FAIL(
			    error, "%s: there is no such file, and a path is not a DNS name", word);
		else
			words->at[kept++] = word;
	}
	words->len = kept;
	return true;
}

/* As for host and nslookup, a last word that is an address is the server. */
static bool
take_server_and_protocol(struct session *s, struct error *error)
{
	struct options *o = &s->options;
	struct query_rules scratch = s->query_rules;
	struct address address;

	if (o->profile != NULL || !query_words_are_free(&scratch) || command_is_given(o))
		return true;
	if (s->word_count > 1 && address_parse(&address, s->words[s->word_count - 1]) &&
	    !query_is_three_words(s->words, s->word_count, &scratch) &&
	    !(s->word_count == 2 && query_take_protocol(s->words, 2, &scratch)))
		*VEC_ADD(&s->arena, o->servers) = s->words[--s->word_count].at;
	if (query_take_protocol(s->words, s->word_count, &s->query_rules)) {
		o->profile = s->query_rules.profile ? s->query_rules.profile->name : NULL;
		s->words++;
		s->word_count--;
	}
	return query_refuse_types(s->words, s->word_count, &s->query_rules, error) &&
	    query_refuse_stray_word(s->words, s->word_count, &s->query_rules, error);
}

bool
words_configure(struct session *s, struct error *error)
{
	struct options *o = &s->options;
	struct query_rules *q = &s->query_rules;
	uint16_t type = o->type ? rrtype_named(span_of(o->type))->code : TYPE_SRV;

	if (!words_name(s, "--origin", o->origin, &s->origin, error))
		return false;
	if (o->zones.len > 0 && o->queries.len > 0)
		files_take_words(s);
	if (!command_is_given(o) && !o->mdns && !take_paths(s, error))
		return false;
	s->words = arena_alloc(&s->arena, o->queries.len * sizeof *s->words);
	for (size_t i = 0; i < o->queries.len; i++)
		s->words[i] = span_of(o->queries.at[i]);
	o->connect |= o->stdio;
	*q = (struct query_rules){.naptr = o->naptr,
	    .discover = o->discover,
	    .search = o->search,
	    .service = o->service,
	    .profile = o->profile ? catalog_protocol(span_of(o->profile)) : NULL};
	s->word_count = query_drop_dig_words(s->words, o->queries.len, q);
	q->svcb = rrtype_is_svcb(type) ? type : q->svcb;
	o->naptr = q->naptr || type == TYPE_NAPTR;
	q->naptr = o->naptr;
	q->naptr_input = o->naptr_input;
	if (o->service != NULL &&
	    (q->service = query_service_labels(&s->arena, o->service)) == NULL)
		return FAIL(error,
		    "--service takes a service and a protocol, as in _sip._udp or sip/udp; not "
		    "'%s'",
		    o->service);
	if (!take_server_and_protocol(s, error))
		return false;
	q->naptr |= o->naptr_service != NULL && o->profile == NULL && !o->discover;
	if (s->word_count + o->files.len + o->zones.len == 0 && o->decode == NULL &&
	    o->expect.len == 0 && !command_is_given(o))
		return FAIL(error,
		    "there is nothing to look up. Try 'srvq --check example.com', or 'srvq "
		    "--help'");
	if (o->stdio &&
	    (o->files.len > 0 || o->discover || o->check || options_stdin_readers(&o->zones) > 0 ||
	        (s->word_count != 1 && !query_is_three_words(s->words, s->word_count, q))))
		return FAIL(
		    error, "--stdio takes one query, and no --check, --discover or other input");
	return words_name(s, "--enum-suffix", o->enum_suffix, &q->enum_suffix, error);
}
