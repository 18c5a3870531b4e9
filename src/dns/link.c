#include "dns/link.h"

#define CACHE_FLUSH 0x8000 /* In the class of a record. */
#define SRV_NUMBERS_SIZE 6

static bool
is_set(const void *item, const void *key)
{
	const struct link_set *set = item;
	const struct question *question = key;

	return set->type == question->type && name_equal(set->name, question->name);
}

struct link_set *
link_find(const struct link *link, const uint8_t *name, uint16_t type)
{
	struct question key = {.name = name, .type = type};

	return table_find(&link->index, question_hash(&key), is_set, &key);
}

struct link_set *
link_need(struct link *link, const uint8_t *name, uint16_t type)
{
	struct link_set *set = link_find(link, name, type);

	if (set != NULL)
		return set;
	set = arena_alloc(&link->arena, sizeof *set);
	*set = (struct link_set){.name = name_copy(&link->arena, name), .type = type};
	table_add(&link->index, question_hash(&(struct question){.name = name, .type = type}), set);
	return *VEC_ADD(&link->arena, link->sets) = set;
}

bool
link_takes_type(uint16_t type)
{
	return type == TYPE_PTR || type == TYPE_SRV || type == TYPE_TXT || type == TYPE_A ||
	    type == TYPE_AAAA;
}

/*
 * A name in the data is expanded into `room`. Unlike servers, responders may compress an SRV target
 * (RFC 6762 section 18.14), so that is not recorded.
 */
static bool
read_record(struct rr *rr, uint8_t *room, const uint8_t *wire, const struct frame *frame)
{
	size_t fixed = frame->type == TYPE_SRV ? SRV_NUMBERS_SIZE : 0, at = frame->data + fixed;

	*rr = (struct rr){.owner = frame->owner,
	    .data = wire + frame->data,
	    .len = (uint16_t)(frame->end - frame->data),
	    .ttl = frame->ttl > TTL_MAX ? 0 : frame->ttl,
	    .type = frame->type,
	    .section = SECTION_ANSWER};
	if (rr->type == TYPE_TXT && rr->len == 0) { /* RFC 6763 section 6.1 */
		rr->data = (const uint8_t *)"";
		rr->len = 1;
		return true;
	}
	if (rr->type != TYPE_PTR && rr->type != TYPE_SRV)
		return rdata_fits(rrtype_find(rr->type), wire, frame->data, frame->end, NULL);
	if (!name_unpack(room + fixed, wire, frame->end, &at, NULL) || at != frame->end)
		return false;
	memcpy(room, rr->data, fixed);
	rr->data = room;
	rr->len = (uint16_t)(fixed + name_size(room + fixed));
	rdata_lower(rr->type, room, rr->len);
	return true;
}

bool
reply_same_sender(const struct reply *a, const struct reply *b)
{
	return a->interface == b->interface && endpoint_equal(&a->from, &b->from);
}

struct sender {
	struct reply first;
	size_t records;
};

static bool
is_sender(const void *item, const void *reply)
{
	return reply_same_sender(&((const struct sender *)item)->first, reply);
}

static uint32_t
sender_hash(const struct reply *reply)
{
	return table_hash(reply->from.address.bytes, reply->from.address.len);
}

/* No one sender can fill a set, and what nobody has asked for may take only half of the room. */
static bool
take_room(struct link *link, const struct link_set *set, const struct reply *reply)
{
	struct sender *sender = table_find(&link->senders, sender_hash(reply), is_sender, reply);
	bool wanted = set != NULL && set->inquiry != NULL;
	size_t share = wanted ? 1 : 2;

	if (link->sightings.count >= LIMIT_LINK_RECORDS / share ||
	    link->bytes >= LIMIT_LINK_BYTES / share ||
	    (sender != NULL && sender->records >= LIMIT_LINK_SENDER / share) ||
	    (set != NULL && set->sightings.len >= LIMIT_LINK_SET / share)) {
		link->overflowed |= wanted;
		return false;
	}
	if (sender == NULL) {
		sender = arena_copy(&link->arena, &(struct sender){*reply, 0}, sizeof *sender);
		table_add(&link->senders, sender_hash(reply), sender);
	}
	sender->records++;
	return true;
}

/* The sightings move as their set grows, so the index holds their positions. */
struct position {
	struct link_set *set;
	size_t at;
};

static uint32_t
sighting_hash(const struct sighting *s)
{
	return name_hash(s->rr.owner) + 31 * table_hash(s->rr.data, s->rr.len) +
	    sender_hash(&s->reply);
}

