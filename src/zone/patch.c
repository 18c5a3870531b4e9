#include "zone/patch.h"

#include <stdlib.h>
#include <unistd.h>

#include "zone/entry.h"
#include "zone/layout.h"
#include "zone/rewrite.h"

/* What is to happen at one entry. */
struct plan {
	const struct edit *edit;          /* That removes or replaces it. */
	VEC(const struct rr *) additions; /* That follow it. */
};

/* What an indented entry would inherit in the new text. */
struct inheritance {
	const uint8_t *owner;
	const struct text_file *file; /* Where that was changed; NULL if it never was. */
};

struct patch {
	struct layout layout;
	struct arena *arena;
	struct lexer lexer;
	struct map last_of_owner; /* By tree and owner. */
	struct map zones; /* The SOA entry by its owner; `several` if views share the name. */
	struct written several;
	bool is_lone_fragment; /* All that was loaded is one master file. */
	struct map added;
	struct buf text;
	/* One for each entry: */
	struct plan **plans;
	struct inheritance *inherited;
	/* The TTL that an entry without one would get, where no $TTL holds. */
	uint32_t last_ttl;
};

static struct span
owner_key(struct patch *p, const struct tree *tree, const uint8_t *owner)
{
	p->text.len = 0;
	buf_add(&p->text, &tree->first, sizeof tree->first);
	buf_add(&p->text, owner, name_size(owner));
	return (struct span){p->text.data, p->text.len};
}

/* Whether a change in another file could change its owner or its TTL. */
static bool
may_inherit_across_files(const struct layout *layout, const struct written *entry)
{
	return layout->entries.at[entry->owner_entry].file != entry->file ||
	    (!entry->has_ttl && !entry->ttl_is_fixed);
}

struct patch *
patch_new(const struct store *store)
{
	struct patch *p = mem_zero(sizeof *p);

	layout_init(&p->layout, store);
	lexer_init(&p->lexer, -1);
	p->arena = &p->layout.arena;
	p->is_lone_fragment = p->layout.trees.len == 1 && store->files.len <= p->layout.files.len &&
	    p->layout.trees.at[0]->soa_file == NULL;
	EACH (struct written, entry, p->layout.entries) {
		void **zone;

		if (entry->faulty || entry->generated)
			continue;
		if (may_inherit_across_files(&p->layout, entry) &&
		    layout_open(&p->layout, entry->file) != NULL)
			entry->tree->stuck_file = entry->file;
		*map_slot(&p->last_of_owner, owner_key(p, entry->tree, entry->owner)) = entry;
		if (entry->type != TYPE_SOA)
			continue;
		zone = map_slot(&p->zones, name_as_span(entry->owner));
		*zone = *zone == NULL || ((struct written *)*zone)->tree == entry->tree
		    ? entry
		    : &p->several;
	}
	return p;
}

void
patch_free(struct patch *p)
{
	if (p == NULL)
		return;
	lexer_clear(&p->lexer);
	map_clear(&p->last_of_owner);
	map_clear(&p->zones);
	map_clear(&p->added);
	buf_clear(&p->text);
	layout_clear(&p->layout);
	free(p);
}

static const char *
in_file(struct patch *p, const char *path, const char *why)
{
	return arena_printf(p->arena, "%s cannot be patched: %s", path, why);
}

static const char *
at_entry(struct patch *p, const struct written *entry, const char *why)
{
	return arena_printf(
	    p->arena, "%s:%u cannot be patched: %s", entry->file->path, entry->line, why);
}

static const char *
not_found(struct patch *p, struct place place)
{
	if (place.file == NULL)
		return "there is no master file on disk for this record's zone";
	if (strcmp(place.file, input_name("-")) == 0)
		return "standard input cannot be patched; give --zone the file's name";
	if (map_get(&p->layout.by_path, span_of(place.file)) != NULL)
		return in_file(p, place.file, "it has changed since srvq read it");
	return in_file(p, place.file,
	    place.form != FORM_MASTER
	        ? "it is not a master file"
	        : "it is a paste or comes from a pipe, not a master file on disk");
}

