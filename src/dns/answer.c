#include "dns/answer.h"

#include "dns/limits.h"
#include "dns/svcb.h"
#include "util/table.h"

uint32_t
question_hash(const struct question *question)
{
	uint32_t hash = name_hash(question->name) + question->type * 0x9e3779b1U + question->how;
	const struct endpoint *server = question->server;

	return server ? hash ^ table_hash(server->address.bytes, server->address.len) : hash;
}

bool
question_equal(const struct question *a, const struct question *b)
{
	if (a->type != b->type || a->how != b->how || !name_equal(a->name, b->name))
		return false;
	return a->server && b->server ? endpoint_equal(a->server, b->server)
	                              : a->server == b->server;
}

static const struct rr *
find(const struct message *reply, enum section section, uint16_t type, const uint8_t *owner)
{
	EACH (const struct rr, rr, reply->records)
		if (rr->section == section && rr->type == type &&
		    (owner == NULL || name_equal(rr->owner, owner)))
			return rr;
	return NULL;
}

static const struct rr *
find_dname(const struct message *reply, const uint8_t *name)
{
	EACH (const struct rr, rr, reply->records)
		if (rr->type == TYPE_DNAME && rr->section == SECTION_ANSWER &&
		    !name_is_root(name) && name_within(name_parent(name), rr->owner))
			return rr;
	return NULL;
}

/* Collects the aliases that lead on from the question, and returns the name at their end. */
static const uint8_t *
follow_aliases(
    const struct question *question, struct message *reply, struct rr *chain, size_t *len)
{
	const uint8_t *name = question->name;

	for (size_t hops = 0; hops <= LIMIT_ALIASES; hops++) {
		const struct rr *cname = find(reply, SECTION_ANSWER, TYPE_CNAME, name);
		const struct rr *dname = find_dname(reply, name);
		struct rr alias;

		if ((!cname && !dname) || find(reply, SECTION_ANSWER, question->type, name))
			break;
		alias = cname ? *cname : *dname;
		/* RFC 6672 section 3.4: the client can make the CNAME itself. */
		if (cname == NULL) {
			alias.data = name_join(
			    &reply->arena, name, name_within(name, dname->owner), dname->data);
			if (alias.data == NULL) {
				reply->rcode = RCODE_YXDOMAIN;
				break;
			}
			alias.owner = name;
			alias.type = TYPE_CNAME;
			alias.len = (uint16_t)name_size(alias.data);
		}
		if (dname != NULL)
			chain[(*len)++] = *dname;
		chain[(*len)++] = alias;
		name = alias.data;
		for (size_t i = 0; i < *len; i++)
			if (chain[i].type == TYPE_CNAME && name_equal(chain[i].owner, name))
				return name;
	}
	return name;
}

/* Ties keep the server's order (RFC 6116 section 5.2), as do addresses (RFC 6724 section 6). */
static int
by_rank(const void *left, const void *right)
{
	const struct rr *a = left, *b = right;
	int order = a->type == TYPE_NAPTR || a->type == TYPE_URI ? memcmp(a->data, b->data, 4)
	    : rrtype_is_svcb(a->type)                            ? memcmp(a->data, b->data, 2)
	                                                         : 0;

	return order != 0 ? order : COMPARE(a->index, b->index);
}

/* A set holds no record twice (RFC 2181 section 5). */
static size_t
sort_and_deduplicate(struct rr *set, size_t len)
{
	size_t kept = 1;

	if (len < 2)
		return len;
	mem_sort(set, len, sizeof *set, rr_compare_data);
	for (size_t i = 1; i < len; i++)
		if (rr_compare_data(&set[kept - 1], &set[i]) != 0)
			set[kept++] = set[i];
		else if (!(set[i].flags & RR_HEARD) && set[i].place.file != NULL &&
		    set[i].place.file == set[kept - 1].place.file)
			set[kept - 1].flags |= RR_REPEATED;
	if (set->type != TYPE_SRV)
		mem_sort(set, kept, sizeof *set, by_rank);
	return kept;
}

