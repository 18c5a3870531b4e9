/* Matrix federation, as its Server-Server API resolves a server name. */
#include "lookup/web.h"
#include "protocol/toolkit.h"
#include "util/document.h"

#define MATRIX_PORT 8448

/* clang-format off */
static const struct service services[] = {
	{.labels = "_matrix-fed._tcp", .transport = "tls", .port = MATRIX_PORT, .flags = SERVICE_SECURE},
	{.labels = "_matrix._tcp", .transport = "tls", .port = MATRIX_PORT, .flags = SERVICE_SECURE},
	{0},
};
/* clang-format on */

static struct remark *
remark_on_file(
    struct walk *walk, enum remark_kind kind, const char *url, const char *what, const char *why)
{
	struct remark *remark = report_remark(walk->report, kind, walk->domain,
	    "%s %s (%s), so homeservers %s", url, what, why,
	    kind == REMARK_VIOLATION ? "pass it over" : "may go elsewhere than shown");

	remark->layer = LAYER_SERVICE;
	remark->id = kind == REMARK_VIOLATION ? "matrix-well-known" : NULL;
	return remark;
}

/* Sets the host and port of `server` if the domain delegates. A broken file counts as none. */
static bool
read_delegation(struct walk *walk, struct query *server)
{
	const char *url = arena_printf(walk->arena, "https://%s/.well-known/matrix/server",
	    name_host(walk->arena, walk->domain));
	struct web_page page = web_get(walk->lookup, url);
	const struct value *document;
	struct error error;

	if (page.outcome == PAGE_FOUND && !json_available(&error))
		page = (struct web_page){.outcome = PAGE_UNKNOWN, .why = error.text};
	if (page.outcome == PAGE_FOUND) {
		document = document_from_json(walk->arena, page.body, &error);
		if (query_set_host(
		        server, value_text(document, "m.server"), true, walk->arena, &error) &&
		    (server->name == NULL || name_is_safe(server->name)))
			return true;
		page = (struct web_page){.outcome = PAGE_BROKEN,
		    .why = document ? "its m.server is not HOST or HOST:PORT" : "it is not JSON"};
	}
	if (page.outcome == PAGE_BROKEN)
		remark_on_file(walk, REMARK_VIOLATION, url, "is broken", page.why)->fix =
		    "serve {\"m.server\": \"HOST:PORT\"} there, with a valid certificate. If the "
		    "domain does not delegate, answer 404";
	else if (page.outcome == PAGE_UNKNOWN)
		remark_on_file(walk, REMARK_UNCHECKED, url, "was not fetched", page.why);
	else if (page.outcome == PAGE_ABSENT)
		walk_note(walk, arena_printf(walk->arena, "there is no %s (%s)", url, page.why));
	return false;
}

/* Reports the SRV records that homeservers never ask for, as the file sends them elsewhere. */
static void
check_unused_srv(struct walk *walk, const struct services *picked, const struct query *server)
{
	walk->check_only = true;
	for (size_t i = 0; i < picked->len; i++) {
		const struct fetch *set = walk_ask_service(walk, picked->at[i]).fetch;
		struct srv srv;

		if (rrs_real_targets(set->records) == 0)
			continue;
		srv = rr_srv(set->records.at);
		vet_violation(walk, "matrix-srv-unused",
		    set->records.len == 1 && server->name && name_equal(srv.target, server->name) &&
		            srv.port == server->port
		        ? SEVERITY_NOTE
		        : SEVERITY_WARNING,
		    set->end, set->records.at,
		    arena_printf(walk->arena,
		        "homeservers never use %s, as /.well-known/matrix/server comes first and "
		        "names %s",
		        name_host(walk->arena, set->question.name), server->text))
		    ->fix = "remove these records, or the file if they are the ones that are meant";
	}
	walk->check_only = false;
}

/* With a port in the file, homeservers look up nothing but the host's addresses. */
static void
check_named_host(struct walk *walk)
{
	const struct fetch *four = walk_consult(walk, NULL, TYPE_A),
	                   *six = walk_consult(walk, NULL, TYPE_AAAA);
	const char *host = name_host(walk->arena, walk->domain);

	if (outcome_is_absence(four->outcome) && outcome_is_absence(six->outcome))
		vet_missing(walk, "matrix-well-known", SEVERITY_ERROR, four, NULL,
		    arena_printf(walk->arena,
		        "/.well-known/matrix/server names %s, which has no address", host))
		    ->fix = arena_printf(
		    walk->arena, "correct the name in that file, or give %s an address", host);
}

