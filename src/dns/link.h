/*
 * What has been heard on the local link by multicast DNS (RFC 6762). Replies belong to no question
 * there, so the records of all of them are pooled, each with the host that sent it.
 */
#ifndef SRVQ_DNS_LINK_H
#define SRVQ_DNS_LINK_H

#include "dns/answer.h"
#include "util/table.h"

#define MDNS_PORT 5353
#define LINK_REPLY_SIZE 9000 /* The largest, by section 17. */
#define NAME_LOCAL ((const uint8_t *)"\5local")

/* Anyone on the link can send anything. A record counts once for each address that sends it. */
#define LIMIT_LINK_SENDER 3000
#define LIMIT_LINK_SET 4000
#define LIMIT_LINK_RECORDS 40000
#define LIMIT_LINK_BYTES 16777216
#define LIMIT_LINK_QUESTIONS 8000

struct subnet {
	struct address address; /* This machine's. */
	unsigned bits;
};

struct interface {
	const char *name;
	uint32_t index;
	bool loopback;
	VEC(struct subnet) networks;
	enum family asked; /* Over which a question has gone out. */
	const char *error; /* Why one has not, or NULL. */
};

struct link_set;

struct reply {
	struct endpoint from;
	const struct interface *interface;
	usec time;
	uint16_t flags;
	struct span wire; /* In the pool, `at` is NULL unless messages are kept. */
	/* For a kept message, this points to the one set whose answer shows it. */
	const struct link_set **shown_with;
};

/* One record, from one sender on one interface. */
struct sighting {
	struct rr rr;
	struct reply reply; /* The latest that held it. */
	bool gone;          /* It has expired, or its sender has withdrawn it. */
};

struct link_set {
	const uint8_t *name;
	uint16_t type;
	VEC(struct sighting) sightings; /* They are never removed or reordered. */
	size_t flushed_by;       /* The number of the last reply that replaced older records. */
	struct inquiry *inquiry; /* The source's; NULL if nobody has asked for the set. */
};

/* A zeroed one is empty. */
struct link {
	struct arena arena;
	VEC(struct interface) interfaces;
	VEC(struct link_set *) sets;
	struct table index, sightings, senders;
	size_t replies, bytes;
	bool keep_messages;
	bool one_shot;   /* The port was taken, and responders may cut their replies short. */
	bool overflowed; /* A limit has cost records that were asked for. */
};

/* Whether it is one of the types that DNS-SD uses. No others are kept. */
bool link_takes_type(uint16_t type);
/* Takes in a datagram, unless it is no valid reply. */
void link_hear(struct link *link, struct reply reply);
/* NULL if the set has been neither heard nor asked for. */
struct link_set *link_find(const struct link *link, const uint8_t *name, uint16_t type);
/* The same, but adds an empty set if there is none. */
struct link_set *link_need(struct link *link, const uint8_t *name, uint16_t type);
/* Marks the records whose TTL has run out. Returns whether there were any. */
bool link_expire(struct link_set *set, usec now);
/* The set may be NULL. */
bool link_has_records(const struct link_set *set);
/* The set's records, with an exchange for each sender, or for each interface if all were silent. */
struct answer *link_answer(
    const struct link *link, const struct link_set *set, struct span query, usec asked, usec now);
void link_clear(struct link *link);

/* Those that are not gone. The set may be NULL. */
#define EACH_SIGHTING(s, set) \
	for (const struct sighting *s = sighting_next(set, NULL); s; s = sighting_next(set, s))
const struct sighting *sighting_next(const struct link_set *set, const struct sighting *last);
/* The next sighting of this very record; the first after NULL. */
const struct sighting *link_next_sender(
    const struct link *link, const struct rr *rr, const struct sighting *last);
/* The address in an A or AAAA record. A link-local one gets the interface that it was heard on. */
struct address link_address(const struct link *link, const struct rr *rr);
/* Whether this machine sent the reply. */
bool link_is_own(const struct link *link, const struct reply *reply);
/* "eth0, wlan0": the interfaces on which a question has gone out. */
const char *link_interfaces_text(const struct link *link, struct arena *arena);
bool reply_same_sender(const struct reply *a, const struct reply *b);
/* "192.0.2.7 on eth0" */
const char *reply_sender_text(const struct reply *reply, struct arena *arena);
/* Whether the address is link-local, or in one of the interface's networks (section 11). */
bool interface_reaches(const struct interface *interface, const struct address *address);
/* 224.0.0.251 or ff02::fb, with the port. */
struct endpoint interface_group(const struct interface *interface, enum family family);

#endif
