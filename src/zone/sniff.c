#include "zone/sniff.h"

#include "zone/entry.h"

#define ENOUGH_RECORDS 50
#define FEW_LINES 3

/* A line shows a form if it starts with the text, or with a leading space has it anywhere. */
static const struct sign {
	const char *texts; /* Separated by bars. */
	struct sniffed form;
} signs[] = {
    {"local-data:|local-zone:", {.reader = import_unbound}},
    {"srv-host=|naptr-record=|host-record=|address=/|dhcp-range=|cname=|txt-record=",
        {.reader = import_dnsmasq}},
    {"update add |update del|prereq |add ", {.reader = import_nsupdate}},
    {" has SRV record | has NAPTR record | has address | has IPv6 address | service = | naptr = | "
     "SRV service location:"
     "| has HTTP service bindings |Non-authoritative answer:|** server can't find ",
        {.reader = import_transcript}},
    {"resource \"|provider \"|terraform {|module \"",
        {.foreign = "Terraform, which is a program; give srvq an export from the provider, or a "
                    "zone transfer"}},
    {"D(|D_EXTEND(|var |require(",
        {.foreign =
                "dnsconfig.js, which is a program; give srvq the output of 'dnscontrol print-ir'"}},
    {"apiVersion:", {.foreign = "a Kubernetes manifest"}},
    {"providers:", {.foreign = "octoDNS's configuration; give srvq the file of a zone"}},
    {"zone \"|options {|view \"",
        {.foreign = "named.conf; give srvq the zone files that it names"}},
    {"<?xml|<!DOCTYPE|<html", {.foreign = "XML or HTML"}},
    {"#!", {.foreign = "a script"}},
};

static bool
has_sign(struct span line, const char *texts)
{
	for (struct span rest = span_of(texts); rest.len > 0;) {
		struct span text = span_cut(&rest, "|");
		bool anywhere = text.at[0] == ' ';

		text = span_from(text, anywhere);
		for (size_t i = 0; i + text.len <= line.len && (anywhere || i == 0); i++)
			if ((!anywhere || (i > 0 && is_one_of(line.at[i - 1], " \t"))) &&
			    memcmp(line.at + i, text.at, text.len) == 0)
				return true;
	}
	return false;
}

/* Whether it goes on as a record does after its owner. */
static bool
has_type(struct span rest)
{
	struct span word;

	while ((word = import_next_word(&rest)).len > 0 &&
	    (is_digit(word.at[0]) || word.at[0] == '[' || span_is(word, "IN")))
		continue;
	rest = span_trim(rest, " \t");
	return word.len > 0 && entry_type_named(word) != 0 && !span_starts(rest, "=") &&
	    !span_ends(rest, ":");
}

enum line_kind {
	OTHER,
	RECORD,
	INDENTED_RECORD, /* With its owner. */
};

static enum line_kind
kind_of(struct span line)
{
	struct span rest = line, first = import_next_word(&rest);
	bool indented = is_one_of(line.at[0], " \t");

	if (span_among(first, "$ORIGIN $TTL $INCLUDE $GENERATE") || (indented && has_type(line)))
		return RECORD;
	return span_ends(first, ":") || span_is(first, "-") || !has_type(rest) ? OTHER
	    : indented                                                         ? INDENTED_RECORD
	                                                                       : RECORD;
}

struct counts {
	size_t records, others, keys, commas, signs[COUNT(signs)];
	bool starts_indented;
};

static void
count_line(struct counts *c, struct span line, size_t *depth)
{
	struct span text = span_trim(line, " \t"), rest = text, first = import_next_word(&rest);
	enum line_kind kind = kind_of(line);

	if (*depth == 0 && kind != OTHER) {
		c->starts_indented |= c->records++ == 0 &&
		    (kind == INDENTED_RECORD || (line.at != text.at && text.at[0] == '$'));
	} else if (*depth == 0) {
		c->others += text.at[0] != '#';
		c->keys += span_ends(first, ":") || span_among(first, "--- - ?");
		c->commas += span_has(text, ',');
		for (size_t i = 0; i < COUNT(signs); i++)
			c->signs[i] += has_sign(text, signs[i].texts);
	}
	text = span_cut(&text, ";");
	*depth = span_has(text, ')') ? 0 : *depth + (kind != OTHER && span_has(text, '('));
}

struct sniffed
sniff(struct span head)
{
	struct span start = span_trim(head, " \t\n");
	struct counts c = {0};
	size_t depth = 0;

	while (span_starts(start, "//") || span_starts(start, "# ")) {
		span_cut(&start, "\n");
		start = span_trim(start, " \t\n");
	}

	if (span_starts(start, "{") && !span_starts(start, "{{") && !span_starts(start, "{%") &&
	    !span_starts(start, "{#"))
		return (struct sniffed){.reader = import_json};
	while (head.len > 0 && c.records < ENOUGH_RECORDS) {
		struct span line = span_cut(&head, "\n"), text = span_trim(line, " \t");

		if (text.len > 0 && text.at[0] != ';' &&
		    (text.at[0] != '#' || span_starts(text, "#!")))
			count_line(&c, line, &depth);
	}
	for (size_t i = 0; i < COUNT(signs); i++)
		if (c.signs[i] > 0 && c.signs[i] >= c.records)
			return signs[i].form;
	if (c.keys > 0 && c.keys * 2 > c.others && c.keys > c.records * 2)
		return (struct sniffed){.reader = import_octodns};
	if (c.starts_indented)
		return (struct sniffed){.reader = import_indented};
	if (c.records == 0 && span_starts(start, "["))
		return (struct sniffed){.reader = import_json};
	if (c.records == 0 ? c.others < FEW_LINES && c.commas == 0 : c.others <= 10 * c.records)
		return (struct sniffed){0};
	return (struct sniffed){.foreign = c.commas * 2 > c.others
	        ? "a table; export a zone file instead"
	        : "other text"};
}
