#include "run/link.h"

#include "source/mdns.h"

#define STEPS_OF_A_BROWSE 4 /* Types, instances, their records, and addresses. */

bool
link_configure(struct session *s, struct error *error)
{
	const struct options *o = &s->options;
	const struct query_rules *rules = &s->query_rules;
	const struct {
		bool given;
		const char *name;
	} unsuited[] = {
	    {o->servers.len > 0 || o->port != 0, "a server or a port"},
	    {o->zones.len > 0, "--zone"},
	    {o->decode != NULL, "--decode"},
	    {o->trace, "--trace"},
	    {o->tcp || o->tls || o->https, "--tcp, --tls or --https"},
	    {o->dnssec, "--dnssec"},
	    {o->search, "--search"},
	    {o->fallback != 0, "--fallback"},
	    {o->expect.len > 0, "--expect"},
	    {rules->naptr || rules->svcb != 0, "NAPTR, SVCB or HTTPS records"},
	    {rules->profile != NULL && strcmp(rules->profile->name, "dns-sd") != 0,
	        "a profile other than dns-sd"},
	};

	for (size_t i = 0; i < COUNT(unsuited); i++)
		if (unsuited[i].given)
			return FAIL(error, "--mdns cannot be used with %s", unsuited[i].name);
	s->query_rules.link = true;
	s->lookup.authorities = s->lookup.dane = false;
	if (o->deadline == 0)
		s->deadline = MAX(s->deadline, STEPS_OF_A_BROWSE * o->timeout + SECOND);
	return true;
}

bool
link_open(struct session *s, const struct words *interfaces, struct error *error)
{
	struct mdns_settings settings = {.listen = s->options.timeout,
	    .deadline = s->options.deadline,
	    .thorough = s->lookup.check,
	    .keep_messages = s->options.wire};
	struct words names = {0};

	for (size_t i = 0; i < interfaces->len; i++) {
		for (struct span rest = span_of(interfaces->at[i]); rest.len > 0;) {
			struct span name = span_cut(&rest, ",");

			*VEC_ADD(&s->arena, names) = arena_strndup(&s->arena, name.at, name.len);
		}
	}
	settings.interfaces = names.at;
	settings.interface_count = names.len;
	if (s->lookup.resolve)
		settings.families = s->lookup.check ? FAMILY_BOTH : s->lookup.families;
	s->source = mdns_new(&settings, &s->loop, &s->lookup.link, error);
	return s->source != NULL;
}
