/* Unicast DNS-SD (RFC 6763). */
#include "protocol/toolkit.h"

/* clang-format off */
static const struct service services[] = {
	{.transport = "tcp"},
	{.transport = "udp"},
	{0},
};
/* clang-format on */

/* `shown` is the name in the case that its PTR record has. */
static void
resolve(struct walk *walk, const uint8_t *shown, const struct rr *pointer)
{
	const uint8_t *name = name_lowered(walk->arena, shown);
	struct service_set offer = walk_ask(walk, name, TYPE_SRV);
	const struct fetch *txt = walk_ask_optional(walk, NULL, name, TYPE_TXT);
	size_t count = offer.repeat ? 0 : walk_draw(walk, &offer, 1);

	for (size_t i = walk->report->entries.len - count; i < walk->report->entries.len; i++) {
		walk->report->entries.at[i].instance = name_label(shown);
		walk->report->entries.at[i].txt = txt->records.len > 0 ? txt->records.at : NULL;
	}
	if (pointer != NULL && outcome_is_absence(offer.fetch->outcome))
		vet_missing(walk, SEVERITY_WARNING, offer.fetch, pointer,
		    arena_printf(walk->arena,
		        "the instance %s is listed but has no SRV record, so browsers show it and "
		        "cannot connect",
		        name_host(walk->arena, shown)))
		    ->fix = "add its SRV and TXT records, or remove this PTR record";
}

/* In a fixed order, as the server's means nothing. */
static struct rrs
pointers(struct walk *walk, const uint8_t *name)
{
	struct service_set offer = walk_ask(walk, name, TYPE_PTR);

	walk->found |= walk_has(walk, offer.fetch);
	walk->ttl = MIN(walk->ttl, fetch_ttl(offer.fetch, rrs_least_ttl(offer.fetch->records)));
	return rrs_sorted(walk->arena, offer.repeat ? (struct rrs){0} : offer.fetch->records);
}

static void
browse(struct walk *walk, const uint8_t *type)
{
	uint32_t ttl = walk->ttl;
	struct rrs instances = pointers(walk, type);

	EACH (const struct rr, rr, instances)
		resolve(walk, rr->data, rr);
	walk->ttl = ttl;
}

/* The query may be a domain, a service type or subtype, or one instance. */
static void
dnssd_walk(struct walk *walk, const struct services *picked)
{
	const uint8_t *name = walk->domain;
	struct service_name parts = service_name_of(name);
	struct rrs types;

	if (parts.service.len > 0 && name[1] != '_' && !span_is(parts.service, "sub")) {
		resolve(walk, name, NULL);
		return;
	}
	if (parts.service.len > 0) {
		browse(walk, name);
		return;
	}
	types = pointers(walk, walk_name(walk, "_services._dns-sd._udp", name));
	EACH (const struct rr, rr, types) {
		/* Section 9: only the first two labels count. */
		const uint8_t *type =
		    name_join(walk->arena, rr->data, name_skip(rr->data, 2), name);

		for (size_t i = 0; type != NULL && i < picked->len; i++)
			if (span_is(label_bare(name_label(name_parent(type))),
			        picked->at[i]->transport))
				browse(walk, name_lowered(walk->arena, type));
	}
}

const struct protocol dnssd_protocol = {
    .name = "dns-sd",
    .title = "Unicast DNS-SD browsing (RFC 6763)",
    .services = services,
    .walk = dnssd_walk,
    .flags = PROTOCOL_WHOLE_NAME,
};
