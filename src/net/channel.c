#include "net/channel.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "dns/ldns.h"
#include "net/socket.h"
#include "net/stream.h"
#include "util/random.h"

/* A UDP socket is retired after this many queries, to keep source ports unpredictable (RFC 5452).
 */
#define QUERIES_PER_PORT 32

struct wiring {
	struct loop *loop;
	struct tls *tls;
	/* One query packet is reused: making and freeing one costs more than all the rest. */
	ldns_pkt *packet;
	ldns_rr *question;
	ldns_buffer *wire;
};

struct channel {
	struct wiring *wiring;
	struct peer *peer;
	struct list tickets;
	size_t sent, answered;
	bool is_stream;
	bool in_service; /* It takes new queries. */
	bool busy;       /* It is calling tickets back, and must outlive that. */
	int fd;
	struct watch watch;
	struct stream stream;
	int error; /* Met while sending; `alarm` reports it from the loop. */
	struct timer alarm;
};

struct wiring *
wiring_new(struct loop *loop, struct tls *tls)
{
	struct wiring *wiring = mem_alloc(sizeof *wiring);
	ldns_rdf *owner = ldns_rdf_new(LDNS_RDF_TYPE_DNAME, 1, mem_zero(NAME_SIZE));

	*wiring = (struct wiring){loop, tls, NULL, NULL, ldns_buffer_new(512)};
	if (owner != NULL)
		wiring->packet = ldns_pkt_query_new(owner, LDNS_RR_TYPE_SRV, LDNS_RR_CLASS_IN, 0);
	if (wiring->packet == NULL || wiring->wire == NULL)
		mem_exhausted();
	wiring->question = ldns_rr_list_rr(ldns_pkt_question(wiring->packet), 0);
	return wiring;
}

void
wiring_free(struct wiring *wiring)
{
	ldns_pkt_free(wiring->packet);
	ldns_buffer_free(wiring->wire);
	free(wiring);
}

static struct span
build_query(struct wiring *wiring, const struct ticket *ticket, struct query_form form)
{
	const struct question *question = ticket->question;
	ldns_rdf *owner = ldns_rr_owner(wiring->question);

	ldns_rdf_set_size(owner, name_size(question->name));
	memcpy(ldns_rdf_data(owner), question->name, ldns_rdf_size(owner));
	ldns_rr_set_type(wiring->question, question->type);
	ldns_pkt_set_id(wiring->packet, ticket->id);
	ldns_pkt_set_rd(wiring->packet, form.recurse && !(question->how & ASK_NO_RECURSE));
	/* Asks the resolver to say whether it validated (RFC 6840 section 5.7). */
	ldns_pkt_set_ad(wiring->packet, ldns_pkt_rd(wiring->packet));
	ldns_pkt_set_cd(wiring->packet, question->how & ASK_UNCHECKED);
	ldns_pkt_set_edns_udp_size(wiring->packet, form.edns_size);
	ldns_pkt_set_edns_do(wiring->packet, form.dnssec && form.edns_size > 0);
	ldns_buffer_clear(wiring->wire);
	if (ldns_pkt2buffer_wire_compress(wiring->wire, wiring->packet, NULL) != LDNS_STATUS_OK)
		mem_exhausted();
	return (struct span){
	    (char *)ldns_buffer_begin(wiring->wire), ldns_buffer_position(wiring->wire)};
}

static void
withdraw(struct channel *channel)
{
	if (channel->in_service)
		*(channel->is_stream ? &channel->peer->stream : &channel->peer->datagrams) = NULL;
	channel->in_service = false;
}

/* Frees a channel that nobody waits on, but keeps a connection for the next query. */
static void
reap(struct channel *channel)
{
	if (channel->busy || !list_empty(&channel->tickets) ||
	    (channel->is_stream && channel->in_service))
		return;
	withdraw(channel);
	loop_disarm(channel->wiring->loop, &channel->alarm);
	loop_unwatch(channel->wiring->loop, &channel->watch);
	stream_close(&channel->stream);
	if (channel->fd >= 0)
		close(channel->fd);
	free(channel);
}

void
ticket_drop(struct ticket *ticket)
{
	struct channel *channel = ticket->channel;

	if (channel == NULL)
		return;
	ticket->channel = NULL;
	list_remove(&ticket->link);
	reap(channel);
}

void
peer_hang_up(struct peer *peer)
{
	struct channel *channel = peer->stream;

	if (channel != NULL) {
		withdraw(channel);
		reap(channel);
	}
}

void
peer_clear(struct peer *peer)
{
	peer_hang_up(peer);
	/* It is still there only while it delivers the last reply, and is then reaped. */
	if (peer->datagrams != NULL)
		withdraw(peer->datagrams);
}

static void
fail_all(struct channel *channel, struct ticket_news news)
{
	struct ticket *ticket;

	withdraw(channel);
	channel->busy = true;
	while ((ticket = list_shift(&channel->tickets)) != NULL) {
		ticket->channel = NULL;
		ticket->notify(ticket, &news);
	}
	channel->busy = false;
	reap(channel);
}

static void
report_error(struct timer *alarm)
{
	struct channel *channel = CONTAINER(alarm, struct channel, alarm);

	fail_all(channel,
	    (struct ticket_news){.event = TICKET_UNREACHABLE,
	        .code = channel->error,
	        .why = strerror(channel->error)});
}

