#include "report/report.h"

bool
near_miss_is_real(const struct fetch *near)
{
	if (near->outcome != OUTCOME_DATA || near->aliases.len > 0 || near->answer->wildcard)
		return false;
	return near->question.type != TYPE_SRV || rrs_real_targets(near->records) > 0;
}

bool
fetch_is_authoritative(const struct fetch *fetch)
{
	return fetch != NULL && fetch->answer != NULL && fetch->answer->flags & FLAG_AA &&
	    (outcome_is_known(fetch->outcome) || fetch->outcome == OUTCOME_ALIAS);
}
