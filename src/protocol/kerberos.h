/* What Active Directory shares with Kerberos. */
#ifndef SRVQ_PROTOCOL_KERBEROS_H
#define SRVQ_PROTOCOL_KERBEROS_H

#define KERBEROS_PORT 88

#endif
