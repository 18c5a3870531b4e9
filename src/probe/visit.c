#include "probe/visit.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "net/socket.h"

#define MOST_SOCKETS 8192
#define LONGEST_STARVATION (15 * SECOND)
/* A run that reads queries from a pipe may last for days. */
#define LONGEST_KEPT (60 * SECOND)
#define MOST_KEPT 4096

struct visit {
	struct list link;
	struct prober *prober;
	struct arena arena;
	const char *key;    /* NULL if it is not shared. */
	struct list wishes; /* The visit follows the plan of the first of these. */
	bool running;
	usec ended; /* 0 until then. */
	struct connection connection;
	struct http_request request;
};

/* One visitor's need of one visit. */
struct wish {
	struct list link;
	struct wish *next;
	struct visitor *visitor;
	struct visit *visit; /* NULL once the outcome is here. */
	const char *key;
	struct visit_plan plan;
	struct visit_outcome outcome;
};

static const char *
or_empty(const char *text)
{
	return text ? text : "";
}

/* Two plans have the same key if they send the same and judge the reply in the same way. */
static const char *
key_of(const struct visit_plan *plan, struct arena *arena)
{
	const struct identity *id = plan->identity;
	struct buf key = {0};

	endpoint_format(&key, &plan->to);
	buf_printf(&key, " %p %d%d%d %s %s", (const void *)plan->dialogue, plan->datagram,
	    plan->tls_first, plan->sniff, or_empty(plan->name), or_empty(plan->url));
	if (id != NULL)
		buf_printf(&key, " %s %s %s %s %s %d%d%d%d%d%d%d %s %s", plan->server_name,
		    id->rule.name == CERTIFIED_TARGET ? "" : id->domain,
		    id->rule.name == CERTIFIED_DOMAIN ? "" : id->host, or_empty(id->alpn),
		    id->tlsa.len > 0 ? id->tlsa_base : "", plan->past_certificate, id->tlsa_unknown,
		    id->rule.name, id->rule.other_wildcard, id->rule.no_wildcard,
		    id->rule.no_common_name, id->rule.asks_user, or_empty(id->rule.uri_scheme),
		    or_empty(id->rule.other_name));
	return buf_keep(&key, arena);
}

static uint32_t
hash_of(const char *key)
{
	return table_hash(key, strlen(key));
}

static bool
has_key(const void *visit, const void *key)
{
	return strcmp(((const struct visit *)visit)->key, key) == 0;
}

static struct wish *
first_wish(const struct visit *visit)
{
	return (struct wish *)visit->wishes.next;
}

static void
kick(struct prober *prober)
{
	loop_arm(prober->loop, &prober->kick, 0);
}

static void
stop(struct visit *visit)
{
	list_remove(&visit->link);
	if (!visit->running)
		return;
	connection_clear(&visit->connection);
	http_clear(&visit->request);
	visit->running = false;
	visit->prober->running--;
	kick(visit->prober);
}

static void
visit_free(struct visit *visit)
{
	stop(visit);
	if (visit->key != NULL)
		table_remove(&visit->prober->shared, hash_of(visit->key), visit);
	arena_clear(&visit->arena);
	free(visit);
}

static void
copy_outcome(struct wish *wish, const struct visit *visit)
{
	struct visit_outcome *outcome = &wish->outcome;
	struct probe_result *result = &outcome->result;
	struct arena *arena = wish->visitor->arena;
	const char **texts[] = {
	    &result->detail, &result->fix, &result->site, &outcome->served, &outcome->location};

	*outcome = visit->connection.outcome;
	result->port = wish->plan.to.port;
	for (size_t i = 0; i < COUNT(texts); i++)
		if (*texts[i] != NULL)
			*texts[i] = arena_strdup(arena, *texts[i]);
	if (result->certificate != NULL)
		result->certificate = certificate_copy(result->certificate, arena);
}

