#include "protocol/endpoint.h"

#include "lookup/web.h"

/* A demand to log in, and most other refusals, come from the service itself. */
enum verdict
endpoint_hear(struct conversation *c)
{
	bool lacking = c->status == 404 || c->status == 410 || c->status == 421;

	return conversation_end(c, lacking || c->status >= 500 ? VERDICT_ERROR : VERDICT_UP,
	    "HTTP status %ld", c->status);
}

/* The path of the URL if it is on that server, and otherwise NULL. */
static const char *
path_within(struct approach *approach, const char *url, const char *authority)
{
	const char *origin = arena_printf(
	    approach->arena, "%s://%s/", approach->tls_first ? "https" : "http", authority);

	return url != NULL && span_starts(span_of(url), origin) ? url + strlen(origin) - 1 : NULL;
}

/* Another server would need a lookup of its own, so nothing is known of what lies there. */
static void
leave_redirect(struct approach *approach, const char *url)
{
	bool downgrades = approach->tls_first && span_starts(span_of(url), "http://");
	const char *quoted =
	    conversation_quote(&(struct conversation){.arena = approach->arena}, span_of(url));

	approach_adopt(approach,
	    &(struct probe_result){.fault = downgrades ? FAULT_NO_TLS : FAULT_UNCHECKED,
	        .detail = arena_printf(approach->arena, "it redirects to %s%s", quoted,
	            downgrades ? "" : ", which srvq has not followed"),
	        .fix =
	            "make the redirect start with https://. Behind a proxy, the service mostly has "
	            "to be told its public URL"});
}

bool
endpoint_request(struct approach *approach, const struct dialogue *dialogue)
{
	uint16_t port = approach->to.port, usual = approach->tls_first ? HTTPS_PORT : HTTP_PORT;
	const char *authority =
	    approach_authority(approach, approach->identity.host, port == usual ? 0 : port);
	const char *path = approach->path, *next;
	struct probe_result *result = &approach->result;

	for (int redirects = 0; path != NULL; redirects++, path = next) {
		const struct visit_outcome *outcome =
		    approach_request(approach, dialogue, authority, path);

		if (outcome == NULL)
			return false;
		next = path_within(approach, outcome->location, authority);
		if (next == NULL && outcome->location != NULL)
			leave_redirect(approach, outcome->location);
		if (next != NULL && redirects == LIMIT_REDIRECTS) {
			result->fault = FAULT_ERROR;
			result->detail = "more redirects than the limit of " QUOTE(LIMIT_REDIRECTS);
		}
		if (result->fault == FAULT_ERROR) {
			result->detail =
			    arena_printf(approach->arena, "%s for %s", result->detail, path);
			result->fix = arena_printf(approach->arena,
			    "have the web server pass %s on to the %s service, and see that this "
			    "runs",
			    path, dialogue->name);
			break;
		}
	}
	return result->fault == FAULT_NONE;
}
