#include "dns/form.h"

/* In double quotes, as JSON and JavaScript read it. */
static void
put_quoted(struct buf *out, struct buf *text)
{
	buf_putc(out, '"');
	for (size_t i = 0; i < text->len; i++) {
		buf_puts(out, is_one_of(text->data[i], "\"\\") ? "\\" : "");
		buf_putc(out, text->data[i]);
	}
	buf_putc(out, '"');
	buf_clear(text);
}

/* Its fields in order. Each has its name in front if `named`, and text is quoted. */
static void
put_fields(struct buf *out, const struct rr *rr, bool named)
{
	const struct rrtype *type = rrtype_find(rr->type);
	size_t at = 0;

	for (const struct field *field = type->fields; field->kind != FIELD_END; field++) {
		size_t size = field_size(field->kind, rr->data, at, rr->len, NULL);
		const char *quote = field->kind == FIELD_NAME && !named ? "\"" : "";

		buf_printf(out, "%s%s%s%s", at > 0 ? ", " : "", named ? field->name : "",
		    named ? ": " : "", quote);
		field_format(out, field->kind, rr->data + at, size);
		buf_puts(out, quote);
		at += size;
	}
}

static void
put_dnsmasq(struct buf *out, const struct rr *rr, struct arena *arena)
{
	if (rr->type == TYPE_SRV) {
		struct srv srv = rr_srv(rr);

		buf_printf(out, "srv-host=%s,%s,%u,%u,%u", name_host(arena, rr->owner),
		    name_host(arena, srv.target), srv.port, srv.priority, srv.weight);
	} else {
		struct naptr rule = rr_naptr(rr);

		buf_printf(out, "naptr-record=%s,%u,%u,%.*s,%.*s,%.*s", name_host(arena, rr->owner),
		    rule.order, rule.preference, SPAN_ARG(rule.flags), SPAN_ARG(rule.service),
		    SPAN_ARG(rule.regexp));
		if (!name_is_root(rule.replacement))
			buf_printf(out, ",%s", name_host(arena, rule.replacement));
	}
}

void
form_format(struct buf *out, const struct rr *rr)
{
	enum form form =
	    rr->type == TYPE_SRV || rr->type == TYPE_NAPTR ? rr->place.form : FORM_MASTER;
	const char *type = form == FORM_MASTER ? NULL : rrtype_find(rr->type)->name;
	struct arena arena = {0};
	struct buf data = {0};

	switch (form) {
	case FORM_DNSMASQ:
		put_dnsmasq(out, rr, &arena);
		break;
	case FORM_OCTODNS:
		buf_puts(out, "the value {");
		put_fields(out, rr, true);
		buf_printf(out, "} for %s", name_text(&arena, rr->owner));
		break;
	case FORM_ROUTE53:
		buf_puts(out, "{\"Value\": ");
		rr_format_data(&data, rr);
		put_quoted(out, &data);
		buf_printf(out, "} in the %s set %s", type, name_text(&arena, rr->owner));
		break;
	case FORM_DNSCONTROL:
		buf_printf(out, "%s(\"%s\", ", type, name_text(&arena, rr->owner));
		put_fields(out, rr, false);
		buf_putc(out, ')');
		break;
	default:
		buf_puts(out,
		    form == FORM_UNBOUND        ? "local-data: '"
		        : form == FORM_NSUPDATE ? "update add "
		                                : "");
		rr_format(out, rr);
		buf_puts(out, form == FORM_UNBOUND ? "'" : "");
	}
	arena_clear(&arena);
}
