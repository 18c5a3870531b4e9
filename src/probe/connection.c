#include "probe/connection.h"

#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

#include "net/socket.h"
#include "util/random.h"

#define FIRST_REPEAT (500 * MILLISECOND) /* As in RFC 3261 and RFC 8489. */
#define LARGEST_DATAGRAM 4096
#define LONGEST_GOODBYE SECOND

/* `detail` may be NULL, to keep the one that is there. */
static void
record(struct connection *c, enum probe_fault fault, const char *detail)
{
	struct probe_result *result = &c->outcome.result;

	result->fault = fault;
	result->time = loop_now(c->loop) - c->began;
	if (detail != NULL)
		result->detail = arena_strdup(c->arena, detail);
}

static void
end(struct connection *c, enum probe_fault fault, const char *detail)
{
	record(c, fault, detail);
	c->done(c);
}

static struct tls_peer
peer_of(const struct visit_plan *plan)
{
	return (struct tls_peer){.name = plan->server_name,
	    .alpn = plan->tls_first && !plan->sniff ? plan->identity->alpn : NULL,
	    .judge_later = true,
	    .tlsa = plan->identity->tlsa,
	    .service_domain = plan->identity->domain};
}

static void
flush(struct connection *c)
{
	stream_write(&c->stream, c->talk.out.data, c->talk.out.len);
	c->talk.out.len = 0;
}

/* Waits for the reply to the goodbye, since servers would otherwise log a lost connection. */
static void
say_goodbye(struct connection *c, enum probe_fault fault, const char *detail)
{
	record(c, fault, detail);
	if (!c->talk.datagram && c->plan->dialogue->leave != NULL)
		c->plan->dialogue->leave(&c->talk);
	if (c->talk.datagram && c->talk.out.len > 0)
		send(c->fd, c->talk.out.data, c->talk.out.len, 0);
	if (c->talk.datagram || c->talk.out.len == 0) {
		c->done(c);
		return;
	}
	flush(c);
	c->leaving = true;
	loop_arm(c->loop, &c->timer, loop_now(c->loop) + MIN(c->timeout, LONGEST_GOODBYE));
}

static void
upgrade(struct connection *c)
{
	struct tls_peer peer = peer_of(c->plan);

	c->outcome.upgrading = true;
	if (c->talk.in.len > 0) /* An attacker on the path could have added these bytes. */
		end(c, FAULT_HANDSHAKE, "it agrees to STARTTLS, but sends more bytes in the clear");
	else if (!stream_start_tls(&c->stream, &peer))
		end(c, FAULT_LOCAL, "TLS cannot be started here");
}

static void
end_as_other_protocol(struct connection *c, struct span bytes)
{
	if (!c->talk.secure && bytes.len >= 2 && memcmp(bytes.at, "\x15\x03", 2) == 0)
		end(c, FAULT_WANTS_TLS, "it answers with a TLS alert");
	else if (c->outcome.result.detail != NULL)
		end(c, FAULT_PROTOCOL, NULL);
	else
		end(c, FAULT_PROTOCOL,
		    arena_printf(c->arena, "it sends \"%s\", which is not %s",
		        conversation_quote(&c->talk, bytes), c->plan->dialogue->name));
}

static void
act_on(struct connection *c, enum verdict verdict, struct span bytes)
{
	static const enum probe_fault faults[] = {[VERDICT_UP] = FAULT_NONE,
	    [VERDICT_NO_TLS] = FAULT_NO_TLS,
	    [VERDICT_ERROR] = FAULT_ERROR};

	c->outcome.result.spoken =
	    verdict != VERDICT_FOREIGN && (verdict != VERDICT_MORE || c->talk.alive);
	if (verdict == VERDICT_FOREIGN) {
		end_as_other_protocol(c, bytes);
	} else if (c->plan->sniff && verdict == VERDICT_START_TLS) {
		end(c, FAULT_NONE, NULL);
	} else if (c->plan->sniff && c->outcome.result.spoken) {
		c->talk.out.len = 0;
		say_goodbye(c, FAULT_NONE, NULL);
	} else if (verdict == VERDICT_START_TLS) {
		upgrade(c);
	} else if (verdict != VERDICT_MORE) {
		say_goodbye(c, faults[verdict], NULL);
	} else if (c->received > LIMIT_DIALOGUE) {
		end(c, FAULT_PROTOCOL, "it sends more than the limit of 64 KiB");
	} else {
		flush(c);
	}
}

