/* SIGINT and SIGTERM cancel what is pending, and then end the process as they would have. */
#ifndef SRVQ_RUN_SIGNALS_H
#define SRVQ_RUN_SIGNALS_H

#include <sys/types.h>

#include "net/loop.h"

/* Undoes what srvq cannot work under of the state that it inherits. Call it first. */
void signals_init(void);
/* From now on the two signals are noted, and wake the loop, unless they were ignored. */
void signals_catch(struct loop *loop);
/* The signal that is to end the process, or 0. */
int signals_pending(void);
void signals_end_with(int number);
/* While a command runs, signals are passed to it, and it decides. 0 ends that. */
void signals_pass_to(pid_t child);
/* Whether one has come from the terminal, which gave it to the command too. */
bool signals_interrupted_child(void);
/* Does not return if a signal is pending. */
void signals_finish(void);

#endif
