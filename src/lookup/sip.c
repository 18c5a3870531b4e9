/* RFC 3263 section 4 */
#include "dns/limits.h"
#include "lookup/ddds.h"
#include "lookup/protocols.h"

static bool
accepts(const struct application *app, struct span field, const struct service **service)
{
	for (size_t i = 0; i < app->services->len; i++) {
		if (span_is(field, app->services->at[i]->tags)) {
			*service = app->services->at[i];
			return true;
		}
	}
	return false;
}

/* Section 4.1: what a domain that publishes SIP rules must publish. */
static void
check_publisher(struct walk *walk, const struct fetch *set)
{
	static const char *const required[] = {"SIPS+D2T", "SIP+D2T", "SIP+D2U"};
	const struct rr *first = NULL;
	struct buf lacking = {0};

	for (size_t i = 0; i < COUNT(required); i++) {
		bool present = false;

		EACH (const struct rr, rr, set->records) {
			present |= span_is(rr_naptr(rr).service, required[i]);
			first = first == NULL && present ? rr : first;
		}
		if (!present)
			buf_printf(&lacking, "%s%s", lacking.len > 0 ? " and " : "", required[i]);
	}
	if (first != NULL && lacking.len > 0)
		profile_breach(walk, SEVERITY_WARNING, set->end, first,
		    arena_printf(walk->arena,
		        "the SIP rules of %s lack %s, which RFC 3263 requires; clients with only "
		        "that transport cannot use them",
		        name_host(walk->arena, set->end), buf_text(&lacking)));
	buf_clear(&lacking);
}

void
sip_walk(struct walk *walk, const struct services *picked)
{
	struct application app = {.name = "SIP",
	    .flags = "sa",
	    .regexps = REGEXP_FOR_URIS,
	    .depth = LIMIT_NAPTR_DEPTH,
	    .accepts = accepts,
	    .services = picked};
	size_t first_step = walk->report->steps.len;

	if (walk->query->transport == NULL) {
		ddds_walk(walk, &app);
		if (walk_waiting(walk))
			return;
		if (walk->options->check)
			check_publisher(walk, walk_ask(walk, walk->domain, TYPE_NAPTR).fetch);
	}
	/* Once a rule has chosen the transport, even a fallback keeps to it. */
	for (size_t i = first_step; i < walk->report->steps.len; i++) {
		const struct step *step = &walk->report->steps.at[i];

		if (step->result == STEP_TAKEN && !step->shadow &&
		    accepts(&app, rr_naptr(step->rule).service, &walk->fallback.at[0])) {
			walk->fallback.len = 1;
			return;
		}
	}
	walk->found = false;
	profile_use_srv(walk, picked);
}