static void
classify(struct answer *draft, const struct message *reply, const uint8_t *end, struct arena *arena)
{
	const struct rr *ns = find(reply, SECTION_AUTHORITY, TYPE_NS, NULL);

	draft->soa = find(reply, SECTION_AUTHORITY, TYPE_SOA, NULL);
	if (draft->soa != NULL && !name_within(end, draft->soa->owner))
		draft->soa = NULL;
	draft->ttl = rrs_least_ttl(draft->aliases);
	if (draft->records.len > 0) {
		const struct rr *cname = find(reply, SECTION_ANSWER, TYPE_CNAME, end);

		if ((draft->beside_cname = cname != NULL))
			draft->cname_place = cname->place;
		draft->outcome = OUTCOME_DATA;
		draft->ttl = MIN(draft->ttl, rrs_least_ttl(draft->records));
		draft->ttl = MIN(draft->ttl, rrs_least_ttl(draft->additional));
	} else if (draft->malformed > 0 || reply->rcode == RCODE_YXDOMAIN) {
		draft->outcome = OUTCOME_FAILED;
		draft->why = draft->malformed > 0 ? "every record in the reply is malformed"
		                                  : "a DNAME makes the name too long";
		draft->ttl = 0;
	} else if (reply->rcode == RCODE_NOERROR && draft->soa == NULL && draft->aliases.len > 0) {
		draft->outcome = OUTCOME_ALIAS;
	} else if (reply->rcode == RCODE_NOERROR && draft->soa == NULL &&
	    !(reply->flags & FLAG_AA) &&
	    (ns != NULL || !(reply->flags & FLAG_RA))) { /* RFC 2308 section 2.2 */
		draft->outcome = OUTCOME_FAILED;
		draft->why = ns == NULL
		    ? "an empty reply from a server that is neither authoritative nor recursive"
		    : arena_printf(
		          arena, "a referral to the servers of %s", name_host(arena, ns->owner));
		draft->ttl = 0;
	} else {
		draft->outcome = reply->rcode == RCODE_NXDOMAIN ? OUTCOME_NXDOMAIN : OUTCOME_NODATA;
		/* RFC 2308 section 5 */
		draft->ttl = draft->soa ? MIN(draft->ttl, draft->soa->ttl) : 0;
		if (draft->soa != NULL)
			draft->ttl = MIN(draft->ttl, rr_soa_minimum(draft->soa));
	}
}

/* Lays an answer out in one block. A first pass, without the block, only measures. */
struct packer {
	char *block;
	size_t size;
};

static void *
pack(struct packer *packer, const void *data, size_t len)
{
	size_t at = packer->size;

	if (data == NULL || len == 0)
		return NULL;
	packer->size += (len + 7) & ~(size_t)7;
	return packer->block ? memcpy(packer->block + at, data, len) : NULL;
}

static const char *
pack_text(struct packer *packer, const char *text)
{
	return text ? pack(packer, text, strlen(text) + 1) : NULL;
}

static const struct rr *
pack_some_rrs(struct packer *packer, struct rrs rrs)
{
	struct rr *copy = pack(packer, rrs.at, rrs.len * sizeof *rrs.at);
	const uint8_t *owner = NULL;

	for (size_t i = 0; i < rrs.len; i++) {
		const struct rr *rr = &rrs.at[i];
		const uint8_t *data = pack(packer, rr->data, rr_stored_size(rr));

		if (i == 0 || rr->owner != rr[-1].owner)
			owner = pack(packer, rr->owner, name_size(rr->owner));
		if (copy != NULL) {
			copy[i].owner = owner;
			copy[i].data = data;
		}
	}
	return copy;
}

/* Most lists of an answer are empty. */
static inline const struct rr *
pack_rrs(struct packer *packer, struct rrs rrs)
{
	return rrs.len > 0 ? pack_some_rrs(packer, rrs) : NULL;
}

static const struct exchange *
pack_exchanges(struct packer *packer, struct exchanges list)
{
	struct exchange *copy = pack(packer, list.at, list.len * sizeof *list.at);

	for (size_t i = 0; i < list.len; i++) {
		const struct exchange *x = &list.at[i];
		const char *error = pack_text(packer, x->error);
		const char *zone = pack_text(packer, x->zone),
		           *server_name = pack_text(packer, x->server_name);
		const char *referral = pack_text(packer, x->referral);
		const char *query = pack(packer, x->query.at, x->query.len);
		const char *reply = pack(packer, x->reply.at, x->reply.len);

		if (copy != NULL) {
			copy[i].error = error;
			copy[i].zone = zone;
			copy[i].server_name = server_name;
			copy[i].referral = referral;
			copy[i].query.at = query;
			copy[i].reply.at = reply;
		}
	}
	return copy;
}

static void
pack_parts(struct packer *packer, struct answer *to, const struct answer *from)
{
	to->why = pack_text(packer, from->why);
	to->ede.text.at = pack(packer, from->ede.text.at, from->ede.text.len);
	to->signing.message.at = pack(packer, from->signing.message.at, from->signing.message.len);
	to->aliases.at = pack_rrs(packer, from->aliases);
	to->records.at = pack_rrs(packer, from->records);
	to->additional.at = pack_rrs(packer, from->additional);
	to->referral.at = pack_rrs(packer, from->referral);
	to->soa = pack_rrs(packer, (struct rrs){from->soa, from->soa != NULL});
	to->exchanges.at = pack_exchanges(packer, from->exchanges);
}

