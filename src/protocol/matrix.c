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
		    "serve {\"m.server\": \"HOST:PORT\"} there with a valid certificate, or answer "
		    "404";
	else if (page.outcome == PAGE_UNKNOWN)
		remark_on_file(walk, REMARK_UNCHECKED, url, "was not fetched", page.why);
	else if (page.outcome == PAGE_ABSENT)
		walk_note(walk, arena_printf(walk->arena, "there is no %s (%s)", url, page.why));
	return false;
}

/* The records at a name that homeservers never ask, as the file sends them elsewhere. */
static void
check_dead_letters(struct walk *walk, const struct services *picked, const struct query *server)
{
	walk->check_only = true;
	for (size_t i = 0; i < picked->len; i++) {
		const struct fetch *set = walk_ask_service(walk, picked->at[i]).fetch;
		struct srv srv;

		if (rrs_real_targets(set->records) == 0)
			continue;
		srv = rr_srv(set->records.at);
		vet_violation(walk,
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
		check_dead_letters(walk, picked, server);
	walk->query = server;
	walk->domain = server->name ? server->name : domain;
	if (walk->options->check && elsewhere && server->name != NULL && server->port != 0)
		check_dead_letters(walk, picked, server);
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
		vet_violation(walk, SEVERITY_WARNING, set->end, set->records.at,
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

/* A plain SRV name may be the end of a delegation, and then says nothing of the server's name. */
static enum verdict
hear_key(struct conversation *c)
{
	struct error ignored;
	struct span name = value_text(document_from_json(c->arena, c->in, &ignored), "server_name");

	if (c->status != 200 || name.len == 0) {
		c->result->fix = arena_printf(c->arena,
		    "have the web server on port %u of %s pass /_matrix/key on to the homeserver",
		    c->remote.port, c->host);
		return conversation_end(
		    c, VERDICT_ERROR, "HTTP status %ld, and no server key", c->status);
	}
	if (c->asked_for == NULL || span_is(name, c->asked_for))
		return conversation_end(
		    c, VERDICT_UP, "the key is that of %s", conversation_quote(c, name));
	c->result->fix = arena_printf(
	    c->arena, "lead %s to the homeserver whose server_name it is", c->asked_for);
	return conversation_end(c, VERDICT_ERROR, "the key is that of %s, not of %s",
	    conversation_quote(c, name), c->asked_for);
}

static const struct dialogue key = {.name = "server key",
    .available = json_available,
    .hear = hear_key,
    .path = "/_matrix/key/v2/server"};

const struct protocol matrix_protocol = {
    .name = "matrix",
    .title = "Matrix federation",
    .services = services,
    .combine = COMBINE_FIRST,
    .flags = PROTOCOL_FALLBACK | PROTOCOL_STOPS | PROTOCOL_LITERALS | PROTOCOL_NO_DANE |
        PROTOCOL_HTTP | PROTOCOL_NOTIMP_IS_NONE,
    .sigils = "@#!",
    .walk = matrix_walk,
    .vet = vet,
    .certificate.name = CERTIFIED_DOMAIN,
    .follow_up = &key,
};
