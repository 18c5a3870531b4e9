/* The parameters of SVCB and HTTPS records from master-file tokens (RFC 9460 section 2.1). */
#ifndef SRVQ_ZONE_PARAMS_H
#define SRVQ_ZONE_PARAMS_H

#include "zone/lexer.h"

/* Adds their wire form. Returns NULL, or what is wrong. */
const char *params_parse(struct buf *out, const struct token *tokens, size_t count);

#endif
