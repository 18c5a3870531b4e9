#include "output/encode.h"

#include "output/json.h"

/* RFC 3597 section 5 */
static void
put_generic(struct buf *out, const struct rr *rr)
{
	name_format(out, rr->owner);
	buf_printf(out, " %u IN TYPE%u \\# %u ", rr->ttl, rr->type, rr->len);
	buf_hex(out, rr->data, rr->len);
}

static void
put_octal(struct buf *out, struct span bytes)
{
	for (size_t i = 0; i < bytes.len; i++) {
		if (is_alnum(bytes.at[i]) || is_one_of(bytes.at[i], "-_*"))
			buf_putc(out, bytes.at[i]);
		else
			buf_printf(out, "\\%03o", (uint8_t)bytes.at[i]);
	}
}

/* tinydns-data's generic line, :fqdn:n:rdata:ttl */
static void
put_tinydns(struct buf *out, const struct rr *rr)
{
	buf_putc(out, ':');
	for (const uint8_t *name = rr->owner; !name_is_root(name); name = name_parent(name)) {
		buf_puts(out, name > rr->owner ? "." : "");
		put_octal(out, name_label(name));
	}
	buf_printf(out, ":%u:", rr->type);
	put_octal(out, (struct span){(const char *)rr->data, rr->len});
	buf_printf(out, ":%u", rr->ttl);
}

static void
put_wire(struct buf *out, const struct rr *rr)
{
	struct buf wire = {0};

	rr_write(&wire, rr);
	buf_hex(out, wire.data, wire.len);
	buf_clear(&wire);
}

void
output_encoded(struct page *page, const struct rr *rr)
{
	static const struct {
		const char *key;
		void (*put)(struct buf *out, const struct rr *rr);
	} forms[] = {{"text", rr_format}, {"wire", put_wire}, {"generic", put_generic},
	    {"tinydns", put_tinydns}};
	struct buf *out = &page->out, text = {0};

	if (page->style->format != FORMAT_JSON) {
		put_generic(out, rr);
		buf_putc(out, '\n');
		return;
	}
	buf_putc(out, '{');
	json_uint(out, "schema", JSON_SCHEMA);
	json_hex(out, "rdata", rr->data, rr->len);
	for (size_t i = 0; i < COUNT(forms); i++) {
		text.len = 0;
		forms[i].put(&text, rr);
		json_text(out, forms[i].key, buf_text(&text));
	}
	buf_puts(out, "}\n");
	buf_clear(&text);
}