static void
delegate(struct walk *walk, const struct services *picked, struct query *server)
{
	const uint8_t *domain = walk->domain;
	bool elsewhere = server->name == NULL || !name_equal(server->name, domain);

	server->absolute = true;
	server->text = server->name ? name_host(walk->arena, server->name)
	                            : address_text(walk->arena, &server->literal);
	if (server->port != 0)
		server->text = arena_printf(walk->arena, "%s:%u", server->text, server->port);
	walk_note(walk,
	    arena_printf(walk->arena, "/.well-known/matrix/server delegates to %s", server->text));
	if (walk->options->check && (elsewhere || server->port != 0))
		check_unused_srv(walk, picked, server);
	walk->query = server;
	walk->domain = server->name ? server->name : domain;
	if (walk->options->check && elsewhere && server->name != NULL && server->port != 0)
		check_unused_srv(walk, picked, server);
	if (walk->options->check && server->name != NULL && server->port != 0)
		check_named_host(walk);
	if (!profile_use_literal(walk, picked))
		profile_use_srv(walk, picked);
	walk->domain = domain;
}

static void
vet(struct walk *walk, const struct fetch *set, const struct service *service)
{
	const struct fetch *newer;

	if (!walk->options->check || service == &services[0])
		return;
	newer = walk_consult(walk, services[0].labels, TYPE_SRV);
	if (newer->records.len > 0 && !rrs_equal(newer->records, set->records))
		vet_violation(walk, "matrix-old-name", SEVERITY_WARNING, set->end, set->records.at,
		    arena_printf(walk->arena,
		        "homeservers take %s first, and its records differ from these, which only "
		        "old ones use",
		        name_host(walk->arena, newer->question.name)))
		    ->fix = "publish the same records under both names";
}

static void
matrix_walk(struct walk *walk, const struct services *picked)
{
	struct query *server = arena_copy(walk->arena, walk->query, sizeof *server);

	server->name = NULL;
	if (walk->options->http == NULL)
		report_remark(walk->report, REMARK_UNCHECKED, walk->domain,
		    "a homeserver first fetches /.well-known/matrix/server from this domain over "
		    "HTTPS; add --well-known to do the same");
	if (walk->options->http != NULL && read_delegation(walk, server))
		delegate(walk, picked, server);
	else if (!walk_waiting(walk))
		profile_use_srv(walk, picked);
}

/* What a web server gives for a path that it does not pass on. */
static enum verdict
not_passed_on(struct conversation *c, const char *path, const char *wanted)
{
	c->result->fix = arena_printf(c->arena,
	    "have the virtual host for %s pass /_matrix on to the homeserver. Peers ask for that "
	    "name, and an SRV record does not change it",
	    c->name);
	return conversation_end(
	    c, VERDICT_ERROR, "HTTP status %ld under %s, and no %s", c->status, path, wanted);
}

static enum verdict
hear_key(struct conversation *c)
{
	struct error ignored;
	struct span name = value_text(document_from_json(c->arena, c->in, &ignored), "server_name");

	if (c->status != 200 || name.len == 0)
		return not_passed_on(c, "/_matrix/key", "server key");
	c->served = arena_strndup(c->arena, name.at, name.len);
	return conversation_end(
	    c, VERDICT_UP, "it is the homeserver of %s", conversation_quote(c, name));
}

static enum verdict
hear_version(struct conversation *c)
{
	struct error ignored;
	const struct value *server =
	    value_member(document_from_json(c->arena, c->in, &ignored), "server");

	if (c->status != 200 || server == NULL)
		return not_passed_on(c, "/_matrix/federation", "server version");
	return conversation_end(c, VERDICT_UP, "federation answers");
}

static const struct dialogue key = {
    .name = "Matrix", .available = json_available, .hear = hear_key};
static const struct dialogue version = {
    .name = "Matrix", .available = json_available, .hear = hear_version};

static void
follow_up(struct approach *approach)
{
	const char *authority = approach_authority(
	    approach, approach->identity.domain, approach->port_given ? approach->to.port : 0);
	const struct visit_outcome *outcome =
	    approach_request(approach, &key, authority, "/_matrix/key/v2/server");

	if (outcome == NULL || outcome->served == NULL)
		return;
	/* A plain SRV name may be the end of a delegation, so any server name is accepted. */
	if (approach->asked_for == NULL || span_is(span_of(outcome->served), approach->asked_for))
		approach_request(approach, &version, authority, "/_matrix/federation/v1/version");
	else
		approach_adopt(approach,
		    &(struct probe_result){.fault = FAULT_ERROR,
		        .detail = arena_printf(approach->arena, "%s, not of %s",
		            outcome->result.detail, approach->asked_for),
		        .fix = arena_printf(approach->arena,
		            "see that requests for %s reach the homeserver whose server_name that "
		            "is",
		            approach->asked_for)});
}

const struct protocol matrix_protocol = {
    .name = "matrix",
    .nicknames = "synapse",
    .title = "Matrix federation",
    .services = services,
    .combine = COMBINE_FIRST,
    .flags = PROTOCOL_FALLBACK | PROTOCOL_STOPS | PROTOCOL_LITERALS | PROTOCOL_NO_DANE |
        PROTOCOL_HTTP | PROTOCOL_NOTIMP_IS_NONE,
    .sigils = "@#!",
    .walk = matrix_walk,
    .vet = vet,
    .certificate = {.name = CERTIFIED_DOMAIN, .no_common_name = true},
    .follow_up = follow_up,
};
