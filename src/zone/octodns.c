/* A zone of octoDNS's YAML provider. */
#include "zone/import.h"
#include "zone/origin.h"

static void
add_parameters(struct import *import, const struct value *parameters)
{
	EACH_VALUE (parameter, parameters) {
		struct buf text = {0};

		buf_printf(&text, "%.*s%s%.*s", SPAN_ARG(parameter->key),
		    parameter->text.len > 0 ? "=" : "", SPAN_ARG(parameter->text));
		EACH_VALUE (item, parameter)
			buf_printf(&text, "%c%.*s", item == parameter->first ? '=' : ',',
			    SPAN_ARG(item->text));
		import_word(import, (struct span){text.data, text.len});
		buf_clear(&text);
	}
}

/* A name in the data is meant in full, with or without its dot. */
static bool
read_value(
    struct import *import, struct span owner, const struct value *record, const struct value *value)
{
	struct span type = value_text(record, "type"), ttl = value_text(record, "ttl");
	const struct rrtype *layout = rrtype_named(type);

	import_word(import, owner);
	import_word(import, ttl.len > 0 ? ttl : span_of("3600"));
	if (layout == NULL || layout->fields[0].kind == FIELD_BYTES) {
		import_other_type(import, type);
		return import_record(import, value->line, NAME_ROOT);
	}
	import_word(import, type);
	if (value->kind == VALUE_SCALAR) {
		(layout->code == TYPE_TXT ? import_string : import_word)(import, value->text);
	} else if (span_among(type, "HTTPS SVCB")) {
		import_word(import, value_text(value, "svcpriority"));
		import_word(import, value_text(value, "targetname"));
		add_parameters(import, value_member(value, "svcparams"));
	}
	for (const struct field *f = layout->fields;
	     value->kind != VALUE_SCALAR && !span_among(type, "HTTPS SVCB") && f->kind != FIELD_END;
	     f++) {
		if (value_member(value, f->name) == NULL)
			return import_fault(import, value->line,
			    arena_printf(
			        &import->arena, "the %s value has no %s", layout->name, f->name));
		(f->kind == FIELD_U16 || f->kind == FIELD_NAME ? import_word : import_string)(
		    import, value_text(value, f->name));
	}
	return import_record(import, value->line, NAME_ROOT);
}

static bool
read_record(struct import *import, struct span owner, const struct value *record)
{
	const struct value *values = value_member(record, "values");

	values = values ? values : value_member(record, "value");
	if (span_is(value_text(value_member(record, "octodns"), "ignored"), "true") ||
	    record->kind == VALUE_SCALAR) {
		/* It is kept elsewhere, or included. */
		master_mark(import->master, import->origin, MARK_PARTIAL);
		return true;
	}
	if (values == NULL || value_text(record, "type").len == 0)
		return import_fault(
		    import, record->line, "a record needs a type, and a value or values");
	if (values->kind != VALUE_LIST)
		return read_value(import, owner, record, values);
	EACH_VALUE (value, values)
		if (!read_value(import, owner, record, value))
			return false;
	return true;
}

static bool
has_records(const struct value *root)
{
	EACH_VALUE (node, root)
		if (root->kind == VALUE_MAP &&
		    rrtype_named(
		        value_text(node->kind == VALUE_LIST ? node->first : node, "type")) != NULL)
			return true;
	return false;
}

bool
import_octodns(struct import *import)
{
	const struct value *root = document_from_yaml(&import->arena, import->text, import->error);

	import->form = FORM_OCTODNS;
	if (root == NULL)
		return FAIL(import->error, "%s:%s", import->name, import->error->text);
	if (!has_records(root))
		return FAIL(import->error,
		    "%s: this is not a file of records that srvq can read; it looks like YAML, but "
		    "not a zone of octoDNS",
		    import->name);
	if (import->origin == NULL &&
	    (import->origin = origin_from_path(import->name, &import->arena)) == NULL)
		return FAIL(import->error,
		    "%s: octoDNS takes the zone from the file's name, and this one gives none; "
		    "give --origin NAME",
		    import->name);
	master_mark(import->master, import->origin, MARK_APEX);
	EACH_VALUE (node, root) {
		struct span owner =
		    span_of(arena_printf(&import->arena, "%.*s%s%s", SPAN_ARG(node->key),
		        node->key.len > 0 ? "." : "", name_text(&import->arena, import->origin)));

		if (node->kind != VALUE_LIST && !read_record(import, owner, node))
			return false;
		for (const struct value *record = node->kind == VALUE_LIST ? node->first : NULL;
		     record != NULL; record = record->next)
			if (!read_record(import, owner, record))
				return false;
	}
	return true;
}