static void
finish(struct visit *visit)
{
	struct prober *prober = visit->prober;
	struct wish *wish;

	stop(visit);
	while ((wish = list_shift(&visit->wishes)) != NULL) {
		copy_outcome(wish, visit);
		wish->visit = NULL;
		if (--wish->visitor->pending == 0)
			list_append(&prober->woken, &wish->visitor->link);
	}
	visit->ended = loop_now(prober->loop);
	list_append(&prober->finished, &visit->link);
	if (visit->key == NULL)
		visit_free(visit);
}

static void
connection_ended(struct connection *c)
{
	struct visit *visit = CONTAINER(c, struct visit, connection);
	struct visitor *visitor = first_wish(visit)->visitor;

	if (visitor->keeps_socket && c->outcome.result.fault == FAULT_NONE)
		visitor->socket = stream_detach(&c->stream);
	finish(visit);
}

static void
request_ended(struct http_request *request)
{
	struct visit *visit = CONTAINER(request, struct visit, request);
	struct visit_outcome *outcome = &visit->connection.outcome;
	struct conversation talk = {.arena = &visit->arena,
	    .name = first_wish(visit)->plan.name,
	    .status = request->status,
	    .in = {request->body.data, request->body.len},
	    .result = &outcome->result};

	/* A status says enough, even if the body is too long or is cut short. */
	if ((outcome->result.spoken = request->status != 0)) {
		enum verdict verdict = first_wish(visit)->plan.dialogue->hear(&talk);

		if (verdict != VERDICT_UP)
			outcome->result.fault =
			    verdict == VERDICT_MORE ? FAULT_UNCHECKED : FAULT_ERROR;
		outcome->served = talk.served;
		if (request->location != NULL)
			outcome->location = arena_strdup(&visit->arena, request->location);
	} else {
		outcome->result.fault = FAULT_SILENT;
		outcome->result.timed_out = request->outcome == HTTP_TIMEOUT;
		outcome->result.detail =
		    arena_printf(&visit->arena, "connected, but no HTTP reply: %s", request->why);
	}
	finish(visit);
}

/* Sets errno if it fails. */
static bool
launch(struct visit *visit)
{
	const struct visit_plan *plan = &first_wish(visit)->plan;
	struct prober *prober = visit->prober;

	visit->running = true;
	prober->running++;
	visit->connection = (struct connection){.done = connection_ended,
	    .loop = prober->loop,
	    .tls = prober->tls,
	    .arena = &visit->arena,
	    .timeout = prober->timeout,
	    .plan = plan};
	if (plan->url == NULL)
		return connection_start(&visit->connection);
	visit->request = (struct http_request){.done = request_ended,
	    .url = plan->url,
	    .method = plan->dialogue->method,
	    .header = plan->dialogue->header,
	    .to = plan->to,
	    .timeout = prober->timeout,
	    .unverified = true};
	http_start(prober->http, &visit->request);
	return true;
}

/* Whether to go on waiting for another visit or a lookup to free a file descriptor. */
static bool
may_wait(struct prober *prober)
{
	usec now = loop_now(prober->loop);

	if (prober->starved_since == 0 || prober->running > 1)
		prober->starved_since = now;
	return now - prober->starved_since < LONGEST_STARVATION;
}

static void
forget_old(struct prober *prober)
{
	while (!list_empty(&prober->finished)) {
		struct visit *oldest = (struct visit *)prober->finished.next;

		if (prober->shared.count <= MOST_KEPT + prober->running &&
		    loop_now(prober->loop) - oldest->ended < LONGEST_KEPT)
			break;
		visit_free(list_shift(&prober->finished));
	}
}

