/*
 * How one real program uses an SRV set, with its default settings. The table is protocol/clients.c.
 */
#ifndef SRVQ_REPORT_CLIENT_H
#define SRVQ_REPORT_CLIENT_H

#include "util/base.h"

enum client_priorities {
	PRIORITIES_ALL,
	PRIORITIES_TWO, /* The lowest, and all the rest as one. */
	PRIORITIES_IGNORED,
};

enum client_draw {
	DRAW_PROPORTIONAL,
	DRAW_SPARE_TO_FIRST, /* One outcome more than the sum, which goes to the first in line. */
	DRAW_HEAVIEST,
	DRAW_EVEN,
};

/* What becomes of weight 0. The first four are also the order among several of them. */
enum client_zeros {
	ZEROS_AS_ANSWERED,
	ZEROS_IN_FRONT,
	ZEROS_IN_FRONT_REVERSED,
	ZEROS_SHUFFLED,
	ZEROS_AS_ONE,
	ZEROS_UNUSED,
};

enum {
	CLIENT_NO_FAILOVER = 1,
	CLIENT_WEIGHS_ADDRESSES = 2, /* Each of a target's addresses gets its whole weight. */
	CLIENT_NO_ALIAS = 4,         /* A CNAME at the SRV name fails the lookup. */
	CLIENT_THEN_DOMAIN = 8,      /* After the targets, it tries the domain itself. */
	CLIENT_NO_NAPTR = 16,
	CLIENT_SRV_FOR_URLS = 64,
	CLIENT_READS_PART = 32, /* Of an answer that is too large, it uses the records that fit. */
};

/* How a client departs from what the records mean. */
enum departure {
	DEPART_NOT,
	/* These make it pass a record over: */
	DEPART_SIZE,
	DEPART_ALIAS,
	DEPART_COUNT,
	DEPART_ZERO,
	DEPART_FAILOVER,
	/* And these change its choice among the rest: */
	DEPART_PRIORITY,
	DEPART_WEIGHT,
	DEPART_NAPTR,
	DEPARTURES,
};

struct client {
	const char *name, *title, *source;
	enum client_priorities priorities;
	enum client_draw draw;
	enum client_zeros zeros;
	unsigned weight_unit;  /* Weights are divided by it, and rounded up; 0 for 1. */
	unsigned most_bytes;   /* Of an answer without EDNS; 0 for any. */
	unsigned most_records; /* From the start of the answer; 0 for all. */
	unsigned flags;
	const char *transports;           /* In its order of preference, or NULL. */
	const char *settings[DEPARTURES]; /* That mend each; NULL where only the records can. */
};

#endif
