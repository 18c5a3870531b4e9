#include "dns/special.h"

bool
name_is_private(const uint8_t *name)
{
	return span_among(name_top_label(name), "lan home corp intranet private localdomain");
}

const uint8_t *
name_special_domain(const uint8_t *name)
{
	const uint8_t *home = name_within(name, (const uint8_t *)"\4home\4arpa");

	if (home != NULL || name_is_root(name))
		return home;
	name = name_skip(name, name_depth(name) - 1);
	return span_among(
	           name_label(name), "local localhost test invalid example onion alt internal")
	    ? name
	    : NULL;
}

bool
name_is_consul(const uint8_t *name)
{
	return span_is(name_top_label(name), "consul");
}

bool
name_is_generated(const uint8_t *name)
{
	return name_is_consul(name) || name_within(name, NAME_CLUSTER) != NULL ||
	    name_within(name, NAME_RESOLVER) != NULL ||
	    (span_is(name_top_label(name), "local") && name_kubernetes_zone(name) != NULL);
}

const uint8_t *
name_kubernetes_zone(const uint8_t *name)
{
	for (size_t i = 2; i <= 5; i++)
		if (span_is(name_label(name_skip(name, i)), "svc"))
			return name_skip(name, i);
	return NULL;
}

const uint8_t *
name_added_origin(const uint8_t *target, const uint8_t *owner, bool *sure)
{
	const uint8_t *last = name_parent(target);

	for (size_t labels = 2; !name_is_root(name_parent(last));
	     labels++, last = name_parent(last)) {
		struct span label = name_label(last);

		if (name_within(owner, name_parent(last)) == NULL)
			continue;
		*sure = span_among(label, "com net org edu gov mil info biz io arpa local");
		/* pbx.eu.example.com is more likely a region, so the others need one label more. */
		if (*sure ||
		    (labels >= 3 &&
		        (label.len == 2 ||
		            span_among(label,
		                "app cloud club dev email fun games host link live network online "
		                "pro "
		                "run site space store tech top xyz"))))
			return name_parent(last);
	}
	return NULL;
}
