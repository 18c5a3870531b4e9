#include "lookup/naptr.h"

#include "dns/limits.h"
#include "lookup/ddds.h"
#include "lookup/snaptr.h"

static bool
accepts_tag(const struct application *app, struct span field, const struct service **service)
{
	(void)service;
	return naptr_service_has(field, app->tag);
}

/* RFC 6116 section 3.4.3. The types that start with P- are for private networks. */
static bool
accepts_enum(const struct application *app, struct span field, const struct service **service)
{
	bool public = false;

	for (struct span rest = field; rest.len > 0;) {
		struct span type = span_cut(&rest, "+");

		public |= !span_is(type, "E2U") && !span_starts(type, "P-");
	}
	return naptr_service_has(field, span_of("E2U")) && (public || app->tag.len > 0) &&
	    accepts_tag(app, field, service);
}

void
naptr_walk(struct walk *walk)
{
	const char *wanted = walk->options->naptr_service;
	struct span tag = span_of(wanted && walk->query->kind != QUERY_NAPTR_LINT ? wanted : "");

	if (walk->query->kind == QUERY_ENUM)
		ddds_walk(walk,
		    &(struct application){.name = "ENUM",
		        .flags = "u",
		        .regexps = REGEXP_FOR_URIS,
		        .backtracks = true,
		        .depth = LIMIT_ENUM_DEPTH,
		        .accepts = accepts_enum,
		        .tag = tag});
	else if (span_has(tag, ':') && !span_starts(tag, "E2U+"))
		snaptr_walk_tag(walk, tag);
	else
		ddds_walk(walk,
		    &(struct application){.name = "DDDS",
		        .flags = "saup",
		        .depth = LIMIT_NAPTR_DEPTH,
		        .accepts = accepts_tag,
		        .tag = tag});
}
