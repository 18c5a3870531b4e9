/* The YAML half of util/document.h. */
#include <yaml.h>

#include "util/document.h"
#include "util/library.h"
#include "util/table.h"

/* clang-format off */
#define FUNCTIONS(X) \
	X(yaml_parser_initialize) X(yaml_parser_set_input_string) X(yaml_parser_parse) \
	X(yaml_parser_delete) X(yaml_event_delete)
/* clang-format on */
LIBRARY(yaml, "libyaml-0.so.2", "libyaml-0-2", FUNCTIONS)

struct reader {
	yaml_parser_t parser;
	yaml_event_t event;
	struct arena *arena;
	struct error *error;
	struct table anchors;
	size_t values;
};

struct anchor {
	const char *name;
	const struct value *value;
};

static bool
is_named(const void *anchor, const void *name)
{
	return strcmp(((const struct anchor *)anchor)->name, name) == 0;
}

static struct anchor *
anchor_named(struct reader *r, const char *name)
{
	uint32_t hash = table_hash(name, strlen(name));
	struct anchor *anchor = table_find(&r->anchors, hash, is_named, name);

	if (anchor == NULL) {
		anchor = arena_zero(r->arena, sizeof *anchor);
		anchor->name = arena_strdup(r->arena, name);
		table_add(&r->anchors, hash, anchor);
	}
	return anchor;
}

static bool
refuse(struct reader *r, const char *why)
{
	return FAIL(r->error, "%zu: %s", r->event.start_mark.line + 1, why);
}

static bool
advance(struct reader *r)
{
	yaml.yaml_event_delete(&r->event);
	return yaml.yaml_parser_parse(&r->parser, &r->event) ||
	    FAIL(r->error, "%zu: this is not valid YAML: %s", r->parser.problem_mark.line + 1,
	        r->parser.problem ? r->parser.problem : "no memory");
}

static bool read_value(struct reader *r, struct value *value, unsigned depth);

static bool
read_children(struct reader *r, struct value *parent, unsigned depth)
{
	for (const struct value **link = &parent->first; advance(r);) {
		struct value key = {0}, *child;

		if (r->event.type == YAML_SEQUENCE_END_EVENT ||
		    r->event.type == YAML_MAPPING_END_EVENT)
			return true;
		child = arena_zero(r->arena, sizeof *child);
		if ((parent->kind == VALUE_MAP && !(read_value(r, &key, depth) && advance(r))) ||
		    !read_value(r, child, depth))
			break;
		child->key = key.text;
		child->line = child->kind == VALUE_SCALAR && key.line > 0 ? key.line : child->line;
		parent->size += child->size;
		parent->height = MAX(parent->height, child->height + 1);
		*link = child;
		link = &child->next;
	}
	return false;
}

/*
 * An alias shares what it stands for. An anchor counts once its value is whole, so there are no
 * cycles.
 */
static bool
read_value(struct reader *r, struct value *value, unsigned depth)
{
	const yaml_event_t *e = &r->event;
	const yaml_char_t *name = e->type == YAML_SCALAR_EVENT ? e->data.scalar.anchor
	    : e->type == YAML_ALIAS_EVENT                      ? e->data.alias.anchor
	    : e->type == YAML_MAPPING_START_EVENT              ? e->data.mapping_start.anchor
	                                                       : e->data.sequence_start.anchor;
	struct anchor *anchor = name ? anchor_named(r, (const char *)name) : NULL;

	*value = (struct value){
	    .line = (uint32_t)e->start_mark.line + 1, .text = span_of(""), .size = 1};
	if (e->type == YAML_ALIAS_EVENT) {
		if (anchor == NULL || anchor->value == NULL)
			return refuse(r, "this alias has no anchor before it");
		*value = *anchor->value;
		anchor = NULL;
	}
	if ((r->values += value->size) > LIMIT_DOCUMENT_VALUES)
		return refuse(r,
		    "with its aliases it has more values than the limit of " QUOTE(
		        LIMIT_DOCUMENT_VALUES));
	if (depth + value->height > LIMIT_DOCUMENT_DEPTH)
		return refuse(
		    r, "it is nested deeper than the limit of " QUOTE(LIMIT_DOCUMENT_DEPTH));
	if (e->type == YAML_SCALAR_EVENT) {
		value->text =
		    (struct span){arena_strndup(r->arena, (const char *)e->data.scalar.value,
		                      e->data.scalar.length),
		        e->data.scalar.length};
		if (e->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
		    span_among(value->text, "~ null"))
			value->text.len = 0;
	} else if (e->type != YAML_ALIAS_EVENT) {
		value->kind = e->type == YAML_MAPPING_START_EVENT ? VALUE_MAP : VALUE_LIST;
		if (!read_children(r, value, depth + 1))
			return false;
	}
	if (anchor != NULL)
		anchor->value = arena_copy(r->arena, value, sizeof *value);
	return true;
}

bool
yaml_available(struct error *error)
{
	return yaml_load(error);
}

const struct value *
document_from_yaml(struct arena *arena, struct span text, struct error *error)
{
	struct reader r = {.arena = arena, .error = error};
	struct value *root = arena_zero(arena, sizeof *root), next;
	bool good = true;

	if (!yaml_load(error)) {
		error_set(error, "1: %s", error->text);
		return NULL;
	}
	if (!yaml.yaml_parser_initialize(&r.parser))
		mem_exhausted();
	yaml.yaml_parser_set_input_string(
	    &r.parser, (const unsigned char *)(text.len > 0 ? text.at : ""), text.len);
	while (good && (good = advance(&r)) && r.event.type != YAML_STREAM_END_EVENT) {
		if (r.event.type != YAML_DOCUMENT_START_EVENT ||
		    !(good = advance(&r) && read_value(&r, &next, 0)) ||
		    next.size + next.text.len == 1)
			continue;
		good = root->size == 0 || refuse(&r, "the file holds more than one document");
		*root = next;
	}
	yaml.yaml_event_delete(&r.event);
	yaml.yaml_parser_delete(&r.parser);
	table_clear(&r.anchors);
	return good ? root : NULL;
}
