#include "run/files.h"

#include <sys/stat.h>

#include "source/zones.h"
#include "util/lines.h"
#include "zone/inputs.h"

#define FILE_SUFFIXES "yaml yml json zone db conf txt"

static struct inputs
inputs_of(struct session *s, const char *const *paths, size_t count)
{
	return (struct inputs){.paths = paths,
	    .count = count,
	    .origin = s->origin,
	    .view = s->options.view,
	    .arena = &s->arena};
}

bool
files_can_be_reread(const struct words *paths)
{
	struct stat st;

	for (size_t i = 0; i < paths->len; i++)
		if (strcmp(paths->at[i], "-") == 0 || stat(paths->at[i], &st) != 0 ||
		    !(S_ISREG(st.st_mode) || S_ISDIR(st.st_mode)))
			return false;
	return true;
}

/* A delegated name is not in the zone, and may well be the name of its own zone's file. */
static bool
zones_have(const struct store *store, const uint8_t *name)
{
	const struct node *node = store_find(store, name);

	return node != NULL &&
	    (node_apex(node) == NULL || (node->flags & (NODE_NS | NODE_APEX)) != NODE_NS);
}

/* Whether it starts a query of several words, as in "sip example.com". */
static bool
is_protocol_word(const struct session *s, size_t index)
{
	const struct words *words = &s->options.queries;
	struct query_rules scratch = {0};

	return index + 1 < words->len &&
	    query_take_protocol(
	        (struct span[]){span_of(words->at[index]), span_of(words->at[index + 1])}, 2,
	        &scratch);
}

void
files_take_words(struct session *s)
{
	struct words *words = &s->options.queries, *zones = &s->options.zones;
	struct inputs inputs = inputs_of(s, zones->at, zones->len);
	bool loaded = false, loadable = files_can_be_reread(zones);
	uint8_t name[NAME_SIZE];
	struct store store = {0};
	struct error ignored;
	struct stat st;
	size_t kept = 0;

	inputs.tolerant = true;
	for (size_t i = 0; i < words->len; i++) {
		const char *word = words->at[i];
		bool is_file = stat(word, &st) == 0 && !is_protocol_word(s, i);

		if (is_file && strchr(word, '/') == NULL &&
		    name_from_user(name, span_of(word), &ignored) && !name_is_root(name)) {
			/* The real loading will report any error. */
			if (loadable && !loaded)
				inputs_load(&store, &inputs, &ignored);
			loaded = true;
			is_file = loadable ? !zones_have(&store, name)
			                   : span_among(name_top_label(name), FILE_SUFFIXES);
		}
		if (is_file)
			*VEC_ADD(&s->arena, *zones) = word;
		else
			words->at[kept++] = word;
	}
	words->len = kept;
	store_clear(&store);
}

static bool
is_empty(const struct store *store)
{
	return store->views == NULL && store->records + store->faults.len + store->gaps.len == 0;
}

/* Call it once all files are loaded. */
static bool
view_has_use(const struct session *s, struct error *error)
{
	return s->options.view == NULL ||
	    s->store.master.views.len + s->expected.master.views.len > 0 ||
	    FAIL(error, "there is no view '%s', because the files have no views", s->options.view);
}

bool
files_open_zones(struct session *s, struct error *error)
{
	const struct words *paths = &s->options.zones;
	struct inputs inputs = inputs_of(s, paths->at, paths->len);

	inputs.tolerant = s->style.check;
	/* A list cannot be read again, and metrics have no label for the view. */
	inputs.all_views = s->style.check && s->options.files.len == 0 &&
	    (s->word_count == 0 || s->style.format != FORMAT_PROMETHEUS);
	if (!inputs_load(&s->store, &inputs, error) || !view_has_use(s, error))
		return false;
	/* A refused transfer leaves an empty file, which must not pass as a sound zone. */
	if (session_is_whole_zone(s) && is_empty(&s->store))
		return FAIL(error, "%s: it holds no records%s", input_name(paths->at[0]),
		    paths->len > 1 ? ", and neither do the other files" : "");
	/* If the lookup asks for addresses itself, an additional section would be wasted. */
	s->source = zones_new(&s->store, !s->lookup.resolve);
	return true;
}

static struct answer *
ask_expectation(void *session, const struct question *question)
{
	struct session *s = session;
	const struct gap *gap =
	    store_gap(&s->expected, question->name, REACH_DETAIL, question->type);

	if (gap != NULL)
		return answer_new_failure(OUTCOME_UNKNOWN, gap->why, NULL, (struct exchanges){0});
	return zones_answer(s->expectation, question);
}

static bool
has_sets_to_compare(const struct store *store)
{
	bool any = store->srv.len > 0;

	EACH (const struct listed_set, set, store->others)
		any |= rrtype_is_listed(set->type);
	return any;
}

