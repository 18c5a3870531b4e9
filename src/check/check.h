/* Adds findings to a report, from what is in it. To add a check, add a row to rules.c. */
#ifndef SRVQ_CHECK_CHECK_H
#define SRVQ_CHECK_CHECK_H

#include "dns/report.h"
#include "util/table.h"

struct check_options {
	bool deep; /* --check */
	size_t min_targets;
	const char *ignore; /* Codes, parted by spaces; may be NULL. */
};

struct check;

struct rule {
	const char *code;
	enum severity severity; /* Its usual one. */
	const char *summary, *reason, *source;
	/* Records under example.com, and the arguments that show the finding for `faulty` only. */
	const char *faulty, *corrected, *command;
	bool explains_gap; /* The line formats show it even without --check. */

	/* A rule has one of the following. */
	/* For each entry whose record names a host. True means that it is the cause: no later rule
	 * is asked. */
	bool (*target)(struct check *check, const struct entry *entry);
	void (*srv)(
	    struct check *check, const struct set *set); /* For each SRV set with records. */
	void (*set)(struct check *check, const struct set *set); /* For each set, found or not. */
	void (*step)(struct check *check, const struct step *step);
	void (*whole)(struct check *check);
};

extern const struct rule rules[];
extern const size_t rule_count;

const struct rule *rule_find(struct span code);
const char *rule_command(const struct rule *rule);
void check_report(struct report *report, const struct check_options *options);

/* For the rules: */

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
