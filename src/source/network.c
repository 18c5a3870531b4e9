#include "source/network.h"

#include <stdlib.h>

#include "net/pending.h"

/*
 * Without a set bound, a window of four questions per millisecond of round trip asks for all of
 * a large set's addresses at once from a far server, yet overflows no near server's socket.
 */
#define LEAST_WINDOW 128
#define WINDOW_PER_MILLISECOND 4
#define MOST_WINDOW 4096

#define SHUN_FOR (30 * SECOND)     /* How long a silent server is not the first to be asked. */
#define CATCH_UP (2 * MILLISECOND) /* poll is no more exact than this. */

struct network {
	struct source source;
	struct network_settings settings;
	struct stub stub;
	struct list waiting, direct_servers;
	size_t queued, in_flight;
	usec next_send;
	struct timer pace;
	size_t preferred;
	usec preferred_until;
};

/* A server that a question names and the settings do not: an authority. */
struct direct_server {
	struct list link;
	struct server peer;
	size_t users;
};

struct job {
	struct pending_question asking;
	struct network *network;
	struct request *request;
	struct direct_server *direct;
};

static size_t
window(const struct network *network)
{
	usec room = network->stub.least_round_trip * WINDOW_PER_MILLISECOND / MILLISECOND;

	if (network->settings.concurrency > 0)
		return network->settings.concurrency;
	return (size_t)MIN(MAX(room, LEAST_WINDOW), MOST_WINDOW);
}

static struct server *
server_at(struct job *job, const struct endpoint *at)
{
	struct network *network = job->network;

	for (size_t i = 0; i < network->settings.policy.servers; i++)
		if (endpoint_equal(&network->settings.servers[i].at, at))
			return &network->settings.servers[i];
	LIST_EACH (struct direct_server, direct, &network->direct_servers)
		if (endpoint_equal(&direct->peer.at, at))
			job->direct = direct;
	if (job->direct == NULL) {
		job->direct = mem_zero(sizeof *job->direct);
		job->direct->peer.at = *at;
		list_append(&network->direct_servers, &job->direct->link);
	}
	job->direct->users++;
	return &job->direct->peer;
}

static void
job_free(struct job *job)
{
	pending_clear(&job->asking);
	if (job->direct != NULL && --job->direct->users == 0) {
		server_clear(&job->direct->peer);
		list_remove(&job->direct->link);
		free(job->direct);
	}
	job->network->in_flight--;
	mem_give(job, sizeof *job);
}

/* A server that has said nothing at all costs one time-out, not one for each question. */
static void
learn_preferred(struct network *network, const struct pending_question *t)
{
	size_t first = t->first.attempt.server, last = t->retry.current.server;

	if (first != last && t->servers[first].last_heard < t->first.sent &&
	    t->servers[last].last_heard >= t->first.sent) {
		network->preferred = last;
		network->preferred_until = t->servers[last].last_heard + SHUN_FOR;
	}
}

static void
finished(struct pending_question *asking, struct answer *answer)
{
	struct job *job = (struct job *)asking;
	struct network *network = job->network;

	learn_preferred(network, asking);
	source_complete(&network->source, job->request, answer);
	job_free(job);
}

static void
launch(struct network *network, struct request *request)
{
	const struct question *question = &request->question;
	struct retry_policy policy = network->settings.policy;
	struct job *job = request->job = mem_take(sizeof *job);
	size_t first = 0;

	*job = (struct job){.network = network,
	    .request = request,
	    .asking = {.done = finished,
	        .stub = &network->stub,
	        .question = question,
	        .servers = network->settings.servers}};
	if (question->server != NULL) {
		/* Evidence: a dead server gets one time-out in all, and a lost packet a repeat. */
		job->asking.servers = server_at(job, question->server);
		policy.servers = 1;
		policy.stream |= (question->how & ASK_TCP) != 0;
		policy.tries = policy.stream ? 1 : 2;
		policy.timeout /= policy.tries;
	} else if (network->preferred > 0 &&
	    loop_now(network->stub.loop) < network->preferred_until) {
		first = network->preferred;
	}
	network->in_flight++;
	pending_start(&job->asking, &policy, first);
}

/* In bursts: a server that gets one query at a time sleeps in between, and waking it is dear. */
static void
push(struct source *source)
{
	struct network *network = (struct network *)source;

	while (!list_empty(&network->waiting) && network->in_flight < window(network)) {
		if (network->settings.spacing > 0) {
			usec now = loop_now(network->stub.loop);

			if (now < network->next_send) {
				loop_arm(network->stub.loop, &network->pace, network->next_send);
				return;
			}
			network->next_send =
			    MAX(network->next_send, now - CATCH_UP) + network->settings.spacing;
		}
		network->queued--;
		launch(network, list_shift(&network->waiting));
	}
}

static void
resume(struct timer *pace)
{
	push(&CONTAINER(pace, struct network, pace)->source);
}

static void
ask(struct source *source, struct request *request)
{
	struct network *network = (struct network *)source;

	list_append(&network->waiting, &request->link);
	network->queued++;
}

static void
cancel(struct source *source, struct request *request)
{
	struct network *network = (struct network *)source;

	if (request->job != NULL)
		job_free(request->job);
	else
		network->queued--;
}

static struct answer *
progress(struct source *source, struct request *request, const char *why)
{
	(void)source;
	return pending_failure(request->job, why);
}

static bool
busy(const struct source *source)
{
	const struct network *network = (const struct network *)source;

	/* A query's deadline must not run out while it only waits for its turn under --rate. */
	if (network->settings.spacing > 0 && network->queued > 0)
		return true;
	return network->queued + network->in_flight >= window(network);
}

static void
network_free(struct source *source)
{
	struct network *network = (struct network *)source;

	for (size_t i = 0; i < network->settings.policy.servers; i++)
		server_clear(&network->settings.servers[i]);
	loop_disarm(network->stub.loop, &network->pace);
	message_clear(&network->stub.reply);
	transport_free(network->stub.transport);
	free(network);
}

struct source *
network_new(const struct network_settings *settings, struct loop *loop, struct tls *tls)
{
	static const struct source_ops ops = {ask, network_free, cancel, progress, busy, push};
	struct network *network = mem_zero(sizeof *network);

	source_init(&network->source, &ops, NULL);
	network->settings = *settings;
	network->stub = (struct stub){.loop = loop,
	    .transport = transport_new(loop, tls),
	    .form = settings->form,
	    .keep_messages = settings->keep_messages};
	network->pace.fire = resume;
	list_init(&network->waiting);
	list_init(&network->direct_servers);
	return &network->source;
}
