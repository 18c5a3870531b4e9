#include "probe/connection.h"

#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

#include "net/socket.h"
#include "util/random.h"

#define FIRST_REPEAT (500 * MILLISECOND) /* As in RFC 3261 and RFC 8489. */
#define LARGEST_DATAGRAM 4096

/* `detail` may be NULL, to keep the one that is there. */
static void
end(struct connection *c, enum probe_fault fault, const char *detail)
{
	c->result.fault = fault;
	c->result.time = loop_now(c->loop) - c->began;
	if (detail != NULL)
		c->result.detail = arena_strdup(c->talk.arena, detail);
	c->done(c);
}

static struct tls_peer
peer_of(const struct connection *c)
{
	return (struct tls_peer){.name = c->server_name,
	    .alpn = c->tls_first && !c->sniff ? c->identity->alpn : NULL,
	    .judge_later = true,
	    .tlsa = c->identity->tlsa,
	    .service_domain = c->identity->domain};
}

static void
flush(struct connection *c)
{
	stream_write(&c->stream, c->talk.out.data, c->talk.out.len);
	c->talk.out.len = 0;
}

static void
take_leave(struct connection *c, enum probe_fault fault, const char *detail)
{
	if (c->talk.datagram && c->talk.out.len > 0) {
		send(c->fd, c->talk.out.data, c->talk.out.len, 0);
	} else if (!c->talk.datagram) {
		buf_puts(&c->talk.out, c->dialogue->goodbye ? c->dialogue->goodbye : "");
		flush(c);
	}
	end(c, fault, detail);
}

static void
upgrade(struct connection *c)
{
	struct tls_peer peer = peer_of(c);

	c->upgrading = true;
	if (c->sniff)
		end(c, FAULT_NONE, NULL);
	else if (c->talk.in.len > 0) /* Whoever is on the path could have put them there. */
		end(c, FAULT_HANDSHAKE, "bytes in the clear follow its go-ahead for TLS");
	else if (!stream_start_tls(&c->stream, &peer))
		end(c, FAULT_LOCAL, "TLS cannot be started here");
}

static void
meet_stranger(struct connection *c, struct span bytes)
{
	if (!c->talk.secure && bytes.len >= 2 && memcmp(bytes.at, "\x15\x03", 2) == 0)
		end(c, FAULT_WANTS_TLS, "it answers with a TLS alert");
	else if (c->result.detail != NULL)
		end(c, FAULT_PROTOCOL, NULL);
	else
		end(c, FAULT_PROTOCOL,
		    arena_printf(c->talk.arena, "it sends \"%s\", which is not %s",
		        conversation_quote(&c->talk, bytes), c->dialogue->name));
}

static void
act_on(struct connection *c, enum verdict verdict, struct span bytes)
{
	c->understood = verdict != VERDICT_FOREIGN && (verdict != VERDICT_MORE || c->talk.alive);
	if (verdict == VERDICT_START_TLS)
		upgrade(c);
	else if (verdict == VERDICT_FOREIGN)
		meet_stranger(c, bytes);
	else if (verdict != VERDICT_MORE)
		take_leave(c,
		    verdict == VERDICT_UP           ? FAULT_NONE
		        : verdict == VERDICT_NO_TLS ? FAULT_NO_TLS
		                                    : FAULT_ERROR,
		    NULL);
	else if (c->received > LIMIT_DIALOGUE)
		end(c, FAULT_PROTOCOL, "it sends more than the limit of 64 KiB");
	else
		flush(c);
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
		verdict = c->dialogue->hear(&c->talk);
	} while (verdict == VERDICT_MORE && c->talk.in.len < before && c->talk.in.len > 0);
	c->received += in->len - c->unread;
	c->unread = c->talk.in.len;
	if (verdict == VERDICT_MORE || verdict == VERDICT_START_TLS)
		buf_drop(in, in->len - c->talk.in.len);
	act_on(c, verdict, bytes);
}

