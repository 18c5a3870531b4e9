/* Unicode labels as A-labels (IDNA2008), by libidn2. */
#ifndef SRVQ_DNS_IDNA_H
#define SRVQ_DNS_IDNA_H

#include "util/buf.h"
#include "util/error.h"

bool idna_available(struct error *error);
/* Replaces the UTF-8 label that fills the buffer from `start` on. */
bool idna_encode(struct buf *text, size_t start, struct error *error);

#endif
