/* A substitution expression, a newline, and its input. */
#include "dns/subst.h"
#include "harness.h"

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct span rest = {(const char *)data, size}, expression = span_cut(&rest, "\n");
	struct arena arena = {0};
	struct buf out = {0};
	struct error error;
	enum subst_result checked, applied;

	expression.len = MIN(expression.len, 255);
	checked = subst_apply(expression, NULL, &out, &error);
	applied = subst_apply(expression, arena_strndup(&arena, rest.at, rest.len), &out, &error);
	REQUIRE((checked == SUBST_BAD) == (applied == SUBST_BAD));
	REQUIRE(applied == SUBST_MATCH || out.len == 0);
	buf_clear(&out);
	arena_clear(&arena);
	return 0;
}
