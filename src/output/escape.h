/* Every string that did not come from srvq itself reaches the output through one of these. */
#ifndef SRVQ_OUTPUT_ESCAPE_H
#define SRVQ_OUTPUT_ESCAPE_H

#include "util/buf.h"
#include "util/str.h"

/* For a terminal. What could act on one becomes \DDD, as does all but ASCII without `unicode`. */
void escape_text(struct buf *out, struct span text, bool unicode);
/* With its quotes. Bytes that are not UTF-8 become \u00XX. */
void escape_json(struct buf *out, struct span text);
/* One cell, quoted if it must be, and never a formula. */
void escape_csv(struct buf *out, struct span text);
/* Whether escape_text would leave it as it is. */
bool text_is_inert(struct span text);

#endif
