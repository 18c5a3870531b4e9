/* SIP: locating servers (RFC 3263), its URIs, and OPTIONS as a probe. */
#include "dns/edit.h"
#include "dns/limits.h"
#include "lookup/ddds.h"
#include "protocol/toolkit.h"
#include "report/field.h"

#define SIP_PORT 5060
#define SIPS_PORT 5061

/* Skype for Business and Teams, whose servers are often a provider's. */
static const struct certificate_rule microsoft = {.name = CERTIFIED_EITHER};

/* clang-format off */
static const struct service services[] = {
	{.labels = "_sips._tcp", .transport = "tls", .port = SIPS_PORT, .flags = SERVICE_SECURE, .tags = "SIPS+D2T"},
	{.labels = "_sip._tcp", .transport = "tcp", .port = SIP_PORT, .tags = "SIP+D2T"},
	{.labels = "_sip._udp", .transport = "udp", .port = SIP_PORT, .flags = SERVICE_DEFAULT, .tags = "SIP+D2U"},
	{.labels = "_sip._sctp", .transport = "sctp", .port = SIP_PORT, .tags = "SIP+D2S"},
	{.labels = "_sips._sctp", .transport = "sctp", .port = SIPS_PORT, .flags = SERVICE_SECURE, .tags = "SIPS+D2S"},
	{.transport = "wss", .port = HTTPS_PORT, .flags = SERVICE_SECURE, .tags = "SIPS+D2W"},
	{.transport = "ws", .port = HTTP_PORT, .tags = "SIP+D2W"},
	{.labels = "_sip._tls", .transport = "tls", .port = SIPS_PORT, .flags = SERVICE_SECURE | SERVICE_UNUSED, .certificate = &microsoft},
	{.labels = "_sipfederationtls._tcp", .transport = "tls", .port = SIPS_PORT, .flags = SERVICE_SECURE | SERVICE_UNUSED, .certificate = &microsoft},
	{.labels = "_sipinternaltls._tcp", .transport = "tls", .port = SIPS_PORT, .flags = SERVICE_SECURE | SERVICE_UNUSED, .certificate = &microsoft},
	{0},
};
/* clang-format on */

/* RFC 3261 section 19.1 */
static bool
parse_sip(struct query *query, struct span rest, struct arena *arena, struct error *error)
{
	struct span before = rest, host, maddr = {0};

	/* An @ in the headers is not the end of a user part. */
	before = span_cut(&before, "?");
	if (span_has(before, '@'))
		rest = uri_after_user(before);
	else if (span_has(rest, '@') && !span_has(span_from(rest, before.len), '='))
		rest = uri_after_user(rest);
	rest = span_cut(&rest, "?");
	host = span_cut(&rest, ";");
	while (rest.len > 0) {
		struct span value = span_cut(&rest, ";"), key = span_cut(&value, "=");

		if (span_is(key, "maddr"))
			maddr = value;
		else if (span_is(key, "transport") &&
		    !query_set_transport(query, value,
		        query->secure ? "tcp=tls tls sctp ws=wss wss" : "udp tcp tls sctp ws wss",
		        arena, error))
			return false;
	}
	if (!query_set_host(query, host, true, arena, error))
		return false;
	if (maddr.len > 0) { /* RFC 3263 section 4: it replaces the host, and not the port. */
		struct query target = {0};

		if (!query_set_host(&target, maddr, true, arena, error))
			return false;
		query->name = target.name;
		query->literal = target.literal;
	}
	return true;
}

static const struct scheme schemes[] = {
    {.name = "sip", .parse = parse_sip},
    {.name = "sips", .parse = parse_sip, .secure = true},
    {0},
};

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
		vet_violation(walk, "sip-transports", SEVERITY_NOTE, set->end, first,
		    arena_printf(walk->arena,
		        "the SIP rules of %s lack %s, which RFC 3263 asks for. Clients with only "
		        "that transport cannot use them",
		        name_host(walk->arena, set->end), buf_text(&lacking)))
		    ->fix = "if the server offers that transport, publish its SRV records first, "
		            "and then a NAPTR rule that points at them";
	buf_clear(&lacking);
}

