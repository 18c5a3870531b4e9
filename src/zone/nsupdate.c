/* The records that exist after an nsupdate script has run. The zone may have others. */
#include "zone/entry.h"
#include "zone/import.h"

#define TYPE_ANY 255

/* Commands that have no bearing on the records. */
static const char other_commands[] =
    "server local class key gsstsig oldgsstsig realm show answer debug version help "
    "check-names checknames check-svcb lease";

struct update {
	struct rr rr;
	bool adds;
	int parts; /* How much a deletion names, as for import_key. */
};

struct script {
	struct import *import;
	VEC(struct update) updates;
	struct span ttl;     /* The default; empty if there is none. */
	const uint8_t *zone; /* NULL unless a command names it. */
	uint32_t line;
	bool unsent; /* Updates wait for a send or an empty line. */
};

/* What stands in front of the data. */
struct leading_words {
	struct span owner, ttl, type;
};

static struct leading_words
take_head(struct span *text)
{
	struct leading_words head = {.owner = import_next_word(text), .type = span_of("")};

	head.type = import_next_word(text);
	if (head.type.len > 0 && is_digit(head.type.at[0])) {
		head.ttl = head.type;
		head.type = import_next_word(text);
	}
	if (span_is(head.type, "IN"))
		head.type = import_next_word(text);
	*text = span_trim(*text, " \t");
	if (span_starts(*text, ";"))
		text->len = 0;
	return head;
}

/* A shell or a template fills such a line in before nsupdate sees it. */
static bool
has_variable(struct span text)
{
	text = span_cut(&text, "\";");
	for (; text.len > 1; text = span_from(text, 1))
		if (span_starts(text, "{{") ||
		    (text.at[0] == '$' && (is_alnum(text.at[1]) || is_one_of(text.at[1], "{(_"))))
			return true;
	return false;
}

static bool
read_update(struct script *s, struct span text, bool adds)
{
	struct import *import = s->import;
	struct span data = text;
	struct leading_words head = take_head(&data);
	struct update update = {.adds = adds, .parts = 3, .rr.type = entry_type_named(head.type)};
	struct span ttl = !adds ? span_of("0") : head.ttl.len > 0 ? head.ttl : s->ttl;

	if (has_variable(text)) {
		import_unknown(import, s->line,
		    has_variable(head.owner) ? NULL
		                             : import_parse_name(import, head.owner, NAME_ROOT),
		    update.rr.type, "this line has a variable, so srvq cannot tell what it does");
		return true;
	}
	if (ttl.len == 0)
		return import_fault(import, s->line,
		    "nsupdate needs a TTL after the name, or a ttl command before this line");
	if (!adds && data.len == 0 && (update.rr.type != 0 || head.type.len == 0)) {
		update.rr.owner = import_parse_name(import, head.owner, NAME_ROOT);
		update.parts = head.type.len == 0 || update.rr.type == TYPE_ANY ? 1 : 2;
		if (update.rr.owner == NULL || head.owner.len == 0)
			return import_fault(import, s->line, "the name to delete is not valid");
	} else {
		buf_printf(&import->record, "%.*s %.*s %.*s %.*s", SPAN_ARG(head.owner),
		    SPAN_ARG(ttl), SPAN_ARG(head.type), SPAN_ARG(data));
		if (!import_parse(import, s->line, &update.rr))
			return false;
		if (update.rr.type == 0)
			return true;
	}
	if (s->zone != NULL &&
	    name_within(name_lowered(&import->arena, update.rr.owner), s->zone) == NULL)
		return import_fault(import, s->line,
		    "the name is outside the zone, so the server refuses the update. nsupdate "
		    "takes "
		    "every name as a full one");
	s->unsent = true;
	*VEC_ADD(&import->arena, s->updates) = update;
	return true;
}

static bool
read_command(struct script *s, struct span command, struct span rest)
{
	if (span_is(command, "update"))
		command = import_next_word(&rest);
	if (span_among(command, "add del delete"))
		return read_update(s, rest, span_is(command, "add"));
	if (span_is(command, "zone")) {
		s->zone = has_variable(rest)
		    ? NULL
		    : import_parse_name(s->import, import_next_word(&rest), NAME_ROOT);
	} else if (span_is(command, "ttl")) {
		s->ttl = import_next_word(&rest);
		s->ttl.len = span_is(s->ttl, "none") ? 0 : s->ttl.len;
	} else if (span_among(command, "prereq nxdomain yxdomain nxrrset yxrrset")) {
		import_unknown(s->import, s->line, NULL, 0,
		    "only the server can tell whether this condition holds; srvq assumes that it "
		    "does");
	} else if (!span_among(command, other_commands)) {
		import_unknown(s->import, s->line, NULL, 0,
		    "srvq does not know this command of nsupdate, and has left it out");
	}
	return true;
}

/*
 * Works from the end, since a deletion undoes only what stands before it. A new CNAME replaces the
 * old one, and the last record to be added gives its TTL to the whole set (RFC 2136 section 3.4.2).
 */
static void
apply(struct script *s)
{
	struct map deleted = {0}, last_added = {0};

	for (size_t i = s->updates.len; i-- > 0;) {
		struct update *u = &s->updates.at[i];
		void **last;

		if (!u->adds) {
			s->import->master->deletes = true;
			map_add(&deleted, import_key(s->import, &u->rr, u->parts));
			continue;
		}
		last = map_slot(&last_added, import_key(s->import, &u->rr, 2));
		for (int parts = 1; parts <= 3; parts++)
			u->adds &= map_get(&deleted, import_key(s->import, &u->rr, parts)) == NULL;
		u->adds &= *last == NULL || u->rr.type != TYPE_CNAME;
		*last = *last != NULL ? *last : &u->rr;
		u->rr.ttl = ((const struct rr *)*last)->ttl;
	}
	EACH (struct update, u, s->updates)
		if (u->adds && map_get(&deleted, import_key(s->import, &u->rr, 1)) == NULL &&
		    map_get(&deleted, import_key(s->import, &u->rr, 2)) == NULL)
			u->rr.flags |= RR_SET_OPEN;
	map_clear(&deleted);
	map_clear(&last_added);
}

bool
import_nsupdate(struct import *import)
{
	struct script s = {.import = import};

	import->form = FORM_NSUPDATE;
	import->flags = RR_OWNER_OPEN;
	for (struct span rest = import->text; rest.len > 0;) {
		struct span line = span_cut(&rest, "\n"), command = import_next_word(&line);

		s.line++;
		if (span_is(command, "quit"))
			break;
		if (command.len == 0 || span_is(command, "send"))
			s.unsent = false;
		else if (!is_one_of(command.at[0], ";#") && !read_command(&s, command, line))
			return false;
	}
	if (s.unsent && s.zone != NULL)
		import_unknown(import, s.line, NULL, 0,
		    "nsupdate sends the last updates only after a send command or an empty line");
	apply(&s);
	EACH (const struct update, u, s.updates)
		if (u->adds)
			import_once(import, u->rr);
	return true;
}
