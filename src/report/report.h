/*
 * Everything about one query. A lookup fills it in, checks add findings from what is in it, and
 * writers only read it. All of it lives in the report's arena.
 */
#ifndef SRVQ_REPORT_REPORT_H
#define SRVQ_REPORT_REPORT_H

#include "dns/answer.h"
#include "dns/naptr.h"
#include "dns/special.h"
#include "report/catalog.h"
#include "report/evidence.h"
#include "report/probe.h"

/* The values are the exit statuses. */
enum status {
	STATUS_OK = 0,
	STATUS_INVALID = 2,
	STATUS_NXDOMAIN = 3,
	STATUS_NOT_OFFERED = 4,
	STATUS_NODATA = 5,
	STATUS_FAILURE = 6,
	STATUS_UNREACHABLE = 7,
	STATUS_CANCELLED = 8,
};

/* A question, followed through its aliases to the end. */
struct fetch {
	struct fetch *next;
	struct question question;
	enum outcome outcome;
	const char *why;    /* Of a failure. */
	const uint8_t *end; /* The name that the outcome is about. */
	struct rrs records;
	VEC(const struct rr *) aliases;
	VEC(struct answer *) answers;
	const struct answer *answer; /* The last; NULL if there is none. */
	uint32_t age;                /* Of the last answer, in srvq's cache. */
	uint32_t alias_ttl;          /* The lowest remaining TTL among the aliases. */
	bool for_fallback;
	bool for_evidence; /* The result does not depend on it. */
	const char *limit; /* The limit or deadline that it failed by, if one did. */
	/* The same question without the AD flag, which a server may only have echoed. */
	const struct fetch *validation;
};

/* A record set that the walk used, or looked for. */
struct set {
	const struct fetch *fetch;
	bool by_naptr;   /* A rule led here. */
	bool check_only; /* A client would not come here. */
	bool optional;   /* Nobody would miss it. */
};

enum near_miss_kind {
	NEAR_ORIGIN_DOUBLED,
	NEAR_LABELS,
	NEAR_BARE,       /* At the domain itself. */
	NEAR_SUBDOMAIN,  /* A subdomain stands between the first labels, or before them. */
	NEAR_SIBLING,    /* Another name of the same protocol, or another transport. */
	NEAR_PARENT,     /* The name without its service label. */
	NEAR_TRANSPORT,  /* Under a protocol label that no client asks for. */
	NEAR_ABOVE,      /* For the domain at the top of the zone. */
	NEAR_LAST_LABEL, /* Of a target: the subdomain that may be a top-level domain. */
	NEAR_SEARCH,     /* With a domain of the search list behind it. */
	/* In Kubernetes: */
	NEAR_CLUSTER_DOMAIN,  /* Under the cluster domain of the search list. */
	NEAR_CLUSTER_TWIN,    /* At the Service's headless twin. */
	NEAR_CLUSTER_SERVICE, /* Without the port's labels. */
	NEAR_CLUSTER_API,     /* The one Service that every cluster has. */
};

/* A name that may tell why another is missing. */
struct near_miss {
	enum near_miss_kind kind;
	const struct fetch *missing, *fetch;
};

struct host_address {
	struct address address;
	int preference;
	const struct rr *rr; /* NULL if it was typed. */
};

struct host {
	struct host *next;
	const uint8_t *name; /* NULL if an address was typed. */
	const char *text;    /* Without the final dot. */
	bool safe;
	const struct fetch *asked[2]; /* A and AAAA; NULL if not asked. */
	VEC(const struct rr *) additional;
	VEC(struct host_address) addresses; /* Best first. */
};

enum state {
	STATE_OK,
	STATE_UNRESOLVED,
	STATE_NO_ADDRESS,
	STATE_UNSAFE,
	STATE_REFUSED,
};

enum entry_source {
	ENTRY_SRV,
	ENTRY_FALLBACK,
	ENTRY_NAPTR,
	ENTRY_LITERAL,
	ENTRY_URI,
	ENTRY_SVCB,
};

/* A place in the contact order. */
struct entry {
	struct host *host;
	const struct rr *rr; /* NULL for a fallback or a literal. */
	uint16_t port, priority, weight;
	uint32_t ttl;
	double chance;
	size_t rank;
	size_t tier; /* Entries of one tier were drawn against each other. */
	const char *transport;
	enum entry_source source;
	enum state state;
	bool usable;
	bool kept;                  /* It is part of the result: no selection has dropped it. */
	bool check_only;            /* As in struct set. */
	bool repeat;                /* Its record is an earlier entry's too. */
	bool explained;             /* A finding has named what is wrong with its target. */
	enum departure passed_over; /* Why the client of --client never uses it. */
	/* Its share of the set's first contacts, for each client; only with --client all. */
	const double *shares;