static void
note_error(struct channel *channel, int code)
{
	channel->error = code;
	withdraw(channel);
	loop_arm(channel->wiring->loop, &channel->alarm, 0);
}

static struct ticket *
ticket_with_id(const struct channel *channel, uint16_t id)
{
	LIST_EACH (struct ticket, ticket, &channel->tickets)
		if (ticket->id == id)
			return ticket;
	return NULL;
}

/* The socket is connected, so the kernel has matched the source. */
static void
deliver(struct channel *channel, const uint8_t *wire, size_t len)
{
	struct ticket *ticket = len >= 2 ? ticket_with_id(channel, get16(wire)) : NULL;
	struct ticket_news news = {.event = TICKET_STRAY, .message = {(const char *)wire, len}};

	if (list_empty(&channel->tickets))
		return;
	if (ticket == NULL) {
		ticket = (struct ticket *)channel->tickets.next;
	} else if (message_answers(wire, len, ticket->question->name, ticket->question->type)) {
		news.event = TICKET_REPLY;
		channel->answered++;
		ticket->channel = NULL;
		list_remove(&ticket->link);
	}
	ticket->notify(ticket, &news);
}

static void
datagrams_ready(struct watch *watch)
{
	struct channel *channel = CONTAINER(watch, struct channel, watch);
	static struct datagrams inbox;
	int count = socket_receive(channel->fd, &inbox);

	if (count < 0 && !socket_would_block(errno))
		note_error(channel, errno);
	channel->busy = true;
	for (int i = 0; i < count; i++)
		deliver(channel, inbox.data[i], inbox.len[i]);
	channel->busy = false;
	reap(channel);
}

static void
stream_failed(struct channel *channel)
{
	const struct stream *stream = &channel->stream;
	struct ticket_news news = {
	    .event = TICKET_UNREACHABLE, .code = stream->code, .why = stream->why};

	/* A server may close a connection at any time (RFC 7766 section 6.2.4). */
	if (stream->open)
		news.event = channel->sent > 1 ? TICKET_RESEND : TICKET_BROKEN;
	if (news.event == TICKET_RESEND && channel->answered <= 1 && !list_empty(&channel->tickets))
		channel->peer->no_pipelining = true;
	fail_all(channel, news);
}

static void
stream_news(struct stream *stream, enum stream_event event)
{
	struct channel *channel = CONTAINER(stream, struct channel, stream);
	const uint8_t *in = buf_bytes(&stream->in);
	size_t at = 0;

	if (event == STREAM_FAILED) {
		stream_failed(channel);
		return;
	}
	channel->busy = true;
	for (size_t len; at + 2 <= stream->in.len; at += 2 + len) {
		if (at + 2 + (len = get16(in + at)) > stream->in.len)
			break;
		deliver(channel, in + at + 2, len);
	}
	buf_drop(&stream->in, at);
	channel->busy = false;
	reap(channel);
}

static struct channel *
channel_new(struct wiring *wiring, struct peer *peer, bool is_stream)
{
	struct channel *channel = mem_alloc(sizeof *channel);
	struct tls_peer identity = {.names = {peer->tls_name}, .alpn = "dot"};

	*channel = (struct channel){.wiring = wiring,
	    .peer = peer,
	    .is_stream = is_stream,
	    .in_service = true,
	    .fd = -1,
	    .watch.ready = datagrams_ready,
	    .stream.event = stream_news,
	    .alarm.fire = report_error};
	list_init(&channel->tickets);
	*(is_stream ? &peer->stream : &peer->datagrams) = channel;
	if (is_stream) {
		if (!stream_open(&channel->stream, wiring->loop, &peer->at, wiring->tls,
		        peer->tls_name ? &identity : NULL))
			note_error(channel, errno);
	} else if ((channel->fd = socket_open(&peer->at, false)) >= 0) {
		loop_watch(wiring->loop, &channel->watch, channel->fd, POLLIN);
	} else {
		note_error(channel, errno);
	}
	return channel;
}

struct span
channel_send(
    struct wiring *wiring, struct peer *peer, struct ticket *ticket, struct query_form form)
{
	struct channel *channel = form.stream ? peer->stream : peer->datagrams;
	struct span query;

	if (channel == NULL)
		channel = channel_new(wiring, peer, form.stream);
	do
		random_secret(&ticket->id, sizeof ticket->id);
	while (ticket_with_id(channel, ticket->id) != NULL);
	ticket->channel = channel;
	list_append(&channel->tickets, &ticket->link);
	channel->sent++;
	query = build_query(wiring, ticket, form);
	if (channel->error != 0)
		return query;
	if (form.stream) {
		stream_write(&channel->stream,
		    (uint8_t[]){(uint8_t)(query.len >> 8), (uint8_t)query.len}, 2);
		stream_write(&channel->stream, query.at, query.len);
	} else if (ldns_udp_send_query(wiring->wire, channel->fd, NULL, 0) == 0 &&
	    !socket_would_block(errno)) {
		note_error(channel, errno);
	}
	if (form.stream ? peer->no_pipelining : channel->sent == QUERIES_PER_PORT)
		withdraw(channel);
	return query;
}
