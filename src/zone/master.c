#include "zone/master.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "dns/limits.h"
#include "zone/entry.h"
#include "zone/generate.h"

#define LONGEST_QUOTE 60

/* One open file. Its functions return false to end the whole reading, with `error` set. */
struct file {
	struct master *master;
	struct error *error;
	const char *path;
	unsigned depth;
	struct lexer lexer;
	struct context context;
	struct buf data;
	struct complaint complaint;
	size_t faults;
	enum form form;
	uint16_t flags; /* For each record. */
};

static bool read_entries(struct file *file);

static bool
fatal(struct file *file, const char *text)
{
	return FAIL(file->error, "%s:%u: %s", file->path, file->lexer.line, text);
}

/* Reports the complaint. The text of an included file is never quoted, as it may be private. */
static bool
complain(struct file *file, const uint8_t *owner)
{
	struct complaint *c = &file->complaint;
	bool goes_on = file->master->fault != NULL && !complaint_wants_origin(c);

	file->faults++;
	if (file->depth == 0 && c->token.len > 0)
		error_set(&c->what, "'%.*s%s': %s", (int)MIN(c->token.len, LONGEST_QUOTE),
		    c->token.at, c->token.len > LONGEST_QUOTE ? "..." : "", c->what.text);
	if (!goes_on)
		return fatal(file, c->what.text);
	if (!file->lexer.leftover)
		file->master->fault(file->master,
		    (struct place){file->path, file->lexer.line, file->form}, owner, c->what.text);
	return true;
}

static bool
complain_that(struct file *file, struct span token, const char *text)
{
	file->complaint.token = token;
	error_set(&file->complaint.what, "%s", text);
	return complain(file, NULL);
}

void
master_mark(struct master *master, const uint8_t *name, enum zone_mark mark)
{
	if (master->mark != NULL && name != NULL)
		master->mark(master, name, mark);
}

void
master_gap(struct master *master, struct gap gap)
{
	if (master->gap != NULL)
		master->gap(master, &gap);
}

bool
master_enter_view(struct master *master, struct span name)
{
	size_t i = 0;

	while (i < master->views.len && !span_is(name, master->views.at[i]))
		i++;
	/* One more than the limit is enough to show that it was passed. */
	if (i == master->views.len && i <= LIMIT_VIEWS)
		*VEC_ADD(master->arena, master->views) =
		    arena_strndup(master->arena, name.at, name.len);
	if (master->view == NULL)
		master->view = master->views.at[0];
	return span_is(name, master->view);
}

/* An SOA that cannot be read, as with a template for its serial, still starts a zone. */
static bool
complain_of_record(struct file *file, const struct rr *rr, bool named)
{
	if (rr->type == TYPE_SOA)
		master_mark(file->master, rr->owner, MARK_WHOLE);
	return complain(file, named ? rr->owner : NULL);
}

static void
see_entry(struct file *file, const struct lexer *entry, const struct rr *rr, bool faulty)
{
	file->master->see_entry(file->master,
	    &(struct seen_entry){.path = file->path,
	        .lexer = &file->lexer,
	        .context = &file->context,
	        .rr = rr,
	        .faulty = faulty,
	        .generated = entry != &file->lexer});
}

static bool
read_record(struct file *file, const struct lexer *entry)
{
	struct rr rr;
	bool good = entry_parse(&rr, &file->data, entry, &file->context, &file->complaint);

	if (file->master->see_entry != NULL)
		see_entry(file, entry, &rr, !good);
	if (!good)
		return complain_of_record(file, &rr, file->depth == 0 || rr.type != 0);
	rr.place = (struct place){file->path, file->lexer.line, file->form};
	rr.flags |= file->flags;
	if (rr.type == TYPE_SOA && file->flags & RR_HEARD) /* That comes with each denial. */
		return true;
	if (rr.type == TYPE_SOA && file->context.zone == NULL)
		file->context.zone = name_copy(file->master->arena, rr.owner);
	if (rr.type != 0)
		file->master->record(file->master, &rr);
	return true;
}

/*
 * People leave the final dot off a first $ORIGIN. It is safe to add it if there is no origin yet,
 * or if the name is the one that was guessed from the file name.
 */
static bool
names_zone_without_dot(const struct context *context, struct span text)
{
	struct arena arena = {0};
	bool same;

	if (!context->has_origin)
		return span_has(text, '.');
	same = context->origin_is_guess && span_is(text, name_host(&arena, context->origin));
	arena_clear(&arena);
	return same;
}

