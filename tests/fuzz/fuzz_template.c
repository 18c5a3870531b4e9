/* The text of --format or of an --exec argument. */
#include "harness.h"
#include "output/template.h"

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct host host = {.name = (const uint8_t *)"\1a", .text = "a"};
	struct entry entry = {.host = &host, .port = 1};
	struct address address = {.len = 16};
	struct report report = {.query.text = "query"};
	struct row row = {&report, &entry, &address, span_of("x:y"), 1};
	const char *template = arena_strndup(&report.arena, (const char *)data, size);
	struct buf out = {0};
	struct error error;

	template_fill(&out, template, false, size % 2, &row);
	REQUIRE(strchr(template, '{') != NULL || strcmp(buf_text(&out), template) == 0);
	if (template_check(template, &error)) {
		row.address = template_needs(template, true) & TEMPLATE_ADDRESS ? &address : NULL;
		template_fill(&out, template, true, size % 2, &row);
	}
	buf_clear(&out);
	report_clear(&report);
	return 0;
}
