/* Tests whether endpoints are alive: as many at once as the file descriptor limit allows. */
#ifndef SRVQ_NET_PROBE_H
#define SRVQ_NET_PROBE_H

#include "dns/report.h"
#include "net/loop.h"
#include "net/tls.h"
#include "util/list.h"

struct prober {
	struct loop *loop;
	struct tls *tls;
	usec timeout;
	size_t room; /* For more sockets. */
	struct list waiting;
	struct timer kick;
};

struct probe {
	struct list link;
	/* Never called from inside probe_start. */
	void (*done)(struct probe *probe);
	struct prober *prober;
	enum test test;
	struct endpoint to;
	struct tls_peer peer;
	struct verdict *verdict; /* Is filled in. */
	struct trial *trial;
};

void prober_init(struct prober *prober, struct loop *loop, struct tls *tls, usec timeout);
void probe_start(struct probe *probe);
/* Harmless if the probe is done. */
void probe_cancel(struct probe *probe);

#endif
