/*
 * The descriptor of a protocol: all that srvq knows of it. Each is defined in src/protocol. The
 * other folders only read descriptors, and so name no protocol.
 */
#ifndef SRVQ_REPORT_PROTOCOL_H
#define SRVQ_REPORT_PROTOCOL_H

#include "report/query.h"

#define MOST_SERVICES 12 /* Of one protocol. */
#define HTTP_PORT 80
#define HTTPS_PORT 443

enum {
	SERVICE_SECURE = 1,  /* It starts with a TLS or DTLS handshake. */
	SERVICE_DEFAULT = 2, /* The one to fall back to. */
	SERVICE_NO_FALLBACK = 4,
	SERVICE_OPT_IN = 8,  /* Only if --transport names it. */
	SERVICE_SITE = 16,   /* Only with --site, which takes the place of %. */
	SERVICE_LATER = 32,  /* Ranks behind all that lack this. */
	SERVICE_UNUSED = 64, /* It is the protocol's, but the profile does not ask for it. */
};

/* Whose name a certificate must have. */
enum certified {
	CERTIFIED_UNKNOWN, /* srvq does not know the clients, and takes either name. */
	CERTIFIED_EITHER,
	CERTIFIED_DOMAIN, /* Only the service's domain, since DNS may have been forged. */
	CERTIFIED_TARGET,
	CERTIFIED_ANY, /* Clients go by the issuer alone. */
};

/* How clients judge a certificate (RFC 9525). An SRV-ID counts wherever the domain does. */
struct certificate_rule {
	enum certified name;
	bool no_wildcard;
	bool no_common_name; /* Only the subject's alternative names count. */
	/* Clients ask their user about a bad certificate, and a self-signed one is usual. */
	bool asks_user;
	bool other_wildcard;    /* The first label of `other_name` may be a star. */
	const char *uri_scheme; /* Of a URI-ID that counts. */
	const char *other_name; /* The OID of an otherName that holds the domain. */
};

/* One way to reach a protocol's servers. A table of them ends with a zeroed one. */
struct service {
	const char *labels; /* Of its SRV name; NULL if only NAPTR leads to it. */
	const char *transport;
	uint16_t port; /* The usual one. */
	unsigned flags;
	const char *role;
	const char *tags;                /* In NAPTR records; several are separated by spaces. */
	const struct dialogue *dialogue; /* In place of the protocol's. */
	const char *alpn;                /* In SVCB records, separated by spaces. */
	const char *note;                /* For the check of its plain name. */
	const char *tried_first; /* The label of a host under the domain that comes before SRV. */
	const struct certificate_rule *certificate; /* In place of the protocol's. */
};

#define EACH_SERVICE(s, table) \
	for (const struct service *s = (table); s->labels != NULL || s->transport != NULL; s++)

struct services {
	const struct service *at[MOST_SERVICES];
	size_t len;
};

/* A URI scheme. A table of them ends with a zeroed one. */
struct scheme {
	const char *name;
	bool secure;
	/* `rest` is what follows the colon and any two slashes. */
	bool (*parse)(
	    struct query *query, struct span rest, struct arena *arena, struct error *error);
};

/* How a protocol uses SVCB (RFC 9460 section 2.4.3). Its services are its transports. */
struct binding {
	uint16_t type;
	const char *label;        /* As in _dns.HOST, and _PORT._dns.HOST off the usual port. */
	uint16_t port;            /* The usual one. */
	bool bare;                /* On that port, the name has no label at all. */
	const char *default_alpn; /* With one, clients can also do without the records. */
};

/* How the records of a protocol's several names come together. */
enum combine {
	COMBINE_IN_TURN,
	COMBINE_FIRST,    /* Only the first name that has any. */
	COMBINE_POOL,     /* Priorities and weights are mixed. */
	COMBINE_PRIORITY, /* Priorities are compared, weights only within a name. */
};

enum weighing {
	WEIGH_ALL,
	WEIGH_TENFOLD,  /* Weight 0 counts as a tenth of 1. */
	WEIGH_PRIORITY, /* Its clients ignore weight, and keep the order of the answer. */
	WEIGH_NOTHING,  /* They ignore weight and priority, and choose at random. */
};