bool
files_open_expected(struct session *s, struct error *error)
{
	const char *names =
	    s->options.expect.len == 1 ? input_name(s->options.expect.at[0]) : "--expect";
	struct inputs inputs = inputs_of(s, s->options.expect.at, s->options.expect.len);
	struct store *store = &s->expected;

	if (!inputs_load(store, &inputs, error) ||
	    (s->options.zones.len == 0 && !view_has_use(s, error)))
		return false;
	if (!has_sets_to_compare(store)) {
		const char *text = arena_printf(
		    &s->arena, "%s: it holds no SRV, NAPTR or HTTPS records to expect", names);
		bool has_queries = s->word_count + s->options.files.len + s->options.zones.len > 0;
		/* The check of a single name says for itself that nothing was compared. */
		bool has_name = s->word_count > 0 && span_starts(s->words[0], "_");

		/* A whole zone without such records still says that there must be none. */
		if (store->records == 0 || !has_queries || (store->apexes == 0 && !has_name))
			return FAIL(error, "%s, so there is nothing to compare", text);
		*VEC_ADD(&store->arena, store->master.notes) = text;
	}
	if (store->master.deletes)
		*VEC_ADD(&store->arena, store->master.notes) =
		    "--expect finds a deleted record only in a set that the script deletes and "
		    "fills again";
	s->expectation = zones_new(store, false);
	s->check.context = s;
	s->check.expected = ask_expectation;
	s->check.expect_file = names;
	return true;
}

/* Returns whether this is the first time that the text is said of that place. */
static bool
is_new(struct map *said, struct arena *arena, struct place place, const char *text)
{
	return map_add(said,
	    span_of(
	        arena_printf(arena, "%s:%u:%s", place.file ? place.file : "", place.line, text)));
}

static void
annotate(struct report *report, const struct store *store, struct map *said)
{
	struct arena *arena = &report->arena;
	struct remark *remark;

	for (size_t i = 0; i < store->master.notes.len; i++)
		if (is_new(said, arena, (struct place){0}, store->master.notes.at[i]))
			*VEC_ADD(arena, report->notes) = store->master.notes.at[i];
	EACH (const struct unreadable, fault, store->faults) {
		if (store->master.views.len > 1 && !is_new(said, arena, fault->place, fault->text))
			continue;
		remark = report_remark(report, REMARK_UNREADABLE, fault->owner, "%s", fault->text);
		remark->place = fault->place;
		remark->fix = "correct this line, or remove it";
	}
	EACH (const struct gap, gap, store->gaps) {
		if (gap->quiet || !is_new(said, arena, gap->place, gap->why))
			continue;
		remark = report_remark(report, REMARK_UNCHECKED, gap->name, "%s", gap->why);
		remark->place = gap->place;
	}
}

void
files_annotate(const struct session *s, struct report *report)
{
	struct map said = {0};

	for (size_t i = 0; store_view(&s->store, i) != NULL; i++)
		annotate(report, store_view(&s->store, i), &said);
	annotate(report, &s->expected, &said);
	map_clear(&said);
}

void
files_warn(const struct session *s, struct page *page)
{
	const struct master *master = &s->store.master;
	struct arena arena = {0};

	if (s->style.format == FORMAT_DIG || s->style.format == FORMAT_JSON)
		return;
	/* Changes rest on what was assumed, such as the origin. */
	for (size_t i = 0; i < master->notes.len && format_is_changes(s->style.format); i++)
		output_complaint(&page->err, &s->style, master->notes.at[i]);
	if (master->views.len > 1 && s->store.views == NULL && s->options.view == NULL)
		output_complaint(&page->err, &s->style,
		    arena_printf(
		        &arena, "only the view %s was read; --view picks another", master->view));
	EACH (const struct gap, gap, s->store.gaps)
		if (!gap->quiet && !s->style.check)
			output_complaint(&page->err, &s->style,
			    arena_printf(
			        &arena, "%s:%u: %s", gap->place.file, gap->place.line, gap->why));
	arena_clear(&arena);
}

void
files_name_view(const struct session *s, struct report *report)
{
	struct views *views = s->store.views;
	size_t kept = 0;

	if (views == NULL)
		return;
	*VEC_ADD(&report->arena, report->notes) =
	    arena_printf(&report->arena, "this is the view %s", s->store.master.view);
	EACH (struct finding, finding, report->findings) {
		if (session_is_whole_zone(s) &&
		    !is_new(&views->reported, &report->arena, finding->place, finding->message))
			continue;
		finding->message = arena_printf(&report->arena, "%s (seen in the view %s)",
		    finding->message, s->store.master.view);
		report->findings.at[kept++] = *finding;
	}
	report->findings.len = kept;
}
