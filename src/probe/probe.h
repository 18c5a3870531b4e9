/* Tests whether endpoints are alive: as many at once as the file descriptor limit allows. */
#ifndef SRVQ_PROBE_PROBE_H
#define SRVQ_PROBE_PROBE_H

#include "net/loop.h"
#include "net/tls.h"
#include "report/report.h"
#include "util/list.h"

enum probe_kind {
	PROBE_NONE,
	PROBE_TCP,
	PROBE_TLS,
	PROBE_DATAGRAM,
};

struct prober {
	struct loop *loop;
	struct tls *tls;
	usec timeout;
	size_t running, most;
	usec starved_since;
	struct list waiting;
	struct timer kick;
};

struct probe {
	struct list link;
	/* Never called from inside probe_start. */
	void (*done)(struct probe *probe);
	struct prober *prober;
	enum probe_kind kind;
	const struct dialogue *dialogue; /* With PROBE_DATAGRAM. */
	struct endpoint to;
	struct tls_peer peer;
	struct probe_result *result; /* Is filled in. */
	struct running_probe *running;
};

void prober_init(struct prober *prober, struct loop *loop, struct tls *tls, usec timeout);
void probe_start(struct probe *probe);
/* Harmless if the probe is done. */
void probe_cancel(struct probe *probe);

#endif
