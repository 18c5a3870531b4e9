/* Names that are not in the public DNS, or that follow conventions of their own. */
#ifndef SRVQ_DNS_SPECIAL_H
#define SRVQ_DNS_SPECIAL_H

#include "dns/name.h"

#define NAME_CLUSTER ((const uint8_t *)"\7cluster\5local")
#define NAME_RESOLVER ((const uint8_t *)"\10resolver\4arpa") /* RFC 9462 section 4 */

/* The special-use domain (RFC 6761) that the name is under, or NULL. */
const uint8_t *name_special_domain(const uint8_t *name);
/* Whether it ends in one of the usual private top-level domains (RFC 6762 appendix G). */
bool name_is_private(const uint8_t *name);
/* Consul's second label is a tag, and its names are in no public zone. */
bool name_is_consul(const uint8_t *name);
/* Whether the resolver itself makes the answers, so that there are no other servers to ask. */
bool name_is_generated(const uint8_t *name);
/* Where svc.CLUSTER starts in a name of Kubernetes, or NULL. */
const uint8_t *name_kubernetes_zone(const uint8_t *name);
/*
 * If the target looks like a full name with an origin of the owner behind it, returns where that
 * origin starts, and otherwise NULL. `*sure` is false if the label before it is also a usual name
 * for a subdomain.
 */
const uint8_t *name_added_origin(const uint8_t *target, const uint8_t *owner, bool *sure);

#endif