static void
move_on(struct timer *timer)
{
	struct prober *prober = CONTAINER(timer, struct prober, kick);
	struct visitor *visitor;
	struct visit *visit;

	forget_old(prober);
	while ((visitor = list_shift(&prober->woken)) != NULL)
		visitor->resume(visitor);
	while (prober->running < prober->most && (visit = list_shift(&prober->waiting)) != NULL) {
		int code;

		if (launch(visit)) {
			prober->starved_since = 0;
		} else if (socket_exhausted(code = errno) && may_wait(prober)) {
			stop(visit);
			list_append(prober->waiting.next, &visit->link);
			loop_arm(prober->loop, timer, loop_now(prober->loop) + DESCRIPTOR_PAUSE);
			return;
		} else { /* Nothing has left this machine. */
			visit->connection.outcome.result = (struct probe_result){
			    .fault = code == ECONNREFUSED ? FAULT_CONNECTION : FAULT_LOCAL,
			    .detail = arena_strdup(&visit->arena, strerror(code))};
			finish(visit);
		}
	}
}

void
prober_init(struct prober *prober, struct http *http, usec timeout)
{
	/* A quarter of the descriptors, and a few, are left for DNS and files. */
	*prober = (struct prober){.loop = http->loop,
	    .tls = http->tls,
	    .http = http,
	    .timeout = timeout,
	    .most = MIN(MAX(socket_limit() / 4 * 3, 9) - 8, MOST_SOCKETS),
	    .kick.fire = move_on};
	list_init(&prober->waiting);
	list_init(&prober->finished);
	list_init(&prober->woken);
}

void
prober_forget(struct prober *prober)
{
	struct visit *visit;

	while (prober->loop != NULL && (visit = list_shift(&prober->finished)) != NULL)
		visit_free(visit);
	if (prober->shared.count == 0)
		table_clear(&prober->shared);
}

void
visitor_start(struct visitor *visitor)
{
	visitor->socket = -1;
	list_append(&visitor->prober->woken, &visitor->link);
	kick(visitor->prober);
}

/* `key` is NULL for a visit that nobody else may join. */
static struct visit *
visit_new(struct prober *prober, const char *key)
{
	struct visit *visit = mem_zero(sizeof *visit);

	visit->prober = prober;
	list_init(&visit->wishes);
	list_append(&prober->waiting, &visit->link);
	if (key != NULL) {
		visit->key = arena_strdup(&visit->arena, key);
		table_add(&prober->shared, hash_of(key), visit);
	}
	kick(prober);
	return visit;
}

const struct visit_outcome *
visitor_need(struct visitor *visitor, const struct visit_plan *plan)
{
	struct prober *prober = visitor->prober;
	const char *key = key_of(plan, visitor->arena);
	struct visit *visit = table_find(&prober->shared, hash_of(key), has_key, key);
	struct wish *wish;

	for (wish = visitor->wishes; wish != NULL; wish = wish->next)
		if (strcmp(wish->key, key) == 0)
			return &wish->outcome;
	wish = arena_alloc(visitor->arena, sizeof *wish);
	*wish = (struct wish){.next = visitor->wishes,
	    .visitor = visitor,
	    .key = key,
	    .plan = *plan,
	    .outcome.result = {.fault = FAULT_LOCAL, .detail = "it is still being tested"}};
	visitor->wishes = wish;
	if (visit == NULL || visitor->alone)
		visit = visit_new(prober, visitor->alone ? NULL : key);
	if (visit->ended != 0) {
		copy_outcome(wish, visit);
	} else {
		wish->visit = visit;
		list_append(&visit->wishes, &wish->link);
		visitor->pending++;
	}
	return &wish->outcome;
}

void
visitor_cancel(struct visitor *visitor)
{
	if (visitor->link.next == NULL)
		return;
	list_remove(&visitor->link);
	for (struct wish *wish = visitor->wishes; wish != NULL; wish = wish->next) {
		struct visit *visit = wish->visit;
		bool was_first = visit != NULL && wish == first_wish(visit);

		if (visit == NULL)
			continue;
		list_remove(&wish->link);
		wish->visit = NULL;
		if (list_empty(&visit->wishes)) {
			visit_free(visit);
		} else if (was_first) { /* Its plan goes with it, so the visit starts again. */
			stop(visit);
			list_append(&visitor->prober->waiting, &visit->link);
		}
	}
	visitor->pending = 0;
	if (visitor->socket >= 0)
		close(visitor->socket);
	visitor->socket = -1;
}
