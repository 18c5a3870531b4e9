/* Documents that a walk needs over HTTPS. Their hosts are looked up like any other name. */
#ifndef SRVQ_LOOKUP_WEB_H
#define SRVQ_LOOKUP_WEB_H

#include "lookup/lookup.h"

#define LIMIT_REDIRECTS 5

enum page_outcome {
	PAGE_PENDING,
	PAGE_FOUND,
	PAGE_ABSENT, /* No host, no web server, or a status from 400 to 499. */
	PAGE_BROKEN,
	PAGE_UNKNOWN, /* Nothing could be learnt from here. */
};

struct web_page {
	enum page_outcome outcome;
	struct span body;
	const char *why;
};

/* Each request is made once, and holds the plan back as a fetch does. */
struct web_page web_get(struct lookup *lookup, const char *url);
/* Gives up the requests that are open. */
void web_cancel(struct lookup *lookup);

#endif
