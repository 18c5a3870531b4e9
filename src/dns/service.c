#include "dns/service.h"

struct span
label_bare(struct span label)
{
	return span_from(label, label.len > 0 && label.at[0] == '_');
}

bool
label_is_protocol(struct span label)
{
	label = label_bare(label);
	return label.len >= 3 && label.len <= 4 && span_among(label, "udp tcp tls sctp dtls");
}

static bool
has_underscore(const uint8_t *name)
{
	return name[0] > 1 && name[1] == '_';
}

struct service_name
service_name_of(const uint8_t *name)
{
	const uint8_t *service = has_underscore(name) ? name : name_parent(name);
	const uint8_t *protocol = name_parent(service);

	if (!has_underscore(service) || !has_underscore(protocol))
		return (struct service_name){span_of(""), span_of(""), name};
	return (struct service_name){label_bare(name_label(service)),
	    label_bare(name_label(protocol)), name_parent(protocol)};
}

const char *
service_transport(struct arena *arena, struct service_name parts)
{
	if (!service_is_well_formed(parts.protocol))
		return NULL;
	return arena_strndup(arena, parts.protocol.at, parts.protocol.len);
}

bool
service_is_well_formed(struct span service)
{
	bool letter = false;

	for (size_t i = 0; i < service.len; i++) {
		char c = service.at[i];

		if (c == '-' ? i == 0 || i + 1 == service.len || service.at[i - 1] == '-'
		             : !is_alnum(c))
			return false;
		letter |= is_letter(c);
	}
	return letter;
}
