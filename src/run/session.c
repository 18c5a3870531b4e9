/* Making the source that the options call for. */
#include "run/session.h"

#include <errno.h>
#include <unistd.h>

#include "net/socket.h"
#include "run/files.h"
#include "run/link.h"
#include "source/cache.h"
#include "source/network.h"
#include "source/replay.h"
#include "source/trace.h"
#include "util/lines.h"

#define SYSTEM_RESOLV_CONF "/etc/resolv.conf"
#define DEFAULT_TIMEOUT 2
#define DEFAULT_TRIES 3
#define DEFAULT_BUFSIZE 1232
#define SPARE_TRIES 8
#define HTTP_STREAMS 100 /* The number that servers usually allow on one connection. */

bool
session_has_many(const struct session *s)
{
	return s->options.files.len > 0 || s->word_count == 0 ||
	    (s->word_count > 1 && !query_is_three_words(s->words, s->word_count, &s->query_rules));
}

static bool
read_resolv_conf(struct session *s, struct resolvconf *conf, struct page *page, struct error *error)
{
	const struct options *o = &s->options;
	const char *path = o->resolv_conf ? o->resolv_conf : SYSTEM_RESOLV_CONF;
	int fd = input_open(path);
	bool good;

	if (fd < 0 && o->resolv_conf != NULL)
		return FAIL(error, "%s: %s", path, strerror(errno));
	/* As in glibc, what can be read of the system's file counts. */
	good =
	    resolvconf_read(conf, fd, input_name(path), &s->arena, error) || o->resolv_conf == NULL;
	if (fd >= 0)
		close(fd);
	/* The system's file is not worth a warning, unless it leaves us without a server. */
	for (size_t i = 0;
	     i < conf->warnings.len && (o->resolv_conf || o->verbose || conf->count == 0); i++)
		output_complaint(&page->err, &s->style, conf->warnings.at[i]);
	s->lookup.search = conf->search.at;
	s->lookup.search_count = conf->search.len;
	s->lookup.use_search = o->search;
	s->lookup.ndots = conf->ndots;
	return good;
}

/* `host` is what the certificate must name, if the server was given by name. `path` may be NULL. */
static bool
add_server(struct session *s, struct network_settings *net, struct endpoint at, const char *host,
    const char *path, struct error *error)
{
	const struct options *o = &s->options;
	struct span name = span_of(o->tls_name ? o->tls_name
	        : host                         ? host
	                                       : address_text(&s->arena, &at.address));

	if (net->policy.servers == LIMIT_SERVERS)
		return FAIL(error,
		    "there are more server addresses than the limit of " QUOTE(LIMIT_SERVERS));
	if (at.port == 0)
		at.port = o->port ? (uint16_t)o->port
		    : o->https    ? HTTPS_PORT
		    : o->tls      ? DNS_TLS_PORT
		                  : DNS_PORT;
	name = span_trim(name, ".");
	path = path ? path : o->https_path ? o->https_path : "/dns-query";
	if (o->https)
		net->servers[net->policy.servers].url = arena_printf(&s->arena,
		    "https://%s%.*s%s:%u%s%.*s", span_has(name, ':') ? "[" : "", SPAN_ARG(name),
		    span_has(name, ':') ? "]" : "", at.port, path[0] == '/' ? "" : "/",
		    (int)strcspn(path, "{"), path);
	net->servers[net->policy.servers].at = at;
	net->servers[net->policy.servers++].tls_name =
	    o->tls ? arena_strndup(&s->arena, name.at, name.len) : NULL;
	return true;
}

static bool
add_typed_server(
    struct session *s, struct network_settings *net, const char *text, struct error *error)
{
	struct endpoint found[LIMIT_SERVERS];
	const char *host = NULL, *path = NULL, *why;
	uint8_t name[NAME_SIZE];
	struct span typed = span_of(text);
	uint16_t port;
	size_t count = 1;

	if (span_starts(typed, "https://")) {
		typed = span_from(typed, strlen("https://"));
		path = strchr(typed.at, '/');
		typed = span_cut(&typed, "/");
	} else if (span_has(typed, '/') && strstr(text, "://") != NULL) {
		return FAIL(error, "the URL of a server must start with https://");
	}
	if (!host_port_split(typed, &typed, &port))
		return FAIL(
		    error, "the server '%s' has a bad port; it must be from 1 to 65535", text);
	if (!endpoint_parse(&found[0], typed)) {
		/* The system would take 192.0.2 for an address, and ask DNS about 192.0.2.256. */
		if (span_trim(typed, "0123456789.").len == 0 ||
		    !name_from_user(name, typed, error) || !name_is_safe(name))
			return FAIL(
			    error, "the server '%s' is neither an address nor a host name", text);
		host = name_text_is_absolute(typed) ? name_text(&s->arena, name)
		                                    : name_host(&s->arena, name);
		count = endpoint_resolve(host, s->deadline, found, COUNT(found), &why);
		if ((s->server_unknown = count == 0))
			return FAIL(error, "cannot find the server '%s': %s", text,
			    why ? why : "the deadline passed (see --deadline)");
	}
	for (size_t i = 0; i < count; i++) {
		found[i].port = port;
		if (!add_server(s, net, found[i], host, path, error))
			return false;
	}
	return true;
}