static bool
is_sighting(const void *item, const void *key)
{
	const struct position *position = item;
	const struct sighting *a = &position->set->sightings.at[position->at], *b = key;

	return a->rr.type == b->rr.type && rr_compare_data(&a->rr, &b->rr) == 0 &&
	    name_equal(a->rr.owner, b->rr.owner) && reply_same_sender(&a->reply, &b->reply);
}

static void
add_sighting(struct link *link, struct sighting heard, uint32_t hash)
{
	struct link_set *set = link_need(link, heard.rr.owner, heard.rr.type);
	struct position position = {set, set->sightings.len};

	heard.rr.owner = set->name;
	heard.rr.data = arena_copy(&link->arena, heard.rr.data, heard.rr.len);
	heard.rr.index = (uint32_t)link->sightings.count;
	*VEC_ADD(&link->arena, set->sightings) = heard;
	table_add(&link->sightings, hash, arena_copy(&link->arena, &position, sizeof position));
	link->bytes += heard.rr.len;
}

/*
 * The cache-flush bit replaces the records that are older than a second (RFC 6762 section 10.2).
 * Here a host can do that only to its own, so that a conflict shows.
 */
static void
flush_older(struct link *link, struct link_set *set, const struct reply *reply)
{
	if (set->flushed_by == link->replies)
		return;
	set->flushed_by = link->replies;
	EACH (struct sighting, old, set->sightings)
		if (reply->time - old->reply.time > SECOND && reply_same_sender(&old->reply, reply))
			old->gone = true;
}

/* A TTL of 0 withdraws the record (section 10.1). */
static void
take_record(struct link *link, const struct rr *rr, bool flush, const struct reply *reply)
{
	struct link_set *set = link_find(link, rr->owner, rr->type);
	struct sighting heard = {.rr = *rr, .reply = *reply};
	uint32_t hash = sighting_hash(&heard);
	const struct position *known = table_find(&link->sightings, hash, is_sighting, &heard);

	if (set != NULL && flush && rr->ttl > 0)
		flush_older(link, set, reply);
	if (known != NULL) {
		struct sighting *old = &known->set->sightings.at[known->at];

		old->rr.ttl = rr->ttl;
		old->reply = *reply;
		old->gone = rr->ttl == 0;
	} else if (rr->ttl > 0 && take_room(link, set, reply)) {
		add_sighting(link, heard, hash);
	}
}

void
link_hear(struct link *link, struct reply reply)
{
	const uint8_t *wire = (const uint8_t *)reply.wire.at;
	struct frames frames = {.wire = wire, .len = reply.wire.len};
	uint8_t room[SRV_NUMBERS_SIZE + NAME_SIZE];
	struct frame frame;
	struct rr rr;

	/* Sections 6, 18.2, 18.3 and 18.11. */
	if (reply.from.port != MDNS_PORT || frames.len < HEADER_SIZE ||
	    frames.len > LINK_REPLY_SIZE ||
	    (get16(wire + 2) & (FLAG_QR | FLAG_OPCODE | FLAG_RCODE)) != FLAG_QR)
		return;
	link->replies++;
	reply.flags = get16(wire + 2);
	reply.wire.at = NULL;
	if (link->keep_messages && link->bytes < LIMIT_LINK_BYTES / 2) {
		reply.wire.at = arena_copy(&link->arena, wire, frames.len);
		reply.shown_with = arena_zero(&link->arena, sizeof(const struct link_set *));
		link->bytes += frames.len;
	}
	while (frames_next(&frames, &frame))
		if ((frame.section == SECTION_ANSWER || frame.section == SECTION_ADDITIONAL) &&
		    (frame.class & ~CACHE_FLUSH) == CLASS_IN && link_takes_type(frame.type) &&
		    name_within(frame.owner, NAME_LOCAL) && read_record(&rr, room, wire, &frame))
			take_record(link, &rr, frame.class & CACHE_FLUSH, &reply);
}

bool
link_expire(struct link_set *set, usec now)
{
	bool any = false;

	EACH (struct sighting, s, set->sightings)
		if (!s->gone && now - s->reply.time >= s->rr.ttl * SECOND)
			any = s->gone = true;
	return any;
}

const struct sighting *
sighting_next(const struct link_set *set, const struct sighting *last)
{
	size_t next = last ? (size_t)(last - set->sightings.at) + 1 : 0;

	for (; set != NULL && next < set->sightings.len; next++)
		if (!set->sightings.at[next].gone)
			return &set->sightings.at[next];
	return NULL;
}

