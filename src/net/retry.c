#include "net/retry.h"

static enum retry_action
send_to(struct retry *retry, size_t server, usec now)
{
	retry->current = (struct attempt){retry->current.serial + 1, (uint8_t)server,
	    retry->servers[server].stream, retry->servers[server].edns};
	retry->due = now + retry->timeout;
	return RETRY_SEND;
}

static enum retry_action
take_turn(struct retry *retry, size_t from, usec now)
{
	for (size_t i = 0; i < retry->count; i++) {
		size_t server = (from + i) % retry->count;

		if (retry->servers[server].tries_left > 0) {
			retry->servers[server].tries_left--;
			return send_to(retry, server, now);
		}
	}
	return RETRY_GIVE_UP;
}

void
retry_start(struct retry *retry, const struct retry_policy *policy, size_t first, usec now)
{
	*retry = (struct retry){.timeout = policy->timeout, .count = policy->servers};
	for (size_t i = 0; i < policy->servers; i++) {
		retry->servers[i].tries_left = (uint16_t)policy->tries;
		retry->servers[i].stream = policy->stream;
		retry->servers[i].edns = policy->edns;
	}
	take_turn(retry, first, now);
}

enum retry_action
retry_tick(struct retry *retry, usec now)
{
	return now < retry->due ? RETRY_WAIT : take_turn(retry, retry->current.server + 1U, now);
}

enum retry_action
retry_handle(struct retry *retry, struct attempt about, enum retry_event event, usec now)
{
	bool *stream = &retry->servers[about.server].stream,
	     *edns = &retry->servers[about.server].edns;

	/* The server has since been asked in another way. */
	if (about.stream != *stream || about.edns != *edns)
		return RETRY_WAIT;
	/* These two mend the question, so they cost no try. */
	if (event == RETRY_TRUNCATED && !about.stream) { /* RFC 2181 section 9 */
		*stream = true;
		return send_to(retry, about.server, now);
	}
	if (event == RETRY_FORMERR && about.edns) { /* RFC 6891 section 7 */
		*edns = false;
		return send_to(retry, about.server, now);
	}
	if (event != RETRY_FAILED)
		retry->servers[about.server].tries_left = 0;
	if (about.serial != retry->current.serial)
		return RETRY_WAIT;
	return take_turn(retry, about.server + 1U, now);
}
