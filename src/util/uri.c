#include "util/uri.h"

size_t
uri_scheme_length(struct span text)
{
	size_t len = 0;

	while (len < text.len &&
	    (is_letter(text.at[len]) ||
	        (len > 0 && (is_digit(text.at[len]) || is_one_of(text.at[len], "+-.")))))
		len++;
	return len < text.len && text.at[len] == ':' ? len : 0;
}

struct span
uri_after_user(struct span text)
{
	while (span_has(text, '@'))
		span_cut(&text, "@");
	return text;
}
