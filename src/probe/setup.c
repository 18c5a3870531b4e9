#include "probe/setup.h"

static const struct dialogue *
dialogue_of(const struct entry *entry, unsigned over)
{
	const struct dialogue *dialogue = entry->service == NULL ? NULL
	    : entry->service->dialogue                           ? entry->service->dialogue
	    : entry->protocol                                    ? entry->protocol->dialogue
	                                                         : NULL;

	return dialogue != NULL && dialogue->flags & over ? dialogue : NULL;
}

static const char *
offer_over_quic(const struct entry *entry)
{
	EACH (const struct span, id, entry->alpn) {
		if (span_is(*id, "h3") || span_starts(*id, "h3-"))
			return "h3";
		if (span_is(*id, "doq"))
			return "doq";
	}
	return NULL;
}

/*
 * Sets the members of the probe that say how to test the entry. Returns false if there is no test.
 */
static bool
choose_test(struct probe *probe, const struct entry *entry, const struct contact_options *options)
{
	struct approach *approach = &probe->approach;
	bool secure = entry->service != NULL && entry->service->flags & SERVICE_SECURE;
	struct span over = span_of(entry->transport ? entry->transport : "tcp");

	if (options->all && entry->service != NULL)
		probe->over_quic = offer_over_quic(entry);
	if ((probe->only_quic = span_is(over, "quic")))
		return probe->over_quic != NULL;
	if (span_is(over, "udp")) {
		approach->datagram = true;
		return !secure && !options->keep &&
		    (approach->dialogue = dialogue_of(entry, DIALOGUE_DATAGRAM)) != NULL;
	}
	/* A protocol label that is not a transport, such as a tag, leaves TCP as the likely one. */
	if (!span_among(over, "tcp tls ws wss"))
		return !label_is_protocol(over) &&
		    (!options->all || (entry->rr != NULL && name_is_consul(entry->rr->owner)));
	if (!options->all)
		return true;
	approach->tls_first = secure || span_among(over, "tls wss");
	if (span_among(over, "tcp tls")) {
		approach->dialogue = dialogue_of(entry, DIALOGUE_STREAM);
		if (entry->protocol != NULL && entry->service != NULL)
			approach->follow_up = entry->protocol->follow_up;
	}
	return true;
}

bool
setup_has_test(const struct entry *entry, const struct contact_options *options)
{
	return choose_test(&(struct probe){0}, entry, options);
}

static struct identity
identity_of(struct report *report, const struct entry *entry)
{
	const struct service *service = entry->service;
	struct identity identity = {.host = entry->host->text, .domain = entry->host->text};

	if (entry->domain != NULL && !name_is_root(entry->domain))
		identity.domain = name_host(&report->arena, entry->domain);
	if (service != NULL && service->labels != NULL)
		identity.service =
		    (struct span){service->labels + 1, strcspn(service->labels + 1, ".")};
	else if (entry->set != NULL)
		identity.service = service_name_of(entry->set->question.name).service;
	identity.rule = entry_certificate_rule(entry);
	identity.alpn = entry->protocol ? entry->protocol->alpn : NULL;
	identity.tlsa_unknown = entry->tlsa != NULL && !outcome_is_known(entry->tlsa->outcome);
	if (entry->tlsa != NULL && fetch_is_validated(entry->tlsa)) {
		identity.tlsa = entry->tlsa->records;
		identity.tlsa_base =
		    name_host(&report->arena, name_skip(entry->tlsa->question.name, 2));
	}
	return identity;
}

/* What the lookup has asked the resolver about the name; NULL if it has not. */
static const struct fetch *
find_fetch(const struct report *report, const uint8_t *name, uint16_t type)
{
	const struct fetch *fetch = report->fetches;

	while (fetch != NULL &&
	    (fetch->question.type != type || fetch->question.server != NULL ||
	        !name_equal(fetch->question.name, name)))
		fetch = fetch->next;
	return fetch;
}

