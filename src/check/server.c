/* Rules about what a server did to an answer. */
#include "check/rules.h"

static const char *
who(struct check *check, const struct exchange *exchange)
{
	return exchange == NULL || exchange->transport == FROM_FILE
	    ? "the server"
	    : endpoint_text(check->arena, &exchange->server);
}

static const struct exchange *
find_exchange(const struct fetch *fetch, enum exchange_result result)
{
	for (size_t i = 0; i < fetch->answers.len; i++)
		EACH (const struct exchange, exchange, fetch->answers.at[i]->exchanges)
			if (exchange->result == result)
				return exchange;
	return NULL;
}

void
record_malformed(struct check *check, const struct set *set)
{
	const struct fetch *fetch = set->fetch;
	size_t count = fetch->answer ? fetch->answer->malformed : 0;

	if (count > 0 && !rrtype_is_svcb(fetch->question.type))
		check_say(check, about_fetch(fetch),
		    "%s sent %zu %s record%s for %s with data of the wrong length; many clients "
		    "drop the whole reply",
		    who(check, answer_exchange(fetch->answer)), count,
		    rrtype_find(fetch->question.type)->name, PLURAL(count),
		    check_name(check, fetch->end))
		    ->fix = arena_printf(check->arena,
		    "ask the zone's own server with @SERVER to see whether %s damages it; srvq "
		    "--encode gives the correct bytes",
		    check_server(check, fetch));
}

void
target_compressed(struct check *check, const struct set *set)
{
	const struct fetch *fetch = set->fetch;

	EACH (const struct rr, rr, fetch->records) {
		if (rr->flags & RR_COMPRESSED && (rr->type == TYPE_SRV || rr->type == TYPE_NAPTR)) {
			check_say(check, about_record(rr),
			    "%s compresses names inside the %s data of %s; strict clients reject "
			    "the reply",
			    who(check, answer_exchange(fetch->answer)), rrtype_find(rr->type)->name,
			    check_name(check, rr->owner))
			    ->fix = arena_printf(check->arena,
			    "update %s, or the proxy in front of it", check_server(check, fetch));
			return;
		}
	}
}

void
reply_cut(struct check *check, const struct set *set)
{
	const struct exchange *cut = find_exchange(set->fetch, EXCHANGE_CUT);

	if (cut != NULL)
		check_say(check, about_fetch(set->fetch),
		    "the reply for %s from %s ends early without the TC flag; clients see a broken "
		    "message and do not try TCP",
		    check_name(check, set->fetch->end), who(check, cut))
		    ->fix = arena_printf(check->arena,
		    "look for a firewall or router on the way to %s that cuts DNS packets",
		    who(check, cut));
}

void
udp_tcp_differ(struct check *check, const struct set *set)
{
	const struct fetch *udp = set->fetch, *tcp = udp->evidence ? udp->evidence->tcp : NULL;
	struct finding *finding;

	if (tcp == NULL || tcp->records.len <= udp->records.len)
		return;
	finding = check_say(check, about_fetch(udp),
	    "%s gives %zu record%s for %s over UDP and %zu over TCP, without the TC flag; most "
	    "clients never see the rest",
	    who(check, answer_exchange(udp->answer)), udp->records.len, PLURAL(udp->records.len),
	    check_name(check, udp->end), tcp->records.len);
	finding->fix = arena_printf(check->arena,
	    "have %s set TC when it leaves records out, or have clients use TCP",
	    check_server(check, udp));
	check_explain(check, udp);
	if (udp->records.len == 0)
		finding->severity = SEVERITY_ERROR;
	else if (name_is_consul(udp->end)) {
		finding->severity = SEVERITY_NOTE;
		finding->fix =
		    "this is Consul's default; enable_truncate in its dns_config changes it";
	}
}

static const struct exchange *
failed_tcp_exchange(const struct fetch *fetch)
{
	const struct exchange *failed = NULL;

	if (fetch == NULL || fetch->outcome != OUTCOME_FAILED || fetch->answer == NULL)
		return NULL;
	EACH (const struct exchange, exchange, fetch->answer->exchanges)
		if (exchange->transport == OVER_TCP && exchange->result != EXCHANGE_IGNORED)
			failed = exchange;
	return failed;
}

const struct exchange *
fetch_tcp_failure(const struct fetch *fetch)
{
	const struct exchange *failed = failed_tcp_exchange(fetch);

	if (failed == NULL || failed->result < EXCHANGE_TIMEOUT)
		return NULL;
	return find_exchange(fetch, EXCHANGE_TRUNCATED) || find_exchange(fetch, EXCHANGE_CUT)
	    ? failed
	    : NULL;
}

void
tcp_unavailable(struct check *check, const struct set *set)
{
	const struct exchange *failed = fetch_tcp_failure(set->fetch);

	if (failed == NULL && set->fetch->evidence != NULL)
		failed = failed_tcp_exchange(set->fetch->evidence->tcp);
	if (failed != NULL)
		check_say(check, about_fetch(set->fetch),
		    "%s does not answer over TCP (%s), so an answer too large for UDP cannot be "
		    "had",
		    who(check, failed), exchange_outcome(failed))
		    ->fix = arena_printf(check->arena, "open %s for TCP too", who(check, failed));
}

void
edns_rejected(struct check *check, const struct set *set)
{
	const struct answer *answer = set->fetch->answer;
	const struct exchange *last = answer_exchange(answer);

	if (last == NULL || last->edns || !outcome_is_known(set->fetch->outcome))
		return;
	EACH (const struct exchange, exchange, answer->exchanges)
		if (exchange->edns && endpoint_equal(&exchange->server, &last->server))
			check_say(check, about_fetch(set->fetch),
			    "%s answers only without EDNS; that costs a round trip and caps UDP at "
			    "512 bytes, and newer resolvers give up",
			    who(check, last))
			    ->fix = arena_printf(check->arena,
			    "update %s, or the firewall that inspects DNS", who(check, last));
}