static bool
do_origin(struct file *file, const struct token *args, size_t count)
{
	const uint8_t *origin = context_origin(&file->context);
	struct span text = args[0].text;
	uint8_t name[NAME_SIZE];

	(void)count;
	if (file->context.zone != NULL && (span_is(text, "@Z") || span_ends(text, ".@Z"))) {
		origin = file->context.zone;
		text.len -= text.len > 2 ? 3 : 1;
	} else if (names_zone_without_dot(&file->context, text)) {
		origin = NAME_ROOT;
	}
	if (!token_name(name, text, origin, "origin", &file->complaint))
		return complain(file, NULL);
	context_set_origin(&file->context, name);
	return true;
}

static bool
do_ttl(struct file *file, const struct token *args, size_t count)
{
	uint32_t ttl;

	(void)count;
	if (!entry_parse_ttl(args[0].text, &ttl, &file->complaint))
		return complain(file, NULL);
	file->context.ttl = ttl;
	file->context.has_ttl = file->context.ttl_is_fixed = true;
	return true;
}

/* Looks beside the including file, then in the current folder. A FIFO must not block us. */
static int
open_included(const struct file *file, struct span name, const char **path)
{
	int folder = span_starts(name, "/") ? 0 : (int)input_folder_length(file->path), fd;

	*path = arena_printf(file->master->arena, "%.*s%.*s", folder, file->path, SPAN_ARG(name));
	if ((fd = open(*path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY)) < 0 && errno == ENOENT)
		fd = open(*path += folder, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
	return fd;
}

static bool
do_include(struct file *file, const struct token *args, size_t count)
{
	struct file inner = {.master = file->master,
	    .error = file->error,
	    .depth = file->depth + 1,
	    .context = file->context};
	uint8_t origin[NAME_SIZE];
	bool good;
	int fd;

	if (file->lexer.fd < 0)
		return fatal(file, "$INCLUDE works only in a file");
	if (file->depth == LIMIT_INCLUDE_DEPTH)
		return fatal(file,
		    "$INCLUDE is nested deeper than the limit of " QUOTE(LIMIT_INCLUDE_DEPTH));
	if (++file->master->includes > LIMIT_INCLUDES)
		return fatal(
		    file, "$INCLUDE is used more often than the limit of " QUOTE(LIMIT_INCLUDES));
	if (count == 2) {
		if (!token_name(origin, args[1].text, context_origin(&file->context), "origin",
		        &file->complaint))
			return complain(file, NULL);
		context_set_origin(&inner.context, origin);
	}
	if ((fd = open_included(file, args[0].text, &inner.path)) < 0) {
		struct error why;

		error_set(&why, "cannot include the file: %s", strerror(errno));
		master_gap(file->master,
		    (struct gap){.place = {.file = file->path, .line = file->lexer.line},
		        .why = "not all of its zone could be read",
		        .name = context_origin(&inner.context),
		        .reach = REACH_ZONE,
		        .quiet = true});
		return complain_that(file, args[0].text, why.text);
	}
	if (!input_is_regular(fd)) {
		close(fd);
		return fatal(file, "$INCLUDE reads regular files only");
	}
	*VEC_ADD(file->master->arena, file->master->included) =
	    input_identity(file->master->arena, inner.path);
	lexer_init(&inner.lexer, fd);
	good = read_entries(&inner);
	close(fd);
	/*
	 * The origin and the owner are as they were (RFC 1035 section 5.1); a $TTL stays, as in
	 * BIND.
	 */
	file->context.ttl = inner.context.ttl;
	file->context.has_ttl = inner.context.has_ttl;
	file->context.ttl_is_fixed = inner.context.ttl_is_fixed;
	return good;
}

static bool
generate_record(struct file *file, struct lexer *made, const struct buf *line)
{
	if (line->len > LIMIT_RECORD_TEXT)
		return fatal(file, "$GENERATE makes a record longer than the limit of 256 KiB");
	if ((file->master->generated_text += line->len) > LIMIT_GENERATED_TEXT)
		return fatal(file, "$GENERATE makes more text than the limit of 128 MiB");
	if (lexer_line(made, (struct span){line->data, line->len}) != LEX_ENTRY)
		return complain_that(file, span_of(""), made->fault);
	return made->tokens.len == 0 || read_record(file, made);
}

static bool
do_generate(struct file *file, const struct token *args, size_t count)
{
	size_t faults = file->faults;
	struct context before = file->context;
	struct buf line = {0};
	struct lexer made;
	struct range range;
	bool good = true;

	if (!range_parse(&range, args[0].text, &file->complaint))
		return complain(file, NULL);
	if ((range.stop - range.start) / range.step >= LIMIT_GENERATED - file->master->generated)
		return fatal(
		    file, "$GENERATE makes more records than the limit of " QUOTE(LIMIT_GENERATED));
	lexer_init(&made, -1);
	for (uint64_t n = range.start; n <= range.stop && file->faults == faults && good;
	     n += range.step) {
		file->master->generated++;
		good = generate_line(&line, args + 1, count - 1, n, &file->complaint)
		    ? generate_record(file, &made, &line)
		    : complain(file, NULL);
	}
	lexer_clear(&made);
	buf_clear(&line);
	file->context = before;
	return good;
}

static bool
read_directive(struct file *file)
{
	static const struct {
		const char *name, *usage;
		size_t least, most;
		bool (*run)(struct file *file, const struct token *args, size_t count);
	} directives[] = {
	    {"$ORIGIN", "the form is $ORIGIN NAME", 1, 1, do_origin},
	    {"$TTL", "the form is $TTL TIME", 1, 1, do_ttl},
	    {"$INCLUDE", "the form is $INCLUDE FILE [ORIGIN]", 1, 2, do_include},
	    {"$GENERATE", "the form is $GENERATE RANGE OWNER [TTL] [CLASS] TYPE DATA", 4, SIZE_MAX,
	        do_generate},
	};
	const struct token *tokens = file->lexer.tokens.at;
	size_t count = file->lexer.tokens.len - 1;

	for (size_t i = 0; i < COUNT(directives); i++) {
		if (!span_is(tokens[0].text, directives[i].name))
			continue;
		if (count < directives[i].least || count > directives[i].most)
			return complain_that(file, span_of(""), directives[i].usage);
		return directives[i].run(file, tokens + 1, count);
	}
	/* These directives of BIND and gdnsd do not change the records. */
	if (span_among(tokens[0].text, "$DATE $ADDR_LIMIT_V4 $ADDR_LIMIT_V6"))
		return true;
	return complain_that(
	    file, tokens[0].text, "the directives are $ORIGIN, $TTL, $INCLUDE and $GENERATE");
}

/* Lets the records below an unreadable entry keep their owner. */
static bool
read_bad_entry(struct file *file)
{
	struct rr rr = {0};

	if (file->lexer.tokens.len > 0)
		entry_parse(&rr, &file->data, &file->lexer, &file->context, &file->complaint);
	if (file->master->see_entry != NULL && file->lexer.tokens.len > 0)
		see_entry(file, &file->lexer, &rr, true);
	file->complaint.token = span_of("");
	error_set(&file->complaint.what, "%s", file->lexer.fault);
	return complain_of_record(file, &rr, file->depth == 0);
}

static bool
read_entries(struct file *file)
{
	struct lexer *lexer = &file->lexer;
	enum lex_result result;
	bool good = true;

	while (good && (result = lexer_next(lexer)) != LEX_END) {
		if (result == LEX_FATAL)
			good = fatal(file, lexer->fault);
		else if (result == LEX_BAD)
			good = read_bad_entry(file);
		else if (span_starts(lexer->tokens.at[0].text, "$"))
			good = read_directive(file);
		else
			good = read_record(file, lexer);
	}
	lexer_clear(lexer);
	buf_clear(&file->data);
	return good;
}

bool
master_read(struct master *master, const struct master_input *input, struct error *error)
{
	struct file file = {.master = master,
	    .error = error,
	    .path = input->name,
	    .flags = input->replies ? RR_HEARD : 0};

	if (input->origin != NULL)
		context_set_origin(&file.context, input->origin);
	file.context.origin_is_guess = input->origin_is_guess;
	lexer_init(&file.lexer, input->fd);
	file.lexer.pasted = input->pasted;
	if (input->text.len > 0)
		lines_feed(&file.lexer.lines, input->text.at, input->text.len);
	if (input->ends)
		lines_feed(&file.lexer.lines, NULL, 0);
	return read_entries(&file);
}

bool
master_read_text(struct master *master, const char *name, struct span text, const uint8_t *origin,
    struct error *error)
{
	return master_read(master,
	    &(struct master_input){
	        .name = name, .text = text, .fd = -1, .ends = true, .origin = origin},
	    error);
}

bool
master_read_entry(struct master *master, const struct master_entry *entry, struct error *error)
{
	struct file file = {.master = master,
	    .error = error,
	    .path = entry->place.file,
	    .depth = entry->included,
	    .form = entry->place.form,
	    .flags = entry->flags};
	bool good;

	context_set_origin(&file.context, entry->origin);
	lexer_init(&file.lexer, -1);
	file.lexer.line = entry->place.line;
	if (lexer_line(&file.lexer, entry->text) == LEX_BAD)
		good = read_bad_entry(&file);
	else
		good = file.lexer.tokens.len == 0 || read_record(&file, &file.lexer);
	lexer_clear(&file.lexer);
	buf_clear(&file.data);
	return good;
}
