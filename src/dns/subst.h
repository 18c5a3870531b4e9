/* Substitution expressions (RFC 3402 section 3.2), with bounded work. */
#ifndef SRVQ_DNS_SUBST_H
#define SRVQ_DNS_SUBST_H

#include "util/buf.h"
#include "util/error.h"
#include "util/str.h"

enum subst_result {
	SUBST_MATCH,
	SUBST_NO_MATCH,
	SUBST_BAD,
	SUBST_COSTLY, /* Past the work limit. */
};

/*
 * Appends the expanded replacement, alone, to `out`. With `input` NULL, only checks the
 * expression. `error` is set with SUBST_BAD and SUBST_COSTLY.
 */
enum subst_result subst_apply(
    struct span expression, const char *input, struct buf *out, struct error *error);
bool subst_available(struct error *error);

#endif
