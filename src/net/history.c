#include "net/history.h"

#define MOST_STRAYS 16 /* Further stray messages are not even recorded. */

struct logged_exchange *
history_add(struct history *history)
{
	struct logged_exchange *x =
	    history->count++ == 0 ? &history->first : arena_zero(&history->arena, sizeof *x);

	if (history->last != NULL)
		history->last->next = x;
	return history->last = x;
}

void
history_add_stray(
    struct history *history, const struct exchange *beside, struct span message, usec time)
{
	if (history->strays++ < MOST_STRAYS)
		history_add(history)->exchange = (struct exchange){.server = beside->server,
		    .transport = beside->transport,
		    .result = EXCHANGE_IGNORED,
		    .time = time,
		    .reply = history_keep(history, message)};
}

struct span
history_keep(struct history *history, struct span message)
{
	message.at =
	    history->keep_messages ? arena_copy(&history->arena, message.at, message.len) : NULL;
	return message;
}

struct exchanges
history_list(const struct history *history, struct arena *arena,
    const struct logged_exchange *decisive, usec now, usec timeout)
{
	struct exchange *list = arena_alloc(arena, history->count * sizeof *list);
	size_t len = 0;

	for (const struct logged_exchange *x = &history->first; len < history->count; x = x->next) {
		list[len] = x->exchange;
		list[len].decisive = x == decisive;
		if (list[len].result == EXCHANGE_TIMEOUT)
			list[len].time = MIN(now - x->pending.sent, timeout);
		len++;
	}
	return (struct exchanges){list, len};
}

const char *
history_summary(struct history *history, const struct server *servers, size_t count)
{
	struct buf text = {0};

	for (size_t server = 0; server < count; server++) {
		const struct exchange *last = NULL;
		const char *who = endpoint_text(&history->arena, &servers[server].at);

		for (const struct logged_exchange *x = &history->first; x != NULL; x = x->next)
			if (x->owner != NULL && x->attempt.server == server)
				last = &x->exchange;
		buf_puts(&text, text.len > 0 ? "; " : "");
		if (last == NULL)
			buf_printf(&text, "%s has been down for longer than the deadline", who);
		else if (last->result == EXCHANGE_REPLY)
			buf_printf(&text, "%s from %s", exchange_outcome(last), who);
		else
			buf_printf(&text, "%s over %s: %s", who,
			    dns_transport_name(last->transport), exchange_outcome(last));
	}
	return buf_keep(&text, &history->arena);
}