static void
hear_stream(struct connection *c)
{
	struct buf *in = &c->stream.in;
	struct span bytes = {in->data, in->len};
	enum verdict verdict;
	size_t before;

	c->talk.in = bytes;
	do {
		before = c->talk.in.len;
		verdict = c->plan->dialogue->hear(&c->talk);
	} while (verdict == VERDICT_MORE && c->talk.in.len < before && c->talk.in.len > 0);
	c->received += in->len - c->unread;
	c->unread = c->talk.in.len;
	if (verdict == VERDICT_MORE || verdict == VERDICT_START_TLS)
		buf_drop(in, in->len - c->talk.in.len);
	act_on(c, verdict, bytes);
}

/* Returns false if the server has shown no certificate. */
static bool
read_certificate(struct connection *c)
{
	/* OpenSSL skips the verify callback for a certificate that matches by DANE-EE. */
	if (c->stream.seen.leaf == NULL)
		c->stream.seen.leaf = tls_peer_certificate(c->stream.ssl);
	c->outcome.wants_client_certificate = c->stream.seen.wants_client_certificate;
	if (c->stream.seen.leaf != NULL && c->outcome.result.certificate == NULL)
		c->outcome.result.certificate =
		    certificate_judge(&c->stream, c->plan->identity, c->arena);
	return c->stream.seen.leaf != NULL;
}

static void
open_dialogue(struct connection *c)
{
	if (c->plan->dialogue == NULL) {
		end(c, FAULT_NONE, "connected");
		return;
	}
	socket_local(c->stream.fd, &c->talk.local);
	if (c->plan->dialogue->open != NULL)
		c->plan->dialogue->open(&c->talk);
	flush(c);
}

static void
secured(struct connection *c)
{
	c->talk.secure = true;
	c->talk.upgraded = c->outcome.upgrading;
	c->talk.alive = c->outcome.result.spoken = false;
	c->talk.stage = 0;
	if (!read_certificate(c))
		end(c, FAULT_HANDSHAKE, "it shows no certificate");
	else if (!c->plan->sniff &&
	    (c->outcome.result.certificate->fault == FAULT_NONE || c->plan->past_certificate))
		open_dialogue(c);
	else if (c->talk.upgraded)
		say_goodbye(c, FAULT_NONE, "connected");
	else
		end(c, FAULT_NONE, "connected");
}

/* What the server still owes. */
static const char *
awaited(const struct connection *c)
{
	if (c->outcome.in_handshake)
		return "TLS handshake";
	return arena_printf(c->arena, "%s reply%s", c->plan->dialogue->name,
	    c->talk.upgraded     ? " after STARTTLS"
	        : c->talk.secure ? " after the TLS handshake"
	                         : "");
}

static void
time_out(struct connection *c)
{
	double seconds = (double)c->timeout / SECOND;

	c->outcome.in_handshake = c->stream.connected && !c->stream.open;
	c->outcome.result.timed_out = true;
	if (c->talk.datagram)
		end(c,
		    c->talk.alive || c->plan->dialogue->flags & DIALOGUE_MAY_BE_SILENT
		        ? FAULT_SILENT
		        : FAULT_CONNECTION,
		    arena_printf(c->arena, "no reply within %g s", seconds));
	else if (!c->stream.connected)
		end(c, FAULT_CONNECTION, arena_printf(c->arena, "timed out after %g s", seconds));
	else
		end(c, FAULT_SILENT,
		    arena_printf(
		        c->arena, "connected, but no %s within %g s", awaited(c), seconds));
}

/* The server has refused the connection, hung up, or sent an alert. */
static void
lost(struct connection *c)
{
	const struct stream *stream = &c->stream;
	struct visit_outcome *outcome = &c->outcome;

	if (!stream->connected) {
		/* The error came from a router, which may be this network's and have no IPv6. */
		end(c,
		    stream->code == ENETUNREACH && c->plan->to.address.len == 16 ? FAULT_LOCAL
		                                                                 : FAULT_CONNECTION,
		    stream->why);
		return;
	}
	outcome->hung_up = true;
	outcome->in_handshake = !stream->open;
	if (stream->seen.wants_client_certificate && !(c->talk.secure && outcome->result.spoken) &&
	    read_certificate(c))
		end(c, FAULT_NONE, "it wants a client certificate");
	else if (stream->open || stream->tls_fault == TLS_CLOSED)
		end(c, FAULT_SILENT,
		    arena_printf(c->arena, "connected, but it hung up with no %s", awaited(c)));
	else if (stream->tls_fault == TLS_NOT_TLS && !outcome->upgrading)
		end(c, FAULT_WANTS_PLAIN, "it does not start with TLS");
	else
		end(c, FAULT_HANDSHAKE, stream->why);
}

