/* The command line. One table drives the parser, dig's + spellings, --help and the completions. */
#ifndef SRVQ_CLI_OPTIONS_H
#define SRVQ_CLI_OPTIONS_H

#include "dns/address.h"
#include "util/error.h"

struct words {
	const char **at;
	size_t len, cap;
};

/* As typed: what is not given is zero. */
struct options {
	struct words queries, servers, zones, files, ignore, expect;
	const char *service, *profile, *type, *class, *column;
	bool naptr, discover;
	const char *naptr_service, *naptr_input, *enum_suffix, *transports, *site, *role, *client;
	bool all_orders;

	uint64_t port, tries, bufsize, concurrency;
	usec timeout, deadline, spacing;
	const char *resolv_conf, *tls_ca, *tls_name, *origin, *view, *root_hints;
	const char *https_path;
	bool https, mdns;
	struct words interfaces;
	bool trace, search, tcp, tls, no_edns, dnssec, no_recurse;

	bool four, six, no_resolve, first, one_per_priority, connect, probe, race, stdio,
	    well_known;
	uint64_t fallback;
	const char *fallback_family, *seed, *retry_on;
	usec connect_timeout;
	char **exec; /* Ends with NULL. */

	bool short_form, no_all, answer, targets, addresses, json, csv, nagios, absolute, verbose,
	    wire;
	const char *template, *color;

	bool check, strict, no_authority, prometheus, diff, nsupdate;
	usec wait;
	uint64_t min_targets, authority_port;

	const char *encode, *decode, *explain, *completion;
	bool list_checks, list_profiles, list_clients, help, version, ignored;
};

enum option_kind {
	OPTION_HEADING,
	OPTION_FLAG,
	OPTION_NEGATIVE, /* A flag whose + spelling says the opposite: +edns clears no_edns. */
	OPTION_TEXT,
	OPTION_LIST, /* May be repeated. */
	OPTION_NUMBER,
	OPTION_SECONDS,
	OPTION_RATE,
	OPTION_REST,
};

/* What a run must do for an option to have an effect; see run/unused.c. */
enum option_use {
	FOR_ANYTHING, /* Never reported as ignored. Most limits are of this kind. */
	FOR_LOOKUPS,
	FOR_COMMAND,
	FOR_NETWORK,
	FOR_EDNS,
	FOR_MESSAGES,
	FOR_FILES,
	FOR_TLS,
	FOR_CONTACT,
	FOR_FALLBACK,
	FOR_WALKS, /* Of a profile, or through NAPTR rules. */
	FOR_ADDRESSES,
	FOR_TARGETS,
	FOR_HOSTS,
	FOR_COLOR,
};

struct option {
	enum option_kind kind;
	size_t offset;
	char letter;
	const char *name;  /* Without the dashes; NULL if it has only other spellings. */
	const char *value; /* What --help calls it. The completions know FILE, PROFILE and CODE. */
	const char *help;  /* NULL leaves it out of --help. */
	const char *plus;  /* dig's spellings, separated by spaces. */
	const char *choices;
	uint64_t least, most;
	const char *nslookup; /* Its spellings there, as in -type=srv. */
	bool common;          /* It is in the short help. */
	enum option_use use;
};

extern const struct option option_table[];
extern const size_t option_count;

#define EACH_OPTION(o) \
	for (const struct option *o = option_table; o < option_table + option_count; o++)

/* The options point into `argv`. On failure, those that could be read are still set. */
bool options_parse(
    struct options *options, int argc, char **argv, struct arena *arena, struct error *error);
bool option_is_given(const struct options *options, const struct option *option);
/* How many of the paths stand for standard input. */
size_t options_stdin_readers(const struct words *paths);

#endif