enum {
	PROTOCOL_FALLBACK = 1,      /* Without SRV records, the domain's addresses. */
	PROTOCOL_FALLBACK_EACH = 2, /* ... once for each transport. */
	PROTOCOL_STOPS = 4,         /* A failed lookup ends the search. */
	PROTOCOL_CLIENT_ORDER = 8,  /* --transport sets the order of the names. */
	PROTOCOL_NO_DANE = 16,
	PROTOCOL_LITERALS = 32,       /* An address or a port in the query skips SRV, ... */
	PROTOCOL_USUAL_PORT = 64,     /* ... unless it is the usual port. */
	PROTOCOL_WHOLE_NAME = 128,    /* The query is a name as it stands, never an account. */
	PROTOCOL_SMALL_REPLIES = 256, /* Many of its clients lack EDNS and TCP. */
	/* Its domains are mostly known only inside an organisation. */
	PROTOCOL_PRIVATE_DOMAIN = 512,
	PROTOCOL_SITES = 1024, /* It has a use for --site, ... */
	PROTOCOL_HTTP = 2048,  /* ... or for --well-known. */
	PROTOCOL_NOTIMP_IS_NONE = 4096,
	PROTOCOL_ACCOUNTS = 8192, /* Its accounts are written user@domain. */
	PROTOCOL_DN = 16384,      /* A distinguished name stands for its domain. */
	/* All of its clients follow a target that is an alias. */
	PROTOCOL_FOLLOWS_ALIASES = 32768,
	/* Its clients accept a compressed target, which Samba's DNS always sends. */
	PROTOCOL_TAKES_COMPRESSED = 65536,
	/* Clients ask for SRV whatever port is typed, and keep that for the fallback. */
	PROTOCOL_PORT_FOR_FALLBACK = 131072,
};

struct walk;
struct report;
struct fetch;
struct entry;
struct approach;

struct protocol {
	const char *name, *title; /* The name is that of its profile. */
	const char *nicknames;    /* Other words that people type for it, separated by spaces. */
	const struct service *services; /* The first one's role is the default. */
	const struct scheme *schemes;
	/*
	 * Schemes of URLs that people paste. They mean nothing special with --naptr or another
	 * profile.
	 */
	const struct scheme *pasted;
	/* Its identifiers consist of one of these characters, a name, a colon and the domain. */
	const char *sigils;
	const char *use_srv; /* How to make a client that goes to a host use SRV instead. */
	/* The URI parameters that hold secrets, apart from those whose names show it. */
	const char *secret_parameters;
	enum combine combine;
	enum weighing weighing;
	unsigned flags;
	const char *naptr;      /* Its S-NAPTR service, which is tried before the SRV names. */
	const char *old_fields; /* NAPTR services from before S-NAPTR, each as OLD=NEW. */
	const char *uri_label;  /* Of its URI records, which lint then takes through its walk. */
	const char *url;        /* What follows https://HOST:PORT in the URL of an entry. */
	const char *path_key;   /* The key in TXT, at the SRV name, whose value replaces `url`. */
	const char *note;
	const char *order_note; /* It is shown only if there are several targets. */
	const char *beyond_dns; /* What its clients do first, which srvq does not. */
	/* A protocol has its own walk only where the members above are not enough. */
	void (*walk)(struct walk *walk, const struct services *picked);
	/*
	 * Its rules, for an SRV set that was asked for by name or met in lint, and for a NAPTR set
	 * in lint. They may add remarks, and leave the entries alone.
	 */
	void (*vet)(struct walk *walk, const struct fetch *set, const struct service *service);
	void (*vet_naptr)(struct walk *walk, const struct fetch *set);

	const struct binding *binding;
	/* It is called for each entry that an SVCB record makes. */
	void (*bound)(struct walk *walk, struct entry *entry);

	struct certificate_rule certificate;
	const char *alpn;
	const struct dialogue *dialogue;
	/* Makes further tests of a server that has answered (probe/approach.h). */
	void (*follow_up)(struct approach *approach);
	void (*after_probes)(struct report *report); /* May add remarks. */
};

#endif