/*
 * The path of the service's URL. NULL if it has none, or the TXT record that may set it is unknown.
 */
static const char *
path_of(struct report *report, const struct entry *entry)
{
	const struct protocol *protocol = entry->protocol;
	const struct fetch *txt;

	if (protocol == NULL || protocol->path_key == NULL || entry->set == NULL)
		return protocol ? protocol->url : NULL;
	txt = find_fetch(report, entry->set->question.name, TYPE_TXT);
	if (txt == NULL || !outcome_is_known(txt->outcome))
		return NULL;
	EACH (const struct rr, rr, txt->records) {
		struct span path = rr_txt_attribute(rr, protocol->path_key);

		if (path.len > 0)
			return arena_printf(&report->arena, "%s%.*s",
			    span_starts(path, "/") ? "" : "/", SPAN_ARG(path));
	}
	return protocol->url;
}

/* A server that the records already list is another one, and not what this record meant. */
static bool
is_listed(const struct report *report, const struct address *address, uint16_t port)
{
	EACH (const struct entry, entry, report->entries)
		for (size_t i = 0; entry->port == port && i < entry->address_count; i++)
			if (address_compare(entry_address(entry, i), address) == 0)
				return true;
	return false;
}

/* The first address of the service's domain, unless the records list one of its addresses. */
static struct address
address_of_domain(const struct report *report, const struct entry *entry)
{
	static const uint16_t types[] = {TYPE_A, TYPE_AAAA};
	struct address first = {0};

	for (size_t i = 0; i < COUNT(types) && entry->domain != NULL; i++) {
		const struct fetch *fetch = find_fetch(report, entry->domain, types[i]);

		for (size_t j = 0; fetch != NULL && j < fetch->records.len; j++) {
			const struct rr *rr = &fetch->records.at[j];
			struct address address = address_of(rr->data, rr->len);

			if (is_listed(report, &address, entry->port))
				return (struct address){0};
			if (first.len == 0 && address_fault(&address) == NULL)
				first = address;
		}
	}
	return first;
}

static void
allow_retries(struct probe *probe, const struct report *report, const struct entry *entry)
{
	struct approach *approach = &probe->approach;
	uint16_t port = entry->service ? entry->service->port : 0;

	/* A service that speaks HTTP often stands behind the web server. */
	if (port == entry->port && entry->protocol != NULL &&
	    entry->protocol->flags & PROTOCOL_HTTP)
		port = HTTPS_PORT;
	approach->past_certificate = probe->try_other_name = true;
	if (port != 0 && entry->address_count > 0 &&
	    !is_listed(report, entry_address(entry, 0), port))
		probe->other_port = port;
	/* A bare connection to another host would show nothing about the service. */
	if (entry->source == ENTRY_SRV &&
	    (approach->dialogue != NULL || approach->follow_up != NULL || approach->tls_first))
		probe->other_address = address_of_domain(report, entry);
}

void
setup_probe(struct probe *probe, struct report *report, const struct entry *entry,
    const struct contact_options *options)
{
	struct approach *approach = &probe->approach;
	struct error error;

	*approach = (struct approach){.service = entry->service,
	    .to.port = entry->port,
	    .identity = identity_of(report, entry),
	    .path = path_of(report, entry),
	    .usual_path = entry->protocol ? entry->protocol->url : NULL,
	    .port_given = entry->source == ENTRY_LITERAL};
	if (report->query.kind == QUERY_PROFILE && report->name != NULL && report->query.port == 0)
		approach->asked_for = name_host(&report->arena, report->name);
	choose_test(probe, entry, options);
	if (approach->dialogue != NULL && approach->dialogue->available != NULL &&
	    !approach->dialogue->available(&error)) {
		report_remark(report, REMARK_UNCHECKED, report->name, "%s was not spoken: %s",
		    approach->dialogue->name, error.text)
		    ->layer = LAYER_SERVICE;
		approach->dialogue = NULL;
	}
	if (options->retry)
		allow_retries(probe, report, entry);
}
