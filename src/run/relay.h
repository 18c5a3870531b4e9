/* --stdio: standard input and output over one connection, each direction ending by itself. */
#ifndef SRVQ_RUN_RELAY_H
#define SRVQ_RUN_RELAY_H

/* Closes the socket. Returns 0, or the errno of what cut the relay short. */
int relay_run(int socket);

#endif
