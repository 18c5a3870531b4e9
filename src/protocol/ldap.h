/* What Active Directory shares with LDAP. */
#ifndef SRVQ_PROTOCOL_LDAP_H
#define SRVQ_PROTOCOL_LDAP_H

#define LDAP_PORT 389

#endif
