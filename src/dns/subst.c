#include "dns/subst.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include "dns/ere.h"
#include "dns/limits.h"
#include "util/library.h"

#define DFA_WORKSPACE 4096
#define HEAP_KIB 4096

/* clang-format off */
#define FUNCTIONS(X) \
	X(pcre2_code_free_8) X(pcre2_compile_8) X(pcre2_dfa_match_8) \
	X(pcre2_get_error_message_8) X(pcre2_get_ovector_pointer_8) X(pcre2_match_8) \
	X(pcre2_match_context_create_8) X(pcre2_match_context_free_8) \
	X(pcre2_match_data_create_8) X(pcre2_match_data_free_8) X(pcre2_pattern_info_8) \
	X(pcre2_set_callout_8) X(pcre2_set_heap_limit_8) X(pcre2_set_match_limit_8)
/* clang-format on */
LIBRARY(pcre, "libpcre2-8.so.0", "libpcre2-8-0", FUNCTIONS)

struct parts {
	struct span delimiter, pattern, replacement;
	bool caseless;
};

bool
subst_available(struct error *error)
{
	return pcre_load(error);
}

/* Takes the text up to the next unescaped delimiter off `rest`. */
static bool
cut_part(struct span *rest, struct span delimiter, struct span *part)
{
	for (size_t i = 0; i + delimiter.len <= rest->len; i++) {
		if (memcmp(rest->at + i, delimiter.at, delimiter.len) == 0) {
			*part = (struct span){rest->at, i};
			*rest = span_from(*rest, i + delimiter.len);
			return true;
		}
		i += rest->at[i] == '\\';
	}
	return false;
}

static bool
split(struct parts *parts, struct span text, struct error *error)
{
	uint32_t code;

	if (text.len == 0 || (parts->delimiter.len = utf8_decode(text, &code)) == 0)
		return FAIL(error, "it has no delimiter");
	if (is_one_of(text.at[0], "123456789i\\"))
		return FAIL(error, "%c cannot be the delimiter", text.at[0]);
	parts->delimiter.at = text.at;
	text = span_from(text, parts->delimiter.len);
	if (!cut_part(&text, parts->delimiter, &parts->pattern) ||
	    !cut_part(&text, parts->delimiter, &parts->replacement))
		return FAIL(error, "it needs three delimiters, as in !pattern!replacement!");
	parts->caseless = span_is(text, "i");
	if (text.len > 0 && !parts->caseless)
		return FAIL(error, "only the flag i may follow the third delimiter");
	return true;
}

/* With `groups` NULL, only checks the references against `count`. */
static bool
expand(struct buf *out, const struct parts *parts, const char *input, const PCRE2_SIZE *groups,
    uint32_t count, struct error *error)
{
	struct span text = parts->replacement;

	for (size_t i = 0; i < text.len; i++) {
		size_t group;

		if (ere_escaped_delimiter(span_from(text, i), parts->delimiter) ||
		    span_starts(span_from(text, i), "\\\\")) {
			i++;
		} else if (text.at[i] == '\\' && is_digit(text.at[i + 1])) {
			if ((group = (size_t)(text.at[++i] - '0')) == 0 || group > count)
				return FAIL(
				    error, "\\%zu names a group that the pattern lacks", group);
			if (groups != NULL && groups[2 * group] != PCRE2_UNSET)
				buf_add(out, input + groups[2 * group],
				    groups[2 * group + 1] - groups[2 * group]);
			continue;
		}
		if (groups != NULL)
			buf_putc(out, text.at[i]);
	}
	return true;
}

/* The match limit barely applies to the DFA matcher, so steps are counted by callout. */
static int
count_step(pcre2_callout_block *block, void *steps)
{
	(void)block;
	return ++*(size_t *)steps > LIMIT_REGEXP_STEPS ? PCRE2_ERROR_CALLOUT : 0;
}