/* A new record goes behind the last one of its owner, or else at the end of its zone's file. */
static struct written *
find_neighbour(struct patch *p, const struct rr *rr)
{
	const uint8_t *name = rr->owner;
	struct written *zone, *hint = layout_find(&p->layout, rr->place), *last;
	const struct tree *tree;

	while ((zone = map_get(&p->zones, name_as_span(name))) == NULL && !name_is_root(name))
		name = name_parent(name);
	if (zone != NULL && zone != &p->several)
		tree = zone->tree;
	else if (hint != NULL)
		tree = hint->tree;
	else if (zone == NULL && p->is_lone_fragment)
		tree = p->layout.trees.at[0];
	else
		return NULL;
	last = map_get(&p->last_of_owner, owner_key(p, tree, rr->owner));
	return last != NULL ? last : &p->layout.entries.at[tree->last_own];
}

static const char *
tree_obstacle(struct patch *p, const struct written *entry)
{
	const struct tree *tree = entry->tree;

	if (layout_open(&p->layout, entry->file) != NULL)
		return in_file(p, entry->file->path, entry->file->obstacle);
	if (tree->stuck_file != NULL)
		return arena_printf(p->arena,
		    "%s inherits owners or TTLs, and cannot be patched: %s", tree->stuck_file->path,
		    tree->stuck_file->obstacle);
	if (tree->is_signed)
		return in_file(p, entry->file->path,
		    "its zone is signed; change the unsigned zone, and sign it again");
	if (tree->soa_file != NULL && layout_open(&p->layout, tree->soa_file) != NULL)
		return arena_printf(p->arena, "the serial in %s cannot be raised: %s",
		    tree->soa_file->path, tree->soa_file->obstacle);
	return NULL;
}

static const char *
record_obstacle(struct patch *p, const struct written *entry, const struct rr *rr)
{
	if (entry->generated)
		return at_entry(p, entry, "the record is made by $GENERATE");
	if (entry->type != rr->type || entry->data_hash != layout_hash_data(rr))
		return in_file(p, entry->file->path, "it has changed since srvq read it");
	if (!name_equal(entry->owner, rr->owner))
		return at_entry(p, entry, "the record is a wildcard, which serves other names too");
	if (entry->type == TYPE_SOA)
		return at_entry(p, entry, "srvq changes only the serial of an SOA record");
	if (!layout_lex(entry, &p->lexer))
		return at_entry(
		    p, entry, "it has invisible characters or odd spaces between its fields");
	return NULL;
}

/* Finds the entry that the edit changes, or that its new record follows. */
static const char *
locate(struct patch *p, const struct edit *edit, struct written **found)
{
	const struct rr *rr = edit->remove != NULL ? edit->remove : edit->add;
	struct written *entry;
	const char *why;

	if (rr == NULL)
		return "the change is empty";
	entry = *found = edit->remove ? layout_find(&p->layout, rr->place) : find_neighbour(p, rr);
	if (entry == NULL)
		return not_found(p, rr->place);
	if ((why = tree_obstacle(p, entry)) != NULL ||
	    (edit->remove != NULL && (why = record_obstacle(p, entry, rr)) != NULL))
		return why;
	if (entry->tree->generates_with_last_ttl && !entry->ttl_is_fixed &&
	    (edit->add == NULL ? entry->has_ttl : edit->add->ttl != entry->ttl))
		return at_entry(p, entry, "a $GENERATE line may inherit its TTL; add a $TTL line");
	return NULL;
}

const char *
patch_obstacle(struct patch *p, const struct edit *edit)
{
	struct written *entry;

	return locate(p, edit, &entry);
}

static bool
same_record(const struct rr *a, const struct rr *b)
{
	if (a == NULL || b == NULL)
		return a == b;
	return a->type == b->type && a->ttl == b->ttl && name_equal(a->owner, b->owner) &&
	    rr_compare_data(a, b) == 0;
}

