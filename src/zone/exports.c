/* JSON: Route 53's list-resource-record-sets, and DNSControl's print-ir. */
#include "zone/import.h"

/* Route 53 writes escapes in octal, where master files have decimal. */
static struct span
from_octal(struct import *import, struct span text)
{
	struct buf out = {0};

	for (size_t i = 0; i < text.len; i++) {
		const char *p = text.at + i;

		if (*p == '\\' && i + 3 < text.len && is_one_of(p[1], "0123") && is_digit(p[2]) &&
		    is_digit(p[3])) {
			buf_printf(
			    &out, "\\%03d", (p[1] - '0') * 64 + (p[2] - '0') * 8 + p[3] - '0');
			i += 3;
			continue;
		}
		buf_putc(&out, *p == '\n' ? ' ' : *p);
		if (*p == '\\' && i + 1 < text.len && p[1] == '\\')
			buf_putc(&out, text.at[++i]);
	}
	return span_of(buf_keep(&out, &import->arena));
}

static bool
read_route53_set(struct import *import, const struct value *set)
{
	struct span name = from_octal(import, value_text(set, "Name")),
	            type = value_text(set, "Type"), ttl = value_text(set, "TTL");

	import->flags = value_member(set, "SetIdentifier") ? RR_ALTERNATIVE : 0;
	if (value_member(set, "AliasTarget") != NULL) {
		import_word(import, name);
		import_other_type(
		    import, span_among(type, "A AAAA CNAME") ? span_of("ALIAS") : type);
		return import_record(import, set->line, NAME_ROOT);
	}
	EACH_VALUE (record, value_member(set, "ResourceRecords")) {
		import_word(import, name);
		import_word(import, ttl.len > 0 ? ttl : span_of("300"));
		import_word(import, type);
		buf_printf(&import->record, " %.*s",
		    SPAN_ARG(from_octal(import, value_text(record, "Value"))));
		if (!import_record(import, record->line, NAME_ROOT))
			return false;
	}
	return true;
}

static bool
read_route53(struct import *import, const struct value *root, const struct value *sets)
{
	bool cut = span_is(value_text(root, "IsTruncated"), "true") ||
	    value_member(root, "NextToken") != NULL;
	uint8_t name[NAME_SIZE];

	import->form = FORM_ROUTE53;
	EACH_VALUE (set, sets) {
		if (!read_route53_set(import, set))
			return false;
		if (cut && name_parse(name, value_text(set, "Name"), NAME_ROOT) == NULL)
			master_mark(import->master, name, MARK_PARTIAL);
	}
	return true;
}

/* A field that is zero or empty is left out. */
static bool
read_dnscontrol_record(struct import *import, const struct value *record, const uint8_t *origin)
{
	static const char *const numbers[][4] = {{"SRV", "srvpriority", "srvweight", "srvport"},
	    {"NAPTR", "naptrorder", "naptrpreference"}, {"HTTPS SVCB", "svcpriority"}};
	static const char *const strings[] = {"naptrflags", "naptrservice", "naptrregexp"};
	struct span type = value_text(record, "type"), ttl = value_text(record, "ttl"),
	            target = value_text(record, "target");

	import_word(import, value_text(record, "name"));
	import_word(import, ttl.len > 0 ? ttl : span_of("300"));
	if (!span_among(type, "A AAAA CNAME DNAME NS PTR TXT SRV NAPTR HTTPS SVCB")) {
		import_other_type(import, type);
		return import_record(import, record->line, origin);
	}
	import_word(import, type);
	for (size_t i = 0; i < COUNT(numbers); i++)
		for (size_t j = 1; j < COUNT(numbers[i]) && numbers[i][j] != NULL &&
		     span_among(type, numbers[i][0]);
		     j++)
			import_word(import,
			    value_member(record, numbers[i][j]) ? value_text(record, numbers[i][j])
			                                        : span_of("0"));
	for (size_t i = 0; i < COUNT(strings) && span_is(type, "NAPTR"); i++)
		import_string(import, value_text(record, strings[i]));
	if (span_is(type, "TXT"))
		import_string(import, target);
	else
		import_word(import, target.len > 0 ? target : span_of("."));
	buf_printf(&import->record, " %.*s", SPAN_ARG(value_text(record, "svcparams")));
	return import_record(import, record->line, origin);
}

static bool
read_dnscontrol(struct import *import, const struct value *domains)
{
	import->form = FORM_DNSCONTROL;
	EACH_VALUE (domain, domains) {
		struct span name = value_text(domain, "name");
		uint8_t origin[NAME_SIZE];

		/* A tag for split horizons follows the "!". */
		if (!name_from_user(origin, span_cut(&name, "!"), import->error))
			return FAIL(import->error, "%s:%u: the domain's name is not valid: %s",
			    import->name, domain->line, import->error->text);
		master_mark(import->master, origin, MARK_APEX);
		if (span_is(value_text(domain, "keepunknown"), "true") ||
		    value_member(domain, "unmanaged") != NULL)
			master_mark(import->master, origin, MARK_PARTIAL);
		EACH_VALUE (record, value_member(domain, "records"))
			if (!read_dnscontrol_record(import, record, origin))
				return false;
	}
	return true;
}

bool
import_json(struct import *import)
{
	const struct value *root = document_from_json(&import->arena, import->text, import->error),
	                   *list;

	if (root == NULL)
		return FAIL(import->error, "%s:%s", import->name, import->error->text);
	if ((list = value_member(root, "ResourceRecordSets")) != NULL ||
	    value_member((list = root)->first, "ResourceRecords") != NULL)
		return read_route53(import, root, list);
	if ((list = value_member(root, "domains")) != NULL)
		return read_dnscontrol(import, list);
	return FAIL(import->error,
	    "%s: this is not a file of records that srvq can read; it looks like JSON, but neither "
	    "Route 53's nor DNSControl's",
	    import->name);
}
