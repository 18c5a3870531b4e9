#include "cli/help.h"

#include "cli/options.h"

#define HELP_COLUMN 34

static const char examples[] =
    "srvq --check example.com                 all services: their faults, and fixes\n"
    "srvq _sip._udp.example.com               records, addresses and contact order\n"
    "srvq minecraft play.example.com          where that protocol's clients go\n"
    "srvq alice@example.com                   an account's services; URIs work too\n"
    "srvq imaps example.com --targets         host:port lines, for scripts\n"
    "srvq --check --zone example.com.zone     the faults of a file, offline\n";

void
help_spellings(struct buf *out, const struct option *option, const char *separator)
{
	if (option->letter != 0)
		buf_printf(out, "-%c%s", option->letter, option->name ? separator : "");
	if (option->name != NULL)
		buf_printf(out, "--%s", option->name);
}

/* Returns the option after those of the line. */
static const struct option *
put_line(struct buf *out, const struct option *first)
{
	const struct option *end = first + 1;
	size_t start = out->len;

	while (end < option_table + option_count && end->help != NULL && end->help[0] == '+')
		end++;
	for (const struct option *o = first; o < end; o++) {
		buf_puts(out, o == first ? "  " : ", ");
		help_spellings(out, o, "|");
		if (o->value != NULL)
			buf_printf(out, " %s", o->value);
	}
	buf_repeat(out, " ", HELP_COLUMN + 1 - MIN(out->len - start, HELP_COLUMN - 1));
	for (const struct option *o = first; o < end; o++)
		if (o->help[o != first] != '\0')
			buf_printf(out, "%s%s", o == first ? "" : "; ", o->help + (o != first));
	buf_putc(out, '\n');
	return end;
}

void
help_write(struct buf *out, bool all)
{
	buf_puts(out, "Examples:\n");
	for (struct span rest = span_of(examples); rest.len > 0;) {
		struct span line = span_cut(&rest, "\n");

		buf_printf(out, "  %.*s\n", SPAN_ARG(line));
	}
	buf_puts(out, "Usage: srvq [@server ...] [options] QUERY ...\n");
	for (const struct option *o = option_table; o < option_table + option_count;) {
		if (o->kind == OPTION_HEADING && all)
			buf_printf(out, "%s:\n", o++->help);
		else
			o = o->help && (all || o->common) ? put_line(out, o) : o + 1;
	}
	buf_puts(out,
	    all ? "dig's +short, +noall +answer, +tcp and others work too. The manual is srvq(1).\n"
	        : "'srvq --help all' has every option. The manual is srvq(1).\n");
}
