/* What a rule is handed, and how it states a finding. */
#ifndef SRVQ_CHECK_FINDING_H
#define SRVQ_CHECK_FINDING_H

#include "check/check.h"
#include "dns/edit.h"
#include "util/table.h"

struct check {
	struct report *report;     /* The view that the current rule reads: one of the next two. */
	struct report *seen;       /* What a client gets. The findings go here. */
	struct report *published;  /* What the zone has. Without evidence, it is the same report. */
	struct evidence *evidence; /* NULL unless this is a live --check. */
	struct arena *arena;
	const struct check_options *options;
	const struct rule *rule;
	size_t most_sets;     /* How many sets the rules look at, from the first. */
	struct table causes;  /* The questions whose outcome a finding has explained. */
	struct table said;    /* The findings so far, so that none is added twice. */
	bool from_responders; /* The answers are multicast DNS, to which few rules apply. */
	struct finding spare; /* Stands in for a finding that is ignored or repeated. */
	/* The inquiries where the resolver has an old copy. Their fix depends on other findings. */
	VEC(const struct inquiry *) stale;
	unsigned causes_named; /* A bit for each row of the table in check/resolver.c. */
};

/* What a finding accounts for, so that its symptoms are not reported as well. */
enum {
	EXPLAINS_FAILURE = 1,   /* That resolvers fail on the question. */
	EXPLAINS_SEEN = 2,      /* Whatever the resolver answers. */
	EXPLAINS_PUBLISHED = 4, /* That the published view has no answer, or no records. */
	EXPLAINS_DISPUTE = 8,   /* That resolvers differ from each other. */
	EXPLAINS_ALL = 15,
};

/* What a finding is about. */
struct subject {
	const uint8_t *name;
	struct place place;
	/* The finding rests on these. It is confirmed if both come from the zone's own servers. */
	const struct rr *rr;
	const struct fetch *fetch;
};

struct subject about_record(const struct rr *rr);
/* The entry's record, or else the query. */
struct subject about_entry(const struct check *check, const struct entry *entry);
/* The same, where the finding also rests on the addresses of the target. */
struct subject about_target(const struct check *check, const struct entry *entry);
struct subject about_query(const struct check *check);
/* The set's first line in its file, or else its name. */
struct subject about_fetch(const struct fetch *fetch);
struct subject about_name(const uint8_t *name);

/* Adds a finding of the current rule. The caller may change its severity, layer and so on. */
struct finding *check_say(struct check *check, struct subject subject, const char *format, ...)
    PRINTF(3, 4) RARE;
/* Says in words what is needed. Changes that pass their trial are shown in its place. */
void check_fix(struct check *check, struct finding *finding, const char *format, ...) PRINTF(3, 4);
/* Proposes a change, where what was meant is plain. Either record may be NULL. */
void check_change(
    struct check *check, struct finding *finding, const struct rr *remove, const struct rr *add);
/* Adds the dig command that repeats the fetch, which may be NULL. */
void check_cite(struct check *check, struct finding *finding, const struct fetch *fetch);
bool check_ignores(const struct check *check, const char *code);
/* Whether the records or the query itself have an error, even one that is ignored. */
bool check_has_record_error(const struct check *check);

/* The first near miss of that kind which has records, in either view; or NULL. */
const struct near_miss *check_near_miss(const struct check *check, enum near_miss_kind kind);
/* Whether the resolver has records under another name that the query may have meant. */
bool check_has_other_spelling(const struct check *check);

void check_explain_as(struct check *check, const uint8_t *name, uint16_t type, unsigned what);
unsigned check_explained_as(const struct check *check, const uint8_t *name, uint16_t type);
/* Says that a finding accounts for the fetch in every way. These two may be handed NULL. */
void check_explain(struct check *check, const struct fetch *fetch);
/* Whether a finding accounts for any step of the fetch, in the view that the rule reads. */
bool check_is_explained(const struct check *check, const struct fetch *fetch);

/* Text for messages. */
const char *check_query_name(struct check *check);
/* "192.0.2.53": the server that the answer came from, or that was asked first. */
const char *check_server(struct check *check, const struct fetch *fetch);
/* "ns1.example.com (192.0.2.53)" */
const char *check_name_server(struct check *check, const struct name_server *server);
/* "SRV" */
const char *check_type(uint16_t type);
/* What the fetch's first step came to: its records, its alias, "NXDOMAIN", "timed out". */
const char *check_outcome(struct check *check, const struct fetch *fetch);
/* A line with "-" for each record that only the first set has, and with "+" for the second. */
const char *check_difference(struct check *check, struct rrs before, struct rrs after);
/* The data of the first few, separated by commas. */
const char *check_data(struct check *check, struct rrs set);
/* The same for the addresses of a host. NULL if it has none, or is NULL itself. */
const char *check_addresses(struct check *check, const struct host *host);
const char *check_name(struct check *check, const uint8_t *name);

#endif
