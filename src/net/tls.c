#include "net/tls.h"

#include <errno.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <stdlib.h>
#include <unistd.h>

#include "dns/address.h"

const char *
tls_failure(void)
{
	unsigned long code = ERR_get_error();
	const char *text = code != 0 ? ERR_reason_error_string(code) : NULL;

	ERR_clear_error();
	if (text != NULL)
		return text;
	return errno != 0 ? strerror(errno) : "connection closed";
}

/* A static build has the paths of the system that made it, which a container may lack. */
const char *
tls_trust_file(const struct tls *tls)
{
	static const char *const bundles[] = {
	    "/etc/ssl/certs/ca-certificates.crt", /* Debian, Alpine, distroless images */
	    "/etc/pki/tls/certs/ca-bundle.crt",   /* Red Hat */
	    "/etc/ssl/ca-bundle.pem",             /* SUSE */
	    "/etc/ssl/cert.pem",                  /* The BSDs */
	};
	const char *chosen = getenv(X509_get_default_cert_file_env());

	if (tls->ca_file != NULL || chosen != NULL)
		return tls->ca_file ? tls->ca_file : chosen;
	if (access(X509_get_default_cert_file(), R_OK) == 0)
		return X509_get_default_cert_file();
	for (size_t i = 0; i < COUNT(bundles); i++)
		if (access(bundles[i], R_OK) == 0)
			return bundles[i];
	return NULL;
}

static void
trust_the_system(struct tls *tls, SSL_CTX *context)
{
	const char *file = tls_trust_file(tls), *folder = getenv(X509_get_default_cert_dir_env());

	SSL_CTX_set_default_verify_dir(context);
	tls->trusts_nobody =
	    (file == NULL || SSL_CTX_load_verify_locations(context, file, NULL) != 1) &&
	    access(folder ? folder : X509_get_default_cert_dir(), R_OK) != 0;
	ERR_clear_error();
}

bool
tls_start(struct tls *tls, struct error *error)
{
	SSL_CTX *context;

	if (tls->context != NULL)
		return true;
	if ((context = SSL_CTX_new(TLS_client_method())) == NULL)
		return FAIL(error, "cannot start TLS: %s", tls_failure());
	SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
	SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
	SSL_CTX_set_mode(
	    context, SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER);
	/* Lets the CA file hold just the server's own certificate, or an intermediate. */
	X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(context), X509_V_FLAG_PARTIAL_CHAIN);
	if (tls->ca_file == NULL) {
		trust_the_system(tls, context);
	} else if (SSL_CTX_load_verify_locations(context, tls->ca_file, NULL) != 1) {
		error_set(error, "%s: cannot read certificates: %s", tls->ca_file, tls_failure());
		SSL_CTX_free(context);
		return false;
	}
	tls->context = context;
	return true;
}

void
tls_clear(struct tls *tls)
{
	if (tls->context != NULL)
		SSL_CTX_free(tls->context);
	tls->context = NULL;
}

static bool
expect(SSL *ssl, const struct tls_peer *peer)
{
	struct address address;

	if (address_parse(&address, span_of(peer->names[0])))
		return X509_VERIFY_PARAM_set1_ip(SSL_get0_param(ssl), address.bytes, address.len) ==
		    1;
	SSL_set_hostflags(ssl, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
	/* An empty name would switch the check off. */
	return peer->names[0][0] != '\0' && SSL_set_tlsext_host_name(ssl, peer->names[0]) == 1 &&
	    SSL_set1_host(ssl, peer->names[0]) == 1 &&
	    (peer->names[1] == NULL || SSL_add1_host(ssl, peer->names[1]) == 1);
}

SSL *
tls_session(struct tls *tls, int fd, const struct tls_peer *peer)
{
	struct error error;
	SSL *ssl = tls_start(tls, &error) ? SSL_new(tls->context) : NULL;

	if (ssl == NULL || SSL_set_fd(ssl, fd) != 1 || !expect(ssl, peer)) {
		SSL_free(ssl);
		return NULL;
	}
	if (peer->alpn != NULL) {
		struct buf list = {0};

		buf_printf(&list, "%c%s", (int)strlen(peer->alpn), peer->alpn);
		SSL_set_alpn_protos(ssl, buf_bytes(&list), (unsigned)list.len);
		buf_clear(&list);
	}
	SSL_set_connect_state(ssl);
	return ssl;
}