/* PCRE2 takes the first alternative and POSIX the longest: find the span, then its groups. */
static int
match(const pcre2_code *code, const char *input, pcre2_match_data *data)
{
	pcre2_match_context *limits = pcre.pcre2_match_context_create_8(NULL);
	const PCRE2_SIZE *span = pcre.pcre2_get_ovector_pointer_8(data);
	size_t len = strlen(input), steps = 0;
	int workspace[DFA_WORKSPACE], status;

	if (limits == NULL)
		mem_exhausted();
	pcre.pcre2_set_callout_8(limits, count_step, &steps);
	pcre.pcre2_set_match_limit_8(limits, LIMIT_REGEXP_STEPS);
	pcre.pcre2_set_heap_limit_8(limits, HEAP_KIB);
	status = pcre.pcre2_dfa_match_8(
	    code, (PCRE2_SPTR)input, len, 0, 0, data, limits, workspace, DFA_WORKSPACE);
	if (status >= 0)
		status = pcre.pcre2_match_8(code, (PCRE2_SPTR)input, span[1], span[0],
		    PCRE2_ANCHORED | PCRE2_ENDANCHORED | (span[1] < len ? PCRE2_NOTEOL : 0), data,
		    limits);
	pcre.pcre2_match_context_free_8(limits);
	return status;
}

static enum subst_result
too_costly(struct error *error)
{
	error_set(error, "it is past the work limit");
	return SUBST_COSTLY;
}

static enum subst_result
run(const pcre2_code *code, const struct parts *parts, const char *input, struct buf *out,
    struct error *error)
{
	pcre2_match_data *data;
	uint32_t count = 0;
	int status;

	pcre.pcre2_pattern_info_8(code, PCRE2_INFO_CAPTURECOUNT, &count);
	if (!expand(NULL, parts, NULL, NULL, count, error))
		return SUBST_BAD;
	if (input == NULL || !utf8_valid(span_of(input)))
		return SUBST_NO_MATCH;
	if ((data = pcre.pcre2_match_data_create_8(count + 1, NULL)) == NULL)
		mem_exhausted();
	if ((status = match(code, input, data)) >= 0)
		expand(out, parts, input, pcre.pcre2_get_ovector_pointer_8(data), count, error);
	pcre.pcre2_match_data_free_8(data);
	if (status >= 0)
		return SUBST_MATCH;
	return status == PCRE2_ERROR_NOMATCH ? SUBST_NO_MATCH : too_costly(error);
}

enum subst_result
subst_apply(struct span expression, const char *input, struct buf *out, struct error *error)
{
	uint32_t options = PCRE2_UTF | PCRE2_DOTALL | PCRE2_DOLLAR_ENDONLY | PCRE2_NO_AUTO_POSSESS |
	    PCRE2_AUTO_CALLOUT;
	enum subst_result result = SUBST_BAD;
	struct buf pattern = {0};
	struct parts parts;
	const char *fault;
	pcre2_code *code;
	PCRE2_UCHAR text[128];
	PCRE2_SIZE where;
	int status;

	if (!subst_available(error) || !split(&parts, expression, error))
		return SUBST_BAD;
	if ((fault = ere_convert(&pattern, parts.pattern, parts.delimiter)) != NULL) {
		error_set(error, "%s", fault);
	} else if ((code = pcre.pcre2_compile_8((PCRE2_SPTR)buf_text(&pattern),
	                PCRE2_ZERO_TERMINATED, options | (parts.caseless ? PCRE2_CASELESS : 0),
	                &status, &where, NULL))) {
		result = run(code, &parts, input, out, error);
		pcre.pcre2_code_free_8(code);
	} else if (status == PCRE2_ERROR_PATTERN_TOO_LARGE) {
		result = too_costly(error);
	} else {
		pcre.pcre2_get_error_message_8(status, text, sizeof text);
		error_set(error, "%s", (char *)text);
	}
	buf_clear(&pattern);
	return result;
}
