#include "net/pending.h"

#define MOST_STRAYS 16 /* Recorded; all are ignored. */
#define RESTS_PER_TIMEOUT 64
#define SERVFAIL_REST (1100 * MILLISECOND) /* BIND caches it for a second, also when it sheds. */

static usec
now_of(const struct pending_question *p)
{
	return loop_now(p->stub->loop);
}

static struct span
keep(struct pending_question *p, struct span message)
{
	message.at = p->stub->keep_messages ? arena_copy(&p->arena, message.at, message.len) : NULL;
	return message;
}

static struct logged_exchange *
add_exchange(struct pending_question *p)
{
	struct logged_exchange *x = p->count++ == 0 ? &p->first : arena_zero(&p->arena, sizeof *x);

	if (p->last != NULL)
		p->last->next = x;
	return p->last = x;
}

static struct exchanges
history(struct pending_question *p, const struct logged_exchange *decisive)
{
	struct exchange *list = arena_alloc(&p->stub->reply.arena, p->count * sizeof *list);
	size_t len = 0;

	for (const struct logged_exchange *x = &p->first; len < p->count; x = x->next) {
		list[len] = x->exchange;
		list[len].decisive = x == decisive;
		if (list[len].result == EXCHANGE_TIMEOUT)
			list[len].time = MIN(now_of(p) - x->pending.sent, p->retry.timeout);
		len++;
	}
	return (struct exchanges){list, len};
}

/*
 * What each server did last, as in "REFUSED from 192.0.2.1#53; 192.0.2.2#53 over UDP: timed out".
 */
