/* Replies on the local link, each behind its length, through the pool to every writer. */
#include "dns/link_query.h"
#include "harness.h"

static struct link link;

static void
ask(struct source *source, struct request *request)
{
	const struct link_set *set =
	    link_need(&link, request->question.name, request->question.type);

	source_complete(source, request, link_answer(&link, set, (struct span){0}, 0, SECOND));
}

/* Whatever was heard, the query that repeats it must be a sound message. */
static void
check_query(struct link_outlet *outlet, struct span datagram)
{
	struct frames frames = {.wire = (const uint8_t *)datagram.at, .len = datagram.len};
	struct frame frame;

	(void)outlet;
	REQUIRE(datagram.len > HEADER_SIZE && datagram.len <= LINK_QUERY_SIZE);
	while (frames_next(&frames, &frame))
		REQUIRE(frame.section == SECTION_QUESTION ||
		    rdata_fits(rrtype_find(frame.type), frames.wire, frame.data, frame.end, NULL));
	REQUIRE(!frames.cut && frames.at == frames.len);
}

/* The byte before a reply's length picks its sender, and says how long after the last it comes. */
static usec
hear_all(const uint8_t *data, size_t size)
{
	static const char *const senders[] = {"192.0.2.7", "192.0.2.8", "fe80::7", "192.0.2.1"};
	usec now = 0;

	for (size_t at = 0, len; at + 3 <= size; at += 3 + len) {
		struct reply reply = {.from.port = MDNS_PORT, .interface = link.interfaces.at};

		len = MIN(get16(data + at + 1), size - at - 3);
		address_parse(&reply.from.address, span_of(senders[data[at] % COUNT(senders)]));
		reply.time = now += (data[at] >> 4) * SECOND;
		reply.wire = (struct span){(const char *)data + at + 3, len};
		link_hear(&link, reply);
	}
	return now;
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const struct source_ops ops = {.ask = ask};
	struct interface *interface = VEC_ADD(&link.arena, link.interfaces);
	struct source source;
	usec now;

	*interface = (struct interface){.name = "lan0", .index = 1, .asked = FAMILY_BOTH};
	*VEC_ADD(&link.arena, interface->networks) =
	    (struct subnet){address_of((const uint8_t[]){192, 0, 2, 1}, 4), 24};
	link.keep_messages = true;
	now = hear_all(data, size);
	for (size_t i = 0; i < link.sets.len; i++)
		link_expire(link.sets.at[i], now);
	link_query(&(struct link_outlet){check_query, interface, FAMILY_4}, link.sets.at,
	    link.sets.len, now);
	source_init(&source, &ops, NULL);
	harness_link = &link;
	harness_run(&source,
	    &(struct query){.kind = QUERY_PROFILE,
	        .profile = catalog_protocol(span_of("dns-sd")),
	        .name = NAME_LOCAL,
	        .text = "local"},
	    size);
	link_clear(&link);
	return 0;
}
