#include "source/network.h"

#include <stdlib.h>

#include "net/pending.h"
#include "net/socket.h"

#define CATCH_UP (2 * MILLISECOND) /* poll is no more exact than this. */

/* A server that a question names and the settings do not: an authority. */
struct direct_server {
	struct list link;
	struct server server;
	size_t users;
};

struct job {
	struct pending_question pending;
	struct network *network;
	struct request *request; /* NULL for the control question. */
	struct direct_server *direct;
};

struct network {
	struct source source;
	struct network_settings settings;
	struct stub stub;
	struct list direct_servers;
	struct timer wake; /* Whoever turns the loop drains the source next. */
	usec next_send, starved_since;
	bool held_back; /* The last question had to wait for --rate. */
	size_t preferred;
	usec preferred_until;
	struct job *control; /* Only one is open at a time. */
	struct question control_question;
	uint8_t control_name[NAME_SIZE];
	struct server resolvers[];
};

static void
server_init(struct server *server, const struct network *network, const struct endpoint *at)
{
	*server = (struct server){.at = *at};
	list_init(&server->link);
	list_init(&server->queue);
	flow_init(&server->flow, &network->settings.limits);
}

static struct server *
server_at(struct job *job, const struct endpoint *at)
{
	struct network *network = job->network;

	for (size_t i = 0; i < network->settings.policy.servers; i++)
		if (endpoint_equal(&network->resolvers[i].at, at))
			return &network->resolvers[i];
	LIST_EACH (struct direct_server, direct, &network->direct_servers)
		if (endpoint_equal(&direct->server.at, at))
			job->direct = direct;
	if (job->direct == NULL) {
		job->direct = mem_zero(sizeof *job->direct);
		server_init(&job->direct->server, network, at);
		list_append(&network->direct_servers, &job->direct->link);
	}
	job->direct->users++;
	return &job->direct->server;
}

static void
job_free(struct job *job)
{
	pending_clear(&job->pending);
	if (job->direct != NULL && --job->direct->users == 0) {
		channel_close_all(&job->direct->server);
		list_remove(&job->direct->server.link);
		list_remove(&job->direct->link);
		free(job->direct);
	}
	mem_give(job, sizeof *job);
}

static size_t
first_resolver(const struct network *network)
{
	return network->preferred > 0 && loop_now(network->stub.loop) < network->preferred_until
	    ? network->preferred
	    : 0;
}

/* A server that has said nothing at all costs one time-out, not one for each question. */
static void
learn_preferred(struct network *network, const struct pending_question *p)
{
	size_t first = p->history.first.attempt.server, last = p->retry.current.server;
	usec began = p->history.first.pending.sent;

	if (p->history.count > 0 && first != last && p->servers[first].flow.last_heard < began &&
	    p->servers[last].flow.last_heard >= began) {
		network->preferred = last;
		network->preferred_until = p->servers[last].flow.last_heard + REMEMBER_FOR;
	}
}

static void
finished(struct pending_question *pending, struct answer *answer)
{
	struct job *job = (struct job *)pending;
	struct network *network = job->network;

	learn_preferred(network, pending);
	if (job->request != NULL) {
		job->request->held = pending_held(pending);
		source_complete(&network->source, job->request, answer);
	} else {
		/* A resolver that cannot reach the root may still work. */
		if (answer->outcome == OUTCOME_FAILED && pending->server->known_type != 0)
			flow_control_failed(
			    &pending->server->flow, pending->history.first.try.sent);
		pending->server->last_control = loop_now(network->stub.loop);
		network->control = NULL;
		answer_drop(answer);
	}
	job_free(job);
}

static struct job *
job_new(struct network *network, const struct question *question)
{
	struct job *job = mem_take(sizeof *job);

	*job = (struct job){.network = network,
	    .pending = {.done = finished,
	        .stub = &network->stub,
	        .question = question,
	        .servers = network->resolvers}};
	if (question->server != NULL)
		job->pending.servers = server_at(job, question->server);
	return job;
}

