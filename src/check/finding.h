/* What a rule is handed, and how it states a finding. */
#ifndef SRVQ_CHECK_FINDING_H
#define SRVQ_CHECK_FINDING_H

#include "check/check.h"
#include "dns/svcb.h"
#include "report/catalog.h"

struct check {
	struct report *report;
	struct arena *arena;
	const struct check_options *options;
	const struct rule *rule;
	const struct set *sets_end;
	bool *explained;           /* For each entry: a target rule has named its cause. */
	struct table causes;       /* Fetches whose outcome a finding has explained. */
	const struct entry *entry; /* That a target rule is looking at. */
	bool any_error;            /* Counting those that are ignored. */
	struct table said;
	struct finding spare; /* Stands in for one that is left out. */
};

/* What a finding is about. */
struct subject {
	const uint8_t *name;
	struct place place;
	const struct rr *rr;       /* One record, or ... */
	const struct fetch *fetch; /* ... a whole set. */
};

struct subject about_record(const struct rr *rr);
/* The entry's record, or else the query. */
struct subject about_entry(const struct check *check, const struct entry *entry);
struct subject about_query(const struct check *check);
/* The set's first line in its file, or else its name. */
struct subject about_fetch(const struct fetch *fetch);

/*
 * Adds a finding of the current rule, unless it is about a record that the zone no longer has. The
 * caller may set its fix, severity and layer.
 */
struct finding *check_say(struct check *check, struct subject subject, const char *format, ...)
    PRINTF(3, 4) RARE;
/* Says that a finding accounts for the fetch's outcome, so that its symptoms are left out. */
void check_explain(struct check *check, const struct fetch *fetch);
bool check_is_explained(const struct check *check, const struct fetch *fetch);

/* Text for messages. */
const char *check_query_name(struct check *check);
/* "192.0.2.53": the server that the answer came from, or that was asked first. */
const char *check_server(struct check *check, const struct fetch *fetch);
/* "ns1.example.com (192.0.2.53)" */
const char *check_name_server(struct check *check, const struct name_server *server);
/*
 * "has 0 0 5060 a.example.com." or "lacks ...": a record in which the first differs from the
 * second.
 */
const char *check_difference(struct check *check, struct rrs ours, struct rrs theirs);
/* The data of the first few, separated by commas. */
const char *check_data(struct check *check, struct rrs set);
const char *check_name(struct check *check, const uint8_t *name);
/* The record as a line of a zone file. */
const char *check_record(struct check *check, const struct rr *rr);
/* The same with other data. */
const char *check_srv(struct check *check, const struct rr *rr, struct srv srv);
const char *check_svcb(struct check *check, const struct rr *rr, struct svcb svcb);
const char *check_naptr(struct check *check, const struct rr *rr, struct naptr naptr);

#endif
