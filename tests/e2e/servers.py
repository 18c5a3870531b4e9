"""Servers for the tests, all on loopback high ports: NSD, Unbound, and a proxy that misbehaves."""

import contextlib
import itertools
import os
import pathlib
import random
import select
import shutil
import signal
import socket
import socketserver
import ssl
import struct
import subprocess
import threading
import time

import dns.exception
import dns.message
import dns.query
import dns.rdatatype

# On Debian, scripts/packages always unpacks the servers here. The machine's own serve only on other systems.
UNPACKED = pathlib.Path(__file__).resolve().parents[2] / "build/servers"
PATH = f"{UNPACKED}/usr/sbin:{UNPACKED}/usr/bin:{os.environ['PATH']}:/usr/sbin:/usr/local/sbin"
SERVER_ENV = {"PATH": PATH, "LD_LIBRARY_PATH": ":".join(map(str, UNPACKED.glob("usr/lib/*-linux-*")))}


# Each worker has a range of its own, as a test may use its port on any loopback address. The ranges are below the
# one that the kernel hands to clients.
FIRST_PORT = 12000 + 2000 * (int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]) % 10)
PORTS = itertools.cycle(random.SystemRandom().sample(range(FIRST_PORT, FIRST_PORT + 2000), 2000))


def free_port():
    for port in PORTS:
        with contextlib.suppress(OSError), socket.socket() as tcp, socket.socket(type=socket.SOCK_DGRAM) as udp:
            tcp.bind(("127.0.0.1", port))
            udp.bind(("127.0.0.1", port))
            return port


@contextlib.contextmanager
def daemon(program, config, port, zone, host="127.0.0.1", words=("-d", "-c")):
    command = [shutil.which(program, path=PATH), *words, config]
    with open(config.with_suffix(".log"), "w") as log:
        # NSD would spend most of its start on loading the system's certificates.
        process = subprocess.Popen(command, stderr=log, start_new_session=True,
                                   env=SERVER_ENV | {"SSL_CERT_FILE": os.devnull})
    try:
        for _ in range(300):
            with contextlib.suppress(dns.exception.Timeout, OSError):
                query = dns.message.make_query(zone, "SOA", flags=0x0110)
                reply = dns.query.tcp(query, host, 1, port)
                if reply.answer or program not in ("nsd", "named"):
                    break
            time.sleep(0.02)
        else:
            raise RuntimeError(config.with_suffix(".log").read_text())
        yield port
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        await_closed(host, port)


def await_closed(host, port):
    """A server's children may outlive it by a moment."""
    for _ in range(500):
        with contextlib.suppress(OSError), socket.socket(type=socket.SOCK_DGRAM) as probe:
            return probe.bind((host, port))
        time.sleep(0.01)


def nsd(folder, zones, port=None, host="127.0.0.1"):
    port = port or free_port()
    config = folder / f"nsd-{host}-{port}.conf"
    lines = ["server:", f"ip-address: {host}@{port}", "rrl-ratelimit: 0"]
    # With their default sizes, these tables take most of the start.
    lines += ["rrl-size: 1", "xfrd-tcp-max: 1", "xfrd-tcp-pipeline: 1"]
    # Every path is named, because the defaults exist only where NSD is installed.
    lines += [f'zonesdir: "{folder}"', f'xfrdir: "{folder}"', f'cookie-secret-file: "{folder}/cookies"']
    lines += [f'{key}: ""' for key in ("username", "database", "pidfile", "xfrdfile", "zonelistfile")]
    lines += ["remote-control:", "control-enable: no"]
    for name, path in zones.items():
        lines += ["zone:", f"name: {name}", f'zonefile: "{path}"']
    config.write_text("\n".join(lines) + "\n")
    return daemon("nsd", config, port, name, host)


def dnsmasq(folder, upstream, settings=""):
    """It forwards everything to that port on loopback, and reads none of the machine's files."""
    port = free_port()
    config = folder / f"dnsmasq-{port}.conf"
    config.write_text(f"port={port}\nlisten-address=127.0.0.1\nbind-interfaces\nno-resolv\nno-hosts\n"
                      f"server=127.0.0.1#{upstream}\n{settings}\n")
    words = ["-k", "--user=root", "--group=", "--pid-file=", "--log-facility=-", "-C"]
    return daemon("dnsmasq", config, port, "example.com", words=words)


def unbound(folder, settings):
    """It can reach nothing but what the settings name: every other zone is refused."""
    port = free_port()
    config = folder / f"unbound-{port}.conf"
    config.write_text(f"""server:
        interface: 127.0.0.1@{port}
        outgoing-interface: 127.0.0.1
        outgoing-port-avoid: 0-57999  # Setting up every port takes most of its start.
        do-ip6: no
        username: ""
        chroot: ""
        pidfile: ""
        directory: "{folder}"
        use-syslog: no
        trust-anchor-signaling: no
        local-zone: "." refuse
        {settings}
        remote-control:
        control-enable: no
        """)
    return daemon("unbound", config, port, "example.com")


