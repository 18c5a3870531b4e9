#include "probe/probe.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "net/socket.h"
#include "net/stream.h"
#include "probe/dialogue.h"
#include "util/random.h"

#define MOST_SOCKETS 8192
#define DESCRIPTOR_PAUSE (10 * MILLISECOND)
#define LONGEST_STARVATION (15 * SECOND)
#define FIRST_REPEAT (500 * MILLISECOND) /* As in RFC 3261 and RFC 8489. */

/* A probe that has a socket. */
struct running_probe {
	struct probe *probe;
	usec began, pause;
	struct timer timer;
	struct stream stream;
	int fd;
	struct watch watch;
	struct buf ping;
	uint8_t token[DIALOGUE_TOKEN];
};

void
probe_cancel(struct probe *probe)
{
	struct prober *prober = probe->prober;
	struct running_probe *running = probe->running;

	list_remove(&probe->link);
	if (running == NULL)
		return;
	loop_disarm(prober->loop, &running->timer);
	loop_unwatch(prober->loop, &running->watch);
	stream_close(&running->stream);
	if (running->fd >= 0)
		close(running->fd);
	buf_clear(&running->ping);
	free(running);
	probe->running = NULL;
	prober->running--;
	loop_arm(prober->loop, &prober->kick, 0);
}

static void
conclude(struct running_probe *running, enum health health, const char *detail)
{
	struct probe *probe = running->probe;

	probe->result->health = health;
	probe->result->time = loop_now(probe->prober->loop) - running->began;
	probe->result->bad_certificate = running->stream.bad_certificate;
	snprintf(probe->result->detail, sizeof probe->result->detail, "%s", detail);
	probe_cancel(probe);
	probe->done(probe);
}

/* Without a descriptor, nothing has been learnt about the target. */
static void
conclude_errno(struct running_probe *running, int code)
{
	bool ours = socket_exhausted(code);

	conclude(running, ours ? HEALTH_NOT_TESTED : HEALTH_DOWN, strerror(code));
}

static void
stream_changed(struct stream *stream, enum stream_event event)
{
	struct running_probe *running = CONTAINER(stream, struct running_probe, stream);

	if (event == STREAM_FAILED)
		conclude(running, HEALTH_DOWN, stream->why);
	else
		conclude(running, HEALTH_UP, stream->ssl ? "TLS verified" : "connected");
}

static void
datagram_ready(struct watch *watch)
{
	struct running_probe *running = CONTAINER(watch, struct running_probe, watch);
	char data[2048], detail[64];
	ssize_t len = recv(running->fd, data, sizeof data, 0);
	struct span datagram = {data, (size_t)len};

	if (len < 0) {
		if (!socket_would_block(errno))
			conclude_errno(running, errno);
	} else if (running->probe->dialogue->reply(
	               datagram, running->token, detail, sizeof detail)) {
		conclude(running, HEALTH_UP, detail);
	}
}

/* Sends the datagram, again at doubling intervals, until the time is up. */
static void
tick(struct timer *timer)
{
	struct running_probe *running = CONTAINER(timer, struct running_probe, timer);
	struct prober *prober = running->probe->prober;
	usec now = loop_now(prober->loop), end = running->began + prober->timeout;

	if (now >= end) {
		conclude(running, HEALTH_DOWN,
		    running->stream.connected ? "TLS handshake: timed out" : "timed out");
	} else if (running->fd < 0) {
		loop_arm(prober->loop, timer, end);
	} else if (send(running->fd, running->ping.data, running->ping.len, 0) < 0 &&
	    !socket_would_block(errno)) {
		conclude_errno(running, errno);
	} else {
		loop_arm(prober->loop, timer, MIN(now + running->pause, end));
		running->pause *= 2;
	}
}

static bool
open_socket(struct running_probe *running)
{
	struct probe *probe = running->probe;
	struct prober *prober = probe->prober;
	struct endpoint local;

	if (probe->kind == PROBE_TCP || probe->kind == PROBE_TLS)
		return stream_open(&running->stream, prober->loop, &probe->to, prober->tls,
		    probe->kind == PROBE_TLS ? &probe->peer : NULL);
	if ((running->fd = socket_open(&probe->to, false)) < 0 ||
	    !socket_local(running->fd, &local))
		return false;
	random_secret(running->token, sizeof running->token);
	probe->dialogue->request(&running->ping, running->token, &local, &probe->to);
	loop_watch(prober->loop, &running->watch, running->fd, POLLIN);
	return true;
}

/* For a descriptor: one of the other probes, or of the lookups, will give its own up. */
static bool
may_wait(struct prober *prober, usec now)
{
	if (prober->starved_since == 0 || prober->running > 1)
		prober->starved_since = now;
	return now - prober->starved_since < LONGEST_STARVATION;
}

static void
launch_waiting(struct timer *kick)
{
	struct prober *prober = CONTAINER(kick, struct prober, kick);
	struct probe *probe;

	while (prober->running < prober->most && (probe = list_shift(&prober->waiting)) != NULL) {
		struct running_probe *running = probe->running = mem_alloc(sizeof *running);

		prober->running++;
		*running = (struct running_probe){.probe = probe,
		    .pause = FIRST_REPEAT,
		    .fd = -1,
		    .timer.fire = tick,
		    .stream.event = stream_changed,
		    .watch.ready = datagram_ready};
		running->began = loop_now(prober->loop);
		if (open_socket(running)) {
			prober->starved_since = 0;
			tick(&running->timer);
		} else if (socket_exhausted(errno) && may_wait(prober, running->began)) {
			probe_cancel(probe);
			list_append(prober->waiting.next, &probe->link);
			loop_arm(prober->loop, kick, loop_now(prober->loop) + DESCRIPTOR_PAUSE);
			return;
		} else {
			conclude_errno(running, errno);
		}
	}
}

void
prober_init(struct prober *prober, struct loop *loop, struct tls *tls, usec timeout)
{

	/* A quarter of the descriptors, and a few, are left for DNS and files. */
	*prober = (struct prober){.loop = loop,
	    .tls = tls,
	    .timeout = timeout,
	    .most = MIN(MAX(socket_limit() / 4 * 3, 9) - 8, MOST_SOCKETS),
	    .kick.fire = launch_waiting};
	list_init(&prober->waiting);
}

void
probe_start(struct probe *probe)
{
	list_append(&probe->prober->waiting, &probe->link);
	loop_arm(probe->prober->loop, &probe->prober->kick, 0);
}