static const char *
summarise(struct pending_question *p)
{
	struct buf text = {0};

	for (size_t server = 0; server < p->retry.count; server++) {
		const struct exchange *last = NULL;
		const char *who = endpoint_text(&p->arena, &p->servers[server].at);

		for (const struct logged_exchange *x = &p->first; x != NULL; x = x->next)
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
	return buf_keep(&text, &p->arena);
}

/* Without `why`, all servers have had their tries. */
static struct answer *
failure(struct pending_question *p, const char *why)
{
	struct message *reply = &p->stub->reply;

	message_reset(reply);
	if (p->refuser != NULL)
		message_parse(reply, (const uint8_t *)p->refusal.at, p->refusal.len);
	if (p->refuser != NULL && why == NULL && rcode_is_answer(reply->rcode))
		return answer_new(p->question, reply, history(p, p->refuser));
	return answer_new_failure(
	    OUTCOME_FAILED, why ? why : summarise(p), reply, history(p, p->refuser));
}

struct answer *
pending_give_up(struct pending_question *p, const char *why)
{
	if (p->state == PENDING_SENT)
		flow_lost(&p->server->flow, p->current->pending.sent, now_of(p));
	return failure(p, why);
}

usec
pending_held(struct pending_question *p)
{
	if (p->state == PENDING_QUEUED)
		return p->held + now_of(p) - p->queued_at;
	if (p->state != PENDING_SENT)
		return p->held;
	channel_progress(&p->current->pending);
	return p->held + p->current->pending.turn - p->current->pending.sent;
}

static void
leave_place(struct pending_question *p)
{
	if (p->state == PENDING_QUEUED) {
		list_remove(&p->link);
		p->stub->queued--;
	} else if (p->state == PENDING_SENT) {
		flow_release(&p->server->flow);
		p->stub->in_flight--;
	}
	loop_disarm(p->stub->loop, &p->timer);
	p->state = PENDING_IDLE;
}

static void
become_idle(struct pending_question *p)
{
	p->held = pending_held(p);
	leave_place(p);
}

/* A repeat goes to the front, as results behind it are waiting to be printed. */
static void
enqueue(struct pending_question *p)
{
	struct server *server = &p->servers[p->retry.current.server];

	become_idle(p);
	p->state = PENDING_QUEUED;
	p->server = server;
	p->queued_at = now_of(p);
	p->stub->queued++;
	list_append(p->count > 0 ? server->queue.next : &server->queue, &p->link);
	if (list_empty(&server->link))
		list_append(&p->stub->backlog, &server->link);
}

static void
handle(struct pending_question *p, struct attempt about, enum retry_event event)
{
	enum retry_action action = retry_handle(&p->retry, about, event);
	usec rest = p->retry.current.server == about.server ? p->rest : 0;

	p->rest = 0;

	/* Another server has had its say, so waiting for this one would only hold the list up. */
	if (action == RETRY_PAUSE && p->refuser != NULL &&
	    p->refuser->attempt.server != p->retry.current.server)
		action = RETRY_GIVE_UP;
	if (action == RETRY_GIVE_UP) {
		p->done(p, failure(p, NULL));
	} else if (action == RETRY_SEND && rest == 0) {
		enqueue(p);
	} else if (action != RETRY_WAIT) {
		become_idle(p);
		p->state = PENDING_PAUSED;
		loop_arm(p->stub->loop, &p->timer,
		    now_of(p) + (action == RETRY_PAUSE ? p->retry.timeout : rest));
	}
}

void
pending_skip(struct pending_question *p)
{
	handle(p, p->retry.current, RETRY_REFUSED);
}

static void
extend_if_merited(struct pending_question *p, struct attempt attempt, usec now)
{
	if (flow_merits_retry(&p->servers[attempt.server].flow, now))
		retry_extend(&p->retry, attempt.server);
}

/*
 * A repeat would only lengthen the queue of a connection that is delivering. A question that the
 * server has passed over gets as long as all its tries would have taken.
 */
static usec
stream_due(struct pending_question *p)
{
	struct pending_exchange *x = &p->current->pending;
	usec delivery = channel_progress(x), timeout = p->retry.timeout;
	unsigned tries = p->retry.servers[p->current->attempt.server].tries_left + 1U;

	return MIN(MAX(x->turn, delivery) + timeout, x->turn + timeout * MAX(tries, 2));
}

/* Nor does a repeat help a datagram that stands behind many, while those are being answered. */
static usec
datagram_due(struct pending_question *p)
{
	struct pending_exchange *x = &p->current->pending;

	if (p->current->load > WINDOW_LEAST)
		x->turn = MAX(x->turn, flow_turn(&p->server->flow, x->sent));
	return x->turn + p->retry.timeout;
}

static void
time_out(struct timer *timer)
{
	struct pending_question *p = CONTAINER(timer, struct pending_question, timer);
	struct logged_exchange *x = p->current;
	usec now = now_of(p);

	if (p->state == PENDING_PAUSED) {
		enqueue(p);
	} else if (x->attempt.stream && stream_due(p) > now) {
		loop_arm(p->stub->loop, timer, stream_due(p));
	} else if (!x->attempt.stream && datagram_due(p) > now) {
		loop_arm(p->stub->loop, timer, datagram_due(p));
	} else {
		if (x->attempt.stream)
			channel_retire(&x->pending);
		if (x->attempt.stream == p->streams_only) {
			flow_lost(&p->server->flow, x->pending.sent, now);
			extend_if_merited(p, x->attempt, now);
		}
		p->history = HISTORY_LOST;
		handle(p, x->attempt, RETRY_FAILED);
	}
}

static void
note_stray(struct logged_exchange *beside, struct span message, usec time)
{
	struct pending_question *p = beside->owner;

	if (p->strays++ < MOST_STRAYS)
		add_exchange(p)->exchange = (struct exchange){.server = beside->exchange.server,
		    .transport = beside->exchange.transport,
		    .result = EXCHANGE_IGNORED,
		    .time = time,
		    .reply = keep(p, message)};
}

/* Returns whether the server may be shedding load, so that the question should be asked again. */
static bool
weigh_rebuff(struct logged_exchange *x, const struct message *reply, usec now)
{
	struct pending_question *p = x->owner;
	struct flow *flow = &p->servers[x->attempt.server].flow;
	/* It is resolvers that run out of room. Without RA, the name is likely not the server's. */
	struct rebuff rebuff = {.servfail = reply->rcode == RCODE_SERVFAIL,
	    .load = reply->flags & FLAG_RA || x->load > WINDOW_BURST ? x->load : 0};
	bool repeated = p->rebuffs.first != 0;
	enum shed_verdict verdict = flow_rebuffed(flow, &p->rebuffs, rebuff, now);
	bool again = verdict != SHED_NOT && verdict != SHED_DISPROVED;

	if (!rebuff.servfail)
		p->history = HISTORY_REFUSED;
	else if (again || rebuff.load > WINDOW_LEAST)
		p->history = HISTORY_SERVFAIL;
	/* Without a rest, it would use up its tries before the fate of the others shows. */
	if (again && rebuff.servfail)
		p->rest = SERVFAIL_REST;
	else if (verdict == SHED_UNLIKELY || (verdict == SHED_TOO_MANY && repeated) ||
	    (verdict == SHED_NOT && rebuff.servfail && rebuff.load > WINDOW_LEAST))
		p->rest = MAX(flow->usual_delay, p->retry.timeout / RESTS_PER_TIMEOUT);
	return again;
}

/* Tells the server's flow of a reply, and says what a bad one means for the question. */
static enum retry_event
weigh_reply(struct logged_exchange *x, const struct message *reply, usec now)
{
	uint16_t rcode = reply->rcode;
	struct pending_question *p = x->owner;
	struct server *server = &p->servers[x->attempt.server];

	/* A server that sheds load does not think about it first. */
	if (rcode == RCODE_REFUSED ||
	    (rcode == RCODE_SERVFAIL && now - x->pending.sent < p->retry.timeout / 4)) {
		if (weigh_rebuff(x, reply, now))
			return RETRY_BUSY;
	} else {
		bool helped = rcode_is_answer(rcode) || x->history == HISTORY_LOST;

		flow_answered(
		    &server->flow, helped ? x->history : HISTORY_NONE, x->pending.sent, now);
	}
	if (server->known_type == 0 && rcode_is_answer(rcode)) {
		memcpy(server->known_name, p->question->name, name_size(p->question->name));
		server->known_type = p->question->type;
	}
	if (rcode == RCODE_FORMERR || rcode == RCODE_BADVERS)
		return RETRY_FORMERR;
	return rcode == RCODE_SERVFAIL ? RETRY_FAILED : RETRY_REFUSED;
}

static void
read_reply(struct logged_exchange *x, struct span wire, uint32_t age, usec now)
{
	struct pending_question *p = x->owner;
	struct message *reply = &p->stub->reply;
	struct exchange *exchange = &x->exchange;
	enum retry_event event;

	message_parse(reply, (const uint8_t *)wire.at, wire.len);
	for (size_t i = 0; i < reply->records.len && age > 0; i++) /* RFC 8484 section 5.1 */
		reply->records.at[i].ttl -= MIN(age, reply->records.at[i].ttl);
	event = weigh_reply(x, reply, now);
	exchange->result = EXCHANGE_REPLY;
	exchange->flags = reply->flags;
	exchange->rcode = reply->rcode;
	exchange->reply = keep(p, wire);
	if (rcode_is_answer(reply->rcode) && (reply->flags & FLAG_TC || reply->cut)) {
		exchange->result = reply->flags & FLAG_TC ? EXCHANGE_TRUNCATED : EXCHANGE_CUT;
		handle(p, x->attempt, RETRY_TRUNCATED);
		return;
	}
	if (rcode_is_answer(reply->rcode)) {
		struct answer *answer = answer_new(p->question, reply, history(p, x));

		if (answer->outcome != OUTCOME_FAILED) {
			p->done(p, answer);
			return;
		}
		/* A server that only refers us on is as good as one that refuses. */
		answer_drop(answer);
	}
	p->refusal = (struct span){arena_copy(&p->arena, wire.at, wire.len), wire.len};
	p->refuser = x;
	handle(p, x->attempt, event);
}

/* An outage is waited out at a resolver that a list depends on, or that has just been there. */
static enum retry_event
weigh_error(struct logged_exchange *x, enum exchange_event_kind kind, usec now)
{
	struct pending_question *p = x->owner;
	struct server *server = &p->servers[x->attempt.server];
	/* After a truncated reply, TCP may well be closed for good. */
	bool fallback = x->attempt.stream != p->streams_only;
	bool expected = fallback
	    ? server->last_stream_reply != 0 && now - server->last_stream_reply < REMEMBER_FOR
	    : p->stub->patient || server->flow.last_heard != 0;

	if (kind == EVENT_UNTRUSTED)
		return RETRY_REFUSED;
	if (p->question->server != NULL || !expected)
		return kind == EVENT_BROKEN ? RETRY_FAILED : RETRY_REFUSED;
	if (!fallback)
		flow_unreachable(&server->flow, now);
	extend_if_merited(p, x->attempt, now);
	p->history = HISTORY_LOST;
	return RETRY_OUTAGE;
}

static void
hear(struct pending_exchange *pending, const struct exchange_event *event)
{
	struct logged_exchange *x = CONTAINER(pending, struct logged_exchange, pending);
	struct pending_question *p = x->owner;
	usec now = now_of(p);

	if (event->kind == EVENT_STRAY) {
		note_stray(x, event->message, now - pending->sent);
		return;
	}
	x->exchange.time = now - pending->sent;
	if (event->kind == EVENT_REPLY) {
		read_reply(x, event->message, event->age, now);
		return;
	}
	x->exchange.result = event->no_route ? EXCHANGE_NO_ROUTE : EXCHANGE_ERROR;
	x->exchange.error = arena_strdup(&p->arena, event->why);
	if (x != p->current || p->state != PENDING_SENT)
		return;
	if (event->kind == EVENT_RESEND)
		enqueue(p);
	else
		handle(p, x->attempt, weigh_error(x, event->kind, now));
}

void
pending_send(struct pending_question *p)
{
	struct stub *stub = p->stub;
	struct server *server = p->server;
	struct attempt attempt = p->retry.current;
	struct query_form form = stub->form;
	bool same_server = p->current != NULL && p->current->attempt.server == attempt.server;
	struct logged_exchange *x = p->current = add_exchange(p);
	usec now = now_of(p);

	p->held += now - p->queued_at;
	leave_place(p);
	p->state = PENDING_SENT;
	stub->in_flight++;
	form.stream = attempt.stream;
	form.edns_size = attempt.edns ? form.edns_size : 0;
	x->pending =
	    (struct pending_exchange){.notify = hear, .question = p->question, .sent = now};
	x->owner = p;
	x->attempt = attempt;
	x->load = flow_send(&server->flow);
	x->history = same_server ? p->history : HISTORY_NONE;
	p->history = HISTORY_NONE;
	x->exchange = (struct exchange){
	    .server = server->at,
	    .transport = server->url ? OVER_HTTPS
	        : server->tls_name   ? OVER_TLS
	        : attempt.stream     ? OVER_TCP
	                             : OVER_UDP,
	    .result = EXCHANGE_TIMEOUT,
	    .edns = attempt.edns,
	    .query = keep(p, channel_send(stub->transport, server, &x->pending, form)),
	};
	loop_arm(stub->loop, &p->timer, x->pending.sent + p->retry.timeout);
}

void
pending_start(struct pending_question *p, const struct retry_policy *policy, size_t first)
{
	p->timer.fire = time_out;
	p->streams_only = policy->stream;
	retry_start(&p->retry, policy, first);
	enqueue(p);
}

void
pending_forget_late(struct pending_question *p)
{
	for (struct logged_exchange *x = &p->first; x != NULL; x = x->next)
		channel_cancel(&x->pending);
}

void
pending_clear(struct pending_question *p)
{
	become_idle(p);
	pending_forget_late(p);
	arena_clear(&p->arena);
}