	const struct service *service;   /* NULL if srvq does not know it, ... */
	const struct protocol *protocol; /* ... or knows only its name and port. */
	const struct fetch *set;         /* The set that holds its record. */
	const struct fetch *tlsa;        /* NULL unless the resolver has validated the way there. */
	const uint8_t *domain;           /* The service's, for its certificate. */
	struct probe_result *results;    /* One for each address; NULL if none was tested. */
	size_t first_address, address_count; /* Those of the host that are part of the result. */

	struct span uri; /* Where the protocol makes one from the entry. */
	bool only_uri;   /* Its host and port are of no use without that. */
	VEC(struct span) alpn;
	struct span instance; /* DNS-SD */
	const struct rr *txt;
};

struct uri {
	struct span text, service;
	bool kept;
	bool of_entry; /* It only restates an entry. */
};

enum step_result {
	STEP_TAKEN,
	STEP_BROKEN,
	STEP_OTHER_SERVICE,
	STEP_CLOSED,
	STEP_NO_MATCH,
	STEP_NOT_APPLIED, /* There is no input for its regexp. */
	STEP_REPEAT,      /* It leads where an earlier rule did. */
	STEP_LOOP,
	STEP_TOO_DEEP,
};

/* A NAPTR rule as the walk met it. The steps below it follow it, one level deeper. */
struct step {
	const struct rr *rule;
	unsigned depth;
	const char *protocol; /* The protocol that this part of an S-NAPTR walk is for. */
	enum step_result result;
	enum naptr_fault fault;
	const char *why; /* The fault, or else why it was not taken. */
	bool check_only;
	struct span uri;
	const uint8_t *name;       /* What it rewrote to, if not a URI. */
	const struct fetch *found; /* What is there. */
	bool dead_end;
	size_t first_entry, entry_count;
};

enum severity {
	SEVERITY_NOTE,
	SEVERITY_WARNING,
	SEVERITY_ERROR,
};

/* Whose fault a finding is. */
enum layer {
	LAYER_QUERY,
	LAYER_RECORDS,
	LAYER_AUTHORITY,
	LAYER_RESOLVER,
	LAYER_SERVICE,
	LAYER_CLIENT,
	LAYER_COUNT,
};

/* How far --check went into a layer. */
struct scope {
	bool tested;
	const char *text; /* What was looked at, or why nothing was. */
	bool failed;      /* It gave no answer at all. */
};

enum remark_kind {
	REMARK_NONE,
	REMARK_VIOLATION, /* Of a protocol's rule. */
	REMARK_UNCHECKED,
	REMARK_PORT_SKIPS_SRV,
	REMARK_OPTION_IGNORED,
	REMARK_ALIAS_CHAIN,
	REMARK_PARAMETERS,
	REMARK_UNREADABLE,
};

/* Something that only a walk or the zone reader can know, for a check to report. */
struct remark {
	enum remark_kind kind;
	enum severity severity;
	const uint8_t *name;
	struct place place;
	const char *message, *fix;
	const struct rr *rr;         /* The record that it is about, or ... */
	const struct fetch *missing; /* ... the set whose absence it rests on. */
	enum layer layer;
	const char *id;               /* Which of the protocols' rules it is. */
	const struct rr *replacement; /* What `rr` should be, where that is plain. */
};

/* A dig command, and what it showed. */
struct citation {
	const char *command, *shows;
};

/* Either record may be NULL. If both are set, `add` replaces `remove`. */
struct change {
	const struct rr *remove, *add;
};

struct changes {
	struct change *at;
	size_t len, cap;
};

struct finding {
	const char *code;
	const char *id; /* Of a protocol's rule; otherwise NULL. */
	enum layer layer;
	enum severity severity;
	const uint8_t *name;
	struct place place;
	const char *message, *fix; /* Each record and command in the fix has a line of its own. */
	bool explains_gap;         /* It says why something is missing from the result. */
	bool confirmed;            /* The evidence leaves no other cause open. */
	VEC(struct citation) evidence; /* The decisive ones stand first. */
	struct changes changes;
	const char *obstacle; /* Why --diff cannot write the changes, or NULL. */
	bool tried; /* The changes have passed their trial. Until then, nobody may see them. */
};

