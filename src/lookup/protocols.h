/* The walks of those protocols that need more than a row in the table of profiles. */
#ifndef SRVQ_LOOKUP_PROTOCOLS_H
#define SRVQ_LOOKUP_PROTOCOLS_H

#include "lookup/profile.h"

void sip_walk(struct walk *walk, const struct services *picked);
void kerberos_walk(struct walk *walk, const struct services *picked);
void ad_walk(struct walk *walk, const struct services *picked);
void mongodb_walk(struct walk *walk, const struct services *picked);
void dnssd_walk(struct walk *walk, const struct services *picked);
void dav_walk(struct walk *walk, const struct services *picked);

/* In quirks.c: */
void ldap_walk(struct walk *walk, const struct services *picked);
void diameter_walk(struct walk *walk, const struct services *picked);
void minecraft_walk(struct walk *walk, const struct services *picked);
void autodiscover_walk(struct walk *walk, const struct services *picked);

#endif
