/* What the fuzz targets share. */
#ifndef SRVQ_FUZZ_HARNESS_H
#define SRVQ_FUZZ_HARNESS_H

#include "lookup/lookup.h"
#include "output/output.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) ((condition) ? (void)0 : harness_fail(#condition, __FILE__, __LINE__))
_Noreturn void harness_fail(const char *condition, const char *file, int line);

/* Set this if the source stands for the local link. */
extern const struct link *harness_link;
/*
 * Takes the query through lookup, checks and a writer, which may not emit a control byte. The size
 * of the input picks the writer and the options, because all of them would slow each run
 * twentyfold.
 */
#define HARNESS_VARIANTS ((size_t)2 * (FORMAT_PROMETHEUS + 1))
void harness_run(struct source *source, const struct query *query, size_t size);
extern size_t harness_shift; /* A replay adds this to the size, to try every variant. */
void harness_require_inert(const struct buf *text);

const struct protocol *harness_protocol(size_t number);

#endif
