/* What a rule is handed, and how it states a finding. */
#ifndef SRVQ_CHECK_FINDING_H
#define SRVQ_CHECK_FINDING_H

#include "check/check.h"
#include "report/catalog.h"

struct check {
	struct report *report;
	struct arena *arena;
	const struct check_options *options;
	const struct rule *rule;
	const struct set *sets_end;
	bool *explained; /* For each entry: a target rule has named its cause. */
	bool any_error;  /* Counting those that are ignored. */
	struct table said;
	struct finding spare; /* Stands in for one that is left out. */
};

/* What a finding is about. */
struct subject {
	const uint8_t *name;
	struct place place;
};

struct subject about_record(const struct rr *rr);
/* The set's first line in its file, or else its name. */
struct subject about_fetch(const struct fetch *fetch);

/* Adds a finding of the current rule. The caller may set its fix and severity. */
struct finding *check_say(struct check *check, struct subject subject, const char *format, ...)
    PRINTF(3, 4);
const char *check_name(struct check *check, const uint8_t *name);
/* The record as a line of a zone file. */
const char *check_record(struct check *check, const struct rr *rr);
/* The same with other data. */
const char *check_srv(struct check *check, const struct rr *rr, struct srv srv);
const char *check_naptr(struct check *check, const struct rr *rr, struct naptr naptr);

#endif
