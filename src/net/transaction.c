#include "net/transaction.h"

#include "net/socket.h"

#define MOST_STRAYS 16 /* Recorded; all are ignored. */

static void hear(struct ticket *ticket, const struct ticket_news *news);

static struct span
keep(struct transaction *t, struct span message)
{
	message.at =
	    t->exchanger->keep_messages ? arena_copy(&t->arena, message.at, message.len) : NULL;
	return message;
}

static struct try *
add_try(struct transaction *t)
{
	struct try *try = t->count++ == 0 ? &t->first : arena_zero(&t->arena, sizeof *try);

	if (t->last != NULL)
		t->last->next = try;
	return t->last = try;
}

static void
transmit(struct transaction *t, struct attempt attempt, usec now)
{
	struct exchanger *exchanger = t->exchanger;
	struct peer *peer = &t->peers[attempt.server];
	struct query_form form = exchanger->form;
	struct try *try = add_try(t);

	form.stream = attempt.stream;
	form.edns_size = attempt.edns ? form.edns_size : 0;
	try->ticket = (struct ticket){.notify = hear, .question = t->question};
	try->transaction = t;
	try->attempt = attempt;
	try->sent = now;
	try->exchange = (struct exchange){
	    .server = peer->at,
	    .carrier = peer->tls_name ? CARRIER_TLS
	        : attempt.stream      ? CARRIER_TCP
	                              : CARRIER_UDP,
	    .result = EXCHANGE_TIMEOUT,
	    .edns = attempt.edns,
	    .query = keep(t, channel_send(exchanger->wiring, peer, &try->ticket, form)),
	};
	if (attempt.serial == t->retry.current.serial)
		t->current = try;
}

static struct exchanges
history(struct transaction *t)
{
	struct exchange *list = arena_alloc(&t->exchanger->reply.arena, t->count * sizeof *list);
	size_t len = 0;

	for (const struct try *try = &t->first; try != NULL; try = try->next) {
		list[len] = try->exchange;
		if (list[len].result == EXCHANGE_TIMEOUT)
			list[len].time =
			    MIN(loop_now(t->exchanger->loop) - try->sent, t->retry.timeout);
		len++;
	}
	return (struct exchanges){list, len};
}

/* What each server did last, as in "REFUSED from 192.0.2.1#53; 192.0.2.2#53 timed out". */
static const char *
summarise(struct transaction *t)
{
	struct buf text = {0};

	for (size_t server = 0; server < t->retry.count; server++) {
		const struct exchange *last = NULL;
		const char *who = endpoint_text(&t->arena, &t->peers[server].at);

		for (const struct try *try = &t->first; try != NULL; try = try->next)
			if (try->transaction != NULL && try->attempt.server == server)
				last = &try->exchange;
		if (last == NULL)
			continue;
		buf_puts(&text, text.len > 0 ? "; " : "");
		if (last->result == EXCHANGE_REPLY)
			buf_printf(&text, "%s from %s", exchange_outcome(last), who);
		else
			buf_printf(&text, "%s over %s: %s", who, carrier_name(last->carrier),
			    exchange_outcome(last));
	}
	return buf_keep(&text, &t->arena);
}

struct answer *
transaction_failure(struct transaction *t, const char *why)
{
	struct message *reply = &t->exchanger->reply;

	message_reset(reply);
	if (t->refusal.len > 0)
		message_parse(reply, (const uint8_t *)t->refusal.at, t->refusal.len);
	return answer_new_failure(OUTCOME_FAILED, why ? why : summarise(t), reply, history(t));
}

static void
act(struct transaction *t, enum retry_action action)
{
	if (action == RETRY_GIVE_UP) {
		t->done(t, transaction_failure(t, NULL));
		return;
	}
	if (action == RETRY_SEND)
		transmit(t, t->retry.current, t->retry.due - t->retry.timeout);
	loop_arm(t->exchanger->loop, &t->timer, t->retry.due);
}

