/* What Active Directory shares with LDAP. */
#ifndef SRVQ_PROTOCOL_LDAP_H
#define SRVQ_PROTOCOL_LDAP_H

#include "probe/dialogue.h"

#define LDAP_PORT 389

extern const struct dialogue ldap_dialogue;

/* Makes what is in `out` the operation of a message (RFC 4511 section 4.1.1). */
void ldap_wrap(struct buf *out, int operation);
/* Takes a message off the input. With VERDICT_UP, sets its operation and that one's content. */
enum verdict ldap_take(struct conversation *c, int *operation, struct span *content);

#endif
