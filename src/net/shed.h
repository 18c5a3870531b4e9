/*
 * A server that sheds load answers REFUSED or SERVFAIL, and so does one that has something against
 * the name. This tells the two apart, for one RCODE of one server. It does no I/O.
 *
 * Such a reply, a rebuff, is at first taken for overload. If a lighter load and pauses do not help
 * the question while others are answered, rebuffs are judged strictly, and leave the window alone,
 * until there are so many that they raise an alarm again.
 */
#ifndef SRVQ_NET_SHED_H
#define SRVQ_NET_SHED_H

#include "util/base.h"

#define WINDOW_LEAST 8             /* So few questions at once overload no server. */
#define REMEMBER_FOR (30 * SECOND) /* All that is learnt against a server. */

struct shed {
	size_t pressure;  /* It rises while more than a fifth of the replies are rebuffs. */
	size_t tolerance; /* The pressure that an alarm takes, after a false one. */
	size_t run;       /* Rebuffs since the last question that was answered. */
	usec run_began;
	usec proven_until; /* A question that was turned away has been answered since. */
	usec strict_until; /* Asking again has not helped. */
};

/* One such reply. */
struct rebuff {
	bool servfail;
	size_t load; /* The questions in flight as it was sent; 0 if that is not the cause. */
};

/* Those of one question. It starts zeroed. */
struct rebuffs {
	usec first;
	unsigned held_against; /* Those that came while other questions were answered. */
};

enum shed_verdict {
	SHED_NOT,
	SHED_UNLIKELY, /* Worth another try, but not a smaller window. */
	SHED_TOO_MANY,
	SHED_TOO_FAST, /* The window cannot close further, so only a pause can help. */
	SHED_DISPROVED,
};

/* `cured`: the question had been turned away before. */
void shed_answered(struct shed *shed, bool cured, usec sent, usec now);
/* `patience` is how long the server may turn everything away. */
enum shed_verdict shed_judge(
    struct shed *shed, struct rebuffs *seen, struct rebuff rebuff, usec patience, usec now);
/* Whether it may be turning everything away. */
bool shed_is_in_doubt(const struct shed *shed, usec now);

#endif
