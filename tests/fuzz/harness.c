#include "harness.h"

#include <stdio.h>
#include <stdlib.h>

#include "check/check.h"
#include "protocol/protocols.h"

const struct link *harness_link;
size_t harness_shift;

__attribute__((constructor)) static void
set_up(void)
{
	protocols_register();
}

const struct protocol *
harness_protocol(size_t number)
{
	size_t count = 0;

	while (catalog.protocols[count] != NULL)
		count++;
	return catalog.protocols[number % MAX(count, 1)];
}

_Noreturn void
harness_fail(const char *condition, const char *file, int line)
{
	fprintf(stderr, "%s:%d: %s does not hold\n", file, line, condition);
	abort();
}

void
harness_require_inert(const struct buf *text)
{
	for (size_t i = 0; i < text->len; i++) {
		uint8_t c = (uint8_t)text->data[i];

		REQUIRE(c == '\n' || (c >= ' ' && c != 0x7f));
	}
	REQUIRE(utf8_valid((struct span){text->data, text->len}));
}

static void
done(struct lookup *lookup)
{
	REQUIRE(lookup->finished);
}

static void
write_report(const struct report *report, enum format format, bool check)
{
	struct style style = {.format = format,
	    .template = "{host} {query} {transport} {uri}",
	    .verbose = true,
	    .wire = true,
	    .check = check,
	    .unicode = check};
	struct page page = {.style = &style};

	output_report(&page, report);
	harness_require_inert(&page.out);
	harness_require_inert(&page.err);
	if (format == FORMAT_JSON)
		REQUIRE(
		    memchr(page.out.data, '\n', page.out.len) == page.out.data + page.out.len - 1);
	buf_clear(&page.out);
	buf_clear(&page.err);
}

/* One number in each round stands for no client. */
static const struct client *
client_at(size_t number)
{
	size_t count = 0;

	EACH_CLIENT (client)
		count++;
	number %= count + 1;
	return number < count ? &catalog.clients[number] : NULL;
}

void
harness_run(struct source *source, const struct query *query, size_t size)
{
	size_t variant = (size + harness_shift) % HARNESS_VARIANTS;
	bool check = query->kind == QUERY_NAPTR_LINT || variant >= HARNESS_VARIANTS / 2;
	struct lookup_options options = {.resolve = true,
	    .families = FAMILY_BOTH,
	    .fallback_families = FAMILY_BOTH,
	    .fallback_port = check ? 0 : 80,
	    .client = check ? client_at(size + harness_shift) : NULL,
	    .all_clients = !check,
	    .link = harness_link,
	    .check = check};
	struct lookup lookup = {
	    .report.query = *query, .done = done, .options = &options, .source = source};

	lookup_start(&lookup);
	while (source_drain(source))
		continue;
	REQUIRE(lookup.finished);
	check_report(&lookup.report, &(struct check_options){.deep = check});
	if (query->kind != QUERY_DISCOVER || lookup.report.status != STATUS_OK)
		write_report(&lookup.report, variant % (HARNESS_VARIANTS / 2), check);
	lookup_clear(&lookup);
}
