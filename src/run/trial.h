/*
 * Tries the changes that findings propose. They are laid over the published view, and the walk and
 * the rules run again. A change is offered only if its finding is gone and no new one has come.
 */
#ifndef SRVQ_RUN_TRIAL_H
#define SRVQ_RUN_TRIAL_H

#include "check/check.h"
#include "lookup/lookup.h"
#include "source/overlay.h"
#include "zone/store.h"

/* What the trials of one run share. */
struct trials {
	/* For --diff and --nsupdate, trials run in turn, each on top of the accepted changes. */
	bool together;
	struct changeset accepted;
	struct list line;
	/* Takes the changes of a finding, or returns why they cannot be written out. */
	const char *(*admit)(
	    void *context, const struct report *report, const struct finding *finding);
	void *context;
};

struct trial;

/* What is to be tried, and against what. */
struct trial_terms {
	struct trials *trials;
	struct report *report;    /* Its findings are changed in place. */
	struct source *published; /* NULL if there is no such view, and nothing can be offered. */
	struct store *store;      /* The loaded files, if they are that view; or NULL. */
	struct source *queue;     /* The one that the run drains. */
	const struct lookup_options *lookup;
	const struct check_options *check;
	void (*done)(void *context); /* It is never called from inside trial_start. */
	void *context;
};

/* Returns NULL if there is nothing to wait for. */
struct trial *trial_start(const struct trial_terms *terms);
/* Ends a trial, whether it is done or not. It may be handed NULL. */
void trial_free(struct trial *trial);

#endif
