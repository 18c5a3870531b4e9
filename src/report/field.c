#include "report/field.h"

#include "report/catalog.h"

/* The last part of a protocol tag (RFC 3958) or of an older service, and what it means. */
static const struct transport_tag {
	const char *suffix, *transport, *labels;
} tags[] = {
    {"+D2W", "ws", "tcp"},
    {"+D2U", "udp", "udp"},
    {"+D2T", "tcp", "tcp"},
    {"+D2S", "sctp", "sctp"},
    {".tls.tcp", "tls", "tcp tls"},
    {".dtls.udp", "dtls", "udp dtls"},
    {".dtls.sctp", "dtls", "sctp dtls"},
    {".tls", "tls", "tcp tls"},
    {".dtls", "dtls", "udp sctp dtls"},
    {".udp", "udp", "udp"},
    {".tcp", "tcp", "tcp"},
    {".sctp", "sctp", "sctp"},
};

static const struct transport_tag *
tag_of(struct span part)
{
	for (size_t i = 0; i < COUNT(tags); i++)
		if (span_ends(part, tags[i].suffix))
			return &tags[i];
	return NULL;
}

const struct service *
field_service(struct span field, const struct protocol **owner)
{
	EACH_PROTOCOL (protocol) {
		EACH_SERVICE (service, protocol->services) {
			if (protocol->naptr == NULL && service->tags &&
			    span_is(field, service->tags)) {
				*owner = protocol;
				return service;
			}
		}
	}
	return NULL;
}

struct span
field_modernised(struct span field)
{
	EACH_PROTOCOL (protocol) {
		for (struct span rest = span_of(protocol->old_fields ? protocol->old_fields : "");
		     rest.len > 0;) {
			struct span modern = span_cut(&rest, " ");

			if (span_equal(span_cut(&modern, "="), field))
				return modern;
		}
	}
	return field;
}

uint16_t
field_port(struct span field)
{
	const struct known_service *known = NULL;

	while (field.len > 0 && known == NULL)
		known = catalog_service(span_cut(&field, "+:."), span_of(""));
	return known ? known->service->port : 0;
}

const char *
field_transport(struct span field)
{
	const struct transport_tag *only = NULL, *tag;
	const struct protocol *protocol;
	const struct service *service = field_service(field, &protocol);

	if (service != NULL)
		return service->transport;
	while (field.len > 0) {
		if ((tag = tag_of(span_cut(&field, ":"))) != NULL && only != NULL)
			return NULL;
		only = tag;
	}
	return only ? only->transport : NULL;
}

const char *
field_labels_wanted(struct span field, const uint8_t *srv_name, struct arena *arena)
{
	struct service_name name = service_name_of(srv_name);
	const struct known_service *named = catalog_service(name.service, name.protocol);
	const struct protocol *protocol = NULL;
	const struct service *service = field_service(field, &protocol);
	bool secure = service != NULL && service->flags & SERVICE_SECURE, suits = false;
	const char *wanted = NULL;

	if (!label_is_protocol(name.protocol))
		return NULL;
	for (struct span rest = field; rest.len > 0;) {
		const struct transport_tag *tag = tag_of(span_cut(&rest, ":"));

		suits |= tag != NULL && span_among(name.protocol, tag->labels);
		wanted = tag ? tag->labels : wanted;
	}
	suits |= secure && span_is(name.protocol, "tls");
	/* The protocol's own names also say whether TLS comes first. */
	if (named != NULL && service != NULL && named->protocol == protocol &&
	    (service->labels || !secure))
		suits &= secure == ((named->service->flags & SERVICE_SECURE) != 0);
	if (suits || wanted == NULL)
		return NULL;
	if (service != NULL && service->labels != NULL)
		return service->labels;
	return arena_printf(arena, "_%.*s", (int)strcspn(wanted, " "), wanted);
}
