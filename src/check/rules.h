/* The tables of rules, and the few functions that their files share. */
#ifndef SRVQ_CHECK_RULES_H
#define SRVQ_CHECK_RULES_H

#include "check/finding.h"

/* Each ends with a zeroed row. They drive the checks, --explain, --list-checks and the manual. */
extern const struct rule dnssec_rules[], lame_rules[], delegation_rules[], authority_rules[],
    expect_rules[], svcb_rules[], target_rules[], set_rules[], port_rules[], owner_rules[],
    naptr_rules[], remark_rules[], service_rules[], client_rules[], transport_rules[],
    missing_rules[], fallback_rules[], resolver_rules[], resolvers_rules[], outcome_rules[];

/* proxy.c */
bool target_proxied(struct check *check, const struct entry *entry);

/* Parts of not-checked. */
void authorities_not_checked(struct check *check, const struct inquiry *inquiry);
void probes_not_checked(struct check *check);

/*
 * Returns the set to report as missing, or NULL if another finding has named the cause.
 */
const struct fetch *unexplained_set(const struct check *check);
/* Whether the records of a missing name have been found under a name that no client asks for. */
bool has_misplaced_set(const struct check *check);
/* Where the second copy starts, if the name ends in one domain twice. */
const uint8_t *doubled_suffix(const uint8_t *name);
/* The TCP exchange that failed after a truncated reply, and so failed the fetch; or NULL. */
const struct exchange *fetch_tcp_failure(const struct fetch *fetch);
/* Whether a live --check has had no reply from any resolver. */
bool resolvers_are_silent(const struct report *report);

#endif
