#include "source/network.h"

#include <stdlib.h>

#include "net/transaction.h"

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
	struct exchanger exchanger;
	struct list waiting, guests;
	size_t queued, in_flight;
	usec next_send;
	struct timer pace;
	size_t favourite;
	usec favourite_until;
};

/* A server that a question names and the settings do not: an authority. */
struct guest {
	struct list link;
	struct peer peer;
	size_t users;
};

struct job {
	struct transaction transaction;
	struct network *network;
	struct request *request;
	struct guest *guest;
};

static size_t
window(const struct network *network)
{
	usec room = network->exchanger.least_round_trip * WINDOW_PER_MILLISECOND / MILLISECOND;

	if (network->settings.concurrency > 0)
		return network->settings.concurrency;
	return (size_t)MIN(MAX(room, LEAST_WINDOW), MOST_WINDOW);
}

static struct peer *
peer_at(struct job *job, const struct endpoint *at)
{
	struct network *network = job->network;

	for (size_t i = 0; i < network->settings.policy.servers; i++)
		if (endpoint_equal(&network->settings.servers[i].at, at))
			return &network->settings.servers[i];
	LIST_EACH (struct guest, guest, &network->guests)
		if (endpoint_equal(&guest->peer.at, at))
			job->guest = guest;
	if (job->guest == NULL) {
		job->guest = mem_zero(sizeof *job->guest);
		job->guest->peer.at = *at;
		list_append(&network->guests, &job->guest->link);
	}
	job->guest->users++;
	return &job->guest->peer;
}

static void
job_free(struct job *job)
{
	transaction_clear(&job->transaction);
	if (job->guest != NULL && --job->guest->users == 0) {
		peer_clear(&job->guest->peer);
		list_remove(&job->guest->link);
		free(job->guest);
	}
	job->network->in_flight--;
	mem_give(job, sizeof *job);
}

/* A server that has said nothing at all costs one time-out, not one for each question. */
static void
learn_favourite(struct network *network, const struct transaction *t)
{
	size_t first = t->first.attempt.server, last = t->retry.current.server;

	if (first != last && t->peers[first].last_heard < t->first.sent &&
	    t->peers[last].last_heard >= t->first.sent) {
		network->favourite = last;
		network->favourite_until = t->peers[last].last_heard + SHUN_FOR;
	}
}

static void
finished(struct transaction *transaction, struct answer *answer)
{
	struct job *job = (struct job *)transaction;
	struct network *network = job->network;

	learn_favourite(network, transaction);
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
	    .transaction = {.done = finished,
	        .exchanger = &network->exchanger,
	        .question = question,
	        .peers = network->settings.servers}};
	if (question->server != NULL) {
		/* Evidence: a dead server gets one time-out in all, and a lost packet a repeat. */
		job->transaction.peers = peer_at(job, question->server);
		policy.servers = 1;
		policy.stream |= (question->how & ASK_TCP) != 0;
		policy.tries = policy.stream ? 1 : 2;
		policy.timeout /= policy.tries;
	} else if (network->favourite > 0 &&
	    loop_now(network->exchanger.loop) < network->favourite_until) {
		first = network->favourite;
	}
	network->in_flight++;
	transaction_start(&job->transaction, &policy, first);
}

/* In bursts: a server that gets one query at a time sleeps in between, and waking it is dear. */
static void
push(struct source *source)
{
	struct network *network = (struct network *)source;

	while (!list_empty(&network->waiting) && network->in_flight < window(network)) {
		if (network->settings.spacing > 0) {
			usec now = loop_now(network->exchanger.loop);

			if (now < network->next_send) {
				loop_arm(
				    network->exchanger.loop, &network->pace, network->next_send);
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
	return transaction_failure(request->job, why);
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
		peer_clear(&network->settings.servers[i]);
	loop_disarm(network->exchanger.loop, &network->pace);
	message_clear(&network->exchanger.reply);
	wiring_free(network->exchanger.wiring);
	free(network);
}

struct source *
network_new(const struct network_settings *settings, struct loop *loop, struct tls *tls)
{
	static const struct source_ops ops = {ask, network_free, cancel, progress, busy, push};
	struct network *network = mem_zero(sizeof *network);

	source_init(&network->source, &ops, NULL);
	network->settings = *settings;
	network->exchanger = (struct exchanger){.loop = loop,
	    .wiring = wiring_new(loop, tls),
	    .form = settings->form,
	    .keep_messages = settings->keep_messages};
	network->pace.fire = resume;
	list_init(&network->waiting);
	list_init(&network->guests);
	return &network->source;
}
