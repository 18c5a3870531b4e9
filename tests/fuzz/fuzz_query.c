/* A query list, whose first byte picks the options, through to a lookup in a small zone. */
#include "cli/list.h"
#include "harness.h"
#include "source/zones.h"
#include "util/lines.h"

static const char zone[] = "@ SOA ns root 1 1 1 1 1\n@ A 192.0.2.1\n* SRV 1 1 1 @\n"
                           "@ NAPTR 1 1 u E2U+sip \"!(.*)!x:\\\\1!\" .\n";

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct lines lines = {.limit = 4096};
	struct query_rules rules = {0};
	struct query_list list = {0};
	struct source *source;
	struct store store;
	struct error error;
	enum line_result result;
	char *line;
	size_t len;

	if (size < 2)
		return 0;
	rules.profile = data[0] >= 'a' && data[0] <= 'z' ? harness_protocol(data[0] - 'a') : NULL;
	rules.naptr = data[0] == 'N';
	rules.service = data[0] == 'S' ? "_sip._udp" : NULL;
	rules.enum_suffix = data[0] == 'E' ? (const uint8_t *)"\4enum" : NULL;
	rules.discover = data[0] == 'D';
	rules.link = data[0] == 'L';
	list.wanted = data[0] == '2' ? "2" : data[0] == 'C' ? "site" : NULL;
	store_init(&store, false);
	REQUIRE(master_read_text(
	    &store.master, "zone", span_of(zone), (const uint8_t *)"\7example\3com", &error));
	source = zones_new(&store, false);
	lines_feed(&lines, data + 1, size - 1);
	lines_feed(&lines, NULL, 0);
	while ((result = lines_next(&lines, &line, &len)) != LINE_END && lines.number < 8) {
		struct arena arena = {0};
		struct query query;

		if (result == LINE_OK &&
		    list_parse_line(&list, &query, line, len, &rules, &arena) >= LIST_QUERY)
			harness_run(source, &query, size);
		arena_clear(&arena);
	}
	lines_clear(&lines);
	source_free(source);
	store_clear(&store);
	return 0;
}
