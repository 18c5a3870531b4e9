#include "zone/sniff.h"

#include "zone/dnsmasq.h"
#include "zone/entry.h"

#define ENOUGH_RECORDS 50
#define FEW_LINES 3

/* A character for the type, a name, and more fields after colons. */
static bool
is_tinydns(struct span line)
{
	struct span fields = span_from(line, 1), name = span_cut(&fields, ":");

	return is_one_of(line.at[0], ".&=+@'^CZ:SH36") && span_has(name, '.') &&
	    !span_has(name, ' ') && !span_has(name, '\t') && !span_has(name, '\'') &&
	    fields.len > 0 && !is_one_of(fields.at[0], " \t");
}

/* A line shows a form if it starts with one of its phrases. A * stands for the first word. */
static const struct sign {
	const char *phrases;            /* Separated by bars, and as import_take reads them. */
	bool (*test)(struct span line); /* Or else half of all lines must pass this. */
	struct sniffed form;
	bool is_heading; /* Its rows look like records, so they do not count against it. */
} signs[] = {
    {"config |package dhcp|dhcp.@|uci ",
        .form.foreign = "OpenWrt's configuration; give srvq the file that OpenWrt makes from it, "
                        "/var/etc/dnsmasq.conf.*"},
    {"resource \"|provider \"|terraform {|module \"|variable \"|data \"|locals {|output \"",
        .form.foreign = LOOKS_LIKE_TERRAFORM},
    {"local-data :|local-zone :|local-data-ptr :|server : local-|include-toplevel :|"
     "access-control :|forward-zone :|stub-zone :|auth-zone :|remote-control :|verbosity :|"
     "auto-trust-anchor-file :|do-ip4 :|do-ip6 :|num-threads :|qname-minimisation :",
        .form.reader = import_unbound},
    {"update add |update del |update delete |prereq |add |del |delete ",
        .form.reader = import_nsupdate},
    {"*has SRV record |*has NAPTR record |*has address |*has IPv6 address |*service =|*naptr =|"
     "*SRV service location :|*has HTTP service bindings |*has HTTPS record |*has SVCB record |"
     "*internet address =|Non-authoritative answer :|** server can't find |*** |Resolve-DnsName :",
        .form.reader = import_transcript},
    {"Trying \"|Name Type |Name QueryType |Name NameTarget |NameTarget |QueryType :",
        .form.reader = import_transcript, .is_heading = true},
    {.test = dnsmasq_is_setting, .form.reader = import_dnsmasq},
    {.test = is_tinydns,
        .form.foreign = "the data of tinydns; give srvq a zone transfer from axfrdns, as "
                        "'dig AXFR' prints it"},
    {"D (|D_EXTEND (|var |require (",
        .form.foreign =
            "dnsconfig.js, which is a program; give srvq the output of 'dnscontrol print-ir'"},
    {"apiVersion :", .form.foreign = "a Kubernetes manifest"},
    {"class : octodns", .form.foreign = "octoDNS's configuration; give srvq the file of a zone"},
    {"zone \"|options {|view \"|include \"",
        .form.foreign = "named.conf; give srvq the zone files that it names"},
    {"<?xml|<!DOCTYPE|<html", .form.foreign = "XML or HTML"},
    {"#!", .form.foreign = "a script"},
};

static bool
has_sign(struct span line, const struct sign *sign)
{
	struct span after_word = line;

	if (sign->test != NULL)
		return sign->test(line);
	import_next_word(&after_word);
	after_word = span_trim(after_word, " \t");
	for (struct span rest = span_of(sign->phrases); rest.len > 0;) {
		struct span phrase = span_cut(&rest, "|");
		bool second = phrase.at[0] == '*' && is_letter(phrase.at[1]);
		struct span text = second ? after_word : line;

		if (import_take(&text, span_from(phrase, second)))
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
	    !(span_starts(rest, ":") && !span_starts(rest, "::")) && !span_ends(rest, ":");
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
		c->keys += span_ends(first, ":") || span_starts(span_trim(rest, " \t"), ":") ||
		    span_among(first, "--- - ?");
		c->commas += span_has(text, ',');
		for (size_t i = 0; i < COUNT(signs); i++)
			c->signs[i] += has_sign(text, &signs[i]);
	}
	text = span_cut(&text, ";");
	*depth = span_has(text, ')') ? 0 : *depth + (kind != OTHER && span_has(text, '('));
}

struct sniffed
sniff(struct span head, bool whole)
{
	struct span start = span_trim(head, " \t\n");
	struct counts c = {0};
	size_t depth = 0;

	while (span_starts(start, "//") || (span_starts(start, "#") && !span_starts(start, "#!"))) {
		span_cut(&start, "\n");
		start = span_trim(start, " \t\n");
	}

	if (span_starts(start, "{") && !span_starts(start, "{{") && !span_starts(start, "{%") &&
	    !span_starts(start, "{#"))
		return (struct sniffed){.reader = import_json};
	while (head.len > 0 && c.records < ENOUGH_RECORDS) {
		struct span line = span_cut(&head, "\n"), text = span_trim(line, " \t");

		if (text.len > 0 && text.at[0] != ';' && !span_starts(text, "//") &&
		    (text.at[0] != '#' || span_starts(text, "#!")))
			count_line(&c, line, &depth);
	}
	for (size_t i = 0; i < COUNT(signs); i++)
		if (c.signs[i] > 0 && (c.signs[i] >= c.records || signs[i].is_heading) &&
		    (signs[i].test == NULL || c.signs[i] * 2 >= c.others))
			return signs[i].form;
	if (c.records + c.others == 0 && whole)
		return (struct sniffed){.reader = import_nothing};
	if (c.records == 0 && span_starts(start, "["))
		return (struct sniffed){.reader = import_json};
	if (c.keys > 0 && c.keys * 2 > c.others && c.keys > c.records * 2)
		return (struct sniffed){.reader = import_octodns};
	if (c.starts_indented)
		return (struct sniffed){.reader = import_indented};
	if (c.records == 0 ? c.others < FEW_LINES && c.commas == 0 : c.others <= 10 * c.records)
		return (struct sniffed){.doubtful = c.records == 0 && c.others > 0};
	return (struct sniffed){.foreign = c.commas * 2 > c.others
	        ? "a table; export a zone file instead"
	        : "other text"};
}
