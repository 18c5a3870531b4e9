/* Records of class IN. Their data is uncompressed and has been checked against its type. */
#ifndef SRVQ_DNS_RECORD_H
#define SRVQ_DNS_RECORD_H

#include "dns/name.h"

enum {
	TYPE_A = 1,
	TYPE_NS = 2,
	TYPE_CNAME = 5,
	TYPE_SOA = 6,
	TYPE_PTR = 12,
	TYPE_TXT = 16,
	TYPE_AAAA = 28,
	TYPE_SRV = 33,
	TYPE_NAPTR = 35,
	TYPE_DNAME = 39,
	TYPE_OPT = 41,
	TYPE_DS = 43,
	TYPE_RRSIG = 46,
	TYPE_NSEC = 47,
	TYPE_DNSKEY = 48,
	TYPE_NSEC3 = 50,
	TYPE_TLSA = 52,
	TYPE_SVCB = 64,
	TYPE_HTTPS = 65,
	TYPE_URI = 256,
	TYPE_MADE = 65534, /* srvq's own, for ALIAS and the like: the server makes the addresses. */
	TYPE_OTHER = 65535, /* And for a type that has no number. */
	CLASS_IN = 1,
};

#define SOA_NUMBERS_SIZE 20
#define TTL_MAX 0x7fffffffU /* RFC 2181 section 8 */

enum section {
	SECTION_QUESTION,
	SECTION_ANSWER,
	SECTION_AUTHORITY,
	SECTION_ADDITIONAL,
};

enum {
	RR_COMPRESSED = 1, /* A name in the data came as a pointer. */
	/* The regexp as its author meant it follows the data, as a string. */
	RR_LOST_BACKSLASH = 2,
	RR_REPEATED = 4,    /* Its file has it more than once. */
	RR_ALTERNATIVE = 8, /* The server gives only some of such records at a time. */
	/* Its text was unreadable. The data is a malformed stand-in, and the reason follows it. */
	RR_UNPARSED = 16,
	RR_HEARD = 32,    /* Its file holds replies, which may well repeat it. */
	RR_SET_OPEN = 64, /* Its file only adds it to whatever the set has. */
};

/* The syntax of a file of records. */
enum form {
	FORM_MASTER,
	FORM_NSUPDATE,
	FORM_UNBOUND,
	FORM_DNSMASQ,
	FORM_OCTODNS,
	FORM_ROUTE53,
	FORM_DNSCONTROL,
};

/* Where a record was written; `file` is NULL if it came from a server. */
struct place {
	const char *file;
	uint32_t line;
	enum form form;
};

struct rr {
	const uint8_t *owner, *data;
	struct place place;
	uint32_t ttl;
	uint32_t index; /* Its position in the reply. */
	uint16_t type, len, flags;
	uint8_t section;
};

struct rrs {
	const struct rr *at;
	size_t len;
};

enum field_kind {
	FIELD_END,
	FIELD_U16,
	FIELD_U32,
	FIELD_PERIOD, /* 32 bits, which may be written with TTL units. */
	FIELD_IPV4,
	FIELD_IPV6,
	FIELD_NAME,
	FIELD_STRING,
	FIELD_REGEXP,  /* A string in which backslashes matter. */
	FIELD_STRINGS, /* To the end of the data, as is ... */
	FIELD_REST,    /* ... text without a length byte, ... */
	FIELD_PARAMS,  /* ... SVCB's parameters, which may be none and may be malformed, ... */
	FIELD_BYTES,   /* ... and data that is only read from replies, never from files. */
};

struct field {
	enum field_kind kind;
	const char *name;
};

/* The layout of a type that srvq uses. It drives reading, checking, printing and dumping. */
struct rrtype {
	uint16_t code;
	const char *name;
	struct field fields[8];
};

/* NULL for other types. */
const struct rrtype *rrtype_find(uint16_t code);
const struct rrtype *rrtype_named(struct span name);
/* Whether srvq lists sets of this type, rather than only using them to reach a server. */
bool rrtype_is_listed(uint16_t code);

static inline bool
rrtype_is_address(uint16_t code)
{
	return code == TYPE_A || code == TYPE_AAAA;
}

/* The mnemonic of any type. */
void rrtype_format(struct buf *out, uint16_t code);

/*
 * The bytes that a field takes at `at`, in data that ends at `end`; 0 if it does not fit.
 * Sets `*compressed` if it is a name with a pointer.
 */
size_t field_size(
    enum field_kind kind, const uint8_t *wire, size_t at, size_t end, bool *compressed);
/* Whether the fields fill the data from `at` to `end` exactly. */
bool rdata_fits(
    const struct rrtype *type, const uint8_t *wire, size_t at, size_t end, bool *compressed);
/* Lowers the names in the data, but for PTR: DNS-SD instances are shown to people. */
void rdata_lower(uint16_t type, uint8_t *data, size_t len);

struct srv {
	uint16_t priority, weight, port;
	const uint8_t *target;
};

struct naptr {
	uint16_t order, preference;
	struct span flags, service, regexp;
	const uint8_t *replacement;
};

static inline struct srv
rr_srv(const struct rr *rr)
{
	return (struct srv){
	    get16(rr->data), get16(rr->data + 2), get16(rr->data + 4), rr->data + 6};
}

struct naptr rr_naptr(const struct rr *rr);
/* RFC 1982, which also holds for the times of signatures. */
static inline bool
serial_is_newer(uint32_t a, uint32_t b)
{
	return a != b && a - b < 0x80000000U;
}

uint32_t rr_soa_serial(const struct rr *rr);
uint32_t rr_soa_minimum(const struct rr *rr);
/* The value of a TXT record's key=value string; empty if it has none. */
struct span rr_txt_attribute(const struct rr *txt, const char *key);
/* The character-string at `*p`; moves past it. */
struct span string_next(const uint8_t **p);
/* The data with what follows it under RR_LOST_BACKSLASH and RR_UNPARSED. */
size_t rr_stored_size(const struct rr *rr);
/* Takes two records; it suits mem_sort. */
int rr_compare_data(const void *left, const void *right);
/* A copy of the set, sorted by data. */
struct rrs rrs_sorted(struct arena *arena, struct rrs rrs);
/* The one that came first in the reply or the file; NULL if there is none. */
const struct rr *rrs_first(struct rrs rrs);
/* Whether one of them has the same data. */
bool rrs_has(struct rrs rrs, const struct rr *rr);
uint32_t rrs_least_ttl(struct rrs rrs);
/* SRV records whose target is not "." */
size_t rrs_real_targets(struct rrs rrs);
/* The same data in any order; TTLs do not count. */
bool rrs_equal(struct rrs a, struct rrs b);

/* As in a message, without compression. */
void rr_write(struct buf *out, const struct rr *rr);

/* Master-file text, all of it printable ASCII. */
void field_format(struct buf *out, enum field_kind kind, const uint8_t *data, size_t len);
void rr_format_data(struct buf *out, const struct rr *rr);
void rr_format(struct buf *out, const struct rr *rr);

#endif
