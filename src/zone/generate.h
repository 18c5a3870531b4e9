/* BIND's $GENERATE: its range, and the text that it makes for each number. */
#ifndef SRVQ_ZONE_GENERATE_H
#define SRVQ_ZONE_GENERATE_H

#include "zone/rdata.h"

struct range {
	uint64_t start, stop, step;
};

bool range_parse(struct range *range, struct span text, struct complaint *complaint);
/* Writes the record that the tokens after the range stand for, as one line. */
bool generate_line(struct buf *line, const struct token *tokens, size_t count, uint64_t number,
    struct complaint *complaint);

#endif
