#include "lookup/diagnosis.h"

#include "dns/limits.h"
#include "lookup/inquiry.h"
#include "util/random.h"

struct diagnosis {
	struct source source; /* Of the published view. */
	struct list requests; /* The requests that it has yet to answer. */
	struct investigator in;
	struct evidence evidence;
	struct lookup published;
	struct lookup_options options;
	void (*done)(struct lookup *lookup); /* NULL once it has been called. */
	struct request wake;
	size_t compared[2]; /* How many sets, and how many addresses. */
};

static bool
is_discovery(const struct report *report)
{
	return report->query.bare_domain || report->query.kind == QUERY_DISCOVER ||
	    report->query.kind == QUERY_DIRECT;
}

static struct inquiry *
compare(struct diagnosis *d, const uint8_t *name, uint16_t type)
{
	struct inquiry *inquiry = evidence_find(&d->evidence, name, type);
	bool address = rrtype_is_address(type);

	if (inquiry != NULL && inquiry->compared)
		return inquiry;
	if (d->compared[address] >= (address ? 2 * LIMIT_COMPARED_TARGETS : LIMIT_COMPARED_SETS))
		return NULL;
	d->compared[address]++;
	inquiry = inquiry_open(&d->in, name, type);
	inquiry->compared = true;
	inquiry->settled = false;
	return inquiry;
}

static void
compare_chain(struct diagnosis *d, const struct fetch *fetch)
{
	compare(d, fetch->question.name, fetch->question.type);
	for (size_t i = 0; i < fetch->aliases.len; i++)
		if (fetch->aliases.at[i]->type == TYPE_CNAME)
			compare(d, fetch->aliases.at[i]->data, fetch->question.type);
}

/*
 * Of the many names that discovery tries, only a few that failed are compared. Those that it finds
 * get a check of their own.
 */
static void
compare_view(struct diagnosis *d, const struct lookup *view)
{
	const struct report *report = &view->report;
	size_t failed = 0;

	for (const struct fetch *fetch = report->fetches; fetch != NULL; fetch = fetch->next) {
		if (fetch->for_evidence || fetch->question.how != 0)
			continue;
		if (!is_discovery(report) || fetch->question.type != TYPE_SRV ||
		    name_equal(fetch->question.name, report->query.name))
			compare_chain(d, fetch);
	}
	EACH (const struct set, set, report->sets)
		if (view->planned && set->fetch->outcome == OUTCOME_FAILED &&
		    failed++ < LIMIT_COMPARED_FAILURES)
			compare_chain(d, set->fetch);
}

/* One question tells whether TCP works. The largest set is the likeliest to be cut short. */
static void
test_tcp(struct diagnosis *d)
{
	const struct report *report = &d->in.lookup->report;
	const struct fetch *largest = NULL;
	struct inquiry *inquiry;

	if (report->query.listed || report->query.unasked || report->query.name == NULL)
		return;
	EACH (const struct set, set, report->sets)
		if (largest == NULL || set->fetch->records.len > largest->records.len)
			largest = set->fetch;
	if (is_discovery(report) && report->query.kind != QUERY_NAME)
		inquiry = compare(d, report->query.name, TYPE_SRV);
	else
		inquiry = largest ? compare(d, largest->end, largest->question.type) : NULL;
	if (inquiry != NULL && !inquiry->wants_tcp) {
		inquiry->wants_tcp = true;
		inquiry->settled = false;
	}
}

/* Before a missing service is believed, the resolver has to show what it knows of the domain. */
static void
test_domain(struct diagnosis *d)
{
	const struct report *report = &d->in.lookup->report;
	struct investigator *in = &d->in;
	bool missing = false;

	EACH (const struct set, set, report->sets) {
		if (set->fetch->outcome == OUTCOME_DATA && !set->optional)
			return;
		missing |= fetch_got_reply(set->fetch);
	}
	if (in->evidence->domain == NULL ||
	    !(missing || report->status == STATUS_NXDOMAIN || report->status == STATUS_NODATA))
		return;
	d->evidence.domain_soa = investigator_ask_resolver(in, in->evidence->domain, TYPE_SOA);
	d->evidence.root = investigator_ask_resolver(in, NAME_ROOT, TYPE_NS);
	if (fetch_has_rcode(d->evidence.root, RCODE_SERVFAIL))
		d->evidence.root_unchecked = investigator_ask(
		    in, (struct question){NAME_ROOT, TYPE_NS, ASK_UNCHECKED, NULL});
	d->evidence.domain_address = compare(d, in->evidence->domain, TYPE_A);
}

/* An alias ends the answer, as its target may be in another zone. AA marks what is confirmed. */
static struct answer *
published_answer(const struct inquiry *inquiry)
{
	const struct fetch *fetch = inquiry->published;
	struct answer draft;

	if (fetch->answers.len == 0)
		return answer_new_failure(OUTCOME_FAILED, fetch->why, NULL, (struct exchanges){0});
	draft = *fetch->answers.at[0];
	if (draft.aliases.len > 0) {
		draft.aliases.len = draft.aliases.at->type == TYPE_DNAME ? 2 : 1;
		draft.outcome = OUTCOME_ALIAS;
		draft.rcode = RCODE_NOERROR;
		draft.records.len = 0;
		draft.soa = NULL;
	}
	draft.additional.len = 0;
	draft.wildcard = inquiry->wildcard;
	/* A resolver sets AA for what it filters too. */
	if (fetch_is_bare_denial(fetch) && draft.flags & FLAG_RA && inquiry->lead == NULL)
		draft.flags &= (uint16_t)~FLAG_AA;
	return answer_copy(&draft);
}