static const char *
plan_edit(struct patch *p, const struct edit *edit)
{
	struct written *entry;
	const char *why = locate(p, edit, &entry);
	struct plan **plan;

	if (why != NULL)
		return why;
	if (*(plan = &p->plans[entry - p->layout.entries.at]) == NULL)
		*plan = arena_zero(p->arena, sizeof **plan);
	if (edit->remove == NULL) {
		owner_key(p, entry->tree, edit->add->owner);
		buf_add16(&p->text, edit->add->type);
		buf_add(&p->text, edit->add->data, edit->add->len);
		if (map_add(&p->added, (struct span){p->text.data, p->text.len}))
			*VEC_ADD(p->arena, (*plan)->additions) = edit->add;
	} else if ((*plan)->edit == NULL) {
		(*plan)->edit = edit;
	} else if (!same_record((*plan)->edit->add, edit->add)) {
		return at_entry(
		    p, entry, "another fix changes it too; apply that, and run srvq again");
	}
	entry->tree->changed |= !same_record(edit->remove, edit->add);
	return NULL;
}

static struct span
line_end(struct span line)
{
	return span_from(line, line.len - span_ends(line, "\n") - span_ends(line, "\r\n"));
}

/* Takes the entry's new lines from `text`. With `drops_empty`, empty ones are removed. */
static void
change_lines(struct patch *p, const struct written *entry, bool drops_empty)
{
	struct file_change *change = &entry->file->change;
	struct span rest = {p->text.data, p->text.len};

	for (size_t i = entry->line - 1; rest.len > 0; i++) {
		struct span old = change->lines.at[i], text = span_cut(&rest, "\n"),
		            end = line_end(old);
		const char *line = drops_empty && text.len == 0
		    ? ""
		    : arena_printf(p->arena, "%.*s%.*s%.*s",
		          (int)(layout_line(entry->file, i).at - old.at), old.at, SPAN_ARG(text),
		          SPAN_ARG(end));

		if (strlen(line) != old.len || memcmp(line, old.at, old.len) != 0)
			*VEC_ADD(p->arena, change->changes) = (struct line_change){
			    .line = i, .removes = true, .added = span_of(line)};
	}
}

static void
add_lines(struct patch *p, const struct written *entry, const struct plan *plan)
{
	struct file_change *file = &entry->file->change;
	size_t index = entry->line + entry->lines - 2;
	struct span last = file->lines.at[index];
	const char *end = span_ends(file->lines.at[0], "\r\n") ? "\r\n" : "\n";
	struct line_change *change;
	struct buf text = {0};

	if (file->changes.len == 0 || file->changes.at[file->changes.len - 1].line != index)
		*VEC_ADD(p->arena, file->changes) = (struct line_change){.line = index};
	change = &file->changes.at[file->changes.len - 1];
	/* A last line without a line end has to get one. */
	if (!change->removes && !span_ends(last, "\n"))
		*change = (struct line_change){.line = index, .removes = true, .added = last};
	buf_add(&text, change->added.at, change->added.len);
	buf_puts(&text, text.len > 0 && !span_ends(change->added, "\n") ? end : "");
	layout_lex(entry, &p->lexer);
	for (size_t i = 0; i < plan->additions.len; i++) {
		const struct rr *rr = plan->additions.at[i];

		rewrite_new(&text, &p->lexer, entry->origin, rr,
		    !entry->ttl_is_fixed || rr->ttl != entry->default_ttl);
		buf_puts(&text, end);
		p->last_ttl = rr->ttl;
		p->inherited[entry->owner_entry] = (struct inheritance){rr->owner, entry->file};
	}
	change->added = span_of(buf_keep(&text, p->arena));
}

/* Whether the entry's text, as it is, would give it that owner. */
static bool
has_owner(const struct patch *p, const struct written *entry, const uint8_t *owner)
{
	const struct inheritance *now = &p->inherited[entry->owner_entry];

	if (!entry->indented || now->file == NULL)
		return name_equal(entry->owner, owner);
	/* What an included file does to the owner ends with that file. */
	return now->file == entry->file && now->owner != NULL && name_equal(now->owner, owner);
}

static bool
has_ttl(const struct patch *p, const struct written *entry, uint32_t ttl)
{
	return (entry->has_ttl || entry->ttl_is_fixed ? entry->ttl : p->last_ttl) == ttl;
}