/* The service that a rule with flag S is for, if that is one of SIP's with an SRV name. */
static const struct service *
service_of_rule(const struct rr *rr)
{
	struct naptr rule = rr_naptr(rr);

	EACH_SERVICE (service, services)
		if (naptr_flag(&rule) == 's' && service->labels && service->tags &&
		    span_is(rule.service, service->tags))
			return service;
	return NULL;
}

/* Section 4.1, for clients that do not ask for NAPTR, or are given a transport. */
static void
check_own_srv(struct walk *walk, const struct fetch *set)
{
	EACH (const struct rr, rr, set->records) {
		const struct service *service = service_of_rule(rr);
		const uint8_t *elsewhere = rr_naptr(rr).replacement;
		const struct fetch *own;

		if (service == NULL || set->aliases.len > 0 || name_is_root(elsewhere) ||
		    name_equal(service_name_of(elsewhere).domain, walk->domain))
			continue;
		/* A rule that is broken in itself has a finding of its own. */
		if (outcome_is_absence(
		        fetch_need(&walk->lookup->fetcher, elsewhere, TYPE_SRV, STAGE_PLAN)
		            ->outcome) ||
		    field_labels_wanted(rr_naptr(rr).service, elsewhere, walk->arena) != NULL)
			continue;
		own = walk_consult(walk, service->labels, TYPE_SRV);
		if (outcome_is_absence(own->outcome))
			vet_missing(walk, "sip-own-srv", SEVERITY_WARNING, own, rr,
			    arena_printf(walk->arena,
			        "a rule leads to %s, but %s has no records, which RFC 3263 "
			        "requires too. Clients that skip NAPTR find none",
			        name_host(walk->arena, elsewhere),
			        name_host(walk->arena, own->question.name)))
			    ->fix = arena_printf(walk->arena, "publish the records of %s at %s too",
			    name_host(walk->arena, elsewhere),
			    name_host(walk->arena, own->question.name));
	}
}

/* Microsoft 365 has one host and port for each of its names. */
static void
vet(struct walk *walk, const struct fetch *set, const struct service *service)
{
	static const struct {
		const char *labels, *host;
		uint16_t port;
	} fixed[] = {{"_sipfederationtls._tcp", "sipfed.online.lync.com", SIPS_PORT},
	    {"_sip._tls", "sipdir.online.lync.com", HTTPS_PORT}};

	for (size_t i = 0; i < COUNT(fixed); i++) {
		for (size_t j = 0;
		     j < walk->report->entries.len && strcmp(service->labels, fixed[i].labels) == 0;
		     j++) {
			const struct entry *entry = &walk->report->entries.at[j];
			struct remark *remark;
			bool right = strcmp(entry->host->text, fixed[i].host) == 0;

			if (right ? entry->port == fixed[i].port
			          : strcmp(entry->host->text, fixed[!i].host) != 0)
				continue;
			remark = vet_violation(walk, "sip-microsoft", SEVERITY_ERROR, set->end,
			    entry->rr,
			    arena_printf(walk->arena,
			        "Microsoft 365 serves %s at %s port %u, not at %s port %u",
			        fixed[i].labels, fixed[i].host, fixed[i].port, entry->host->text,
			        entry->port));
			remark->fix = "use the host and the port that Microsoft gives";
			remark->replacement = rr_with_srv(walk->arena, entry->rr,
			    (struct srv){entry->priority, entry->weight, fixed[i].port,
			        name_under(walk->arena, fixed[i].host, NAME_ROOT)});
		}
	}
}

static void
note_unread_rules(struct walk *walk)
{
	const struct fetch *rules = walk_consult(walk, NULL, TYPE_NAPTR);

	EACH (const struct rr, rr, rules->records)
		if (service_of_rule(rr) != NULL)
			walk->report->unread_rules = rules;
}