bool
link_has_records(const struct link_set *set)
{
	return sighting_next(set, NULL) != NULL;
}

static bool
is_first_of_sender(const struct link_set *set, const struct sighting *sighting)
{
	const struct sighting *first = sighting_next(set, NULL);

	while (!reply_same_sender(&first->reply, &sighting->reply))
		first = sighting_next(set, first);
	return first == sighting;
}

/* One reply may answer a hundred questions, and --wire should show it only once. */
static struct span
message_for(const struct link_set *set, const struct reply *reply)
{
	if (reply->shown_with != NULL && *reply->shown_with == NULL)
		*reply->shown_with = set;
	if (reply->shown_with != NULL && *reply->shown_with == set)
		return reply->wire;
	return (struct span){NULL, reply->wire.len};
}

struct answer *
link_answer(
    const struct link *link, const struct link_set *set, struct span query, usec asked, usec now)
{
	struct message pooled = {.flags = FLAG_QR | FLAG_AA};
	VEC(struct exchange) exchanges = {0};
	struct answer *answer;

	EACH_SIGHTING (s, set) {
		*VEC_ADD(NULL, pooled.records) = s->rr;
		if (is_first_of_sender(set, s))
			*VEC_ADD(&pooled.arena, exchanges) =
			    (struct exchange){.server = s->reply.from,
			        .decisive = true,
			        .flags = s->reply.flags,
			        .time = MAX(s->reply.time - asked, 0),
			        .query = query,
			        .reply = message_for(set, &s->reply)};
	}
	EACH (const struct interface, interface, link->interfaces)
		for (enum family family = FAMILY_4; family <= FAMILY_6; family++)
			if (pooled.records.len == 0 && interface->asked & family)
				*VEC_ADD(&pooled.arena, exchanges) =
				    (struct exchange){.server = interface_group(interface, family),
				        .result = EXCHANGE_TIMEOUT,
				        .time = MAX(now - asked, 0),
				        .query = query};
	answer = answer_new(&(struct question){.name = set->name, .type = set->type}, &pooled,
	    (struct exchanges){exchanges.at, exchanges.len});
	message_clear(&pooled);
	return answer;
}

void
link_clear(struct link *link)
{
	table_clear(&link->index);
	table_clear(&link->senders);
	table_clear(&link->sightings);
	arena_clear(&link->arena);
	*link = (struct link){0};
}

const struct sighting *
link_next_sender(const struct link *link, const struct rr *rr, const struct sighting *last)
{
	const struct link_set *set = link_find(link, rr->owner, rr->type);

	do
		last = sighting_next(set, last);
	while (last != NULL && rr_compare_data(&last->rr, rr) != 0);
	return last;
}

struct address
link_address(const struct link *link, const struct rr *rr)
{
	const struct sighting *sighting = link_next_sender(link, rr, NULL);
	struct address address = address_of(rr->data, rr->len);

	if (sighting != NULL && address.len == 16 && address_is_link_local(&address))
		address.scope = sighting->reply.interface->index;
	return address;
}

bool
link_is_own(const struct link *link, const struct reply *reply)
{
	EACH (const struct interface, interface, link->interfaces)
		EACH (const struct subnet, network, interface->networks)
			if (address_compare(&network->address, &reply->from.address) == 0)
				return true;
	return reply->interface->loopback;
}

const char *
link_interfaces_text(const struct link *link, struct arena *arena)
{
	struct buf text = {0};

	EACH (const struct interface, interface, link->interfaces)
		if (interface->asked != 0)
			buf_printf(&text, "%s%s", text.len > 0 ? ", " : "", interface->name);
	return buf_keep(&text, arena);
}

const char *
reply_sender_text(const struct reply *reply, struct arena *arena)
{
	struct address bare = reply->from.address;

	bare.scope = 0;
	return arena_printf(arena, "%s on %s", address_text(arena, &bare), reply->interface->name);
}

bool
interface_reaches(const struct interface *interface, const struct address *address)
{
	EACH (const struct subnet, network, interface->networks)
		if (address_shares_prefix(address, &network->address, network->bits))
			return true;
	return address_is_link_local(address);
}

struct endpoint
interface_group(const struct interface *interface, enum family family)
{
	struct endpoint group = {.port = MDNS_PORT};

	address_parse(&group.address, span_of(family == FAMILY_4 ? "224.0.0.251" : "ff02::fb"));
	group.address.scope = family == FAMILY_4 ? 0 : interface->index;
	return group;
}
