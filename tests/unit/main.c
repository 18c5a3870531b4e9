#include <stdio.h>
#include <stdlib.h>

#include "output/escape.h"
#include "protocol/protocols.h"
#include "unit.h"
#include "zone/master.h"

struct arena scratch;

const uint8_t *
N(const char *text)
{
	return name_under(&scratch, text, NAME_ROOT);
}

struct lister {
	struct master master;
	struct buf text;
};

static void
list_record(struct master *master, const struct rr *rr)
{
	struct buf *text = &((struct lister *)master)->text;

	if (rr->data != NULL) {
		rr_format(text, rr);
		buf_putc(text, '\n');
	}
}

static void
list_fault(struct master *master, struct place place, const uint8_t *owner, const char *text)
{
	(void)owner;
	(void)text;
	buf_printf(&((struct lister *)master)->text, "%u: fault\n", place.line);
}

const char *
zone_lines(struct span text)
{
	struct lister lister = {
	    .master = {.record = list_record, .fault = list_fault, .arena = &scratch}};
	struct error error;

	if (!master_read_text(&lister.master, "test", text, N("example.com"), &error))
		buf_puts(&lister.text, "fatal\n");
	return buf_keep(&lister.text, &scratch);
}

static const char *row;

void
row_is(const char *text)
{
	row = text;
}

/* A test that fails ends its process, and so never gets to clear_scratch. */
static void
name_failed_row(void)
{
	struct buf text = {0};

	if (row == NULL)
		return;
	escape_text(&text, span_of(row), false);
	fprintf(stderr, "failed row: %s\n", buf_text(&text));
	buf_clear(&text);
}

static void
watch_rows(void)
{
	atexit(name_failed_row);
}

static void
clear_scratch(void)
{
	row = NULL;
	arena_clear(&scratch);
}

int
main(void)
{
	static const struct {
		const char *name;
		void (*add)(TCase *tc);
	} modules[] = {{"util", util_tests}, {"name", name_tests}, {"record", record_tests},
	    {"message", message_tests}, {"order", order_tests}, {"subst", subst_tests},
	    {"net", net_tests}, {"flow", flow_tests}, {"source", source_tests},
	    {"zone", zone_tests}, {"cli", cli_tests}, {"lookup", lookup_tests},
	    {"output", output_tests}, {"protocol", protocol_tests}};
	Suite *suite = suite_create("srvq");
	SRunner *runner = srunner_create(suite);
	int failed;

	protocols_register();
	for (size_t i = 0; i < COUNT(modules); i++) {
		TCase *tc = tcase_create(modules[i].name);

		tcase_add_checked_fixture(tc, watch_rows, clear_scratch);
		tcase_set_timeout(tc, 120);
		modules[i].add(tc);
		suite_add_tcase(suite, tc);
	}
	srunner_run_all(runner, CK_ENV);
	failed = srunner_ntests_failed(runner);
	srunner_free(runner);
	return failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
