/*
 * Whether all is well. The exit status, the state of the monitoring plugin and the metrics all come
 * from here, so that they cannot disagree.
 */
#ifndef SRVQ_REPORT_JUDGEMENT_H
#define SRVQ_REPORT_JUDGEMENT_H

#include "report/report.h"

enum nagios_state {
	NAGIOS_OK,
	NAGIOS_WARNING,
	NAGIOS_CRITICAL,
	NAGIOS_UNKNOWN,
};

/* What the user counts as success. */
struct demands {
	bool check;   /* The findings decide, and not the status. */
	bool strict;  /* A warning is a failure. */
	bool listing; /* Nobody asked for these names, so some may well be switched off. */
	size_t min_targets;
};

/* The sum of one or more reports. Zero it first. */
struct judgement {
	size_t queries, usable, errors, warnings;
	size_t invalid, failed; /* Queries with bad input, and those that got no answer. */
	size_t unreachable;     /* Queries whose service a client cannot use. */
	int worst; /* The largest status that counts, or the exit status of a command. */
};

/*
 * Counts the usable targets and those that --connect had no need to try, but stops at `enough`. A
 * server counts once, and not at all if the lookup of its address failed.
 */
size_t report_standing(const struct report *report, size_t enough);
/* Whether an attempt to reach one of its addresses failed. */
bool report_has_down(const struct report *report);
/* Fails the report if it has too few targets. With --check, a finding says that instead. */
void report_require(struct report *report, const struct demands *demands);
/* Whether a run of this report alone would exit 0. */
bool report_succeeds(const struct report *report, const struct demands *demands);

void judgement_add(
    struct judgement *judgement, const struct report *report, const struct demands *demands);
void judgement_add_findings(struct judgement *judgement, const struct report *report);
int judgement_exit_status(const struct judgement *judgement, const struct demands *demands);
enum nagios_state judgement_nagios_state(
    const struct judgement *judgement, const struct demands *demands);

#endif
