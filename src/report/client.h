/*
 * The model of one real program with its default settings: the questions that it asks, how it
 * chooses among the records, and when it fails over. The table of them is protocol/clients.c.
 */
#ifndef SRVQ_REPORT_CLIENT_H
#define SRVQ_REPORT_CLIENT_H

#include "report/protocol.h"

/* What a client can be used for, beside the services of its own SRV names. */
enum client_kind {
	KIND_APPLICATION, /* Nothing else. */
	KIND_BALANCER,    /* Any service over TCP that has no protocol of its own in srvq. */
	KIND_LIBRARY,     /* Any service. */
	KIND_BROWSER,     /* HTTPS records that name the URL's host and port; never SRV. */
};

enum client_priorities {
	PRIORITIES_ALL,
	PRIORITIES_TWO, /* The lowest, and all the rest as one. */
	PRIORITIES_IGNORED,
};

/* How it chooses among the targets of one priority. */
enum client_draw {
	DRAW_PROPORTIONAL,
	DRAW_EXTRA_FOR_FIRST, /* From 0 to the sum, which gives the first one extra chance. */
	DRAW_EXTRA_FOR_ANY,   /* The same, after its DNS library has rotated the answer. */
	DRAW_HEAVIEST,
	DRAW_EVEN,
	DRAW_NONE, /* It keeps the order of the answer. */
};

/* What becomes of weight 0. The first four are also the order among several such targets. */
enum client_zeros {
	ZEROS_AS_ANSWERED,
	ZEROS_IN_FRONT,
	ZEROS_IN_FRONT_REVERSED,
	ZEROS_SHUFFLED,
	ZEROS_AS_ONE,
	ZEROS_UNUSED,
};

/* When it tries the next target. */
enum client_failover {
	FAILOVER_ALWAYS,
	FAILOVER_ON_CONNECT, /* Only when a connection fails, and so never over UDP. */
	FAILOVER_NEVER,
};

/* The questions that it asks. */
enum {
	CLIENT_NO_NAPTR = 1 << 0,
	CLIENT_ASKS_URI = 1 << 1,
	CLIENT_ONE_NAME = 1 << 2,           /* It asks only the SRV name of its first transport. */
	CLIENT_NEEDS_UNDERSCORE = 1 << 3,   /* It takes any other name for that of a host. */
	CLIENT_PLAIN_NAME_FOR_TLS = 1 << 4, /* It has one SRV name, and uses that for TLS too. */
	CLIENT_SRV_FOR_URLS = 1 << 5,
	CLIENT_THEN_DOMAIN = 1 << 6, /* After the targets, it tries the domain itself. */
	CLIENT_NAPTR_FIRST =
	    1 << 7, /* It asks for NAPTR whatever the URI says, and knows only flag S. */
	CLIENT_IGNORES_DOT = 1 << 8, /* It takes the target "." for no record at all. */
};

/* How it reads the answer. */
enum {
	CLIENT_NO_ALIAS = 1 << 9,    /* A CNAME at the SRV name fails the lookup. */
	CLIENT_READS_PART = 1 << 10, /* If the answer is too large, it uses the records that fit. */
	CLIENT_REVERSES = 1 << 11,   /* Its sort by priority reverses the order of the answer. */
	CLIENT_RESOLVES_FIRST = 1 << 12,   /* It chooses only among targets that have an address. */
	CLIENT_WEIGHS_ADDRESSES = 1 << 13, /* Each address of a target gets its whole weight. */
};

/* How a client departs from what the records mean. */
enum departure {
	DEPART_NOT,
	/* These make it pass a record over: */
	DEPART_NAME,
	DEPART_SIZE,
	DEPART_ALIAS,
	DEPART_COUNT,
	DEPART_ZERO,
	DEPART_FAILOVER,
	DEPART_ENDPOINT,
	/* These change its choice among the rest: */
	DEPART_PRIORITY,
	DEPART_WEIGHT,
	DEPART_NAPTR,
	DEPARTURES,
};

struct client {
	const char *name, *title, *version;
	const char *source; /* The version, and the file that holds its choice of targets. */
	enum client_kind kind;
	const char *srv_names;  /* The first two labels of each, separated by spaces; or NULL. */
	const char *transports; /* In its order of preference, or NULL. */
	enum client_priorities priorities;
	enum client_draw draw;
	enum client_zeros zeros;
	enum client_failover failover;
	unsigned weight_unit;  /* Weights are divided by it, and rounded up; 0 means 1. */
	unsigned most_bytes;   /* Of an answer without EDNS; 0 means no limit. */
	unsigned most_records; /* From the start of the answer; 0 means no limit. */
	unsigned flags;
	/* The client's setting that cures each departure; NULL if only other records can. */
	const char *settings[DEPARTURES];
};

/* What one client makes of a query. The members mean the same as those of a report. */
struct client_plan {
	const struct client *client; /* NULL ends a list of plans. */
	struct {
		struct entry *at;
		size_t len;
	} entries;
	const struct fetch *unread_rules, *unread_srv;
};

#define EACH_CLIENT_PLAN(p, report) \
	for (struct client_plan *p = (report)->client_plans; p != NULL && p->client != NULL; p++)

/* The plan that the report's own entries make for this client. It shares them with the report. */
struct client_plan client_plan_of(const struct report *report, const struct client *client);
/* How many entries from this one on come from the same use of one SRV set; 0 if it is in none. */
size_t client_run_length(const struct client_plan *plan, const struct entry *first);
/* Whether the service has one of the client's own SRV names. */
bool client_asks_for(const struct client *client, const struct service *service);
/* Whether the client is an application that asks for some service of the protocol. */
bool client_implements(const struct client *client, const struct protocol *protocol);
/* Whether somebody would use the client for the entry's service, or for any in the report. */
bool client_speaks_to(const struct client *client, const struct entry *entry);
bool client_speaks(const struct client *client, const struct report *report);
/* Whether the client leaves the entry out of its choice because the target has no address. */
bool client_skips(const struct client *client, const struct entry *entry);
bool client_fails_over_from(const struct client *client, const struct entry *entry);
/* Whether the entry comes from an HTTPS record, and names another host or port than the URL. */
bool entry_leaves_url(const struct report *report, const struct entry *entry);
/*
 * Whether browsers skip the entry. They do if it leaves the URL, or if every record that stays with
 * the URL has no-default-alpn.
 */
bool browsers_ignore(const struct report *report, const struct entry *entry);

#endif
