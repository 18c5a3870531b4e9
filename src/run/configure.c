/* From options to settings, with the checks that span several options. */
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "net/route.h"
#include "output/template.h"
#include "run/commands.h"
#include "run/link.h"
#include "run/words.h"
#include "util/random.h"

#define DEFAULT_DEADLINE (15 * SECOND)
#define DEFAULT_CONNECT_TIMEOUT (3 * SECOND)

struct choice {
	bool given;
	const char *name;
};

/* Returns false if more than one is given. */
static bool
exclusive(const struct choice *choices, size_t count, struct error *error)
{
	const char *first = NULL;

	for (size_t i = 0; i < count; i++) {
		if (choices[i].given && first != NULL)
			return FAIL(error, "%s and %s do not go together", first, choices[i].name);
		first = choices[i].given ? choices[i].name : first;
	}
	return true;
}

#define EXCLUSIVE(error, ...) \
	exclusive((struct choice[]){__VA_ARGS__}, \
	    sizeof((struct choice[]){__VA_ARGS__}) / sizeof(struct choice), error)

static bool
check_conflicts(const struct options *o, struct error *error)
{
	if (options_stdin_readers(&o->zones) + options_stdin_readers(&o->files) +
	        options_stdin_readers(&o->expect) >
	    1)
		return FAIL(error, "standard input can be read only once");
	if (o->retry_on != NULL && o->exec == NULL)
		return FAIL(error, "--retry-on is for --exec, and must stand before it");
	if (o->tls_name != NULL && !o->tls && !o->https)
		return FAIL(error, "--tls-name is for --tls and --https");
	if (o->column != NULL && (o->files.len == 0 || strcmp(o->column, "0") == 0))
		return FAIL(error, "--column is for -f, and takes a heading or a number from 1");
	if (o->race && !o->connect)
		return FAIL(error, "--race is for --connect and --stdio");
	if (o->diff && o->zones.len == 0)
		return FAIL(error,
		    "--diff needs the zone's file as --zone FILE; for a live check, use "
		    "--nsupdate");
	if (o->nsupdate && (o->mdns || o->decode != NULL))
		return FAIL(
		    error, "--nsupdate needs a zone, and so does not go with --mdns or --decode");
	if (o->interfaces.len > 0 && !o->mdns)
		return FAIL(error, "--interface is for --mdns");
	if (o->root_hints != NULL && !o->trace)
		return FAIL(error, "--root-hints is for --trace");
	return EXCLUSIVE(error, {o->trace, "--trace, which starts at the root or at --root-hints,"},
	           {o->servers.len > 0, "@server"}) &&
	    EXCLUSIVE(error, {o->trace, "--trace"},
	        {o->tls || o->https || o->zones.len > 0 || o->decode,
	            "--tls, --https, --zone or --decode"}) &&
	    EXCLUSIVE(error, {o->tls, "--tls"}, {o->https, "HTTPS"}) &&
	    EXCLUSIVE(error, {o->four, "-4"}, {o->six, "-6"}) &&
	    EXCLUSIVE(error, {o->connect, "--connect"}, {o->probe, "--probe"}) &&
	    EXCLUSIVE(error, {o->check, "--check"}, {o->exec != NULL, "--exec"}) &&
	    EXCLUSIVE(error, {o->no_edns, "--no-edns"}, {o->dnssec, "--dnssec"}) &&
	    EXCLUSIVE(error, {o->service != NULL, "--service"}, {o->profile != NULL, "--profile"},
	        {o->discover, "--discover"}) &&
	    EXCLUSIVE(error, {o->naptr, "--naptr"}, {o->profile != NULL, "--profile"},
	        {o->discover, "--discover"}) &&
	    EXCLUSIVE(error, {o->decode != NULL, "--decode"}, {o->encode != NULL, "--encode"},
	        {o->queries.len + o->files.len + o->zones.len > 0, "queries or zones"});
}

/* This avoids setlocale, which takes longer than a lookup. */
static bool
locale_is_utf8(void)
{
	static const char *const names[] = {"LC_ALL", "LC_CTYPE", "LANG"};

	for (size_t i = 0; i < COUNT(names); i++) {
		const char *value = getenv(names[i]), *dot = value ? strchr(value, '.') : NULL;

		if (value != NULL && value[0] != '\0')
			return span_starts(span_of(dot ? dot + 1 : value), "UTF-8") ||
			    span_starts(span_of(dot ? dot + 1 : value), "UTF8");
	}
	return false;
}

static bool
wants_color(const char *when)
{
	const char *no_color = getenv("NO_COLOR"), *term = getenv("TERM");

	if (when != NULL && !span_is(span_of(when), "auto"))
		return span_is(span_of(when), "always");
	return (no_color == NULL || no_color[0] == '\0') &&
	    (term == NULL || strcmp(term, "dumb") != 0) && isatty(STDOUT_FILENO);
}

