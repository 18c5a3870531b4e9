/* TLS clients that always verify. OpenSSL is slow to start, so it starts at the first use. */
#ifndef SRVQ_NET_TLS_H
#define SRVQ_NET_TLS_H

#include "util/error.h"

struct ssl_st;

/* Zero it and set `ca_file`; NULL means the system's trust store. */
struct tls {
	const char *ca_file;
	struct ssl_ctx_st *context;
	bool trusts_nobody; /* No trust store was found. */
};

/* The certificate must hold one of the names, or the address that the first spells. */
struct tls_peer {
	const char *names[2];
	const char *alpn;
};

#define NO_TRUST_STORE "this machine has no trust store; install ca-certificates, or give --tls-ca"

/* The file of trusted certificates, or NULL if there is none. */
const char *tls_trust_file(const struct tls *tls);
bool tls_start(struct tls *tls, struct error *error);
void tls_clear(struct tls *tls);
/* NULL if it cannot be set up. The caller frees it with SSL_free. */
struct ssl_st *tls_session(struct tls *tls, int fd, const struct tls_peer *peer);
/* Why OpenSSL's last call failed. */
const char *tls_failure(void);

#endif