struct report {
	struct arena arena;
	struct query query;
	const uint8_t *name; /* After the search list. */
	enum status status;
	const char *reason; /* Why the status is not ok. */
	bool offline, traced, probed;
	bool published;          /* The answers are the zone's own, from its servers or its file. */
	const struct link *link; /* With --mdns: who said what. The source owns it. */
	bool whole_files;        /* This is the report of lint. */
	bool discovery_tried;    /* It is a bare domain, and has none of the known services. */
	bool ignored_error;      /* --ignore has dropped an error about the records or the query. */
	bool narrowed;           /* Only some of the entries were wanted. */
	struct fetch *fetches;   /* Every question, in the order asked. */
	struct host *hosts;
	struct host *domain;       /* Under --check, where clients go without SRV; may be NULL. */
	struct evidence *evidence; /* Of a live --check; otherwise NULL. */
	VEC(struct set) sets;
	VEC(const struct fetch *) consulted; /* Only for a protocol's rules. */
	const struct client *client;         /* Whose order it is; NULL for that of RFC 2782. */
	const struct fetch *unread_rules;    /* NAPTR records that this client does not ask for. */
	const struct fetch *unread_srv;      /* The same for SRV records that it would need. */
	struct client_plan *client_plans;    /* One for each client; only with --client all. */
	/* What discovery has found. Each becomes a query of its own. */
	VEC(const uint8_t *) names;
	VEC(const struct protocol *) protocols;
	VEC(struct near_miss) near_misses;
	VEC(struct step) steps;
	VEC(struct entry) entries;
	VEC(struct uri) uris;
	VEC(const char *) notes; /* On how the protocol's clients behave. */
	VEC(struct remark) remarks;
	size_t walk_remarks; /* How many of them the walk has made. */
	VEC(struct finding) findings;
	/* Describes the match if --expect found no difference; or NULL. */
	const char *matched;
	const char *checked;        /* What --check looked at. */
	const struct scope *scopes; /* The same for each layer; NULL without --check. */
};

void report_clear(struct report *report);
/* Forgets what a walk has put in, but keeps the answers. */
void report_rewind(struct report *report);
void report_fail(struct report *report, enum status status, const char *format, ...) PRINTF(3, 4);
struct remark *report_remark(struct report *report, enum remark_kind kind, const uint8_t *name,
    const char *format, ...) PRINTF(4, 5);
/* These two leave out what the report already has. */
void report_add_name(struct report *report, const uint8_t *name);
void report_add_protocol(struct report *report, const struct protocol *protocol);
/* Copies the finding and all that it points to, but the file name. */
void report_adopt(struct report *report, const struct finding *finding);
size_t report_count(const struct report *report, enum severity severity);
size_t report_usable(const struct report *report);
/* Whether clients go to the domain itself, for want of any record. */
bool report_falls_back(const struct report *report);
/* The profile, or the protocol that its name belongs to; NULL if there is none. */
const struct protocol *report_protocol(const struct report *report);

/* Whether the resolver says that it validated every answer on the fetch's way. */
bool fetch_is_validated(const struct fetch *fetch);
/* Whether a wildcard stands in for the question's name. Only the published view tells. */
bool fetch_is_wildcard(const struct fetch *fetch);
/* Whether the name has no such records of its own. */
bool fetch_is_missing(const struct fetch *fetch);
/* Whether the near miss has records of its own. */
bool near_miss_is_real(const struct near_miss *miss);
/* What is left of `ttl`, capped by the remaining TTL of each alias on the fetch's way. */
uint32_t fetch_ttl(const struct fetch *fetch, uint32_t ttl);
#define RECORD_HEAD 12U /* A pointer to the owner, and ten fixed bytes. */
/* The bytes of the smallest reply that holds its records. */
size_t fetch_size(const struct fetch *fetch);
/* Whether it is certain that the host has no address of either family. */
bool host_is_absent(const struct host *host);
/* Whether it is certain that the host has no address, or only that of a wildcard. */
bool host_lacks_own_address(const struct host *host);
/* One of the host's address questions, which share their aliases; NULL if none was asked. */
const struct fetch *host_any_asked(const struct host *host);
struct certificate_rule entry_certificate_rule(const struct entry *entry);
/* Why an entry is not usable. */
const char *entry_obstacle(const struct entry *entry);
/* Whether an address of a usable entry is worth giving out, by what the probes found. */
bool entry_offers(const struct entry *entry, size_t address);
/* These two count from the first address that is part of the result. */
const struct address *entry_address(const struct entry *entry, size_t address);
const struct probe_result *entry_probe(const struct entry *entry, size_t address);

const char *status_name(enum status status);
bool status_is_permanent(enum status status);
const char *state_name(enum state state);
const char *entry_source_name(enum entry_source source);
const char *health_name(enum health health);
const char *layer_name(enum layer layer);
const char *severity_name(enum severity severity);
const char *step_result_name(enum step_result result);

#endif
