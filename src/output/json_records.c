/* Names and records as JSON. */
#include "dns/svcb.h"
#include "output/json.h"
#include "output/writers.h"

void
json_put_name(struct buf *out, const uint8_t *name)
{
	size_t start = out->len;
	struct buf odd = {0};

	if (name == NULL) {
		buf_puts(out, "null");
		return;
	}
	buf_putc(out, '"');
	name_format(out, name);
	if (memchr(out->data + start, '\\', out->len - start) == NULL) {
		buf_putc(out, '"');
		return;
	}
	out->len = start;
	name_format(&odd, name);
	escape_json(out, (struct span){odd.data, odd.len});
	buf_clear(&odd);
}

void
json_put_naptr(struct buf *out, const struct rr *rr)
{
	struct naptr naptr = rr_naptr(rr);

	json_uint(out, "order", naptr.order);
	json_uint(out, "preference", naptr.preference);
	json_span(out, "flags", naptr.flags);
	json_span(out, "service", naptr.service);
	json_span(out, "regexp", naptr.regexp);
	json_name(out, "replacement", naptr.replacement);
}

static void
put_parameter(struct buf *out, struct svcb_param param)
{
	struct buf text = {0};

	json_separate(out);
	buf_putc(out, '"');
	svcb_format_key(out, param.key);
	buf_puts(out, "\":");
	if (svcb_key_is_list(param.key)) {
		for (buf_putc(out, '['); param.value.len > 0; text.len = 0) {
			svcb_next_item(&param, &text);
			json_span(out, NULL, (struct span){text.data, text.len});
		}
		buf_putc(out, ']');
	} else if (param.key == KEY_NO_DEFAULT_ALPN || param.key == KEY_OHTTP) {
		buf_puts(out, "true");
	} else if (param.key == KEY_PORT) {
		svcb_format_value(out, param);
	} else {
		svcb_format_value(&text, param);
		escape_json(out, (struct span){buf_text(&text), text.len});
	}
	buf_clear(&text);
}

static void
put_svcb(struct buf *out, const struct rr *rr)
{
	struct svcb svcb = rr_svcb(rr);
	struct svcb_param param;

	json_uint(out, "priority", svcb.priority);
	json_name(out, "target", svcb.target);
	if (svcb_fault(svcb.params) != NULL) {
		json_hex(out, "malformed", svcb.params.at, svcb.params.len);
		return;
	}
	json_raw(out, "params", "{");
	while (svcb_next(&svcb.params, &param))
		put_parameter(out, param);
	buf_putc(out, '}');
}

/* The records of a set start alike, so that part is made once and then copied. */
struct recorder {
	struct buf *out;
	const struct rr *last;
	size_t head, head_len;
};

static void
put_record_head(struct recorder *r, const struct rr *rr)
{
	struct buf *out = r->out;

	json_separate(out);
	if (r->last != NULL && r->last->owner == rr->owner && r->last->type == rr->type) {
		buf_room(out, r->head_len);
		buf_add(out, out->data + r->head, r->head_len);
		return;
	}
	r->last = rr;
	r->head = out->len;
	buf_putc(out, '{');
	json_name(out, "name", rr->owner);
	json_word(out, "type", rrtype_find(rr->type)->name);
	r->head_len = out->len - r->head;
}

static void
put_record(void *context, const struct rr *rr)
{
	struct buf *out = ((struct recorder *)context)->out;

	if (rr->type != TYPE_SRV && !rrtype_is_listed(rr->type))
		return;
	put_record_head(context, rr);
	JSON_NEXT_UINT(out, "ttl", rr->ttl);
	if (rr->type == TYPE_SRV) {
		struct srv srv = rr_srv(rr);

		JSON_NEXT_UINT(out, "priority", srv.priority);
		JSON_NEXT_UINT(out, "weight", srv.weight);
		JSON_NEXT_UINT(out, "port", srv.port);
		json_name(out, "target", srv.target);
	} else {
		(rr->type == TYPE_NAPTR ? json_put_naptr : put_svcb)(out, rr);
	}
	buf_putc(out, '}');
}

void
json_put_records(struct buf *out, const struct report *report)
{
	each_record(report, put_record, &(struct recorder){.out = out});
}
