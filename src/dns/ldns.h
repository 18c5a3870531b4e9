/* Include ldns through this file: without stdbool.h first, it makes bool a signed char. */
#ifndef SRVQ_DNS_LDNS_H
#define SRVQ_DNS_LDNS_H

#include <stdbool.h>

#include <ldns/ldns.h>

#endif