static size_t
terminal_width(void)
{
	struct winsize size;

	return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

static bool
configure_style(struct style *style, const struct options *o, struct error *error)
{
	const struct choice formats[] = {
	    [FORMAT_SHORT] = {o->short_form, "--short"},
	    [FORMAT_ANSWER] = {o->no_all, "+noall +answer"},
	    [FORMAT_TARGETS] = {o->targets, "--targets"},
	    [FORMAT_ADDRESSES] = {o->addresses, "--addresses"},
	    [FORMAT_TEMPLATE] = {o->template != NULL, "--format"},
	    [FORMAT_JSON] = {o->json, "--json"},
	    [FORMAT_CSV] = {o->csv, "--csv"},
	    [FORMAT_NAGIOS] = {o->nagios, "--nagios"},
	    [FORMAT_PROMETHEUS] = {o->prometheus, "--prometheus"},
	    [FORMAT_EXEC] = {o->exec != NULL, "--exec"},
	    [FORMAT_STDIO] = {o->stdio, "--stdio"},
	    [FORMAT_DIFF] = {o->diff, "--diff"},
	    [FORMAT_NSUPDATE] = {o->nsupdate, "--nsupdate"},
	};

	if (o->no_all && !o->answer)
		return FAIL(error, "+noall would print nothing; add +answer");
	for (size_t i = 0; i < COUNT(formats); i++)
		if (formats[i].given)
			style->format = (enum format)i;
	style->template = o->template;
	style->absolute = o->absolute;
	style->verbose = o->verbose || o->wire;
	style->one_service = o->service != NULL;
	style->wire = o->wire;
	style->check = o->check || o->nagios;
	style->color = style->format == FORMAT_DIG && wants_color(o->color);
	style->width = style->format == FORMAT_DIG ? terminal_width() : 0;
	return exclusive(formats, COUNT(formats), error) &&
	    (o->template == NULL || template_check(o->template, error));
}

static bool
configure_profile(struct session *s, struct error *error)
{
	const struct options *o = &s->options;
	const struct protocol *profile = o->profile ? catalog_protocol(span_of(o->profile)) : NULL;
	const uint8_t *site = NULL;
	bool has_role = false;

	if (o->profile != NULL && profile == NULL) {
		struct nearest nearest = {.typed = span_of(o->profile)};

		EACH_PROTOCOL (protocol)
			nearest_offer(&nearest, protocol->name);
		return FAIL(error, "there is no profile '%s'; %ssee --list-profiles", o->profile,
		    nearest_hint((char[NEAREST_HINT_SIZE]){0}, &nearest, ""));
	}
	for (size_t i = 0; profile != NULL && o->role != NULL && profile->services[i].role != NULL;
	     i++)
		has_role |= span_is(span_of(o->role), profile->services[i].role);
	if (o->role != NULL && !has_role)
		return FAIL(error,
		    "--role needs a --profile that has the role '%s'; see --list-profiles",
		    o->role);
	for (struct span rest = span_of(o->transports ? o->transports : ""); rest.len > 0;)
		if (!span_among(span_cut(&rest, ","), TRANSPORTS))
			return FAIL(error,
			    "--transport takes some of " TRANSPORTS
			    ", separated by commas; not '%s'",
			    o->transports);
	if (!words_name(s, "--site", o->site, &site, error))
		return false;
	if (site != NULL && name_depth(site) != 1)
		return FAIL(error, "--site takes one label, not '%s'", o->site);
	s->query_rules.profile = profile;
	s->lookup.site = site ? name_host(&s->arena, site) : NULL;
	return true;
}

static unsigned
placeholders_of(const struct options *o)
{
	unsigned needs = o->template ? template_needs(o->template, true) : 0;

	for (char **arg = o->exec; arg != NULL && *arg != NULL; arg++)
		needs |= template_needs(*arg, false);
	return needs;
}

static bool
configure_lookup(struct session *s, struct error *error)
{
	const struct options *o = &s->options;
	struct lookup_options *l = &s->lookup;
	bool records_only = s->style.format == FORMAT_SHORT || s->style.format == FORMAT_ANSWER;

	l->check = s->style.check;
	s->placeholders = placeholders_of(o);
	s->deadline = o->deadline ? o->deadline : DEFAULT_DEADLINE;
	l->need_address =
	    o->addresses || o->connect || o->probe || s->placeholders & TEMPLATE_ADDRESS;
	l->resolve =
	    !o->no_resolve && (!records_only || l->need_address || l->check || o->min_targets > 0);
	l->families = o->four ? FAMILY_4 : o->six ? FAMILY_6 : FAMILY_BOTH;
	l->fallback_families = !o->fallback_family ? FAMILY_BOTH
	    : o->fallback_family[0] == '4'         ? FAMILY_4
	                                           : FAMILY_6;
	l->fallback_port = (uint16_t)o->fallback;
	l->stop_at_first =
	    o->first && !o->connect && !o->probe && !l->check && !o->strict && o->min_targets == 0;
	l->preference = route_preference;
	l->transports = o->transports;
	l->role = o->role;
	l->naptr_service = o->naptr_service;
	l->all_orders = o->all_orders;
	l->well_known = o->well_known;
	l->domains = o->fallback == 0 &&
	    (l->check ||
	        (s->style.format == FORMAT_DIG && s->word_count == 1 && o->files.len == 0 &&
	            !o->connect && !o->probe));
	l->authorities = !o->no_authority;
	l->trace = o->trace;
	l->shows_ad = s->style.format == FORMAT_DIG || s->style.format == FORMAT_JSON;
	l->dane = o->probe;
	l->http = o->well_known || o->probe ? &s->http : NULL;
	l->http_timeout = o->connect_timeout ? o->connect_timeout : DEFAULT_CONNECT_TIMEOUT;
	s->contact = (struct contact_options){
	    .all = o->probe, .race = o->race, .keep = o->stdio, .retry = o->probe && l->check};
	l->authority_port = o->authority_port ? (uint16_t)o->authority_port : DNS_PORT;
	if ((l->families & l->fallback_families) == 0)
		return FAIL(error, "--fallback-family %s and -%c do not go together",
		    o->fallback_family, o->four ? '4' : '6');
	if (!(l->seeded = o->seed != NULL))
		random_secret(&l->seed, sizeof l->seed);
	else if (!span_uint(span_of(o->seed), UINT64_MAX, &l->seed))
		return FAIL(error, "--seed takes a whole number from 0, not '%s'", o->seed);
	return true;
}

static bool
configure_client(struct session *s, struct error *error)
{
	const char *name = s->options.client;
	struct lookup_options *l = &s->lookup;
	struct nearest nearest = {.typed = span_of(name ? name : "")};
	enum format format = s->style.format;

	if (name == NULL)
		return true;
	l->stop_at_first = false;
	if (span_is(nearest.typed, "all")) {
		l->all_clients = s->style.all_clients = true;
		return format == FORMAT_DIG || format == FORMAT_JSON || format == FORMAT_CSV ||
		    FAIL(error, "--client all makes a table: as text, or with --json or --csv");
	}
	EACH_CLIENT (client) {
		nearest_offer(&nearest, client->name);
		if (span_is(nearest.typed, client->name))
			l->client = client;
	}
	if (l->client == NULL)
		return FAIL(error, "there is no client '%s'; %ssee --list-clients", name,
		    nearest_hint((char[NEAREST_HINT_SIZE]){0}, &nearest, ""));
	l->transports = l->transports ? l->transports : l->client->transports;
	l->naptr_first = l->client->flags & CLIENT_NAPTR_FIRST;
	return true;
}

static bool
configure_checks(struct session *s, struct error *error)
{
	const struct options *o = &s->options;

	s->style.demands = (struct demands){.check = s->style.check,
	    .strict = o->strict,
	    .listing = session_is_whole_zone(s),
	    .min_targets = (size_t)o->min_targets};
	s->check = (struct check_options){
	    .deep = s->style.check, .min_targets = (size_t)o->min_targets, .ignore = ""};
	for (size_t i = 0; i < o->ignore.len; i++) {
		for (struct span rest = span_of(o->ignore.at[i]); rest.len > 0;) {
			struct span code = span_trim(span_cut(&rest, ","), " ");

			if (protocol_rule_named(code) == NULL && rule_named(code, error) == NULL)
				return false;
			s->check.ignore =
			    arena_printf(&s->arena, "%s%.*s ", s->check.ignore, SPAN_ARG(code));
		}
	}
	return true;
}

static bool
configure_retry(struct session *s, struct error *error)
{
	const char *list = s->options.retry_on;
	uint64_t code;

	for (size_t i = 1; i < COUNT(s->retry_on); i++)
		s->retry_on[i] = list == NULL;
	for (struct span rest = span_of(list ? list : ""); rest.len > 0; s->retry_on[code] = true)
		if (!span_uint(span_cut(&rest, ","), COUNT(s->retry_on) - 1, &code) || code == 0)
			return FAIL(error,
			    "--retry-on takes exit codes from 1 to 255, separated by commas; not "
			    "'%s'",
			    list);
	return true;
}

bool
session_configure(struct session *s, int argc, char **argv, struct error *error)
{
	s->style.unicode = locale_is_utf8();
	if (!options_parse(&s->options, argc, argv, &s->arena, error))
		return false;
	words_take_commands(s);
	s->options.check |= s->options.expect.len > 0 || s->options.diff || s->options.nsupdate;
	if (s->options.mdns && s->options.queries.len + s->options.files.len == 0)
		*VEC_ADD(&s->arena, s->options.queries) = "local";
	/* One https:// server turns HTTPS on for all, so that none is asked in the clear. */
	for (size_t i = 0; i < s->options.servers.len; i++)
		s->options.https |= span_starts(span_of(s->options.servers.at[i]), "https://");
	return configure_style(&s->style, &s->options, error) && words_configure(s, error) &&
	    check_conflicts(&s->options, error) && configure_profile(s, error) &&
	    configure_lookup(s, error) && configure_client(s, error) &&
	    configure_checks(s, error) && configure_retry(s, error) &&
	    (!s->options.mdns || link_configure(s, error));
}
