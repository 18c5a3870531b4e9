#include "net/probe.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include "net/ping.h"
#include "net/socket.h"
#include "net/stream.h"
#include "util/random.h"

#define MOST_SOCKETS 8192
#define FIRST_REPEAT (500 * MILLISECOND) /* T1 in SIP, RTO in STUN */

/* A probe that has a socket. */
struct trial {
	struct probe *probe;
	usec began, pause;
	struct timer timer;
	struct stream stream;
	int fd;
	struct watch watch;
	struct buf ping;
	uint8_t token[PING_TOKEN];
};

void
probe_cancel(struct probe *probe)
{
	struct prober *prober = probe->prober;
	struct trial *trial = probe->trial;

	list_remove(&probe->link);
	if (trial == NULL)
		return;
	loop_disarm(prober->loop, &trial->timer);
	loop_unwatch(prober->loop, &trial->watch);
	stream_close(&trial->stream);
	if (trial->fd >= 0)
		close(trial->fd);
	buf_clear(&trial->ping);
	free(trial);
	probe->trial = NULL;
	prober->room++;
	loop_arm(prober->loop, &prober->kick, 0);
}

static void
conclude(struct trial *trial, enum health health, const char *detail)
{
	struct probe *probe = trial->probe;

	probe->verdict->health = health;
	probe->verdict->time = loop_now(probe->prober->loop) - trial->began;
	probe->verdict->bad_certificate = trial->stream.bad_certificate;
	snprintf(probe->verdict->detail, sizeof probe->verdict->detail, "%s", detail);
	probe_cancel(probe);
	probe->done(probe);
}

/* Without a descriptor, nothing has been learnt about the target. */
static void
conclude_errno(struct trial *trial, int code)
{
	bool ours = code == EMFILE || code == ENFILE;

	conclude(trial, ours ? HEALTH_NOT_TESTED : HEALTH_DOWN, strerror(code));
}

static void
stream_news(struct stream *stream, enum stream_event event)
{
	struct trial *trial = CONTAINER(stream, struct trial, stream);

	if (event == STREAM_FAILED)
		conclude(trial, HEALTH_DOWN, stream->why);
	else
		conclude(trial, HEALTH_UP, stream->ssl ? "TLS verified" : "connected");
}

static void
datagram_ready(struct watch *watch)
{
	struct trial *trial = CONTAINER(watch, struct trial, watch);
	char data[2048], detail[64];
	ssize_t len = recv(trial->fd, data, sizeof data, 0);
	struct span datagram = {data, (size_t)len};

	if (len < 0) {
		if (!socket_would_block(errno))
			conclude_errno(trial, errno);
	} else if (trial->probe->test == TEST_SIP
	        ? pong_sip(datagram, detail, sizeof detail)
	        : pong_stun(datagram, trial->token, detail, sizeof detail)) {
		conclude(trial, HEALTH_UP, detail);
	}
}

/* Sends the datagram, again at doubling intervals, until the time is up. */
static void
tick(struct timer *timer)
{
	struct trial *trial = CONTAINER(timer, struct trial, timer);
	struct prober *prober = trial->probe->prober;
	usec now = loop_now(prober->loop), end = trial->began + prober->timeout;

	if (now >= end) {
		conclude(trial, HEALTH_DOWN,
		    trial->stream.connected ? "TLS handshake: timed out" : "timed out");
	} else if (trial->fd < 0) {
		loop_arm(prober->loop, timer, end);
	} else if (send(trial->fd, trial->ping.data, trial->ping.len, 0) < 0 &&
	    !socket_would_block(errno)) {
		conclude_errno(trial, errno);
	} else {
		loop_arm(prober->loop, timer, MIN(now + trial->pause, end));
		trial->pause *= 2;
	}
}

static bool
open_socket(struct trial *trial)
{
	struct probe *probe = trial->probe;
	struct prober *prober = probe->prober;
	struct endpoint local;

	if (probe->test == TEST_TCP || probe->test == TEST_TLS)
		return stream_open(&trial->stream, prober->loop, &probe->to, prober->tls,
		    probe->test == TEST_TLS ? &probe->peer : NULL);
	if ((trial->fd = socket_open(&probe->to, false)) < 0 || !socket_local(trial->fd, &local))
		return false;
	random_secret(trial->token, sizeof trial->token);
	if (probe->test == TEST_SIP)
		ping_sip(&trial->ping, trial->token, &local, &probe->to);
	else
		ping_stun(&trial->ping, trial->token);
	loop_watch(prober->loop, &trial->watch, trial->fd, POLLIN);
	return true;
}

static void
launch_waiting(struct timer *kick)
{
	struct prober *prober = CONTAINER(kick, struct prober, kick);
	struct probe *probe;

	while (prober->room > 0 && (probe = list_shift(&prober->waiting)) != NULL) {
		struct trial *trial = probe->trial = mem_alloc(sizeof *trial);

		prober->room--;
		*trial = (struct trial){.probe = probe,
		    .pause = FIRST_REPEAT,
		    .fd = -1,
		    .timer.fire = tick,
		    .stream.event = stream_news,
		    .watch.ready = datagram_ready};
		trial->began = loop_now(prober->loop);
		if (open_socket(trial))
			tick(&trial->timer);
		else
			conclude_errno(trial, errno);
	}
}

void
prober_init(struct prober *prober, struct loop *loop, struct tls *tls, usec timeout)
{
	struct rlimit files = {.rlim_cur = 256};

	/* A quarter of the descriptors, and a few, are left for DNS and files. */
	getrlimit(RLIMIT_NOFILE, &files);
	*prober = (struct prober){.loop = loop,
	    .tls = tls,
	    .timeout = timeout,
	    .room = (size_t)MIN(MAX(files.rlim_cur / 4 * 3, 9) - 8, MOST_SOCKETS),
	    .kick.fire = launch_waiting};
	list_init(&prober->waiting);
}

void
probe_start(struct probe *probe)
{
	list_append(&probe->prober->waiting, &probe->link);
	loop_arm(probe->prober->loop, &probe->prober->kick, 0);
}
