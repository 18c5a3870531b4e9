#include "net/pending.h"

#include "net/socket.h"

#define MOST_STRAYS 16 /* Recorded; all are ignored. */

static void hear(struct pending_exchange *pending, const struct exchange_event *event);

static struct span
keep(struct pending_question *t, struct span message)
{
	message.at = t->stub->keep_messages ? arena_copy(&t->arena, message.at, message.len) : NULL;
	return message;
}

static struct try *
add_try(struct pending_question *t)
{
	struct try *try = t->count++ == 0 ? &t->first : arena_zero(&t->arena, sizeof *try);

	if (t->last != NULL)
		t->last->next = try;
	return t->last = try;
}

static void
transmit(struct pending_question *t, struct attempt attempt, usec now)
{
	struct stub *stub = t->stub;
	struct server *peer = &t->servers[attempt.server];
	struct query_form form = stub->form;
	struct try *try = add_try(t);

	form.stream = attempt.stream;
	form.edns_size = attempt.edns ? form.edns_size : 0;
	try->pending = (struct pending_exchange){.notify = hear, .question = t->question};
	try->asking = t;
	try->attempt = attempt;
	try->sent = now;
	try->exchange = (struct exchange){
	    .server = peer->at,
	    .transport = peer->tls_name ? OVER_TLS
	        : attempt.stream        ? OVER_TCP
	                                : OVER_UDP,
	    .result = EXCHANGE_TIMEOUT,
	    .edns = attempt.edns,
	    .query = keep(t, channel_send(stub->transport, peer, &try->pending, form)),
	};
	if (attempt.serial == t->retry.current.serial)
		t->current = try;
}

static struct exchanges
history(struct pending_question *t)
{
	struct exchange *list = arena_alloc(&t->stub->reply.arena, t->count * sizeof *list);
	size_t len = 0;

	for (const struct try *try = &t->first; try != NULL; try = try->next) {
		list[len] = try->exchange;
		if (list[len].result == EXCHANGE_TIMEOUT)
			list[len].time = MIN(loop_now(t->stub->loop) - try->sent, t->retry.timeout);
		len++;
	}
	return (struct exchanges){list, len};
}

/* What each server did last, as in "REFUSED from 192.0.2.1#53; 192.0.2.2#53 timed out". */
static const char *
summarise(struct pending_question *t)
{
	struct buf text = {0};

	for (size_t server = 0; server < t->retry.count; server++) {
		const struct exchange *last = NULL;
		const char *who = endpoint_text(&t->arena, &t->servers[server].at);

		for (const struct try *try = &t->first; try != NULL; try = try->next)
			if (try->asking != NULL && try->attempt.server == server)
				last = &try->exchange;
		if (last == NULL)
			continue;
		buf_puts(&text, text.len > 0 ? "; " : "");
		if (last->result == EXCHANGE_REPLY)
			buf_printf(&text, "%s from %s", exchange_outcome(last), who);
		else
			buf_printf(&text, "%s over %s: %s", who,
			    dns_transport_name(last->transport), exchange_outcome(last));
	}
	return buf_keep(&text, &t->arena);
}

struct answer *
pending_failure(struct pending_question *t, const char *why)
{
	struct message *reply = &t->stub->reply;

	message_reset(reply);
	if (t->refusal.len > 0)
		message_parse(reply, (const uint8_t *)t->refusal.at, t->refusal.len);
	return answer_new_failure(OUTCOME_FAILED, why ? why : summarise(t), reply, history(t));
}

static void
act(struct pending_question *t, enum retry_action action)
{
	if (action == RETRY_GIVE_UP) {
		t->done(t, pending_failure(t, NULL));
		return;
	}
	if (action == RETRY_SEND)
		transmit(t, t->retry.current, t->retry.due - t->retry.timeout);
	loop_arm(t->stub->loop, &t->timer, t->retry.due);
}

static void
time_out(struct timer *timer)
{
	struct pending_question *t = CONTAINER(timer, struct pending_question, timer);
	struct server *peer = &t->servers[t->current->attempt.server];

	if (t->current->attempt.stream && peer->last_heard < t->current->sent)
		server_hang_up(peer);
	act(t, retry_tick(&t->retry, loop_now(t->stub->loop)));
}

static void
note_stray(struct try *beside, struct span message, usec time)
{
	struct pending_question *t = beside->asking;
	struct exchange *stray;

	if (t->strays++ >= MOST_STRAYS)
		return;
	stray = &add_try(t)->exchange;
	*stray = (struct exchange){.server = beside->exchange.server,
	    .transport = beside->exchange.transport,
	    .result = EXCHANGE_IGNORED,
	    .time = time,
	    .reply = keep(t, message)};
}

static void
read_reply(struct try *try, struct span wire, usec now)
{
	struct pending_question *t = try->asking;
	struct stub *stub = t->stub;
	struct message *reply = &stub->reply;
	struct exchange *exchange = &try->exchange;
	enum retry_event event = RETRY_TRUNCATED;

	message_parse(reply, (const uint8_t *)wire.at, wire.len);
	t->servers[try->attempt.server].last_heard = now;
	if (stub->least_round_trip == 0 || exchange->time < stub->least_round_trip)
		stub->least_round_trip = exchange->time;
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
hear(struct pending_exchange *pending, const struct exchange_event *event)
{
	struct try *try = CONTAINER(pending, struct try, pending);
	struct pending_question *t = try->asking;
	usec now = loop_now(t->stub->loop);

	if (event->event == EVENT_STRAY) {
		note_stray(try, event->message, now - try->sent);
		return;
	}
	try->exchange.time = now - try->sent;
	if (event->event == EVENT_REPLY) {
		read_reply(try, event->message, now);
		return;
	}
	try->exchange.result = socket_no_route(event->code) ? EXCHANGE_NO_ROUTE : EXCHANGE_ERROR;
	try->exchange.error = arena_strdup(&t->arena, event->why);
	if (event->event == EVENT_RESEND)
		transmit(t, try->attempt, now);
	else
		act(t,
		    retry_handle(&t->retry, try->attempt,
		        event->event == EVENT_BROKEN ? RETRY_FAILED : RETRY_REFUSED, now));
}

void
pending_start(struct pending_question *t, const struct retry_policy *policy, size_t first)
{
	t->timer.fire = time_out;
	retry_start(&t->retry, policy, first, loop_now(t->stub->loop));
	act(t, RETRY_SEND);
}

void
pending_clear(struct pending_question *t)
{
	loop_disarm(t->stub->loop, &t->timer);
	for (struct try *try = &t->first; try != NULL; try = try->next)
		channel_cancel(&try->pending);
	arena_clear(&t->arena);
}
