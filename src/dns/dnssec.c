#include "dns/dnssec.h"

#include <openssl/err.h>

#include "dns/ldns.h"

#define DS_FIELDS 4
#define DNSKEY_FIELDS 4
#define RRSIG_FIELDS 9
/* Many keys with one tag and many signatures would otherwise take minutes (CVE-2023-50387). */
#define MOST_KEYS 12
#define MOST_SIGNATURES 8
#define CLOCK_SKEW 3600 /* In seconds. Validators allow for this much. */

/* Returns NULL unless the record has all of its fields, as ldns aborts on a missing one. */
static ldns_rr *
to_ldns(const struct rr *rr, size_t fields)
{
	struct buf wire = {0};
	ldns_rr *converted = NULL;
	size_t at = 0;

	rr_write(&wire, rr);
	if (ldns_wire2rr(&converted, buf_bytes(&wire), wire.len, &at, LDNS_SECTION_ANSWER) ==
	        LDNS_STATUS_OK &&
	    ldns_rr_rd_count(converted) != fields) {
		ldns_rr_free(converted);
		converted = NULL;
	}
	buf_clear(&wire);
	return converted;
}

/* RFC 8624 section 3 */
static bool
is_known_algorithm(unsigned algorithm)
{
	return algorithm >= LDNS_RSASHA1 && algorithm != LDNS_DSA_NSEC3 &&
	    algorithm != LDNS_ECC_GOST && algorithm <= LDNS_ED448 &&
	    ldns_key_algo_supported((int)algorithm);
}

bool
dnssec_ds_is_usable(const struct rr *ds)
{
	return ds->len > 4 && is_known_algorithm(ds->data[2]) &&
	    (ds->data[3] == LDNS_SHA1 || ds->data[3] == LDNS_SHA256 || ds->data[3] == LDNS_SHA384);
}

bool
dnssec_ds_names_key(const struct rr *ds, const struct rr *key)
{
	ldns_rr *theirs = to_ldns(ds, DS_FIELDS), *ours = to_ldns(key, DNSKEY_FIELDS);
	bool same = theirs != NULL && ours != NULL && dnssec_ds_is_usable(ds) &&
	    ldns_rr_compare_ds(ours, theirs);

	ldns_rr_free(theirs);
	ldns_rr_free(ours);
	return same;
}

bool
dnssec_ds_lacks_algorithm(const struct rr *ds, struct rrs keys)
{
	if (!dnssec_ds_is_usable(ds))
		return false;
	EACH (const struct rr, key, keys)
		if (key->len > 4 && key->data[3] == ds->data[2])
			return false;
	return true;
}

static bool
is_name(const ldns_rdf *rdf, const uint8_t *name)
{
	return span_equal((struct span){(const char *)ldns_rdf_data(rdf), ldns_rdf_size(rdf)},
	    name_as_span(name));
}

static enum signature
verify_one(const ldns_rr_list *set, const ldns_rr *signature, const ldns_rr_list *keys, int64_t now)
{
	ldns_status status = ldns_verify_rrsig_keylist_time(set, signature, keys, now, NULL);

	if (status == LDNS_STATUS_CRYPTO_SIG_NOT_INCEPTED)
		status =
		    ldns_verify_rrsig_keylist_time(set, signature, keys, now + CLOCK_SKEW, NULL);
	ERR_clear_error();
	switch (status) {
	case LDNS_STATUS_CRYPTO_SIG_EXPIRED:
		return SIGNATURE_EXPIRED;
	case LDNS_STATUS_CRYPTO_SIG_NOT_INCEPTED:
		return SIGNATURE_EARLY;
	case LDNS_STATUS_CRYPTO_NO_MATCHING_KEYTAG_DNSKEY:
		return SIGNATURE_UNKNOWN_KEY;
	case LDNS_STATUS_CRYPTO_BOGUS:
		return SIGNATURE_WRONG;
	default:
		return SIGNATURE_NO_FAULT;
	}
}

/* One good signature is enough. A signature by another zone cannot be judged, and so passes. */
static enum signature
verify_set(const ldns_rr_list *section, const struct rr *first, const ldns_rr_list *keys,
    const uint8_t *zone, int64_t now)
{
	ldns_rr_list *set = ldns_rr_list_new();
	enum signature worst = SIGNATURE_MISSING;
	size_t count = ldns_rr_list_rr_count(section), tried = 0;

	for (size_t i = 0; i < count; i++) {
		const ldns_rr *rr = ldns_rr_list_rr(section, i);

		if (ldns_rr_get_type(rr) == first->type &&
		    is_name(ldns_rr_owner(rr), first->owner) && !ldns_rr_list_contains_rr(set, rr))
			ldns_rr_list_push_rr(set, rr);
	}
	for (size_t i = 0; i < count && worst != SIGNATURE_NO_FAULT; i++) {
		const ldns_rr *rr = ldns_rr_list_rr(section, i);
		enum signature verdict = SIGNATURE_NO_FAULT;

		if (ldns_rr_get_type(rr) != LDNS_RR_TYPE_RRSIG ||
		    ldns_rr_rd_count(rr) != RRSIG_FIELDS ||
		    !is_name(ldns_rr_owner(rr), first->owner) ||
		    ldns_rdf2rr_type(ldns_rr_rrsig_typecovered(rr)) != first->type)
			continue;
		if (is_name(ldns_rr_rrsig_signame(rr), zone) && tried++ < MOST_SIGNATURES &&
		    ldns_rr_list_rr_count(set) > 0 &&
		    ldns_rdf2native_int8(ldns_rr_rrsig_labels(rr)) <= name_depth(first->owner))
			verdict = verify_one(set, rr, keys, now);
		if (verdict != SIGNATURE_UNKNOWN_KEY || worst == SIGNATURE_MISSING)
			worst = verdict;
	}
	ldns_rr_list_free(set);
	return worst;
}

enum signature
dnssec_verify(const struct answer *answer, struct rrs keys, int64_t now)
{
	const struct rr *first = answer->aliases.len > 0 ? answer->aliases.at
	    : answer->records.len > 0                    ? answer->records.at
	                                                 : answer->soa;
	const struct signing *signing = &answer->signing;
	enum signature verdict;
	ldns_rr_list *list;
	ldns_pkt *packet;

	if (first == NULL || answer->malformed > 0 || keys.len > MOST_KEYS)
		return SIGNATURE_NO_FAULT;
	if (signing->message.len == 0)
		return SIGNATURE_MISSING;
	if (ldns_wire2pkt(&packet, (const uint8_t *)signing->message.at, signing->message.len) !=
	    LDNS_STATUS_OK)
		return SIGNATURE_NO_FAULT;
	list = ldns_rr_list_new();
	EACH (const struct rr, key, keys) {
		ldns_rr *converted = to_ldns(key, DNSKEY_FIELDS);

		if (converted != NULL)
			ldns_rr_list_push_rr(list, converted);
	}
	verdict =
	    verify_set(first == answer->soa ? ldns_pkt_authority(packet) : ldns_pkt_answer(packet),
	        first, list, keys.at->owner, now);
	ldns_rr_list_deep_free(list);
	ldns_pkt_free(packet);
	if (verdict == SIGNATURE_NO_FAULT && first == answer->soa && !signing->has_nsec &&
	    signing->nsec3_count == 0)
		return SIGNATURE_NO_PROOF;
	return verdict;
}
