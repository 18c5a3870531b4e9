#include "report/select.h"

void
report_select(struct report *report, bool first, bool one_per_tier)
{
	const struct entry *chosen = NULL;
	bool any = false;

	report->narrowed |= first || one_per_tier;
	if (!report->narrowed)
		return;
	EACH (struct entry, entry, report->entries) {
		entry->kept &=
		    entry->usable && (chosen == NULL || (!first && chosen->tier != entry->tier));
		chosen = entry->kept ? entry : chosen;
	}
	EACH (struct uri, uri, report->uris) {
		if (uri->of_entry) {
			uri->kept = false;
			EACH (const struct entry, entry, report->entries)
				uri->kept |= entry->kept && entry->uri.at == uri->text.at;
		} else {
			uri->kept &= !first || (chosen == NULL && !any);
			any = true;
		}
	}
}
