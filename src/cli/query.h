/* From the words that people type to a query. */
#ifndef SRVQ_CLI_QUERY_H
#define SRVQ_CLI_QUERY_H

#include "dns/name.h"
#include "report/catalog.h"

/* What the options say about every query. */
struct query_rules {
	const char *service; /* As labels. */
	const struct protocol *profile;
	const char *naptr_input;
	const uint8_t *enum_suffix; /* NULL for e164.arpa. */
	bool naptr, discover;
};

/* Turns sip/udp and the like into _sip._udp; NULL if it is not of that form. */
const char *query_service_labels(struct arena *arena, const char *text);
/* Removes SRV, IN, NAPTR and -t, and returns how many words are left. */
size_t query_drop_dig_words(struct span *words, size_t count, bool *naptr);
/* Whether these are one query: service, protocol and domain. */
bool query_is_three_words(
    const struct span *words, size_t count, const struct query_rules *options);
/* One word, or three as above. Bad text gives QUERY_INVALID. */
void query_parse(struct query *query, const struct span *words, size_t count,
    const struct query_rules *options, struct arena *arena);
/* A line of a query list, which may be changed. Returns false if it holds no query. */
bool query_parse_line(struct query *query, char *line, size_t len,
    const struct query_rules *options, struct arena *arena);

#endif
