#include "check/finding.h"

struct subject
about_record(const struct rr *rr)
{
	return (struct subject){rr->owner, rr->place};
}

struct subject
about_fetch(const struct fetch *fetch)
{
	const struct rr *first = rrs_first(fetch->records);

	return first ? about_record(first) : (struct subject){.name = fetch->question.name};
}

static bool
same_finding(const void *left, const void *right)
{
	const struct finding *a = left, *b = right;

	return a->place.line == b->place.line && a->place.file == b->place.file &&
	    strcmp(a->message, b->message) == 0;
}

struct finding *
check_say(struct check *check, struct subject subject, const char *format, ...)
{
	struct finding finding = {check->rule->code, check->rule->severity, subject.name,
	    subject.place, NULL, NULL, check->rule->explains_gap};
	struct finding *added = &check->spare;
	uint32_t hash;
	va_list args;

	va_start(args, format);
	finding.message = arena_vprintf(check->arena, format, args);
	va_end(args);
	hash = table_hash(finding.message, strlen(finding.message)) + finding.place.line;
	/* A walk may meet one record, or one server, along several paths. */
	if (check->options->ignore != NULL &&
	    span_among(span_of(finding.code), check->options->ignore)) {
		check->any_error |= finding.severity == SEVERITY_ERROR;
	} else if (table_find(&check->said, hash, same_finding, &finding) == NULL) {
		table_add(&check->said, hash, arena_copy(check->arena, &finding, sizeof finding));
		added = VEC_ADD(check->arena, check->report->findings);
	}
	*added = finding;
	return added;
}

const char *
check_name(struct check *check, const uint8_t *name)
{
	return name_host(check->arena, name);
}

const char *
check_record(struct check *check, const struct rr *rr)
{
	struct buf text = {0};

	rr_format(&text, rr);
	return buf_keep(&text, check->arena);
}

/* Finishes the data with its name, and frees it. */
static const char *
with_data(struct check *check, struct rr rr, struct buf *data, const uint8_t *name)
{
	const char *text;

	buf_add(data, name, name_size(name));
	rr.data = buf_bytes(data);
	rr.len = (uint16_t)data->len;
	text = check_record(check, &rr);
	buf_clear(data);
	return text;
}

const char *
check_srv(struct check *check, const struct rr *rr, struct srv srv)
{
	struct buf data = {0};

	buf_add16(&data, srv.priority);
	buf_add16(&data, srv.weight);
	buf_add16(&data, srv.port);
	return with_data(check, *rr, &data, srv.target);
}

const char *
check_naptr(struct check *check, const struct rr *rr, struct naptr naptr)
{
	const struct span strings[] = {naptr.flags, naptr.service, naptr.regexp};
	struct buf data = {0};

	buf_add16(&data, naptr.order);
	buf_add16(&data, naptr.preference);
	for (size_t i = 0; i < COUNT(strings); i++) {
		buf_putc(&data, (int)strings[i].len);
		buf_add(&data, strings[i].at, strings[i].len);
	}
	return with_data(check, *rr, &data, naptr.replacement);
}