/* An entry that no edit names must still keep the owner and the TTL that it had inherited. */
static void
keep_or_replace(struct patch *p, const struct written *entry, const struct edit *edit, int64_t now)
{
	const uint8_t *owner = edit != NULL ? edit->add->owner : entry->owner;
	uint32_t ttl = edit != NULL ? edit->add->ttl : entry->ttl, serial;
	struct rewrite change = {.origin = entry->origin};

	if (owner != NULL && !has_owner(p, entry, owner))
		change.owner = owner;
	if (!entry->faulty && !has_ttl(p, entry, ttl))
		change.ttl = &ttl;
	if (edit != NULL) {
		change.from = edit->remove;
		change.to = edit->add;
	} else if (entry->type == TYPE_SOA) {
		serial = serial_next(entry->serial, now);
		change.serial = &serial;
	}
	if (entry->has_ttl || change.ttl != NULL)
		p->last_ttl = ttl;
	if (change.owner != NULL)
		p->inherited[entry->owner_entry] = (struct inheritance){owner, entry->file};
	if ((change.owner || change.ttl || change.to || change.serial) &&
	    layout_open(&p->layout, entry->file) == NULL) {
		layout_lex(entry, &p->lexer);
		p->text.len = 0;
		rewrite_entry(&p->text, &p->lexer, &change);
		change_lines(p, entry, false);
	}
}

static void
remove_entry(struct patch *p, const struct written *entry)
{
	if (!entry->indented)
		p->inherited[entry->owner_entry] = (struct inheritance){.file = entry->file};
	layout_lex(entry, &p->lexer);
	p->text.len = 0;
	rewrite_as_comments(&p->text, &p->lexer);
	change_lines(p, entry, true);
}

static void
change_tree(struct patch *p, const struct tree *tree, int64_t now)
{
	p->last_ttl = DEFAULT_TTL;
	for (size_t i = tree->first; i < tree->end; i++) {
		const struct written *entry = &p->layout.entries.at[i];
		const struct plan *plan = p->plans[i];
		const struct edit *edit = plan != NULL ? plan->edit : NULL;

		if (edit != NULL && edit->add == NULL)
			remove_entry(p, entry);
		else if (!entry->generated)
			keep_or_replace(p, entry, edit, now);
		if (plan != NULL && plan->additions.len > 0)
			add_lines(p, entry, plan);
	}
}

/* patch refuses symbolic links, and paths that leave the folder in which it runs. */
static const char *
path_for_patch(struct patch *p, const char *path)
{
	char *real = realpath(path, NULL), *here = realpath(".", NULL);
	size_t len = here != NULL && here[1] != '\0' ? strlen(here) : 0;

	if (real != NULL)
		path = arena_strdup(p->arena,
		    here != NULL && strncmp(real, here, len) == 0 && real[len] == '/'
		        ? real + len + 1
		        : real);
	free(real);
	free(here);
	return path;
}

const char *
patch_write(struct patch *p, struct edit *edits, size_t count, int64_t now, struct buf *out)
{
	const struct layout *layout = &p->layout;
	const char *advice = NULL, *warning = NULL;

	p->plans = arena_zero(p->arena, layout->entries.len * sizeof(struct plan *));
	p->inherited = arena_zero(p->arena, layout->entries.len * sizeof *p->inherited);
	for (size_t i = 0; i < count; i++)
		edits[i].obstacle = plan_edit(p, &edits[i]);
	for (size_t i = 0; i < layout->trees.len; i++)
		if (layout->trees.at[i]->changed)
			change_tree(p, layout->trees.at[i], now);
	for (size_t i = 0; i < layout->files.len; i++) {
		struct text_file *file = layout->files.at[i];

		if (file->change.changes.len == 0)
			continue;
		file->change.path = path_for_patch(p, file->path);
		if (file->change.path[0] == '/')
			advice = "the diff names a file outside this folder, so apply it with "
			         "'patch -d / -p0'";
		if (access(arena_printf(p->arena, "%s.jnl", file->path), F_OK) == 0)
			warning = arena_printf(p->arena,
			    "%s has a journal, and BIND refuses such a zone if its file is edited. "
			    "Use --nsupdate, or run 'rndc freeze', make the diff again, apply it, "
			    "and run 'rndc thaw'",
			    file->path);
		diff_write(out, &file->change);
	}
	if (warning != NULL && advice != NULL)
		return arena_printf(p->arena, "%s; %s", warning, advice);
	return warning ? warning : advice;
}
