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

/* The country codes of ISO 3166 with their few exceptions, and the commoner new domains. */
static const char lesser_tops[] =
    "ac ad ae af ag ai al am ao aq ar as at au aw ax az ba bb bd be bf bg bh bi bj bl bm bn bo "
    "bq br bs bt bv bw by bz ca cc cd cf cg ch ci ck cl cm cn co cr cu cv cw cx cy cz de dj dk "
    "dm do dz ec ee eg eh er es et eu fi fj fk fm fo fr ga gb gd ge gf gg gh gi gl gm gn gp gq "
    "gr gs gt gu gw gy hk hm hn hr ht hu id ie il im in io iq ir is it je jm jo jp ke kg kh ki "
    "km kn kp kr kw ky kz la lb lc li lk lr ls lt lu lv ly ma mc md me mf mg mh mk ml mm mn mo "
    "mp mq mr ms mt mu mv mw mx my mz na nc ne nf ng ni nl no np nr nu nz om pa pe pf pg ph pk "
    "pl pm pn pr ps pt pw py qa re ro rs ru rw sa sb sc sd se sg sh si sj sk sl sm sn so sr ss "
    "st su sv sx sy sz tc td tf tg th tj tk tl tm tn to tr tt tv tw tz ua ug uk um us uy uz va "
    "vc ve vg vi vn vu wf ws ye yt za zm zw "
    "app cloud club dev email fun games host link live network online pro run site space store "
    "tech top xyz";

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
		if (*sure || (labels >= 3 && span_among(label, lesser_tops)))
			return name_parent(last);
	}
	return NULL;
}