/* The answers join the queue of the real source, which is the one that gets drained. */
static void
answer_requests(struct diagnosis *d)
{
	for (struct list *link = d->requests.next, *next; link != &d->requests; link = next) {
		struct request *request = (struct request *)link;
		const struct inquiry *inquiry = request->job;

		next = link->next;
		if (!inquiry->settled)
			continue;
		list_remove(link);
		source_complete(d->in.lookup->source, request, published_answer(inquiry));
	}
}

static void
wake(struct diagnosis *d)
{
	if (list_empty(&d->wake.link))
		source_complete(d->in.lookup->source, &d->wake, NULL);
}

static void
published_done(struct lookup *lookup)
{
	wake(CONTAINER(lookup, struct diagnosis, published));
}

/* It starts second, so that it can use the web pages that the resolver's view has fetched. */
static void
start_published(struct diagnosis *d)
{
	const struct lookup *seen = d->in.lookup;

	d->options = lookup_options_for_records(seen->options);
	d->published.report.published = true;
	d->published.done = published_done;
	d->published.options = &d->options;
	d->published.source = &d->source;
	d->published.serial = seen->serial;
	d->published.downloads = seen->downloads;
	lookup_start(&d->published);
}

/* A service that either view has found gets a check of its own. */
static void
merge_discoveries(struct report *seen, const struct report *published)
{
	if (published->query.kind != QUERY_DISCOVER || published->status != STATUS_OK)
		return;
	seen->query.kind = QUERY_DISCOVER;
	seen->status = STATUS_OK;
	seen->reason = NULL;
	for (size_t i = 0; i < published->names.len; i++)
		report_add_name(seen, published->names.at[i]);
	for (size_t i = 0; i < published->protocols.len; i++)
		report_add_protocol(seen, published->protocols.at[i]);
}

static const uint8_t *
domain_of(const struct report *report)
{
	const uint8_t *domain = report->name;

	if (domain != NULL && report->query.kind == QUERY_NAME)
		catalog_service_of(report->name, &domain);
	while (domain != NULL && span_starts(name_label(domain), "_") && name_depth(domain) > 2)
		domain = name_parent(domain);
	return domain;
}

/* Runs once for each batch of answers, and not for each answer. */
static void
advance(struct request *request, struct answer *none)
{
	struct diagnosis *d = CONTAINER(request, struct diagnosis, wake);
	struct lookup *seen = d->in.lookup;
	void (*done)(struct lookup *) = d->done;

	(void)none;
	d->in.pass++;
	d->in.pending = 0;
	if (done != NULL) {
		d->evidence.domain = domain_of(&seen->report);
		if (seen->planned && d->published.options == NULL)
			start_published(d);
		compare_view(d, seen);
		compare_view(d, &d->published);
		if (seen->planned) {
			test_tcp(d);
			test_domain(d);
		}
	}
	for (struct inquiry *inquiry = d->evidence.inquiries; inquiry != NULL;
	     inquiry = inquiry->next)
		inquiry_advance(&d->in, inquiry);
	answer_requests(d);
	if (done == NULL || !seen->finished || !d->published.finished || d->in.pending > 0)
		return;
	d->done = NULL;
	merge_discoveries(&seen->report, &d->published.report);
	seen->report.evidence = &d->evidence;
	done(seen);
}

static void
ask(struct source *source, struct request *request)
{
	struct diagnosis *d = (struct diagnosis *)source;

	request->job = inquiry_open(&d->in, request->question.name, request->question.type);
	list_append(&d->requests, &request->link);
	wake(d);
}

/* source_cancel has taken the request off the list, and its inquiry can do without it. */
static void
cancel(struct source *source, struct request *request)
{
	(void)source, (void)request;
}

static void
seen_progressed(struct lookup *lookup)
{
	wake(lookup->observer);
}

struct diagnosis *
diagnosis_start(struct lookup *lookup)
{
	static const struct source_ops ops = {.ask = ask, .cancel = cancel};
	struct arena *arena = &lookup->report.arena;
	struct diagnosis *d = arena_zero(arena, sizeof *d);
	uint32_t nonce;

	random_secret(&nonce, sizeof nonce);
	source_init(&d->source, &ops, NULL);
	list_init(&d->requests);
	list_init(&d->wake.link);
	d->wake.done = advance;
	d->in = (struct investigator){.lookup = lookup,
	    .arena = arena,
	    .evidence = &d->evidence,
	    .nonce = arena_printf(arena, "_srvq-%08x", nonce),
	    .last_inquiry = &d->evidence.inquiries};
	d->evidence.published = &d->published.report;
	d->published.report.query = lookup->report.query;
	d->done = lookup->done;
	lookup->done = lookup->observe = seen_progressed;
	lookup->observer = d;
	lookup_start(lookup);
	return d;
}

struct source *
diagnosis_published(struct diagnosis *d)
{
	return &d->source;
}

void
diagnosis_clear(struct diagnosis *d)
{
	if (d == NULL)
		return;
	list_remove(&d->wake.link);
	lookup_clear(&d->published);
	table_clear(&d->evidence.index);
}