static void
sip_walk(struct walk *walk, const struct services *picked)
{
	struct application app = {.name = walk->options->naptr_first ? "this client" : "SIP",
	    .flags = walk->options->naptr_first ? "s" : "sa",
	    .regexps = REGEXP_FOR_URIS,
	    .depth = LIMIT_NAPTR_DEPTH,
	    .accepts = accepts,
	    .services = picked};
	size_t first_step = walk->report->steps.len;

	if (walk->query->transport == NULL && walk->options->client &&
	    walk->options->client->flags & CLIENT_NO_NAPTR) {
		note_unread_rules(walk);
	} else if (walk->query->transport == NULL || walk->options->naptr_first) {
		const struct fetch *rules = walk_ask(walk, walk->domain, TYPE_NAPTR).fetch;

		ddds_walk(walk, &app);
		if (walk_waiting(walk))
			return;
		if (walk->options->check) {
			check_publisher(walk, rules);
			check_own_srv(walk, rules);
		}
	}
	/* Once a rule has chosen the transport, even a fallback keeps to it. */
	for (size_t i = first_step; i < walk->report->steps.len; i++) {
		const struct step *step = &walk->report->steps.at[i];

		if (step->result == STEP_TAKEN && !step->check_only &&
		    accepts(&app, rr_naptr(step->rule).service, &walk->fallback.at[0])) {
			walk->fallback.len = 1;
			return;
		}
	}
	walk->found = false;
	profile_use_srv(walk, picked);
}

/* RFC 3261 section 11; rport (RFC 3581) brings the reply back through a NAT. */
static void
send_options(struct conversation *c)
{
	struct buf us = {0}, them = {0}, id = {0}, *out = &c->out;

	address_format_port(&us, &c->local.address, c->local.port);
	address_format_port(&them, &c->remote.address, c->remote.port);
	buf_hex(&id, c->token, sizeof c->token);
	buf_printf(out, "OPTIONS sip:%s SIP/2.0\r\n", buf_text(&them));
	buf_printf(out, "Via: SIP/2.0/%s %s;branch=z9hG4bK%s;rport\r\n",
	    c->datagram     ? "UDP"
	        : c->secure ? "TLS"
	                    : "TCP",
	    buf_text(&us), buf_text(&id));
	buf_printf(out, "Max-Forwards: 70\r\nFrom: <sip:srvq@%s>;tag=%.8s\r\n", us.data, id.data);
	buf_printf(out, "To: <sip:%s>\r\nCall-ID: %s\r\nCSeq: 1 OPTIONS\r\n", them.data, id.data);
	buf_puts(out, "Accept: application/sdp\r\nUser-Agent: srvq\r\nContent-Length: 0\r\n\r\n");
	buf_clear(&us);
	buf_clear(&them);
	buf_clear(&id);
}

/* Only 503 makes a client try the next server (RFC 3263 section 4.3). */
static enum verdict
hear_status(struct conversation *c)
{
	struct span line;
	uint64_t status;

	while (c->in.len > 0 && is_one_of(c->in.at[0], "\r\n"))
		c->in = span_from(c->in, 1);
	if (!conversation_may_start(c, "SIP/2.0 ") && (c->datagram || !c->alive))
		return VERDICT_FOREIGN;
	if (!conversation_line(c, &line) || !span_is(span_cut(&line, " "), "SIP/2.0"))
		return VERDICT_MORE;
	if (!span_uint(span_cut(&line, " "), 699, &status) || status < 100)
		return VERDICT_FOREIGN;
	c->alive = true;
	if (status < 200)
		return VERDICT_MORE;
	return conversation_end(
	    c, status == 503 ? VERDICT_ERROR : VERDICT_UP, "SIP %u", (unsigned)status);
}

static const struct dialogue dialogue = {.name = "SIP",
    .flags = DIALOGUE_STREAM | DIALOGUE_DATAGRAM,
    .open = send_options,
    .hear = hear_status};

const struct protocol sip_protocol = {
    .name = "sip",
    .nicknames = "voip",
    .title = "SIP calls (RFC 3263)",
    .services = services,
    .flags = PROTOCOL_SMALL_REPLIES | PROTOCOL_FALLBACK | PROTOCOL_CLIENT_ORDER |
        PROTOCOL_LITERALS | PROTOCOL_ACCOUNTS,
    .certificate = {.name = CERTIFIED_DOMAIN,
        .no_wildcard = true,
        .uri_scheme = "sip"}, /* RFC 5922 */
    .walk = sip_walk,
    .vet = vet,
    .vet_naptr = check_own_srv,
    .schemes = schemes,
    .dialogue = &dialogue,
};