static bool
open_network(struct session *s, const struct resolvconf *conf, struct error *error)
{
	const struct options *o = &s->options;
	bool many = session_has_many(s);
	struct root_hints hints = {0};
	struct network_settings net = {
	    .policy.tries = o->tries ? (unsigned)o->tries
	        : conf->attempts     ? conf->attempts
	                             : DEFAULT_TRIES,
	    .policy.timeout = o->timeout
	        ? o->timeout
	        : (conf->timeout ? conf->timeout : DEFAULT_TIMEOUT) * SECOND,
	    .policy.stream = o->tcp || o->tls || o->https || (conf->use_tcp && o->servers.len == 0),
	    .policy.edns = !o->no_edns,
	    .form = {.recurse = !o->no_recurse,
	        .dnssec = o->dnssec,
	        .edns_size = o->bufsize ? (uint16_t)o->bufsize : DEFAULT_BUFSIZE},
	    .policy.spare_tries = o->tries ? 0 : SPARE_TRIES,
	    .limits = {.first = many ? WINDOW_USUAL : WINDOW_BURST,
	        .fixed = o->concurrency ? (size_t)o->concurrency
	            : o->https          ? HTTP_STREAMS
	                                : 0,
	        .deadline = s->deadline},
	    .patient = o->files.len > 0,
	    .spacing = o->spacing,
	    .keep_messages = o->wire,
	};

	net.limits.timeout = net.policy.timeout;
	for (size_t i = 0; i < o->servers.len; i++)
		if (!add_typed_server(s, &net, o->servers.at[i], error))
			return false;
	for (size_t i = 0; i < conf->count && o->servers.len == 0 && !o->trace; i++)
		add_server(s, &net, conf->servers[i], NULL, NULL, error);
	if (net.policy.servers == 0 && !o->trace)
		return FAIL(error, "resolv.conf names no usable server");
	if (o->trace && !root_hints_read(&hints, o->root_hints, &s->arena, error))
		return false;
	for (size_t i = 0; i < net.policy.servers; i++)
		s->resolvers[i] = net.servers[i].at;
	s->lookup.resolvers = s->resolvers;
	s->lookup.resolver_count = net.policy.servers;
	s->source = network_new(&net, &s->loop, &s->tls);
	if (o->trace)
		s->source = trace_new(s->source, &hints, s->lookup.authority_port, clock_now);
	/* A single query needs no cache, but one without an underscore may become several. */
	if (many || o->discover || (s->word_count == 1 && !span_starts(s->words[0], "_")))
		s->source = cache_new(s->source, CACHE_BYTES, clock_now);
	return true;
}

bool
session_renew(struct session *s, struct error *error)
{
	const struct words *zones = &s->options.zones;

	prober_forget(&s->prober);
	s->server_unknown = false;
	/* Multicast DNS goes on listening, and has to remember when it last asked. */
	if (s->options.mdns)
		return s->source != NULL || link_open(s, &s->options.interfaces, error);
	if (s->options.decode != NULL)
		return s->source != NULL ||
		    (s->source = replay_open(s->options.decode, &s->decoded, error)) != NULL;
	if (s->source != NULL && !files_can_be_reread(zones))
		return true;
	source_free(s->source);
	s->source = NULL;
	if (zones->len == 0)
		return open_network(s, &s->conf, error);
	store_clear(&s->store);
	return files_open_zones(s, error);
}

bool
session_open(struct session *s, struct page *page, struct error *error)
{
	const struct options *o = &s->options;
	bool live = o->zones.len == 0 && o->decode == NULL && !o->mdns;

	s->tls.ca_file = o->tls_ca;
	if (o->tls_ca != NULL && !tls_start(&s->tls, error))
		return false;
	s->http = (struct http){.loop = &s->loop, .tls = &s->tls};
	if ((o->well_known || o->https) && !http_available(error))
		return FAIL(
		    error, "%s: %s", o->https ? "DNS over HTTPS" : "--well-known", error->text);
	if (o->connect || o->probe)
		prober_init(&s->prober, &s->http, s->lookup.http_timeout);
	if (o->expect.len > 0 && !files_open_expected(s, error))
		return false;
	return !(live || o->search || o->resolv_conf != NULL) ||
	    read_resolv_conf(s, &s->conf, page, error);
}

void
session_clear(struct session *s)
{
	prober_forget(&s->prober);
	source_free(s->source);
	source_free(s->expectation);
	store_clear(&s->store);
	store_clear(&s->expected);
	http_close(&s->http);
	tls_clear(&s->tls);
	loop_clear(&s->loop);
	arena_clear(&s->arena);
}
