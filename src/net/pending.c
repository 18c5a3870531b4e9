#include "net/pending.h"

static usec
now_of(const struct pending_question *p)
{
	return loop_now(p->stub->loop);
}

static struct exchanges
exchanges_of(struct pending_question *p, const struct logged_exchange *decisive)
{
	return history_list(
	    &p->history, &p->stub->reply.arena, decisive, now_of(p), p->retry.timeout);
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
		return answer_new(p->question, reply, exchanges_of(p, p->refuser));
	if (why == NULL)
		why = history_summary(&p->history, p->servers, p->retry.count);
	return answer_new_failure(OUTCOME_FAILED, why, reply, exchanges_of(p, p->refuser));
}

struct answer *
pending_give_up(struct pending_question *p, const char *why)
{
	if (p->state == PENDING_SENT)
		flow_lost(&p->server->flow, p->current->try, &p->setbacks, now_of(p));
	return failure(p, why);
}

/*
 * Returns how much of the wait in the queue does not count against the deadline. Time behind other
 * queries never counts. Time behind questions of the same query is excused only while the queue
 * moves, or else silent questions would put the deadline off for ever.
 */
static usec
excused_wait(const struct pending_question *p, usec now)
{
	struct moment since = p->waiting_since, own_turn = p->server->asker_since;

	if (p->server->asker != p->asker)
		return now - since.time;
	if (own_turn.time < since.time)
		own_turn = since;
	return MIN(now - since.time,
	    own_turn.time - since.time + progress_at(&p->stub->progress, now).progress -
	        own_turn.progress);
}

