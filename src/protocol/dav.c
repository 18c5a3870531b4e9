/* CalDAV and CardDAV (RFC 6764). */
#include "protocol/endpoint.h"
#include "protocol/toolkit.h"

#define PATH_KEY "path" /* Section 4. */

/* clang-format off */
static const struct service calendar_services[] = {
	{.labels = "_caldavs._tcp", .transport = "tls", .port = HTTPS_PORT, .flags = SERVICE_SECURE},
	{.labels = "_caldav._tcp", .transport = "tcp", .port = HTTP_PORT},
	{0},
};

static const struct service contact_services[] = {
	{.labels = "_carddavs._tcp", .transport = "tls", .port = HTTPS_PORT, .flags = SERVICE_SECURE},
	{.labels = "_carddav._tcp", .transport = "tcp", .port = HTTP_PORT},
	{0},
};
/* clang-format on */

static struct span
path_in(struct walk *walk, const struct fetch *txt)
{
	EACH (const struct rr, rr, txt->records) {
		struct span path = rr_txt_attribute(rr, PATH_KEY);

		if (span_starts(path, "http://") || span_starts(path, "https://"))
			vet_violation(walk, "dav-path", SEVERITY_WARNING, rr->owner, rr,
			    arena_printf(walk->arena,
			        "the TXT record of %s gives a whole URL, but clients put its value "
			        "behind "
			        "the target of the SRV record",
			        name_host(walk->arena, rr->owner)))
			    ->fix = "give only the path, as in path=/dav/";
		if (path.len > 0)
			return path;
	}
	return span_of("");
}

static void
vet(struct walk *walk, const struct fetch *set, const struct service *service)
{
	(void)set;
	if (walk->options->check)
		path_in(walk, walk_consult(walk, service->labels, TYPE_TXT));
}

static void
dav_walk(struct walk *walk, const struct services *picked)
{
	struct report *report = walk->report;
	struct span path;

	profile_use_srv(walk, picked);
	if (walk->ranks == 0)
		return;
	path = path_in(walk,
	    walk_ask_optional(
	        walk, NULL, report->sets.at[report->sets.len - 1].fetch->question.name, TYPE_TXT));
	EACH (struct entry, entry, report->entries)
		profile_add_url(walk, entry, path.len > 0 ? path : span_of(walk->protocol->url));
}

/* A web server that knows no WebDAV answers PROPFIND with a page, or with 405. */
static enum verdict
hear(struct conversation *c)
{
	enum verdict verdict = endpoint_hear(c);

	if (c->status == 200 || c->status == 405)
		return VERDICT_ERROR;
	return c->status == 400 ? VERDICT_MORE : verdict;
}

static void
follow_up(struct approach *approach)
{
	static const struct dialogue propfind = {
	    .name = "DAV", .hear = hear, .method = "PROPFIND", .header = "Depth: 0"};
	struct approach second = *approach;

	endpoint_request(approach, &propfind);
	if (approach->result.fault != FAULT_ERROR ||
	    strcmp(approach->path, approach->usual_path) == 0)
		return;
	/* Section 6: clients then try the well-known path. */
	second.path = second.usual_path;
	if (!endpoint_request(&second, &propfind))
		return;
	approach_add_part(&second,
	    (struct probe_result){.fault = FAULT_PARTIAL,
	        .port = approach->to.port,
	        .detail = arena_printf(approach->arena,
	            "answers at %s, but not at the path that its TXT record gives (%s)",
	            second.path, approach->result.detail),
	        .fix = "serve that path again, or correct the TXT record"});
	approach->result = second.result;
}

/* Clients make an HTTPS URL of the target, and verify the certificate as for any such URL. */
const struct protocol caldav_protocol = {
    .name = "caldav",
    .title = "Calendars (RFC 6764)",
    .services = calendar_services,
    .combine = COMBINE_FIRST,
    .flags = PROTOCOL_STOPS | PROTOCOL_ACCOUNTS,
    .url = "/.well-known/caldav",
    .path_key = PATH_KEY,
    .walk = dav_walk,
    .vet = vet,
    .certificate = {.name = CERTIFIED_TARGET, .no_common_name = true},
    .follow_up = follow_up,
};

const struct protocol carddav_protocol = {
    .name = "carddav",
    .title = "Address books (RFC 6764)",
    .services = contact_services,
    .combine = COMBINE_FIRST,
    .flags = PROTOCOL_STOPS | PROTOCOL_ACCOUNTS,
    .url = "/.well-known/carddav",
    .path_key = PATH_KEY,
    .walk = dav_walk,
    .vet = vet,
    .certificate = {.name = CERTIFIED_TARGET, .no_common_name = true},
    .follow_up = follow_up,
};
