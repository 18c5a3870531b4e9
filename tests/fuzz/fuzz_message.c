/* A saved message, raw or as hex, through to every writer. */
#include "harness.h"
#include "source/hexdump.h"
#include "source/replay.h"

static void
report_on(struct span wire)
{
	struct question question;
	struct error error;
	struct source *source = replay_new(wire, &question, &error);

	message_answers((const uint8_t *)wire.at, wire.len, NAME_ROOT, TYPE_SRV);
	if (source == NULL)
		return;
	harness_run(source,
	    &(struct query){.kind = question.type == TYPE_SRV ? QUERY_NAME
	            : question.type == TYPE_NAPTR             ? QUERY_NAPTR
	                                                      : QUERY_SVCB,
	        .type = question.type,
	        .name = question.name,
	        .text = "saved",
	        .input = "+441632960083"},
	    wire.len);
	source_free(source);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct buf file = {0};
	struct error error;

	report_on((struct span){(const char *)data, size});
	buf_add(&file, data, size);
	if (hexdump_decode(&file, "input", &error) && file.len != size)
		report_on((struct span){file.data, file.len});
	buf_clear(&file);
	return 0;
}