def certificate(folder, name):
    """A self-signed certificate and its key."""
    pem, key = folder / f"{name}.pem", folder / f"{name}.key"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
                    "-nodes", "-subj", "/CN=test", "-addext", f"subjectAltName=DNS:{name}",
                    "-out", pem, "-keyout", key], check=True, capture_output=True)
    return pem, key


@contextlib.contextmanager
def serving(kind, address, handle):
    """Calls handle(request, client) in a thread for each connection or datagram."""

    class Server(kind):
        address_family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
        daemon_threads = allow_reuse_address = True
        request_queue_size = 1024

        def server_bind(self):
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
            super().server_bind()

        def finish_request(self, request, client):
            with contextlib.suppress(OSError, EOFError, ValueError, dns.exception.DNSException):
                handle(request, client)

    def serve():
        waiting = select.poll()
        for source in server, bell:
            waiting.register(source, select.POLLIN)
        while bell.fileno() not in dict(waiting.poll()):
            server.handle_request()

    # serve_forever would have to poll, which costs either time at the end or CPU all along.
    bell, button = socket.socketpair()
    with Server(address, None) as server, bell, button:
        server.timeout = 0
        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        try:
            yield server.server_address[1]
        finally:
            button.close()
            thread.join()


def tcp_server(address, handle):
    return serving(socketserver.ThreadingTCPServer, address, handle)


def udp_server(address, reply, threads=True):
    def handle(request, client):
        for datagram in reply(request[0], client):
            request[1].sendto(datagram, client)

    return serving(socketserver.ThreadingUDPServer if threads else socketserver.UDPServer, address, handle)


def tls_server(address, pem, key):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(pem, key)
    return tcp_server(address, lambda conn, _: context.wrap_socket(conn, server_side=True).close())


class Question:
    """A query that reached the proxy, and ways to reply to it."""

    def __init__(self, wire, client, tcp, upstream):
        self.message, self.client, self.tcp, self.upstream = dns.message.from_wire(wire), client, tcp, upstream
        self.name = self.message.question[0].name.to_text(omit_final_dot=True)
        self.type = dns.rdatatype.to_text(self.message.question[0].rdtype)
        self.time = time.monotonic()

    def relay(self):
        """As a resolver would: the server's records, without authority or additional ones."""
        reply = dns.query.tcp(self.message, "127.0.0.1", 10, self.upstream)
        reply.additional = []
        reply.flags = reply.flags & ~0x0400 | 0x0080
        return reply

    def refuse(self, rcode, flags=0, recursive=True):
        reply = dns.message.make_response(self.message, recursion_available=recursive)
        reply.set_rcode(rcode)
        reply.flags |= flags
        return reply

    def srv(self, *data, flags=0):
        """SRV records with exactly these bytes."""
        reply = bytearray(self.refuse(0, flags).to_wire()[:16 + len(self.message.question[0].name.to_wire())])
        reply[6:12] = struct.pack("!3H", len(data), 0, 0)
        return bytes(reply) + b"".join(b"\xc0\x0c\0\x21\0\1\0\0\1\x2c" + struct.pack("!H", len(d)) + d for d in data)


def encode(reply):
    if isinstance(reply, bytes):
        return reply
    for rrset in reply.answer:
        if rrset.rdtype in (33, 35):  # dnspython would compress their names
            rrset.items = {data.to_generic(): None for data in rrset}
    return reply.to_wire(max_size=65535)


class Proxy:
    """Stands in front of a server. `behave` returns a reply, a list of them, or None."""

    def __init__(self, stack, upstream, behave, host="127.0.0.1", port=None, tcp=True, one_shot=False):
        self.upstream, self.behave, self.one_shot = upstream, behave, one_shot
        self.port, self.seen = port or free_port(), []
        self.at = f"@[{host}]:{self.port}"
        stack.enter_context(udp_server((host, self.port), self.replies))
        if tcp:
            stack.enter_context(tcp_server((host, self.port), self.converse))

    def replies(self, wire, client, tcp=False):
        question = Question(wire, client, tcp, self.upstream)
        self.seen.append(question)
        replies = self.behave(question)
        return [encode(r) for r in (replies if isinstance(replies, list) else [replies]) if r is not None]

    def converse(self, conn, client):
        while head := conn.recv(2, socket.MSG_WAITALL):
            for reply in self.replies(conn.recv(int.from_bytes(head, "big"), socket.MSG_WAITALL), client, True):
                conn.sendall(struct.pack("!H", len(reply)) + reply)
            if self.one_shot:
                return


@contextlib.contextmanager
def named(folder, zone):
    """BIND as the primary of example.com, which takes updates from loopback."""
    port = free_port()
    config = folder / f"named-{port}.conf"
    config.write_text(f"""
        options {{ directory "{folder}"; pid-file none; session-keyfile none; recursion no; notify no;
                   dnssec-validation no; listen-on port {port} {{ 127.0.0.1; }}; listen-on-v6 {{ none; }}; }};
        controls {{ }};
        zone "example.com" {{ type primary; file "{zone}"; allow-update {{ 127.0.0.1; }}; check-names ignore; }};""")
    with daemon("named", config, port, "example.com", words=("-g", "-n", "1", "-c")):
        yield port