/*
 * A run of dead names looks like an outage. To tell them apart, this repeats a question that the
 * server has answered, or else asks for the root. It goes ahead of the queue and the window, and
 * ends before the tries that are in flight time out again.
 */
static void
send_control(struct network *network, struct server *server)
{
	struct retry_policy policy = network->settings.policy;

	policy.servers = policy.tries = 1;
	policy.spare_tries = 0;
	policy.timeout -= policy.timeout / 4;
	network->control_question =
	    (struct question){.name = memcpy(network->control_name, server->known_name, NAME_SIZE),
	        .type = server->known_type ? server->known_type : TYPE_NS,
	        .server = &server->at};
	network->control = job_new(network, &network->control_question);
	network->control->pending.is_control = true;
	pending_start(&network->control->pending, &policy, 0);
	pending_send(&network->control->pending);
}

static void
wake_by(struct network *network, usec due)
{
	if (network->wake.slot == 0 || due < network->wake.due)
		loop_arm(network->stub.loop, &network->wake, due);
}

/* --rate counts questions, and not their repeats. */
static bool
rate_allows(struct network *network, const struct pending_question *p, usec now)
{
	if (network->settings.spacing == 0 || p->history.count > 0)
		return true;
	/* The wait may have lasted longer than was planned. */
	if (network->held_back && now > network->next_send)
		progress_add(&network->stub.progress, network->next_send, now);
	if ((network->held_back = now < network->next_send)) {
		progress_add(&network->stub.progress, now, network->next_send);
		wake_by(network, network->next_send);
		return false;
	}
	network->next_send = MAX(network->next_send, now - CATCH_UP) + network->settings.spacing;
	return true;
}

static bool
has_room(struct network *network, const struct server *server, usec now)
{
	usec due = flow_next_send(&server->flow);

	if (due > now)
		wake_by(network, due);
	return due >= 0 && due <= now;
}

/*
 * Returns whether the question may go out. If srvq holds no socket and none comes free within the
 * deadline, the question goes out anyway, so that it fails with the real error.
 */
static bool
has_socket(struct network *network, struct server *server, bool stream, usec now)
{
	struct transport *transport = network->stub.transport;

	if (channel_prepare(transport, server, stream)) {
		network->starved_since = 0;
		return true;
	}
	LIST_EACH (struct pending_question, p, &server->queue) {
		if (p->history.count == 0)
			break;
		pending_forget_late(p);
	}
	if (network->starved_since == 0 || transport_sockets(transport) > 0)
		network->starved_since = now;
	progress_add(&network->stub.progress, now, now + DESCRIPTOR_PAUSE);
	wake_by(network, now + DESCRIPTOR_PAUSE);
	return now - network->starved_since > network->settings.limits.deadline;
}

/*
 * The control question goes behind another, so that it cannot take that one's room at the server.
 */
static void
send_and_check(struct network *network, struct pending_question *p, usec now)
{
	struct server *server = p->server;

	pending_send(p);
	if (server->is_resolver && network->control == NULL &&
	    flow_is_in_doubt(&server->flow, server->last_control, now) &&
	    channel_prepare(network->stub.transport, server, network->settings.policy.stream))
		send_control(network, server);
}

/* Deals with the head of the server's queue. Returns false if that has to wait. */
static bool
serve(struct network *network, struct server *server, usec now)
{
	struct pending_question *p = (struct pending_question *)server->queue.next;
	size_t ceiling = network->settings.limits.fixed;

	if (p->history.count == 0 && p->question->server == NULL && p->retry.current.serial == 1 &&
	    p->retry.current.server != first_resolver(network))
		pending_start(p, &network->settings.policy, first_resolver(network));
	else if (flow_is_down(&server->flow, now) && !p->is_control)
		pending_skip(p);
	else if (!has_room(network, server, now) ||
	    (ceiling > 0 && network->stub.in_flight >= ceiling) || !rate_allows(network, p, now) ||
	    !has_socket(network, server, p->retry.current.stream, now))
		return false;
	else
		send_and_check(network, p, now);
	return true;
}

