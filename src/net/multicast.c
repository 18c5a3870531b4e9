#include "net/multicast.h"

#include <errno.h>
#include <fcntl.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#define HOP_LIMIT 255 /* RFC 6762 section 11 */
#define RECEIVE_BUFFER (1 << 20)
#define READS_AT_ONCE 32

#define SET_OPTION(fd, level, name, value) \
	(setsockopt(fd, level, name, &(value), sizeof(value)) == 0)

static struct address
address_in(const struct sockaddr *sa, int family)
{
	if (family == AF_INET)
		return address_of((const uint8_t *)&((const struct sockaddr_in *)sa)->sin_addr, 4);
	return address_of(((const struct sockaddr_in6 *)sa)->sin6_addr.s6_addr, 16);
}

static struct subnet
network_of(const struct ifaddrs *ifa)
{
	struct subnet network = {.address = address_in(ifa->ifa_addr, ifa->ifa_addr->sa_family)};
	struct address mask = address_in(ifa->ifa_netmask, ifa->ifa_addr->sa_family);

	while (
	    network.bits < mask.len * 8U && mask.bytes[network.bits / 8] & 0x80 >> network.bits % 8)
		network.bits++;
	return network;
}

static struct interface *
find_interface(const struct link *link, uint32_t index)
{
	EACH (struct interface, interface, link->interfaces)
		if (interface->index == index)
			return interface;
	return NULL;
}

/* By index, because Linux lists an address with a label, such as eth0:1, under that label. */
static bool
is_wanted(const struct ifaddrs *ifa, uint32_t index, const char *const *names, size_t count)
{
	if (ifa->ifa_addr == NULL || ifa->ifa_netmask == NULL || !(ifa->ifa_flags & IFF_UP) ||
	    (ifa->ifa_addr->sa_family != AF_INET && ifa->ifa_addr->sa_family != AF_INET6))
		return false;
	for (size_t i = 0; i < count; i++)
		if (if_nametoindex(names[i]) == index)
			return true;
	return count == 0 && ifa->ifa_flags & IFF_MULTICAST && ifa->ifa_flags & IFF_RUNNING;
}

bool
multicast_find_interfaces(
    struct link *link, const char *const *names, size_t count, struct error *error)
{
	struct ifaddrs *all;

	if (getifaddrs(&all) != 0)
		return FAIL(error, "cannot list the network interfaces: %s", strerror(errno));
	for (const struct ifaddrs *ifa = all; ifa != NULL; ifa = ifa->ifa_next) {
		uint32_t index = if_nametoindex(ifa->ifa_name);
		struct interface *interface = find_interface(link, index);

		if (!is_wanted(ifa, index, names, count))
			continue;
		if (interface == NULL) {
			interface = VEC_ADD(&link->arena, link->interfaces);
			*interface = (struct interface){.index = index,
			    .name = arena_strdup(&link->arena, ifa->ifa_name),
			    .loopback = ifa->ifa_flags & IFF_LOOPBACK};
		}
		*VEC_ADD(&link->arena, interface->networks) = network_of(ifa);
	}
	freeifaddrs(all);
	for (size_t i = 0; i < count; i++) {
		if (if_nametoindex(names[i]) == 0)
			return FAIL(error, "there is no interface '%s'", names[i]);
		if (find_interface(link, if_nametoindex(names[i])) == NULL)
			return FAIL(error, "the interface %s is down or has no address", names[i]);
	}
	return link->interfaces.len > 0 ||
	    FAIL(error,
	        "--mdns needs an interface that is up, has an address and can multicast, and "
	        "this machine has none");
}

static socklen_t
group_address(const struct multicast_socket *sock, struct sockaddr_storage *storage)
{
	struct endpoint group = interface_group(sock->interface, sock->outlet.family);
	struct sockaddr_in *four = (struct sockaddr_in *)storage;
	struct sockaddr_in6 *six = (struct sockaddr_in6 *)storage;

	memset(storage, 0, sizeof *storage);
	if (sock->outlet.family == FAMILY_4) {
		four->sin_family = AF_INET;
		four->sin_port = htons(group.port);
		memcpy(&four->sin_addr, group.address.bytes, 4);
		return sizeof *four;
	}
	six->sin6_family = AF_INET6;
	six->sin6_port = htons(group.port);
	six->sin6_scope_id = group.address.scope;
	memcpy(&six->sin6_addr, group.address.bytes, 16);
	return sizeof *six;
}

static void
send_datagram(struct link_outlet *outlet, struct span datagram)
{
	struct multicast_socket *sock = CONTAINER(outlet, struct multicast_socket, outlet);
	struct sockaddr_storage group;
	socklen_t len = group_address(sock, &group);

	if (sendto(sock->fd, datagram.at, datagram.len, 0, (struct sockaddr *)&group, len) >= 0)
		sock->interface->asked |= outlet->family;
	else
		sock->interface->error = strerror(errno);
}

