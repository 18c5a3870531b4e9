#include "probe/certificate.h"

#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <time.h>

#define SRV_ID "1.3.6.1.5.5.7.8.7" /* RFC 4985 */
#define MOST_NAMES 256
#define DANE_EE 3

const char *
identity_name(const struct identity *identity, size_t n)
{
	if (identity->tlsa.len > 0) /* RFC 7671 section 10.2 */
		return n == 0 ? identity->tlsa_base : NULL;
	if (n == 0)
		return identity->rule.name == CERTIFIED_TARGET ? identity->host : identity->domain;
	return n == 1 && identity->rule.name != CERTIFIED_DOMAIN &&
	        identity->rule.name != CERTIFIED_TARGET &&
	        strcmp(identity->domain, identity->host) != 0
	    ? identity->host
	    : NULL;
}

/* A NUL must not cut a name short. */
static const char *
text_of(struct arena *arena, const char *prefix, const ASN1_STRING *string)
{
	unsigned char *utf8 = NULL;
	int len = ASN1_STRING_to_UTF8(&utf8, string);
	struct buf text = {0};

	buf_puts(&text, prefix);
	for (int i = 0; i < len; i++)
		buf_putc(&text, utf8[i] ? utf8[i] : '?');
	OPENSSL_free(utf8);
	return buf_keep(&text, arena);
}

static const char *
common_name(struct arena *arena, const X509_NAME *name)
{
	int at = X509_NAME_get_index_by_NID(name, NID_commonName, -1);

	if (at < 0)
		at = X509_NAME_entry_count(name) - 1;
	return at < 0 ? ""
	              : text_of(arena, "", X509_NAME_ENTRY_get_data(X509_NAME_get_entry(name, at)));
}

/*
 * Returns a DNS name as it is, and other names with their kind in front. Returns NULL for the kinds
 * that no client checks.
 */
static const char *
alternative_name(struct arena *arena, const GENERAL_NAME *name, const struct certificate_rule *rule)
{
	const ASN1_TYPE *value;
	char oid[64];

	if (name->type == GEN_DNS || name->type == GEN_URI)
		return text_of(arena, name->type == GEN_URI ? "URI:" : "", name->d.ia5);
	if (name->type == GEN_IPADD && (name->d.ip->length == 4 || name->d.ip->length == 16))
		return arena_printf(arena, "IP:%s",
		    address_text(arena,
		        (struct address[]){
		            address_of(name->d.ip->data, (size_t)name->d.ip->length)}));
	if (name->type != GEN_OTHERNAME ||
	    ((value = name->d.otherName->value)->type != V_ASN1_IA5STRING &&
	        value->type != V_ASN1_UTF8STRING))
		return NULL;
	OBJ_obj2txt(oid, sizeof oid, name->d.otherName->type_id, 1);
	if (strcmp(oid, SRV_ID) == 0)
		return text_of(arena, "SRV:", value->value.asn1_string);
	return rule->other_name && strcmp(oid, rule->other_name) == 0
	    ? text_of(arena, "otherName:", value->value.asn1_string)
	    : NULL;
}

static int64_t
seconds_of(const ASN1_TIME *when)
{
	int days = 0, seconds = 0;

	ASN1_TIME_diff(&days, &seconds, NULL, when);
	return time(NULL) + days * (int64_t)86400 + seconds;
}

/* Usage 3, selector 1, SHA-256: the kind that RFC 7671 section 5.1 recommends. */
static const char *
tlsa_for(struct arena *arena, X509 *leaf)
{
	unsigned char *key = NULL, digest[SHA256_DIGEST_LENGTH];
	int len = i2d_X509_PUBKEY(X509_get_X509_PUBKEY(leaf), &key);
	struct buf text = {0};

	SHA256(key, (size_t)MAX(len, 0), digest);
	OPENSSL_free(key);
	buf_puts(&text, "3 1 1 ");
	buf_hex(&text, digest, sizeof digest);
	return buf_keep(&text, arena);
}

static struct certificate *
describe(struct arena *arena, X509 *leaf, const struct identity *identity)
{
	GENERAL_NAMES *all = X509_get_ext_d2i(leaf, NID_subject_alt_name, NULL, NULL);
	struct certificate *certificate = arena_alloc(arena, sizeof *certificate);
	VEC(const char *) names = {0};
	const char *name;

	for (int i = 0; i < MIN(sk_GENERAL_NAME_num(all), MOST_NAMES); i++)
		if ((name = alternative_name(
		         arena, sk_GENERAL_NAME_value(all, i), &identity->rule)) != NULL)
			*VEC_ADD(arena, names) = name;
	if (all == NULL)
		*VEC_ADD(arena, names) = common_name(arena, X509_get_subject_name(leaf));
	GENERAL_NAMES_free(all);
	*certificate = (struct certificate){.names = names.at,
	    .name_count = names.len,
	    .issuer = common_name(arena, X509_get_issuer_name(leaf)),
	    .not_before = seconds_of(X509_get0_notBefore(leaf)),
	    .not_after = seconds_of(X509_get0_notAfter(leaf)),
	    .wanted = identity_name(identity, 1)
	        ? arena_printf(arena, "%s or %s", identity->domain, identity->host)
	        : identity->rule.name == CERTIFIED_TARGET ? identity->host
	                                                  : identity->domain,
	    .tlsa = tlsa_for(arena, leaf),
	    .self_signed = X509_self_signed(leaf, 0) == 1,
	    .dates_count = true};
	return certificate;
}

