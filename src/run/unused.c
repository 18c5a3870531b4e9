#include "run/unused.h"

#include "run/commands.h"

/* Whether every query is known to be a plain SRV name, which no profile or NAPTR rule acts on. */
static bool
has_only_plain_names(const struct session *s)
{
	const struct options *o = &s->options;

	for (size_t i = 0; i < s->word_count; i++)
		if (s->query_rules.service == NULL && !span_starts(s->words[i], "_"))
			return false;
	return s->word_count > 0 && o->files.len == 0 && o->profile == NULL && !o->discover &&
	    !s->query_rules.naptr && s->query_rules.svcb == 0;
}

static bool
lists_targets(const struct style *style)
{
	if (style->format == FORMAT_DIG)
		return !style->all_clients;
	return style->format != FORMAT_ANSWER && style->format != FORMAT_NAGIOS &&
	    !format_is_changes(style->format) && style->format != FORMAT_PROMETHEUS &&
	    !(style->format == FORMAT_CSV && style->check);
}

/* Whether another command runs instead. The order must match that of command_run. */
static bool
is_outranked(const struct options *o, const struct option *command)
{
	const struct {
		const char *name;
		bool given;
	} ranks[] = {{"help", o->help}, {"version", o->version}, {"list-checks", o->list_checks},
	    {"list-profiles", o->list_profiles}, {"list-clients", o->list_clients},
	    {"completion", o->completion != NULL}, {"explain", o->explain != NULL}};

	for (size_t i = 0; i < COUNT(ranks); i++)
		if (ranks[i].given)
			return strcmp(ranks[i].name, command->name) != 0;
	return false;
}

/* Returns NULL if the option has its effect, and otherwise the reason why it has none. */
static const char *
obstacle(const struct session *s, const struct option *option)
{
	const struct options *o = &s->options;
	enum format format = s->style.format;
	const char *no_server = o->mdns             ? "multicast DNS has no such setting"
	    : o->zones.len > 0 || o->decode != NULL ? "the answers come from a file"
	                                            : NULL;
	bool http = o->probe || o->well_known;

	if (option->use == FOR_COMMAND)
		return is_outranked(o, option) ? "srvq runs one command at a time" : NULL;
	if (option->use == FOR_FILES && o->encode != NULL)
		return NULL;
	if (command_is_given(o))
		return "this command looks nothing up";
	switch (option->use) {
	case FOR_MESSAGES:
		return o->zones.len > 0 && format != FORMAT_JSON
		    ? "zone files answer without any message"
		    : NULL;
	case FOR_EDNS:
		return o->no_edns ? "EDNS is switched off" : no_server;
	case FOR_NETWORK:
		return no_server;
	case FOR_FILES:
		return o->zones.len > 0 || o->expect.len > 0 ? NULL : "no zone file is read";
	case FOR_TLS:
		return http || o->tls || o->https ? NULL : "nothing here uses TLS";
	case FOR_CONTACT:
		return http || o->connect ? NULL : "it is for --connect and --probe";
	case FOR_FALLBACK:
		return o->fallback == 0 && has_only_plain_names(s) ? "it is for --fallback" : NULL;
	case FOR_WALKS:
		return has_only_plain_names(s) ? "the query is a plain SRV name" : NULL;
	case FOR_ADDRESSES:
		return !s->lookup.resolve && (format == FORMAT_SHORT || format == FORMAT_ANSWER) &&
		        has_only_plain_names(s)
		    ? "no addresses are asked for"
		    : NULL;
	case FOR_TARGETS:
		return lists_targets(&s->style) ? NULL : "this output does not select targets";
	case FOR_HOSTS:
		return format == FORMAT_TARGETS || format == FORMAT_TEMPLATE ||
		        format == FORMAT_EXEC
		    ? NULL
		    : "it is for --targets, --format and --exec";
	case FOR_COLOR:
		return format != FORMAT_DIG && span_is(span_of(o->color), "always")
		    ? "only the default output has colour"
		    : NULL;
	default:
		return NULL;
	}
}

void
unused_report(const struct session *session, struct page *page)
{
	EACH_OPTION (o) {
		const char *why;

		if (o->use == FOR_ANYTHING || !option_is_given(&session->options, o) ||
		    (why = obstacle(session, o)) == NULL)
			continue;
		if (o->name != NULL)
			buf_printf(&page->err, "srvq: --%s is ignored: %s\n", o->name, why);
		else
			buf_printf(&page->err, "srvq: -%c is ignored: %s\n", o->letter, why);
	}
}
