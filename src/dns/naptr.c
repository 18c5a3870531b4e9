#include "dns/naptr.h"

int
naptr_flag(const struct naptr *naptr)
{
	int flag = 0;

	/* RFC 3404 section 4.3 */
	for (size_t i = 0; i < naptr->flags.len; i++) {
		int c = to_lower(naptr->flags.at[i]);

		if (!is_one_of(c, "saup") || (flag != 0 && flag != c))
			return -1;
		flag = c;
	}
	return flag;
}

enum naptr_fault
naptr_fault(const struct rr *rr, struct error *why)
{
	struct naptr naptr = rr_naptr(rr);
	int flag = naptr_flag(&naptr);

	if (flag < 0) {
		error_set(why, "the flags must be empty, or one of S, A, U and P");
		return NAPTR_BAD_FLAGS;
	}
	if (naptr.regexp.len > 0 && !name_is_root(naptr.replacement)) { /* RFC 3403 section 4.1 */
		error_set(why, "it has both a regexp and a replacement");
		return NAPTR_BOTH;
	}
	if (rr->flags & RR_LOST_BACKSLASH) {
		error_set(why,
		    "the zone file takes a single backslash as its own escape, so the regexp loses "
		    "it");
		return NAPTR_BAD_REGEXP;
	}
	if (flag == 'u' && naptr.regexp.len == 0) {
		error_set(why, "flag U needs a regexp to make its URI");
		return NAPTR_BAD_REGEXP;
	}
	return NAPTR_SOUND;
}

bool
naptr_service_has(struct span service, struct span wanted)
{
	while (wanted.len > 0) {
		struct span token = span_cut(&wanted, "+:"), rest = service;
		bool found = token.len == 0;

		while (!found && rest.len > 0)
			found = span_equal(span_cut(&rest, "+:"), token);
		if (!found)
			return false;
	}
	return true;
}
