#include "run/signals.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

#define GRACE_SECONDS 2 /* For the last lines, if nobody reads them. */

static volatile sig_atomic_t pending, child_pid, child_interrupted;
static int wake[2] = {-1, -1};

static void
handle(int number, void (*handler)(int))
{
	struct sigaction action = {.sa_handler = handler};

	sigaction(number, &action, NULL);
}

static void
do_nothing(int number)
{
	(void)number;
}

static void
die(int unused)
{
	(void)unused;
	handle(pending, SIG_DFL);
	raise(pending);
}

static void
note(int number, siginfo_t *info, void *context)
{
	int saved = errno;

	(void)context;
	if (child_pid != 0 && info->si_code != SI_USER && info->si_code != SI_QUEUE) {
		child_interrupted = 1;
		return;
	}
	pending = number;
	if (child_pid != 0)
		kill(child_pid, number);
	else
		alarm(GRACE_SECONDS);
	if (write(wake[1], "", 1) < 0)
		pending = number; /* The pipe is full, so the loop is awake already. */
	errno = saved;
}

void
signals_init(void)
{
	/* Not SIG_IGN, which a command would inherit. */
	handle(SIGPIPE, do_nothing);
	handle(SIGXFSZ, do_nothing);
}

static void
woken(struct watch *watch)
{
	(void)watch;
}

void
signals_catch(struct loop *loop)
{
	static struct watch watch = {.ready = woken};
	struct sigaction action = {.sa_sigaction = note, .sa_flags = SA_SIGINFO};

	if (pipe(wake) != 0)
		return;
	fcntl(wake[0], F_SETFD, FD_CLOEXEC);
	fcntl(wake[1], F_SETFD, FD_CLOEXEC);
	loop_watch(loop, &watch, wake[0], POLLIN);
	handle(SIGALRM, die);
	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
}

int
signals_pending(void)
{
	return pending;
}

void
signals_end_with(int number)
{
	pending = pending ? pending : number;
}

void
signals_pass_to(pid_t child)
{
	child_pid = child;
	if (child != 0 && pending != 0)
		kill(child, pending);
}

bool
signals_interrupted_child(void)
{
	return child_interrupted;
}

void
signals_finish(void)
{
	if (pending != 0)
		die(0);
}
