/* Protocols that differ from their row in the table by one rule. */
#include "lookup/protocols.h"
#include "lookup/snaptr.h"

#define HTTPS_PORT 443

/* OpenLDAP passes over port 0. */
void
ldap_walk(struct walk *walk, const struct services *picked)
{
	profile_use_srv(walk, picked);
	EACH (struct entry, entry, walk->report->entries)
		if (entry->port == 0)
			entry->state = STATE_REFUSED;
}

/* RFC 6408 section 5: where a realm names its applications, a client keeps to those rules. */
void
diameter_walk(struct walk *walk, const struct services *picked)
{
	const char *typed = walk->options->naptr_service;
	struct span wanted = span_of(typed ? typed : walk->profile->naptr), extended = {0};
	const struct fetch *first = walk_ask(walk, walk->domain, TYPE_NAPTR).fetch;
	bool plain = false;

	EACH (const struct rr, rr, first->records) {
		struct span tag = snaptr_service(rr_naptr(rr).service);

		plain |= span_is(tag, "aaa");
		if (extended.len == 0 && span_starts(tag, "aaa+ap"))
			extended = tag;
	}
	if (span_starts(wanted, "aaa+ap") && extended.len == 0)
		wanted = span_of("aaa");
	if (!plain && extended.len == 0) {
		profile_use_all(walk, picked, wanted);
	} else if (snaptr_walk(walk, wanted, picked, "sa") == 0) {
		report_fail(walk->report, STATUS_UNREACHABLE,
		    "%s has Diameter rules, but none for %.*s over these transports, so a peer "
		    "abandons discovery%s",
		    name_host(walk->arena, walk->domain), SPAN_ARG(wanted),
		    typed == NULL && !plain
		        ? "; name the application, as in --naptr-service aaa+ap4"
		        : "");
	}
}

void
minecraft_walk(struct walk *walk, const struct services *picked)
{
	profile_use_srv(walk, picked);
	EACH (struct entry, entry, walk->report->entries)
		entry->kept = entry->rank == 1;
}

void
autodiscover_walk(struct walk *walk, const struct services *picked)
{
	size_t accepted = 0;

	profile_use_srv(walk, picked);
	EACH (const struct entry, entry, walk->report->entries)
		accepted += entry->port == HTTPS_PORT;
	EACH (struct entry, entry, walk->report->entries) {
		if (entry->port != HTTPS_PORT) {
			entry->state = STATE_REFUSED;
			profile_breach(walk, accepted > 0 ? SEVERITY_WARNING : SEVERITY_ERROR,
			    entry->rr->owner, entry->rr,
			    arena_printf(walk->arena,
			        "%s has port %u, and Autodiscover clients accept only 443",
			        entry->host->text, entry->port));
		}
		profile_add_url(walk, entry, span_of(walk->profile->url));
	}
}