/* Returns whether the certificate is good. If not, the connection has ended. */
static bool
accept_certificate(struct connection *c)
{
	c->secured = c->talk.secure = true;
	/* OpenSSL asks nobody about one that matches by DANE-EE. */
	if (c->stream.seen.leaf == NULL)
		c->stream.seen.leaf = tls_peer_certificate(c->stream.ssl);
	if (c->stream.seen.leaf == NULL) {
		end(c, FAULT_HANDSHAKE, "it shows no certificate");
		return false;
	}
	certificate_judge(&c->result, &c->stream, c->identity, c->talk.arena);
	if (c->result.fault == FAULT_NONE && !c->sniff)
		return true;
	end(c, c->result.fault, NULL);
	return false;
}

static void
opened(struct connection *c)
{
	if (c->stream.ssl != NULL && !accept_certificate(c))
		return;
	if (c->upgrading) {
		take_leave(c, FAULT_NONE,
		    arena_printf(c->talk.arena, "%s, STARTTLS verified", c->dialogue->name));
	} else if (c->dialogue == NULL) {
		end(c, FAULT_NONE, c->secured ? "TLS verified" : "connected");
	} else {
		socket_local(c->stream.fd, &c->talk.local);
		if (c->dialogue->open != NULL)
			c->dialogue->open(&c->talk);
		flush(c);
	}
}

/* The server has hung up, sent an alert, or let the time run out. */
static void
lost(struct connection *c, const char *why)
{
	const struct stream *stream = &c->stream;
	bool shaking = stream->ssl != NULL && !stream->open;

	if (!stream->connected) {
		end(c,
		    stream->code != EHOSTUNREACH && socket_no_route(stream->code)
		        ? FAULT_LOCAL
		        : FAULT_CONNECTION,
		    why);
	} else if (stream->seen.wants_client_certificate && !c->understood) {
		if (c->secured || accept_certificate(c))
			end(c, FAULT_NONE, "TLS verified; it wants a client certificate");
	} else if (shaking && stream->tls_fault == TLS_NOT_TLS && !c->upgrading) {
		end(c, FAULT_WANTS_PLAIN, "it does not start with TLS");
	} else if (shaking &&
	    (stream->tls_fault == TLS_REFUSED || c->upgrading || c->dialogue == NULL)) {
		end(c, FAULT_HANDSHAKE, why);
	} else {
		end(c, FAULT_SILENT, why);
	}
}

static void
stream_changed(struct stream *stream, enum stream_event event)
{
	struct connection *c = CONTAINER(stream, struct connection, stream);

	if (event == STREAM_OPEN)
		opened(c);
	else if (event == STREAM_DATA)
		hear_stream(c);
	else
		lost(c, stream->why);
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
	verdict = c->dialogue->hear(&c->talk);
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

	if (!c->talk.datagram) {
		lost(c,
		    c->stream.connected && !c->stream.open ? "TLS handshake: timed out"
		                                           : "timed out");
	} else if (now >= due && c->pause > FIRST_REPEAT) {
		end(c, c->talk.alive ? FAULT_SILENT : FAULT_CONNECTION, "timed out");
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
	struct tls_peer peer = peer_of(c);

	c->fd = -1;
	c->began = loop_now(c->loop);
	c->pause = FIRST_REPEAT;
	c->timer.fire = tick;
	c->talk.result = &c->result;
	c->stream.event = stream_changed;
	c->watch.ready = datagram_ready;
	random_secret(c->talk.token, sizeof c->talk.token);
	if (!c->talk.datagram) {
		if (!stream_open(
		        &c->stream, c->loop, &c->talk.remote, c->tls, c->tls_first ? &peer : NULL))
			return false;
	} else if ((c->fd = socket_open(&c->talk.remote, false)) >= 0 &&
	    socket_local(c->fd, &c->talk.local)) {
		c->dialogue->open(&c->talk);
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
