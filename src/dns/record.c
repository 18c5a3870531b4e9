#include "dns/record.h"

#include "dns/address.h"
#include "dns/ldns.h"
#include "dns/svcb.h"

/* clang-format off */
static const struct rrtype types[] = {
	{TYPE_SRV, "SRV", {{FIELD_U16, "priority"}, {FIELD_U16, "weight"}, {FIELD_U16, "port"},
	    {FIELD_NAME, "target"}}},
	{TYPE_A, "A", {{FIELD_IPV4, "address"}}},
	{TYPE_AAAA, "AAAA", {{FIELD_IPV6, "address"}}},
	{TYPE_NS, "NS", {{FIELD_NAME, "server"}}},
	{TYPE_SOA, "SOA", {{FIELD_NAME, "primary"}, {FIELD_NAME, "mailbox"}, {FIELD_U32, "serial"},
	    {FIELD_PERIOD, "refresh"}, {FIELD_PERIOD, "retry"}, {FIELD_PERIOD, "expire"},
	    {FIELD_PERIOD, "minimum"}}},
	{TYPE_NAPTR, "NAPTR", {{FIELD_U16, "order"}, {FIELD_U16, "preference"},
	    {FIELD_STRING, "flags"}, {FIELD_STRING, "service"}, {FIELD_REGEXP, "regexp"},
	    {FIELD_NAME, "replacement"}}},
	{TYPE_CNAME, "CNAME", {{FIELD_NAME, "target"}}},
	{TYPE_DNAME, "DNAME", {{FIELD_NAME, "target"}}},
	{TYPE_PTR, "PTR", {{FIELD_NAME, "target"}}},
	{TYPE_TXT, "TXT", {{FIELD_STRINGS, "text"}}},
	{TYPE_HTTPS, "HTTPS", {{FIELD_U16, "priority"}, {FIELD_NAME, "target"}, {FIELD_PARAMS, "parameters"}}},
	{TYPE_SVCB, "SVCB", {{FIELD_U16, "priority"}, {FIELD_NAME, "target"}, {FIELD_PARAMS, "parameters"}}},
	{TYPE_TLSA, "TLSA", {{FIELD_BYTES, "data"}}},
	{TYPE_DS, "DS", {{FIELD_BYTES, "data"}}},
	{TYPE_DNSKEY, "DNSKEY", {{FIELD_BYTES, "data"}}},
	{TYPE_URI, "URI", {{FIELD_U16, "priority"}, {FIELD_U16, "weight"}, {FIELD_REST, "target"}}},
};
/* clang-format on */

const struct rrtype *
rrtype_find(uint16_t code)
{
	for (size_t i = 0; i < COUNT(types); i++)
		if (types[i].code == code)
			return &types[i];
	return NULL;
}

bool
rrtype_is_listed(uint16_t code)
{
	return code == TYPE_SRV || code == TYPE_NAPTR || rrtype_is_svcb(code);
}

const struct rrtype *
rrtype_named(struct span name)
{
	for (size_t i = 0; i < COUNT(types); i++)
		if (span_is(name, types[i].name))
			return &types[i];
	return NULL;
}

void
rrtype_format(struct buf *out, uint16_t code)
{
	const ldns_rr_descriptor *known = ldns_rr_descript(code);

	if (known != NULL && known->_name != NULL && known->_type == code)
		buf_puts(out, known->_name);
	else
		buf_printf(out, "TYPE%u", code);
}

size_t
field_size(enum field_kind kind, const uint8_t *wire, size_t at, size_t end, bool *compressed)
{
	size_t next = at;

	if (at >= end)
		return 0;
	switch (kind) {
	case FIELD_U16:
		next += 2;
		break;
	case FIELD_IPV6:
		next += 16;
		break;
	case FIELD_NAME:
		if (!name_unpack(NULL, wire, end, &next, compressed))
			return 0;
		break;
	case FIELD_STRING:
	case FIELD_REGEXP:
		next += wire[at] + 1U;
		break;
	case FIELD_STRINGS:
		while (next < end)
			next += wire[next] + 1U;
		break;
	case FIELD_REST:
	case FIELD_PARAMS:
	case FIELD_BYTES:
		next = end;
		break;
	default:
		next += 4;
	}
	return next <= end ? next - at : 0;
}

bool
rdata_fits(const struct rrtype *type, const uint8_t *wire, size_t at, size_t end, bool *compressed)
{
	for (const struct field *f = type->fields; f->kind != FIELD_END; f++) {
		size_t size = field_size(f->kind, wire, at, end, compressed);

		if (size == 0 && f->kind != FIELD_PARAMS)
			return false;
		at += size;
	}
	return at == end;
}

void
rdata_lower(uint16_t type, uint8_t *data, size_t len)
{
	size_t at = 0;

	if (type == TYPE_PTR || rrtype_is_address(type))
		return;
	for (const struct field *f = rrtype_find(type)->fields; f->kind != FIELD_END; f++) {
		if (f->kind == FIELD_NAME)
			name_lower(data + at);
		if (f[1].kind != FIELD_END)
			at += field_size(f->kind, data, at, len, NULL);
	}
}

struct span
string_next(const uint8_t **p)
{
	struct span text = {(const char *)*p + 1, **p};

	*p += text.len + 1;
	return text;
}

