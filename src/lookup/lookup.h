/* Takes one query to a full report, by asking a source. */
#ifndef SRVQ_LOOKUP_LOOKUP_H
#define SRVQ_LOOKUP_LOOKUP_H

#include "lookup/fetch.h"

struct lookup_options {
	bool resolve;      /* Send address queries. */
	bool need_address; /* Without one, an entry is of no use. */
	enum family families, fallback_families;
	uint16_t fallback_port;
	bool stop_at_first; /* Do not wait for the entries behind the first usable one. */
	bool seeded;
	uint64_t seed;
	int (*preference)(const struct address *address); /* Higher is better. */

	const uint8_t *const *search;
	size_t search_count;
	bool use_search;
	unsigned ndots;

	const char *transports; /* Separated by commas; NULL for all. */
	const char *role, *site, *naptr_service;
	bool all_orders, well_known;
	bool naptr_first; /* As CLIENT_NAPTR_FIRST. It decides which records count, so every view
	                     keeps it. */
	const struct client *client; /* NULL for that of RFC 2782. */
	bool all_clients;
	bool domains; /* A bare domain may stand for its services. */

	const struct link *link; /* NULL unless the source is multicast DNS. */
	bool check, authorities, trace;
	const struct endpoint *resolvers;
	size_t resolver_count;
	uint16_t authority_port;

	bool shows_ad;     /* The output says whether the resolver has validated the sets. */
	bool dane;         /* Ask for TLSA records. */
	struct http *http; /* NULL unless a walk may use HTTPS. */
	usec http_timeout;
};

struct lookup {
	struct report report;
	/* Called once, perhaps from inside lookup_start. It must not clear the lookup. */
	void (*done)(struct lookup *lookup);
	const struct lookup_options *options;
	struct source *source;
	uint64_t serial; /* Which draw of the seed is this query's. */
	/* If set, it is told of every step, and may go on asking through `fetcher` after `done`. */
	void (*observe)(struct lookup *lookup);
	void *observer;

	struct fetcher fetcher;
	struct table host_index;
	struct host *last_host;
	struct download *downloads;
	size_t settled; /* Entries, from the first, that are known to be unusable. */
	bool planned, finished;
};

/* Under this label, no zone is expected to have a name. */
#define NO_SUCH_LABEL "_srvq-no-such-name"

/* The options for a walk that only the rules for records will read. */
struct lookup_options lookup_options_for_records(const struct lookup_options *options);
/* The lookup is zeroed but for the report's query and the members before `fetcher`. */
void lookup_start(struct lookup *lookup);
/* Fails what is pending, for this reason, and finishes with what there is. */
void lookup_expire(struct lookup *lookup, const char *why);
/* Drops what is pending, without calling `done`. */
void lookup_cancel(struct lookup *lookup);
void lookup_clear(struct lookup *lookup);

#endif
