/* What the unit tests share. Each file adds its cases through one function. */
#ifndef SRVQ_UNIT_UNIT_H
#define SRVQ_UNIT_UNIT_H

#include <check.h>

#include "dns/record.h"
#include "util/random.h"

void util_tests(TCase *tc);
void name_tests(TCase *tc);
void record_tests(TCase *tc);
void message_tests(TCase *tc);
void order_tests(TCase *tc);
void subst_tests(TCase *tc);
void net_tests(TCase *tc);
void flow_tests(TCase *tc);
void source_tests(TCase *tc);
void zone_tests(TCase *tc);
void cli_tests(TCase *tc);
void lookup_tests(TCase *tc);
void output_tests(TCase *tc);
void protocol_tests(TCase *tc);

/* Is cleared after each test. */
extern struct arena scratch;

/* Names the row of a table that is being tested. It is printed if an assertion fails. */
void row_is(const char *text);

const uint8_t *N(const char *text);
/* The records of zone text under example.com, a line each, with "LINE: fault" for bad ones. */
const char *zone_lines(struct span text);
#define BYTES_INIT(literal) \
	{ \
		literal, sizeof(literal) - 1 \
	}
#define BYTES(literal) ((struct span)BYTES_INIT(literal))

#endif
