/* --encode: one record in the forms that DNS panels and tinydns take. */
#ifndef SRVQ_OUTPUT_ENCODE_H
#define SRVQ_OUTPUT_ENCODE_H

#include "output/output.h"

void output_encoded(struct page *page, const struct rr *rr);

#endif
