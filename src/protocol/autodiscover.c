/* Exchange Autodiscover (MS-OXDISCO). */
#include "protocol/endpoint.h"
#include "protocol/toolkit.h"

/* clang-format off */
static const struct service services[] = {
	{.labels = "_autodiscover._tcp", .transport = "tls", .port = HTTPS_PORT, .flags = SERVICE_SECURE, .tried_first = "autodiscover"},
	{0},
};
/* clang-format on */

static void
vet(struct walk *walk, const struct fetch *set, const struct service *service)
{
	size_t accepted = 0;

	EACH (const struct entry, entry, walk->report->entries)
		accepted += entry->port == service->port;
	EACH (const struct entry, entry, walk->report->entries)
		if (entry->port != service->port)
			vet_violation(walk, "autodiscover-port",
			    accepted > 0 ? SEVERITY_WARNING : SEVERITY_ERROR, set->end, entry->rr,
			    arena_printf(walk->arena,
			        "%s has port %u, and Autodiscover clients accept only 443",
			        entry->host->text, entry->port))
			    ->fix = arena_printf(walk->arena,
			    "serve Autodiscover on port 443 of %s, and put that port in the record",
			    entry->host->text);
}

static void
autodiscover_walk(struct walk *walk, const struct services *picked)
{
	const struct fetch *set = walk_ask_service(walk, services).fetch;
	struct service_set offer = {set, picked->at[0], false};

	walk_draw(walk, &offer, 1);
	vet(walk, set, services);
	vet_capture(walk, set, services);
	EACH (struct entry, entry, walk->report->entries) {
		if (entry->port != HTTPS_PORT)
			entry->state = STATE_REFUSED;
		profile_add_url(walk, entry, span_of(walk->protocol->url));
	}
}

static enum verdict
hear_post(struct conversation *c)
{
	endpoint_hear(c);
	return c->status == 200 || c->status == 401 ? VERDICT_UP : VERDICT_ERROR;
}

/* Clients POST an account's address, which a probe does not have. Some servers know only POST. */
static void
follow_up(struct approach *approach)
{
	static const struct dialogue get = {.name = "Autodiscover", .hear = endpoint_hear};
	static const struct dialogue post = {.name = "Autodiscover",
	    .hear = hear_post,
	    .method = "POST",
	    .header = "Content-Length: 0"};
	struct approach second = *approach;

	endpoint_request(approach, &get);
	if (approach->result.fault == FAULT_ERROR && endpoint_request(&second, &post))
		approach->result = second.result;
}

const struct protocol autodiscover_protocol = {
    .name = "autodiscover",
    .nicknames = "outlook exchange",
    .title = "Exchange Autodiscover (MS-OXDISCO)",
    .services = services,
    .flags = PROTOCOL_ACCOUNTS,
    .url = "/Autodiscover/Autodiscover.xml",
    .note = "Microsoft's client keeps only records with port 443, and uses just the first of them",
    .beyond_dns =
        "Outlook first tries the directory, then HTTPS at this domain and at autodiscover "
        "under it, then an HTTP redirect; SRV comes last",
    .walk = autodiscover_walk,
    .vet = vet,
    .certificate.name = CERTIFIED_TARGET, /* Clients make an HTTPS URL of the target. */
    .follow_up = follow_up,
};
