#include "check/probed.h"

#define MOST_LISTED 6

struct probed {
	const struct entry *entry;
	const struct address *address;
	const struct probe_result *result;
};

/* A host that takes no connections gets one finding, however many ports were tried. */
static int
by_trouble(const void *left, const void *right)
{
	const struct probed *a = left, *b = right;
	int order = strcmp(a->entry->host->text, b->entry->host->text);

	order = order ? order : COMPARE(a->result->fault, b->result->fault);
	order = order ? order : COMPARE(a->result->remedy.kind, b->result->remedy.kind);
	if (order != 0 ||
	    (a->result->fault <= FAULT_CONNECTION && a->result->remedy.kind == REMEDY_NONE))
		return order;
	return COMPARE(a->result->port, b->result->port);
}

static bool
is_repeat(const struct probed *first, const struct probed *probed)
{
	for (; first < probed; first++)
		if (first->result->port == probed->result->port &&
		    address_compare(first->address, probed->address) == 0)
			return true;
	return false;
}

static struct trouble
describe(struct check *check, const struct probed *first, size_t count)
{
	const struct entry *entry = first->entry;
	struct trouble trouble = {
	    .entry = entry, .result = first->result, .host = entry->host->text};
	struct buf where = {0};
	size_t listed = 0, i = 0;

	buf_printf(&where, "%s at ", trouble.host);
	for (; i < count && listed < MOST_LISTED; i++) {
		if (is_repeat(first, &first[i]))
			continue;
		buf_puts(&where, listed++ > 0 ? ", " : "");
		address_format_port(&where, first[i].address, first[i].result->port);
	}
	if (i < count)
		buf_printf(&where, " and %zu more", count - i);
	trouble.where = buf_keep(&where, check->arena);
	if (first->result->health != HEALTH_DOWN || first->result->port != entry->port)
		return trouble;
	for (i = entry->address_count; i-- > 0;)
		if (entry_probe(entry, i)->health == HEALTH_UP)
			trouble.working_address =
			    address_text(check->arena, entry_address(entry, i));
	return trouble;
}

void
probed_each(struct check *check, bool (*wanted)(const struct probe_result *result),
    void (*say)(struct check *check, const struct trouble *trouble))
{
	VEC(struct probed) list = {0};

	if (!check->report->probed)
		return;
	EACH (const struct entry, entry, check->report->entries)
		for (size_t i = 0; entry->results != NULL && i < entry->address_count; i++)
			for (const struct probe_result *r = entry_probe(entry, i); r != NULL;
			     r = r->next)
				if (wanted(r))
					*VEC_ADD(check->arena, list) =
					    (struct probed){entry, entry_address(entry, i), r};
	mem_sort(list.at, list.len, sizeof *list.at, by_trouble);
	for (size_t first = 0, end = 0; first < list.len; first = end) {
		struct trouble trouble;

		while (end < list.len && by_trouble(&list.at[first], &list.at[end]) == 0)
			end++;
		trouble = describe(check, &list.at[first], end - first);
		say(check, &trouble);
	}
}

const char *
probed_what_works(struct check *check, const struct trouble *t)
{
	const struct remedy *remedy = &t->result->remedy;

	if (t->working_address != NULL)
		return arena_printf(check->arena, "; its address %s is up", t->working_address);
	switch (remedy->kind) {
	case REMEDY_NAME:
		return arena_printf(check->arena,
		    "; it works when asked for the name %s, but clients ask for %s", remedy->name,
		    remedy->usual_name);
	case REMEDY_PORT:
		return arena_printf(check->arena, "; %sport %u of the same host answers (%s)",
		    remedy->at.port == t->entry->service->port ? "the usual " : "", remedy->at.port,
		    remedy->detail);
	case REMEDY_ADDRESS:
		return arena_printf(check->arena, "; %s itself answers on that port, at %s (%s)",
		    remedy->name, address_text(check->arena, &remedy->at.address), remedy->detail);
	default:
		return "";
	}
}

/* What answers elsewhere may be another instance of the service, so the operator has to choose. */
const char *
probed_remedy(struct check *check, const struct trouble *t)
{
	const struct remedy *remedy = &t->result->remedy;
	const char *change;

	if (t->working_address != NULL || remedy->kind == REMEDY_NONE)
		return NULL;
	if (remedy->kind == REMEDY_NAME)
		return arena_printf(check->arena,
		    "have the server or proxy on %s serve the name %s too%s; DNS needs no change",
		    t->host, remedy->usual_name,
		    t->result->certificate ? ", with a certificate for it" : "");
	if (remedy->kind == REMEDY_ADDRESS)
		change = arena_printf(check->arena,
		    "make %s. the record's target, or give %s that address", remedy->name, t->host);
	else if (t->entry->source == ENTRY_FALLBACK)
		change = arena_printf(check->arena,
		    "write it as %s:%u wherever it is given, or publish an SRV record with that "
		    "port",
		    t->host, remedy->at.port);
	else
		change =
		    arena_printf(check->arena, "change the port from %u to %u %s", t->result->port,
		        remedy->at.port, t->entry->rr ? "in the record" : "wherever it is given");
	return arena_printf(check->arena,
	    "if that is the server that you meant, %s; if not, make the service work on port %u of "
	    "%s",
	    change, t->result->port, t->host);
}