static void
time_out(struct timer *timer)
{
	struct transaction *t = CONTAINER(timer, struct transaction, timer);
	struct peer *peer = &t->peers[t->current->attempt.server];

	if (t->current->attempt.stream && peer->last_heard < t->current->sent)
		peer_hang_up(peer);
	act(t, retry_tick(&t->retry, loop_now(t->exchanger->loop)));
}

static void
note_stray(struct try *beside, struct span message, usec time)
{
	struct transaction *t = beside->transaction;
	struct exchange *stray;

	if (t->strays++ >= MOST_STRAYS)
		return;
	stray = &add_try(t)->exchange;
	*stray = (struct exchange){.server = beside->exchange.server,
	    .carrier = beside->exchange.carrier,
	    .result = EXCHANGE_IGNORED,
	    .time = time,
	    .reply = keep(t, message)};
}

static void
read_reply(struct try *try, struct span wire, usec now)
{
	struct transaction *t = try->transaction;
	struct exchanger *exchanger = t->exchanger;
	struct message *reply = &exchanger->reply;
	struct exchange *exchange = &try->exchange;
	enum retry_event event = RETRY_TRUNCATED;

	message_parse(reply, (const uint8_t *)wire.at, wire.len);
	t->peers[try->attempt.server].last_heard = now;
	if (exchanger->least_round_trip == 0 || exchange->time < exchanger->least_round_trip)
		exchanger->least_round_trip = exchange->time;
	exchange->result = EXCHANGE_REPLY;
	exchange->flags = reply->flags;
	exchange->rcode = reply->rcode;
	exchange->reply = keep(t, wire);
	if (reply->rcode != RCODE_NOERROR && reply->rcode != RCODE_NXDOMAIN) {
		t->refusal = (struct span){arena_copy(&t->arena, wire.at, wire.len), wire.len};
		if (reply->rcode == RCODE_FORMERR || reply->rcode == RCODE_BADVERS)
			event = RETRY_FORMERR;
		else
			event = reply->rcode == RCODE_SERVFAIL ? RETRY_FAILED : RETRY_REFUSED;
	} else if (reply->flags & FLAG_TC) {
		exchange->result = EXCHANGE_TRUNCATED;
	} else if (reply->cut) {
		exchange->result = EXCHANGE_CUT;
	} else {
		struct answer *answer = answer_new(t->question, reply, history(t));

		/* A server that only refers us on is as good as one that refuses. */
		if (answer->outcome != OUTCOME_FAILED ||
		    retry_handle(&t->retry, try->attempt, RETRY_REFUSED, now) != RETRY_SEND) {
			t->done(t, answer);
			return;
		}
		answer_drop(answer);
		act(t, RETRY_SEND);
		return;
	}
	act(t, retry_handle(&t->retry, try->attempt, event, now));
}

static void
hear(struct ticket *ticket, const struct ticket_news *news)
{
	struct try *try = CONTAINER(ticket, struct try, ticket);
	struct transaction *t = try->transaction;
	usec now = loop_now(t->exchanger->loop);

	if (news->event == TICKET_STRAY) {
		note_stray(try, news->message, now - try->sent);
		return;
	}
	try->exchange.time = now - try->sent;
	if (news->event == TICKET_REPLY) {
		read_reply(try, news->message, now);
		return;
	}
	try->exchange.result = socket_no_route(news->code) ? EXCHANGE_NO_ROUTE : EXCHANGE_ERROR;
	try->exchange.error = arena_strdup(&t->arena, news->why);
	if (news->event == TICKET_RESEND)
		transmit(t, try->attempt, now);
	else
		act(t,
		    retry_handle(&t->retry, try->attempt,
		        news->event == TICKET_BROKEN ? RETRY_FAILED : RETRY_REFUSED, now));
}

void
transaction_start(struct transaction *t, const struct retry_policy *policy, size_t first)
{
	t->timer.fire = time_out;
	retry_start(&t->retry, policy, first, loop_now(t->exchanger->loop));
	act(t, RETRY_SEND);
}

void
transaction_clear(struct transaction *t)
{
	loop_disarm(t->exchanger->loop, &t->timer);
	for (struct try *try = &t->first; try != NULL; try = try->next)
		ticket_drop(&try->ticket);
	arena_clear(&t->arena);
}
