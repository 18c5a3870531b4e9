#include <stdlib.h>

#include "dns/ldns.h"
#include "output/encode.h"
#include "unit.h"

static void
add_number(struct buf *out, struct rng *rng)
{
	buf_add16(out, rng_below(rng, 4) == 0 ? 65535 * rng_below(rng, 2) : rng_below(rng, 65536));
}

static void
add_bytes(struct buf *out, struct rng *rng, size_t len)
{
	buf_putc(out, (int)len);
	while (len-- > 0)
		buf_putc(out, (int)rng_below(rng, 256));
}

static void
add_name(struct buf *out, struct rng *rng)
{
	for (size_t left = rng_below(rng, NAME_SIZE), len; left > 1; left -= len + 1)
		add_bytes(out, rng, len = 1 + rng_below(rng, MIN(left - 1, LABEL_SIZE)));
	buf_putc(out, 0);
}

/* ldns is the second opinion on what the text means. */
static void
assert_ldns_reads(const char *text, const struct buf *data)
{
	ldns_buffer *wire = ldns_buffer_new(2048);
	ldns_rr *rr;

	ck_assert_int_eq(ldns_rr_new_frm_str(&rr, text, 0, NULL, NULL), LDNS_STATUS_OK);
	ldns_rr_rdata2buffer_wire(wire, rr);
	ck_assert_uint_eq(ldns_buffer_position(wire), data->len);
	ck_assert_mem_eq(ldns_buffer_begin(wire), data->data, data->len);
	ldns_buffer_free(wire);
	ldns_rr_free(rr);
}

START_TEST(text_wire_and_generic_forms_round_trip)
{
	struct rng rng;

	rng_init(&rng, 2782, 0);
	for (int i = 0; i < 2000; i++) {
		struct rr rr = {.owner = N("owner.example"),
		    .type = i % 2 ? TYPE_SRV : TYPE_NAPTR,
		    .ttl = rng_below(&rng, TTL_MAX + 1ULL)};
		struct page page = {.style = &(struct style){0}};
		struct buf data = {0}, text = {0};

		for (int field = 0; field < (rr.type == TYPE_SRV ? 3 : 2); field++)
			add_number(&data, &rng);
		for (int field = 0; field < 3 && rr.type == TYPE_NAPTR; field++)
			add_bytes(&data, &rng, rng_below(&rng, 256));
		add_name(&data, &rng);
		rr.data = buf_bytes(&data);
		rr.len = data.len;
		rr_format(&text, &rr);
		assert_ldns_reads(buf_text(&text), &data);
		buf_putc(&text, '\n');
		output_encoded(&page, &rr);
		ck_assert(strcmp(zone_lines(span_of(buf_text(&text))), text.data) == 0);
		ck_assert(strcmp(zone_lines(span_of(buf_text(&page.out))), text.data) == 0);
		buf_clear(&page.out);
		buf_clear(&text);
		buf_clear(&data);
	}
}
END_TEST

void
record_tests(TCase *tc)
{
	tcase_add_test(tc, text_wire_and_generic_forms_round_trip);
}