usec
pending_held(struct pending_question *p)
{
	if (p->state == PENDING_QUEUED)
		return p->held + excused_wait(p, now_of(p));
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
join_queue(struct pending_question *p)
{
	struct server *server = &p->servers[p->retry.current.server];

	if (p->server != NULL && p->server != server)
		flow_abandon(&p->server->flow, &p->setbacks);
	p->state = PENDING_QUEUED;
	p->server = server;
	p->stub->queued++;
	list_append(p->history.count > 0 ? server->queue.next : &server->queue, &p->link);
	if (list_empty(&server->link))
		list_append(&p->stub->backlog, &server->link);
}

static void
enqueue(struct pending_question *p)
{
	become_idle(p);
	p->waiting_since = progress_at(&p->stub->progress, now_of(p));
	join_queue(p);
}

static void
wait_for(struct pending_question *p, enum pending_state state, usec time)
{
	become_idle(p);
	p->state = state;
	loop_arm(p->stub->loop, &p->timer, now_of(p) + time);
}

static void
follow_retry(struct pending_question *p, struct attempt about, enum retry_event event)
{
	enum retry_action action = retry_handle(&p->retry, about, event);

	/* Another server has had its say, so waiting for this one would only hold the list up. */
	if (action == RETRY_PAUSE && p->refuser != NULL &&
	    p->refuser->attempt.server != p->retry.current.server)
		action = RETRY_GIVE_UP;
	if (action == RETRY_GIVE_UP)
		p->done(p, failure(p, NULL));
	else if (action == RETRY_SEND)
		enqueue(p);
	else if (action == RETRY_PAUSE)
		wait_for(p, PENDING_PAUSED, p->retry.timeout);
}

void
pending_skip(struct pending_question *p)
{
	follow_retry(p, p->retry.current, RETRY_REFUSED);
}

/*
 * A try that is lost in an outage is replaced at once. Any other is replaced only when no try is
 * left, and chance could explain the time-outs.
 */
static void
extend_if_merited(struct pending_question *p, struct attempt attempt, usec now)
{
	const struct flow *flow = &p->servers[attempt.server].flow;

	if (flow_is_in_outage(flow, now) || p->current->try.sent < flow->recovered ||
	    (flow_merits_retry(flow, ++p->timeouts) &&
	        p->retry.servers[attempt.server].tries_left == 0))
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

/* A datagram that waits behind many others is not repeated while those are being answered. */
static usec
datagram_due(struct pending_question *p)
{
	struct pending_exchange *x = &p->current->pending;

	x->turn = MAX(x->turn, flow_turn(&p->server->flow, p->current->try));
	return x->turn + p->retry.timeout;
}

/* The verdict on a rejection comes after a rest, when the fate of other repeats is known. */
static void
end_rest(struct pending_question *p)
{
	usec pause;

	if (flow_merits_repeat(&p->server->flow, &p->setbacks, &pause))
		wait_for(p, PENDING_PAUSED, pause);
	else
		follow_retry(p, p->current->attempt, RETRY_REFUSED);
}

static void
time_out(struct timer *timer)
{
	struct pending_question *p = CONTAINER(timer, struct pending_question, timer);
	struct logged_exchange *x = p->current;
	usec now = now_of(p);

	if (p->state == PENDING_RESTING) {
		end_rest(p);
	} else if (p->state == PENDING_PAUSED) {
		enqueue(p);
	} else if (x->attempt.stream && stream_due(p) > now) {
		loop_arm(p->stub->loop, timer, stream_due(p));
	} else if (!x->attempt.stream && datagram_due(p) > now) {
		loop_arm(p->stub->loop, timer, datagram_due(p));
	} else if (channel_is_held_up(&x->pending)) {
		/* It never left, so it has used no try and has only been waiting. */
		channel_retire(&x->pending);
		channel_cancel(&x->pending);
		leave_place(p);
		join_queue(p);
	} else {
		if (x->attempt.stream)
			channel_retire(&x->pending);
		if (x->attempt.stream == p->streams_only) {
			flow_lost(&p->server->flow, x->try, &p->setbacks, now);
			extend_if_merited(p, x->attempt, now);
		}
		follow_retry(p, x->attempt, RETRY_FAILED);
	}
}

/*
 * Whether the server may just be overloaded. An overloaded resolver says so quickly. Without RA, it
 * is more likely that the server is not responsible for the name.
 */
static bool
is_rejection(const struct logged_exchange *x, const struct message *reply, usec now)
{
	const struct pending_question *p = x->owner;
	usec quick = p->server->flow.usual_delay + p->retry.timeout / 4;

	return (reply->flags & FLAG_RA || x->try.load > WINDOW_BURST) &&
	    (reply->rcode == RCODE_REFUSED ||
	        (reply->rcode == RCODE_SERVFAIL && now - x->try.sent < quick));
}

static void
note_answer(struct logged_exchange *x, usec now)
{
	struct pending_question *p = x->owner;
	struct server *server = &p->servers[x->attempt.server];

	if (p->is_control)
		flow_control_passed(&server->flow);
	/* A late answer shows that the earlier tries were not lost after all. */
	if (x != p->current)
		p->setbacks.silences = 0;
	flow_answered(
	    &server->flow, x->try, server == p->server ? &p->setbacks : &(struct setbacks){0}, now);
	progress_add(&p->stub->progress, x->try.sent, now);
	if (now - server->known_at > SECOND && p->question->server == NULL) {
		memcpy(server->known_name, p->question->name, name_size(p->question->name));
		server->known_type = p->question->type;
		server->known_at = now;
	}
}

/* Has the question repeated, or passed to the next server, after a reply that is of no use. */
static void
handle_bad_reply(struct logged_exchange *x, const struct message *reply, usec now)
{
	struct pending_question *p = x->owner;
	enum retry_event event = reply->rcode == RCODE_SERVFAIL ? RETRY_FAILED : RETRY_REFUSED;
	usec rest = 0;

	flow_heard(&p->servers[x->attempt.server].flow, now);
	if (reply->rcode == RCODE_FORMERR || reply->rcode == RCODE_BADVERS)
		event = RETRY_FORMERR;
	if (x == p->current && p->state == PENDING_SENT && !p->is_control &&
	    is_rejection(x, reply, now))
		rest = flow_rejected(&p->server->flow, x->try, &p->setbacks, now);
	if (rest > 0) {
		wait_for(p, PENDING_RESTING, rest);
	} else {
		progress_add(&p->stub->progress, x->try.sent, now);
		follow_retry(p, x->attempt, event);
	}
}

static void
read_reply(struct logged_exchange *x, struct span wire, uint32_t age, usec now)
{
	struct pending_question *p = x->owner;
	struct message *reply = &p->stub->reply;
	struct exchange *exchange = &x->exchange;

	message_parse(reply, (const uint8_t *)wire.at, wire.len);
	for (size_t i = 0; i < reply->records.len && age > 0; i++) /* RFC 8484 section 5.1 */
		reply->records.at[i].ttl -= MIN(age, reply->records.at[i].ttl);
	if (rcode_is_answer(reply->rcode))
		note_answer(x, now);
	exchange->result = EXCHANGE_REPLY;
	exchange->flags = reply->flags;
	exchange->rcode = reply->rcode;
	exchange->reply = history_keep(&p->history, wire);
	if (rcode_is_answer(reply->rcode) && (reply->flags & FLAG_TC || reply->cut)) {
		exchange->result = reply->flags & FLAG_TC ? EXCHANGE_TRUNCATED : EXCHANGE_CUT;
		follow_retry(p, x->attempt, RETRY_TRUNCATED);
		return;
	}
	if (rcode_is_answer(reply->rcode)) {
		struct answer *answer = answer_new(p->question, reply, exchanges_of(p, x));

		if (answer->outcome != OUTCOME_FAILED) {
			p->done(p, answer);
			return;
		}
		/* A server that only refers us on is as good as one that refuses. */
		answer_drop(answer);
	}
	p->refusal = (struct span){arena_copy(&p->history.arena, wire.at, wire.len), wire.len};
	p->refuser = x;
	handle_bad_reply(x, reply, now);
}

/*
 * An outage is waited out if a list depends on the resolver, or if the resolver has replied before.
 */
static enum retry_event
classify_error(struct logged_exchange *x, enum exchange_event_kind kind, usec now)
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
	return RETRY_OUTAGE;
}

static void
handle_event(struct pending_exchange *pending, const struct exchange_event *event)
{
	struct logged_exchange *x = CONTAINER(pending, struct logged_exchange, pending);
	struct pending_question *p = x->owner;
	usec now = now_of(p);

	if (event->kind == EVENT_STRAY) {
		history_add_stray(&p->history, &x->exchange, event->message, now - pending->sent);
		return;
	}
	x->exchange.time = now - pending->sent;
	if (event->kind == EVENT_REPLY) {
		read_reply(x, event->message, event->age, now);
		return;
	}
	x->exchange.result = event->no_route ? EXCHANGE_NO_ROUTE : EXCHANGE_ERROR;
	x->exchange.error = arena_strdup(&p->history.arena, event->why);
	if (x != p->current || p->state != PENDING_SENT)
		return;
	if (event->kind == EVENT_RESEND)
		enqueue(p);
	else
		follow_retry(p, x->attempt, classify_error(x, event->kind, now));
}

void
pending_send(struct pending_question *p)
{
	struct stub *stub = p->stub;
	struct server *server = p->server;
	struct attempt attempt = p->retry.current;
	struct query_form form = stub->form;
	struct logged_exchange *x;
	usec now = now_of(p);

	p->held += excused_wait(p, now);
	p->waiting_since = progress_at(&stub->progress, now);
	if (server->asker != p->asker && !p->is_control) {
		server->asker = p->asker;
		server->asker_since = p->waiting_since;
	}
	leave_place(p);
	p->state = PENDING_SENT;
	x = p->current = history_add(&p->history);
	stub->in_flight++;
	form.stream = attempt.stream;
	form.edns_size = attempt.edns ? form.edns_size : 0;
	x->pending =
	    (struct pending_exchange){.notify = handle_event, .question = p->question, .sent = now};
	x->owner = p;
	x->attempt = attempt;
	x->try = flow_send(&server->flow, now);
	x->exchange = (struct exchange){
	    .server = server->at,
	    .transport = server->url ? OVER_HTTPS
	        : server->tls_name   ? OVER_TLS
	        : attempt.stream     ? OVER_TCP
	                             : OVER_UDP,
	    .result = EXCHANGE_TIMEOUT,
	    .edns = attempt.edns,
	    .query =
	        history_keep(&p->history, channel_send(stub->transport, server, &x->pending, form)),
	};
	loop_arm(stub->loop, &p->timer, x->pending.sent + p->retry.timeout);
}

void
pending_start(struct pending_question *p, const struct retry_policy *policy, size_t first)
{
	p->timer.fire = time_out;
	p->history.keep_messages = p->stub->keep_messages;
	p->streams_only = policy->stream;
	retry_start(&p->retry, policy, first);
	enqueue(p);
}

void
pending_forget_late(struct pending_question *p)
{
	for (struct logged_exchange *x = &p->history.first; x != NULL; x = x->next)
		channel_cancel(&x->pending);
}

void
pending_clear(struct pending_question *p)
{
	leave_place(p);
	flow_abandon(&p->server->flow, &p->setbacks);
	pending_forget_late(p);
	arena_clear(&p->history.arena);
}