static bool
join_four(int fd, const struct sockaddr_in *group, uint32_t index, const struct address *own)
{
	struct ip_mreqn request = {.imr_multiaddr = group->sin_addr, .imr_ifindex = (int)index};
	unsigned char hops = HOP_LIMIT;

	memcpy(&request.imr_address, own->bytes, 4);
#ifdef IP_MULTICAST_ALL
	/* Linux would otherwise deliver the group's traffic from every interface. */
	if (!SET_OPTION(fd, IPPROTO_IP, IP_MULTICAST_ALL, (int){0}))
		return false;
#endif
	return SET_OPTION(fd, IPPROTO_IP, IP_ADD_MEMBERSHIP, request) &&
	    SET_OPTION(fd, IPPROTO_IP, IP_MULTICAST_IF, request) &&
	    SET_OPTION(fd, IPPROTO_IP, IP_MULTICAST_TTL, hops);
}

static bool
join_six(int fd, const struct sockaddr_in6 *group, uint32_t index)
{
	struct ipv6_mreq request = {
	    .ipv6mr_multiaddr = group->sin6_addr, .ipv6mr_interface = index};

	return SET_OPTION(fd, IPPROTO_IPV6, IPV6_V6ONLY, (int){1}) &&
	    SET_OPTION(fd, IPPROTO_IPV6, IPV6_JOIN_GROUP, request) &&
	    SET_OPTION(fd, IPPROTO_IPV6, IPV6_MULTICAST_IF, index) &&
	    SET_OPTION(fd, IPPROTO_IPV6, IPV6_MULTICAST_HOPS, (int){HOP_LIMIT});
}

/*
 * A socket that is bound to the group's address takes no unicast away from a responder on this
 * machine, and gets only what was sent on the link (RFC 6762 sections 11 and 15.1). If another
 * program will not share the port, the socket stays unbound and asks as section 5.1 describes.
 */
static bool
set_up(struct multicast_socket *sock, const struct address *own)
{
	struct sockaddr_storage group;
	socklen_t len = group_address(sock, &group);
	uint32_t index = sock->interface->index;
	int fd = sock->fd;

	(void)SET_OPTION(fd, SOL_SOCKET, SO_RCVBUF, (int){RECEIVE_BUFFER});
	(void)SET_OPTION(fd, SOL_SOCKET, SO_REUSEPORT, (int){1});
	if (fcntl(fd, F_SETFL, O_NONBLOCK) != 0 || fcntl(fd, F_SETFD, FD_CLOEXEC) != 0 ||
	    !SET_OPTION(fd, SOL_SOCKET, SO_REUSEADDR, (int){1}) ||
	    !(own->len == 4 ? join_four(fd, (struct sockaddr_in *)&group, index, own)
	                    : join_six(fd, (struct sockaddr_in6 *)&group, index)))
		return false;
	sock->one_shot = bind(fd, (struct sockaddr *)&group, len) != 0;
	return !sock->one_shot || errno == EADDRINUSE;
}

bool
multicast_open(struct multicast_socket *sock, struct interface *interface, enum family family)
{
	const struct address *own = NULL;

	EACH (const struct subnet, network, interface->networks)
		if (own == NULL && address_family(&network->address) == family)
			own = &network->address;
	if (own == NULL)
		return false;
	*sock = (struct multicast_socket){.outlet = {send_datagram, interface, family},
	    .interface = interface,
	    .fd = socket(family == FAMILY_4 ? AF_INET : AF_INET6, SOCK_DGRAM, 0)};
	if (sock->fd >= 0 && set_up(sock, own))
		return true;
	interface->error = strerror(errno);
	multicast_close(sock);
	return false;
}

/* Returns false if the datagram came from beyond the link, which only unicast can. */
static bool
find_sender(const struct multicast_socket *sock, const struct sockaddr *sa, struct endpoint *from)
{
	const struct sockaddr_in6 *six = (const struct sockaddr_in6 *)sa;

	from->address = address_in(sa, sa->sa_family);
	if (sa->sa_family == AF_INET) {
		from->port = ntohs(((const struct sockaddr_in *)sa)->sin_port);
	} else {
		from->port = ntohs(six->sin6_port);
		from->address.scope = six->sin6_scope_id;
	}
	return !sock->one_shot ||
	    (interface_reaches(sock->interface, &from->address) &&
	        (from->address.scope == 0 || from->address.scope == sock->interface->index));
}

void
multicast_receive(struct multicast_socket *sock, struct link *link)
{
	char wire[LINK_REPLY_SIZE + 1];

	for (size_t i = 0; i < READS_AT_ONCE; i++) {
		struct sockaddr_storage from = {0};
		struct sockaddr *sa = (struct sockaddr *)&from;
		ssize_t len =
		    recvfrom(sock->fd, wire, sizeof wire, 0, sa, &(socklen_t){sizeof from});
		struct reply reply = {
		    .interface = sock->interface, .time = clock_now(), .wire = {wire, (size_t)len}};

		if (len < 0)
			return;
		if (find_sender(sock, sa, &reply.from))
			link_hear(link, reply);
	}
}

void
multicast_close(struct multicast_socket *sock)
{
	if (sock->fd >= 0)
		close(sock->fd);
	sock->fd = -1;
}