struct naptr
rr_naptr(const struct rr *rr)
{
	struct naptr naptr = {.order = get16(rr->data), .preference = get16(rr->data + 2)};
	const uint8_t *p = rr->data + 4;

	naptr.flags = string_next(&p);
	naptr.service = string_next(&p);
	naptr.regexp = string_next(&p);
	naptr.replacement = p;
	return naptr;
}

uint32_t
rr_soa_serial(const struct rr *rr)
{
	return get32(rr->data + rr->len - SOA_NUMBERS_SIZE);
}

uint32_t
rr_soa_minimum(const struct rr *rr)
{
	return get32(rr->data + rr->len - 4);
}

size_t
rr_stored_size(const struct rr *rr)
{
	return rr->len +
	    (rr->flags & (RR_LOST_BACKSLASH | RR_UNPARSED) ? rr->data[rr->len] + 1U : 0);
}

int
rr_compare_data(const void *left, const void *right)
{
	const struct rr *a = left, *b = right;
	int order = memcmp(a->data, b->data, MIN(a->len, b->len));

	return order != 0 ? order : COMPARE(a->len, b->len);
}

struct rrs
rrs_sorted(struct arena *arena, struct rrs rrs)
{
	struct rr *copy = arena_copy(arena, rrs.at, rrs.len * sizeof *copy);

	mem_sort(copy, rrs.len, sizeof *copy, rr_compare_data);
	return (struct rrs){copy, rrs.len};
}

const struct rr *
rrs_first(struct rrs rrs)
{
	const struct rr *first = NULL;

	EACH (const struct rr, rr, rrs)
		if (first == NULL || rr->index < first->index)
			first = rr;
	return first;
}

bool
rrs_has(struct rrs rrs, const struct rr *rr)
{
	EACH (const struct rr, member, rrs)
		if (rr_compare_data(member, rr) == 0)
			return true;
	return false;
}

uint32_t
rrs_least_ttl(struct rrs rrs)
{
	uint32_t ttl = TTL_MAX;

	EACH (const struct rr, rr, rrs)
		ttl = MIN(ttl, rr->ttl);
	return ttl;
}

size_t
rrs_real_targets(struct rrs rrs)
{
	size_t count = 0;

	EACH (const struct rr, rr, rrs)
		count += rr->type == TYPE_SRV && !name_is_root(rr_srv(rr).target);
	return count;
}

bool
rrs_equal(struct rrs a, struct rrs b)
{
	if (a.len != b.len)
		return false;
	/* Sets are sorted, or nearly, so the search for each record ends where it starts. */
	for (size_t i = 0; i < a.len; i++)
		for (size_t j = 0; rr_compare_data(&a.at[i], &b.at[(i + j) % b.len]) != 0;)
			if (++j == b.len)
				return false;
	return true;
}

void
field_format(struct buf *out, enum field_kind kind, const uint8_t *data, size_t len)
{
	struct address address;

	switch (kind) {
	case FIELD_U16:
		buf_uint(out, get16(data));
		break;
	case FIELD_U32:
	case FIELD_PERIOD:
		buf_uint(out, get32(data));
		break;
	case FIELD_IPV4:
	case FIELD_IPV6:
		address = address_of(data, len);
		address_format(out, &address);
		break;
	case FIELD_NAME:
		name_format(out, data);
		break;
	case FIELD_PARAMS:
	case FIELD_BYTES:
		if (kind == FIELD_PARAMS &&
		    svcb_fault((struct span){(const char *)data, len}) == NULL)
			svcb_format(out, (struct span){(const char *)data, len});
		else
			buf_hex(out, data, len);
		break;
	case FIELD_REST:
		string_format(out, (struct span){(const char *)data, len});
		break;
	default:
		for (const uint8_t *p = data; p < data + len;) {
			buf_puts(out, p > data ? " " : "");
			string_format(out, string_next(&p));
		}
	}
}

void
rr_format_data(struct buf *out, const struct rr *rr)
{
	size_t at = 0;

	if (rrtype_is_svcb(rr->type) &&
	    (svcb_fault(rr_svcb(rr).params) || svcb_contradiction(rr_svcb(rr).params))) {
		buf_printf(out, "\\# %u ", rr->len);
		buf_hex(out, rr->data, rr->len);
		return;
	}
	for (const struct field *f = rrtype_find(rr->type)->fields; f->kind != FIELD_END; f++) {
		size_t size = field_size(f->kind, rr->data, at, rr->len, NULL);

		if (at > 0 && size > 0)
			buf_putc(out, ' ');
		field_format(out, f->kind, rr->data + at, size);
		at += size;
	}
}

void
rr_format(struct buf *out, const struct rr *rr)
{
	name_format(out, rr->owner);
	buf_printf(out, " %u IN %s ", rr->ttl, rrtype_find(rr->type)->name);
	rr_format_data(out, rr);
}

/* RFC 6763 section 6: each string is one attribute, and the first with a key counts. */
struct span
rr_txt_attribute(const struct rr *txt, const char *key)
{
	for (const uint8_t *p = txt->data; p < txt->data + txt->len;) {
		struct span value = string_next(&p);

		if (span_is(span_cut(&value, "="), key))
			return value;
	}
	return span_of("");
}

void
rr_write(struct buf *out, const struct rr *rr)
{
	buf_add(out, rr->owner, name_size(rr->owner));
	buf_add16(out, rr->type);
	buf_add16(out, CLASS_IN);
	buf_add32(out, rr->ttl);
	buf_add16(out, rr->len);
	buf_add(out, rr->data, rr->len);
}