static bool
has_host(X509 *leaf, const char *host, unsigned flags)
{
	struct address address;

	if (address_parse(&address, span_of(host)))
		return X509_check_ip(leaf, address.bytes, address.len, 0) == 1;
	return X509_check_host(leaf, host, 0, flags, NULL) == 1;
}

/* `flags` say whether the Common Name counts. */
static bool
has_wanted_host(X509 *leaf, const struct identity *identity, unsigned flags)
{
	enum certified wanted = identity->rule.name;

	flags |= identity->rule.no_wildcard ? X509_CHECK_FLAG_NO_WILDCARDS
	                                    : X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS;
	return (wanted != CERTIFIED_TARGET && has_host(leaf, identity->domain, flags)) ||
	    (wanted != CERTIFIED_DOMAIN && has_host(leaf, identity->host, flags));
}

static bool
names_service(struct span name, const struct identity *identity)
{
	struct span kind = span_cut(&name, ":");

	if (span_is(kind, "SRV") && span_starts(name, "_")) {
		struct span service = span_from(span_cut(&name, "."), 1);

		if (!span_equal(service, identity->service) &&
		    !(identity->alpn && span_is(service, identity->alpn)))
			return false;
	} else if (span_is(kind, "URI")) { /* RFC 5922 section 7.1 */
		if (identity->rule.uri_scheme == NULL ||
		    !span_is(span_cut(&name, ":"), identity->rule.uri_scheme))
			return false;
	} else if (!span_is(kind, "otherName")) {
		return false;
	} else if (identity->rule.other_wildcard && span_starts(name, "*.")) {
		struct span parent = span_of(identity->domain);

		span_cut(&parent, ".");
		return span_equal(span_from(name, 2), parent);
	}
	return span_is(name, identity->domain);
}

static bool
has_name(X509 *leaf, const struct certificate *certificate, const struct identity *identity)
{
	/* These other kinds of name stand for the domain, and never for the target. */
	for (size_t i = 0; i < certificate->name_count; i++)
		if (identity->rule.name != CERTIFIED_TARGET &&
		    names_service(span_of(certificate->names[i]), identity))
			return true;
	return identity->rule.name == CERTIFIED_ANY ||
	    has_wanted_host(leaf, identity,
	        identity->rule.no_common_name ? X509_CHECK_FLAG_NEVER_CHECK_SUBJECT : 0);
}

static enum probe_fault
fault_of(int error)
{
	switch (error) {
	case X509_V_OK:
		return FAULT_NONE;
	case X509_V_ERR_DANE_NO_MATCH:
		return FAULT_DANE;
	case X509_V_ERR_HOSTNAME_MISMATCH:
		return FAULT_NAME;
	case X509_V_ERR_CERT_HAS_EXPIRED:
	case X509_V_ERR_CERT_NOT_YET_VALID:
		return FAULT_DATES;
	case X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT:
	case X509_V_ERR_SELF_SIGNED_CERT_IN_CHAIN:
	case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT:
	case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY:
	case X509_V_ERR_UNABLE_TO_VERIFY_LEAF_SIGNATURE:
		return FAULT_ISSUER;
	default:
		return FAULT_CHAIN;
	}
}

struct certificate *
certificate_judge(const struct stream *stream, const struct identity *identity, struct arena *arena)
{
	const struct tls_seen *seen = &stream->seen;
	struct certificate *certificate = describe(arena, seen->leaf, identity);
	int error = seen->chain_error;
	uint8_t usage = 0;

	certificate->alone = sk_X509_num(SSL_get_peer_cert_chain(stream->ssl)) == 1;
	certificate->own_trust = stream->tls->ca_file != NULL;
	certificate->has_wanted_name = has_name(seen->leaf, certificate, identity);
	certificate->only_common_name =
	    !certificate->has_wanted_name && has_wanted_host(seen->leaf, identity, 0);
	/* TLSA records could change the verdict either way (RFC 7673 section 3.4). */
	if (identity->tlsa_unknown) {
		certificate->fault = FAULT_LOCAL;
		certificate->why =
		    "the lookup of its TLSA records failed, so its certificate cannot be judged";
		return certificate;
	}
	if ((certificate->by_dane = seen->uses_dane)) {
		certificate->dates_count =
		    SSL_get0_dane_tlsa(stream->ssl, &usage, NULL, NULL, NULL, NULL) < 0 ||
		    usage != DANE_EE;
	} else if (identity->rule.asks_user && certificate->self_signed &&
	    fault_of(error) == FAULT_ISSUER) {
		certificate->why = "a self-signed certificate, which each user accepts once";
		return certificate;
	} else if ((error == X509_V_OK || stream->tls->trusts_nobody) &&
	    !certificate->has_wanted_name) {
		error = X509_V_ERR_HOSTNAME_MISMATCH;
	}
	if ((certificate->fault = fault_of(error)) != FAULT_NONE)
		certificate->why = X509_verify_cert_error_string(error);
	if (certificate->fault == FAULT_ISSUER && stream->tls->trusts_nobody) {
		certificate->fault = FAULT_LOCAL;
		certificate->why = NO_TRUST_STORE;
	}
	return certificate;
}

struct certificate *
certificate_copy(const struct certificate *certificate, struct arena *arena)
{
	struct certificate *copy = arena_copy(arena, certificate, sizeof *copy);

	copy->names = arena_alloc(arena, copy->name_count * sizeof *copy->names);
	for (size_t i = 0; i < copy->name_count; i++)
		copy->names[i] = arena_strdup(arena, certificate->names[i]);
	copy->issuer = arena_strdup(arena, copy->issuer);
	copy->wanted = arena_strdup(arena, copy->wanted);
	copy->tlsa = arena_strdup(arena, copy->tlsa);
	return copy;
}
