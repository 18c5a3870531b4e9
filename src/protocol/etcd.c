/* etcd's discovery of clients' and peers' endpoints. */
#include "protocol/toolkit.h"

#define CLIENT_PORT 2379
#define PEER_PORT 2380

/* clang-format off */
static const struct service services[] = {
	{.labels = "_etcd-client-ssl._tcp", .transport = "tls", .port = CLIENT_PORT, .flags = SERVICE_SECURE, .role = "client"},
	{.labels = "_etcd-client._tcp", .transport = "tcp", .port = CLIENT_PORT, .role = "client"},
	{.labels = "_etcd-server-ssl._tcp", .transport = "tls", .port = PEER_PORT, .flags = SERVICE_SECURE, .role = "peer"},
	{.labels = "_etcd-server._tcp", .transport = "tcp", .port = PEER_PORT, .role = "peer"},
	{0},
};
/* clang-format on */

const struct protocol etcd_protocol = {
    .name = "etcd",
    .title = "etcd clients and servers",
    .services = services,
};
