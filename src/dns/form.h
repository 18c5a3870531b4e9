/* A record as it would be written in the file that it came from. */
#ifndef SRVQ_DNS_FORM_H
#define SRVQ_DNS_FORM_H

#include "dns/record.h"

void form_format(struct buf *out, const struct rr *rr);

#endif