static void
stream_changed(struct stream *stream, enum stream_event event)
{
	struct connection *c = CONTAINER(stream, struct connection, stream);

	if (c->leaving)
		c->done(c);
	else if (event == STREAM_OPEN && stream->ssl != NULL)
		secured(c);
	else if (event == STREAM_OPEN)
		open_dialogue(c);
	else if (event == STREAM_DATA)
		hear_stream(c);
	else
		lost(c);
}

/* Anyone may send a datagram, so one that is not a reply is passed over. */
static void
datagram_ready(struct watch *watch)
{
	struct connection *c = CONTAINER(watch, struct connection, watch);
	char data[LARGEST_DATAGRAM];
	ssize_t len = recv(c->fd, data, sizeof data, 0);
	struct buf request = c->talk.out;
	enum verdict verdict;

	if (len < 0) {
		if (!socket_would_block(errno))
			end(c, FAULT_CONNECTION, strerror(errno));
		return;
	}
	c->talk.in = (struct span){data, (size_t)len};
	c->talk.out = (struct buf){0};
	verdict = c->plan->dialogue->hear(&c->talk);
	if (verdict == VERDICT_MORE || verdict == VERDICT_FOREIGN) {
		buf_clear(&c->talk.out);
		c->talk.out = request;
	} else {
		buf_clear(&request);
		act_on(c, verdict, c->talk.in);
	}
}

/* Sends the datagram, again at doubling intervals, until the time is up. */
static void
tick(struct timer *timer)
{
	struct connection *c = CONTAINER(timer, struct connection, timer);
	usec now = loop_now(c->loop), due = c->began + c->timeout;

	if (c->leaving) {
		c->done(c);
	} else if (!c->talk.datagram || (now >= due && c->pause > FIRST_REPEAT)) {
		time_out(c);
	} else if (send(c->fd, c->talk.out.data, c->talk.out.len, 0) < 0 &&
	    !socket_would_block(errno)) {
		end(c, errno == ECONNREFUSED ? FAULT_CONNECTION : FAULT_LOCAL, strerror(errno));
	} else {
		loop_arm(c->loop, timer, MIN(now + c->pause, due));
		c->pause *= 2;
	}
}

bool
connection_start(struct connection *c)
{
	const struct visit_plan *plan = c->plan;
	struct tls_peer peer = plan->tls_first ? peer_of(plan) : (struct tls_peer){0};

	c->fd = -1;
	c->began = loop_now(c->loop);
	c->pause = FIRST_REPEAT;
	c->timer.fire = tick;
	c->stream.event = stream_changed;
	c->watch.ready = datagram_ready;
	c->talk = (struct conversation){.arena = c->arena,
	    .name = plan->name,
	    .remote = plan->to,
	    .datagram = plan->datagram,
	    .result = &c->outcome.result};
	random_secret(c->talk.token, sizeof c->talk.token);
	if (!plan->datagram) {
		if (!stream_open(
		        &c->stream, c->loop, &plan->to, c->tls, plan->tls_first ? &peer : NULL))
			return false;
	} else if ((c->fd = socket_open(&plan->to, false)) >= 0 &&
	    socket_local(c->fd, &c->talk.local)) {
		plan->dialogue->open(&c->talk);
		loop_watch(c->loop, &c->watch, c->fd, POLLIN);
	} else {
		return false;
	}
	loop_arm(c->loop, &c->timer, c->began + (c->talk.datagram ? 0 : c->timeout));
	return true;
}

void
connection_clear(struct connection *c)
{
	if (c->timer.fire == NULL)
		return;
	loop_disarm(c->loop, &c->timer);
	loop_unwatch(c->loop, &c->watch);
	stream_close(&c->stream);
	if (c->fd >= 0)
		close(c->fd);
	buf_clear(&c->talk.out);
	c->timer.fire = NULL;
}
