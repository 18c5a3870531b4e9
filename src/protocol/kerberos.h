/* What Active Directory shares with Kerberos. */
#ifndef SRVQ_PROTOCOL_KERBEROS_H
#define SRVQ_PROTOCOL_KERBEROS_H

#include "probe/dialogue.h"

#define KERBEROS_PORT 88

extern const struct dialogue kerberos_dialogue;

#endif
