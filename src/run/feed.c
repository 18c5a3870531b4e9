#include "run/feed.h"

#include <errno.h>
#include <unistd.h>

#include "dns/limits.h"

static void
readable(struct watch *watch)
{
	struct feed *feed = CONTAINER(watch, struct feed, watch);

	loop_unwatch(&feed->session->loop, watch);
	if (!lines_fill(&feed->lines, feed->fds[feed->file]))
		feed->error = errno;
}

bool
feed_open(struct feed *feed, struct session *session, struct error *error)
{
	const struct words *paths = &session->options.files;

	*feed = (struct feed){
	    .session = session, .lines.limit = LIMIT_QUERY_TEXT, .watch.ready = readable};
	feed->fds = arena_alloc(&session->arena, paths->len * sizeof *feed->fds);
	for (size_t i = 0; i < paths->len; i++)
		if ((feed->fds[i] = input_open(paths->at[i])) < 0)
			return FAIL(error, "%s: %s", paths->at[i], strerror(errno));
	return true;
}

static void
end_file(struct feed *feed)
{
	loop_unwatch(&feed->session->loop, &feed->watch);
	close(feed->fds[feed->file++]);
	lines_clear(&feed->lines);
	feed->lines = (struct lines){.limit = LIMIT_QUERY_TEXT};
	feed->error = 0;
}

void
feed_close(struct feed *feed)
{
	while (feed->file < feed->session->options.files.len)
		end_file(feed);
}

static enum feed_result
next_line(struct feed *feed, struct query *query, struct arena *arena)
{
	struct session *session = feed->session;
	const char *path = input_name(session->options.files.at[feed->file]);
	enum line_result result;
	char *line;
	size_t len;

	do
		result = lines_next(&feed->lines, &line, &len);
	while (
	    result == LINE_OK && !query_parse_line(query, line, len, &session->query_rules, arena));
	if (result == LINE_HUNGRY && feed->error == 0) {
		loop_watch(&session->loop, &feed->watch, feed->fds[feed->file], POLLIN);
		return FEED_PAUSE;
	}
	if (result == LINE_END)
		return FEED_END;
	if (result != LINE_OK)
		*query = (struct query){.kind = QUERY_INVALID,
		    .text = "",
		    .error = result == LINE_TOO_LONG ? "the line is longer than the limit of 4 KiB"
		        : result == LINE_BINARY      ? "the line is not text: it holds a NUL byte"
		                                     : strerror(feed->error)};
	if (query->kind == QUERY_INVALID)
		query->error =
		    arena_printf(arena, "%s:%u: %s", path, feed->lines.number, query->error);
	/* A device such as /dev/zero has no next line. */
	if (result == LINE_HUNGRY || (result == LINE_BINARY && feed->lines.skipping))
		end_file(feed);
	return FEED_QUERY;
}

void
feed_listed(struct query *query, const uint8_t *name, struct arena *arena)
{
	*query = (struct query){.kind = QUERY_NAME,
	    .name = name,
	    .absolute = true,
	    .listed = true,
	    .text = name_host(arena, name)};
}

/* The SRV sets and then, for lint, the NAPTR sets. */
static enum feed_result
next_set(struct feed *feed, struct query *query, struct arena *arena)
{
	const struct store *store = &feed->session->store;
	const struct node *node, *apex;
	bool naptr = feed->set >= store->srv.len;

	if (feed->set == store->srv.len + (feed->session->style.check ? store->naptr.len : 0))
		return FEED_END;
	node = naptr ? store->naptr.at[feed->set - store->srv.len] : store->srv.at[feed->set];
	feed->set++;
	table_expect(&store->names, name_hash(node->name));
	feed_listed(query, node->name, arena);
	query->kind = naptr ? QUERY_NAPTR_LINT : QUERY_NAME;
	query->pointed_at = node->flags & NODE_POINTED_AT;
	query->zone = (apex = node_apex(node)) != NULL ? apex->name : NULL;
	return FEED_QUERY;
}

enum feed_result
feed_next(struct feed *feed, struct query *query, struct arena *arena)
{
	const struct session *session = feed->session;
	enum feed_result result;

	if (session_is_whole_zone(session))
		return next_set(feed, query, arena);
	if (session->options.decode != NULL && !feed->decoded) {
		feed->decoded = true;
		*query = (struct query){
		    .kind = session->decoded.type == TYPE_NAPTR ? QUERY_NAPTR : QUERY_NAME,
		    .name = session->decoded.name,
		    .absolute = true,
		    .text = name_host(arena, session->decoded.name)};
		query->input =
		    session->options.naptr_input ? session->options.naptr_input : query->text;
		return FEED_QUERY;
	}
	if (feed->word < session->word_count) {
		size_t count =
		    query_is_three_words(session->words, session->word_count, &session->query_rules)
		    ? 3
		    : 1;

		query_parse(
		    query, session->words + feed->word, count, &session->query_rules, arena);
		feed->word += count;
		return FEED_QUERY;
	}
	for (; feed->file < session->options.files.len; end_file(feed))
		if ((result = next_line(feed, query, arena)) != FEED_END)
			return result;
	return FEED_END;
}
