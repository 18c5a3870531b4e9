#include "dns/naptr.h"

#include "dns/services.h"

/* The last part of a protocol tag or of an old-style service, and what it means. */
static const struct carrier_tag {
	const char *suffix, *transport, *labels;
} tags[] = {
    {"SIPS+D2T", "tls", "tcp tls"},
    {"SIPS+D2W", "wss", "tcp tls"},
    {"+D2W", "ws", "tcp"},
    {"+D2U", "udp", "udp"},
    {"+D2T", "tcp", "tcp"},
    {"+D2S", "sctp", "sctp"},
    {".tls.tcp", "tls", "tcp tls"},
    {".dtls.udp", "dtls", "udp dtls"},
    {".dtls.sctp", "dtls", "sctp dtls"},
    {".tls", "tls", "tcp tls"},
    {".dtls", "dtls", "udp sctp dtls"},
    {".udp", "udp", "udp"},
    {".tcp", "tcp", "tcp"},
    {".sctp", "sctp", "sctp"},
};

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

static const struct carrier_tag *
tag_of(struct span part)
{
	for (size_t i = 0; i < COUNT(tags); i++) {
		size_t len = strlen(tags[i].suffix);

		if (part.len >= len && span_is(span_from(part, part.len - len), tags[i].suffix))
			return &tags[i];
	}
	return NULL;
}

const char *
naptr_transport(struct span service)
{
	const struct carrier_tag *only = NULL, *tag;

	while (service.len > 0) {
		if ((tag = tag_of(span_cut(&service, ":"))) != NULL && only != NULL)
			return NULL;
		only = tag;
	}
	return only ? only->transport : NULL;
}

const char *
naptr_label_wanted(struct span service, const uint8_t *srv_name)
{
	struct service_name name = service_name_of(srv_name);
	const char *wanted = NULL;

	if (!label_is_protocol(name.protocol))
		return NULL;
	/* _sip._tls is how some vendors spell _sips._tcp. */
	if (span_is(service, "SIPS+D2T") && span_is(name.service, "sip") &&
	    span_is(name.protocol, "tcp"))
		return "tcp";
	for (struct span rest = service; rest.len > 0;) {
		const struct carrier_tag *tag = tag_of(span_cut(&rest, ":"));

		if (tag != NULL && span_among(name.protocol, tag->labels) &&
		    !(span_starts(service, "SIP+") && span_is(name.service, "sips")))
			return NULL;
		wanted = tag ? tag->labels : wanted;
	}
	return wanted;
}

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