struct answer *
answer_copy(const struct answer *draft)
{
	struct packer packer = {NULL, sizeof *draft};
	struct answer *answer, unused;

	pack_parts(&packer, &unused, draft);
	answer = mem_take(packer.size);
	*answer = *draft;
	answer->holders = 1;
	answer->size = packer.size;
	packer = (struct packer){(char *)answer, sizeof *answer};
	pack_parts(&packer, answer, draft);
	return answer;
}

static struct answer
draft_of(const struct message *reply, struct exchanges exchanges)
{
	struct answer draft = {.exchanges = exchanges};

	if (reply != NULL) {
		draft.flags = reply->flags;
		draft.rcode = reply->rcode;
		draft.ede = reply->ede;
		draft.malformed = reply->malformed;
		draft.signing = reply->signing;
		draft.other_type = reply->other_type;
	}
	return draft;
}

static struct rrs
pick(const struct message *reply, struct rr *room, enum section section, uint16_t type,
    uint16_t or_type)
{
	size_t len = 0;

	EACH (const struct rr, rr, reply->records)
		if (rr->section == section && (rr->type == type || rr->type == or_type))
			room[len++] = *rr;
	return (struct rrs){room, len};
}

struct answer *
answer_new(const struct question *question, struct message *reply, struct exchanges exchanges)
{
	struct answer draft = draft_of(reply, exchanges);
	struct rr chain[2 * (LIMIT_ALIASES + 1)];
	const uint8_t *end = follow_aliases(question, reply, chain, &draft.aliases.len);
	struct rr *picked = arena_alloc(&reply->arena, reply->records.len * sizeof *picked);
	size_t len = 0;

	draft.aliases.at = chain;
	EACH (const struct rr, rr, reply->records) {
		if (rr->section == SECTION_ANSWER && rr->type == question->type &&
		    name_equal(rr->owner, end)) {
			picked[len] = *rr;
			picked[len++].owner = end;
		}
	}
	draft.records = (struct rrs){picked, sort_and_deduplicate(picked, len)};
	if (question->type == TYPE_SRV || len == 0)
		draft.additional = pick(reply, picked + len, SECTION_ADDITIONAL, TYPE_A, TYPE_AAAA);
	classify(&draft, reply, end, &reply->arena);
	if (draft.outcome == OUTCOME_FAILED && draft.malformed == 0)
		draft.referral =
		    pick(reply, picked + draft.additional.len, SECTION_AUTHORITY, TYPE_NS, TYPE_NS);
	/* The referral of a server that was asked directly is an answer, and may be kept. */
	if (draft.referral.len > 0 && question->server != NULL)
		draft.ttl = rrs_least_ttl(draft.referral);
	return answer_copy(&draft);
}

struct answer *
answer_new_failure(
    enum outcome outcome, const char *why, const struct message *reply, struct exchanges exchanges)
{
	struct answer draft = draft_of(reply, exchanges);

	draft.outcome = outcome;
	draft.why = why;
	return answer_copy(&draft);
}

struct answer *
answer_hold(struct answer *answer)
{
	answer->holders++;
	return answer;
}

void
answer_drop(struct answer *answer)
{
	if (answer != NULL && --answer->holders == 0)
		mem_give(answer, answer->size);
}

/* A referral that leads upwards or sideways comes from a lame server, and does not count. */
struct rrs
answer_referral(const struct answer *answer, const uint8_t *zone, const uint8_t *name)
{
	struct rrs set = {answer ? answer->referral.at : NULL, 0};

	if (set.at == NULL || !name_within(name, set.at->owner) || name_is_root(set.at->owner) ||
	    !name_within(name_parent(set.at->owner), zone))
		return set;
	while (set.len < answer->referral.len && name_equal(set.at[set.len].owner, set.at->owner))
		set.len++;
	return set;
}

const struct exchange *
answer_exchange(const struct answer *answer)
{
	for (size_t i = 0; answer != NULL && i < answer->exchanges.len; i++)
		if (answer->exchanges.at[i].decisive)
			return &answer->exchanges.at[i];
	return NULL;
}

const char *
dns_transport_name(enum dns_transport transport)
{
	static const char *const names[] = {"UDP", "TCP", "TLS", "HTTPS", "file"};

	return names[transport];
}

const char *
exchange_outcome(const struct exchange *exchange)
{
	switch (exchange->result) {
	case EXCHANGE_REPLY:
		return rcode_name(exchange->rcode);
	case EXCHANGE_TRUNCATED:
		return "truncated";
	case EXCHANGE_CUT:
		return "cut short";
	case EXCHANGE_IGNORED:
		return "ignored: not the reply";
	case EXCHANGE_TIMEOUT:
		return "timed out";
	default:
		return exchange->error;
	}
}