/*
 * Questions go out in bursts, because a server that gets one at a time sleeps in between, and
 * waking it is slow.
 */
static void
push(struct source *source)
{
	struct network *network = (struct network *)source;
	struct list *backlog = &network->stub.backlog, blocked;
	usec now = network->stub.queued > 0 ? loop_now(network->stub.loop) : 0;
	struct server *server;

	list_init(&blocked);
	while (!list_empty(backlog)) {
		server = (struct server *)backlog->next;
		if (list_empty(&server->queue)) {
			list_remove(&server->link);
		} else if (!serve(network, server, now)) {
			list_remove(&server->link);
			list_append(&blocked, &server->link);
		}
	}
	while ((server = list_shift(&blocked)) != NULL)
		list_append(backlog, &server->link);
}

static void
ask(struct source *source, struct request *request)
{
	struct network *network = (struct network *)source;
	const struct question *question = &request->question;
	struct retry_policy policy = network->settings.policy;
	struct job *job = request->job = job_new(network, question);

	job->request = request;
	job->pending.asker = request->asker;
	if (question->server != NULL) {
		/*
		 * The tries share one time-out, so that a dead authority costs no more than that.
		 */
		policy.servers = 1;
		policy.stream = question->how & ASK_TCP || policy.stream;
		policy.tries = policy.stream ? 1 : 2;
		policy.timeout /= policy.tries;
	}
	pending_start(&job->pending, &policy, question->server ? 0 : first_resolver(network));
}

static void
cancel(struct source *source, struct request *request)
{
	(void)source;
	job_free(request->job);
}

static struct answer *
progress(struct source *source, struct request *request, const char *why)
{
	(void)source;
	return pending_give_up(request->job, why);
}

static usec
held(struct source *source, struct request *request)
{
	(void)source;
	return pending_held(request->job);
}

static bool
busy(const struct source *source)
{
	const struct network *network = (const struct network *)source;
	const struct flow *flow = &network->resolvers[first_resolver(network)].flow;

	if (network->settings.spacing > 0 && network->stub.queued > 0)
		return true;
	return network->stub.queued + flow->in_flight >= MAX((size_t)flow->window, 1);
}

static void
network_free(struct source *source)
{
	struct network *network = (struct network *)source;

	if (network->control != NULL)
		job_free(network->control);
	for (size_t i = 0; i < network->settings.policy.servers; i++)
		channel_close_all(&network->resolvers[i]);
	loop_disarm(network->stub.loop, &network->wake);
	message_clear(&network->stub.reply);
	transport_free(network->stub.transport);
	free(network);
}

struct source *
network_new(const struct network_settings *settings, struct loop *loop, struct tls *tls)
{
	static const struct source_ops ops = {.ask = ask,
	    .free = network_free,
	    .cancel = cancel,
	    .progress = progress,
	    .held = held,
	    .busy = busy,
	    .push = push};
	struct network *network =
	    mem_zero(sizeof *network + MAX(settings->policy.servers, 1) * sizeof(struct server));

	source_init(&network->source, &ops, NULL);
	network->settings = *settings;
	network->settings.limits.tries = settings->policy.tries;
	network->stub = (struct stub){.loop = loop,
	    .transport = transport_new(loop, tls, settings->policy.stream),
	    .form = settings->form,
	    .keep_messages = settings->keep_messages,
	    .patient = settings->patient};
	list_init(&network->stub.backlog);
	list_init(&network->direct_servers);
	for (size_t i = 0; i < MAX(settings->policy.servers, 1); i++) {
		server_init(&network->resolvers[i], network, &settings->servers[i].at);
		network->resolvers[i].tls_name = settings->servers[i].tls_name;
		network->resolvers[i].url = settings->servers[i].url;
		network->resolvers[i].is_resolver = true;
		network->resolvers[i].flow.last_resort =
		    settings->patient && i + 1 == settings->policy.servers;
	}
	return &network->source;
}
