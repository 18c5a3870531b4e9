/* The further questions of --check. Judging the answers is the checks' job. */
#ifndef SRVQ_LOOKUP_EVIDENCE_H
#define SRVQ_LOOKUP_EVIDENCE_H

#include "lookup/lookup.h"

/* Asks whatever can be asked by now. It is run again as answers come. */
void evidence_gather(struct lookup *lookup);
/* A sibling of the name that no zone holds, and that is no longer than the name allows. */
const uint8_t *evidence_wildcard_probe(struct arena *arena, const uint8_t *name);

#endif
