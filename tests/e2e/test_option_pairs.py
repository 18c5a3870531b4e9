"""Every pair of options, against a healthy service and a dead one.

An option must change what srvq does, or be refused, or be reported as ignored. The options are read from srvq's own
table, so a new one fails here until it has a sample.
"""

import functools
import itertools
import os
import re
import shlex
import socket
import subprocess

import dns.message
import pytest
import servers
from conftest import SRVQ, World
from lan import Lan

NAME, OTHER = "_etcd-client._tcp.example.com", "_etcd-server._tcp.example.com"
ALL_OPTIONS = [long or letter for letter, long in re.findall(
    r"^complete -c srvq(?= -[sl])(?: -s (\S))?(?: -l (\S+))?",
    subprocess.check_output([SRVQ, "--completion", "fish"], text=True), re.M)]
# Multicast would leave this machine, so --mdns meets the others in a network namespace.
UNICAST = [option for option in ALL_OPTIONS if option != "mdns"]
FAIL_FAST = "--tries 1 --timeout 0.02 --tls-ca test.pem"  # Loading the system's certificates takes a long time.

# What follows each option that cannot stand alone. Words after a bar take the place of the usual query.
SAMPLES = {
    "service": "etcd-server/tcp | example.com", "profile": "etcd | example.com", "client": "all", "transport": "tcp",
    "role": "peer --profile etcd | example.com", "site": "paris", "discover": "| example.com",
    "naptr": "| example.com", "naptr-service": "x-a | example.com", "naptr-input": "text", "enum-suffix": "example.com",
    "file": "list |", "column": "2 -f table |", "concurrency": "9", "rate": "100000", "t": "NAPTR | example.com",
    "q": f"{OTHER} |", "c": "IN", "server": "127.0.0.1:{second}", "port": "{second} @127.0.0.1",
    "zone": "example.com.zone", "origin": "example.com", "trace": "--root-hints hints", "root-hints": "hints",
    "resolv-conf": "resolv.conf", "search": "| _etcd-client._tcp", "timeout": "9", "tries": "2", "deadline": "30",
    "tls": FAIL_FAST, "https": FAIL_FAST, "tls-ca": "test.pem", "tls-name": "test",
    "bufsize": "1400", "seed": "1", "fallback": "{service} | _none._tcp.example.com", "fallback-family": "4",
    "connect-timeout": "9", "exec": "echo ran {{host}}", "retry-on": "3", "format": "{{host}}", "color": "always",
    "expect": "other.zone", "wait": "0.001", "min-targets": "9", "ignore": "port-zero",
    "explain": "port-zero", "authority-port": "{second}", "encode": "'x. 1 SRV 0 0 1 y.' |", "decode": "reply |",
    "completion": "fish", "view": "inside", "interface": "lan1",
}
# These show only with certain records or protocols. With the usual query, they must be reported as ignored.
SPECIAL = {"site", "all-orders", "transport", "well-known", "naptr-input", "enum-suffix", "fallback-family", "origin",
           "connect-timeout", "tls-ca", "view"}
# These show only where something is slow or fails, or are accepted for dig's sake. Tests of their own cover them.
LATENT = SPECIAL | {"concurrency", "rate", "timeout", "tries", "deadline", "wait", "seed", "ignore", "no-authority",
                    "authority-port", "resolv-conf", "c", "r", "u"}
# These print their text whatever else is given.
OVERRIDING = {"help", "version", "completion"}
# The first does what the others ask for anyway, or leaves them nothing to work on in this zone.
IMPLIES = {
    "wire": "verbose", "nagios": "check", "expect": "check strict", "stdio": "race first one-per-priority",
    "connect": "race first one-per-priority", "first": "one-per-priority", "short": "no-resolve", "t": "naptr",
    "naptr": "t", "naptr-service": "naptr t", "role": "profile", "trace": "root-hints no-recurse", "port": "server",
    "server": "port", "exec": "first one-per-priority retry-on", "fallback": "client first one-per-priority strict",
    "discover": "naptr-service one-per-priority", "mdns": "strict",
    "zone": "no-resolve", "decode": "no-resolve", "4": "no-resolve",
    "nsupdate": "check 4 6", "diff": "check 4 6",
} | dict.fromkeys(("explain", "list-checks", "list-profiles", "list-clients"), "q")
NEED_ANOTHER = {"race", "retry-on", "root-hints", "tls-name", "diff", "interface"}
# Their effect is that the dead service fails.
CONTACTING = {"connect", "probe", "stdio"}
SHARDS = 12
# Under the sanitizers a run takes ten times as long, and a share of the pairs reaches the same code.
STRIDE = 17 if "SRVQ_INSTRUMENTED" in os.environ else 1
TIMES = re.compile(r'[\d.]+ ?ms|"ms":[\d.]+|time=[\d.]+|(?<=\} )\d+\.\d+')
NOTICES = re.compile(r".* is ignored: .*\n")


class Service:
    """Four targets, with a warning for --strict to find, and a relay that notes each question."""

    query = NAME

    def __init__(self, world, healthy):
        self.world = world = World(world.folder / ("healthy" if healthy else "dead"), world.stack)
        self.seen, self.replies = set(), {}
        port = servers.free_port()
        if healthy:
            world.start(servers.tcp_server(("127.0.0.1", port), lambda conn, _: conn.sendall(b"hello\n")))
        world.serve("".join(f"""
            _etcd-{role}._tcp SRV 1 10 {port} a
            _etcd-{role}._tcp SRV 1 10 {port} b
            _etcd-{role}._tcp SRV 2 10 {port} a
            _etcd-{role}._tcp SRV 3 10 {port} c""" for role in ("client", "server")) + f"""
            @ NAPTR 1 1 s x-a "" {NAME}.
            @ NAPTR 1 2 s x-b "" {OTHER}.
            @ A 127.0.0.1
            a A 127.0.0.1
            c AAAA ::1
            b A 127.0.0.1""")
        self.upstream, world.port = world.port, self.listen()
        self.values = {"service": port, "second": self.listen()}
        world.conf.write_text(f"nameserver [127.0.0.1]:{world.port}\nsearch example.com\n")
        world.file("other.zone", f"{NAME}. SRV 9 9 9 a.example.com.\n")
        world.file("list", f"{OTHER}\n")
        world.file("table", f"1,{OTHER}\n")
        world.file("hints", ". 9999 NS a.root.\na.root. 9999 A 127.0.0.1\n")
        world.file("reply", self.relay(dns.message.make_query(NAME, "SRV").to_wire(), None))
        servers.certificate(world.folder, "test")

    def listen(self):
        def converse(conn, _):
            # A TLS handshake starts with 0x16, and is turned away.
            while (head := conn.recv(2, socket.MSG_WAITALL)) and head[0] != 0x16:
                reply = self.relay(conn.recv(int.from_bytes(head, "big"), socket.MSG_WAITALL), ("tcp", port))
                conn.sendall(len(reply).to_bytes(2, "big") + reply)

        port = servers.free_port()
        self.world.start(servers.tcp_server(("127.0.0.1", port), converse))
        return self.world.start(servers.udp_server(("127.0.0.1", port),
                                                   lambda wire, _: [self.relay(wire, ("udp", port))], threads=False))

    def relay(self, wire, way):
        self.seen.add((way, wire[2:]))
        if wire[2:] not in self.replies:
            with socket.socket(type=socket.SOCK_DGRAM) as upstream:
                upstream.settimeout(10)
                upstream.sendto(wire, ("127.0.0.1", self.upstream))
                self.replies[wire[2:]] = upstream.recv(65535)[2:]
        return wire[:2] + self.replies[wire[2:]]

    def words(self, options):
        words, queries = [], {}
        for option in sorted(options, key=lambda name: (name == "exec", name)):
            sample, bar, query = SAMPLES.get(option, "").format(**self.values).partition("|")
            words += ["-" * min(len(option), 2) + option, *shlex.split(sample)]
            queries |= {query.strip(): None} if bar else {}
        return ["--seed", 1, *filter(None, queries or [self.query]), *words]

    @functools.cache
    def run(self, options):
        self.seen = set()
        got = self.world.run(*self.words(options))
        got.effects = (got.code, TIMES.sub("", got.out), TIMES.sub("", NOTICES.sub("", got.err)), frozenset(self.seen))
        return got


class LinkService(Service):
    """An instance on the local link, whose host takes connections if it is healthy."""

    def __init__(self, world, healthy, lan):
        super().__init__(world, healthy)
        kind, address = ("_up._tcp", "192.0.2.7") if healthy else ("_down._tcp", "192.0.2.8")
        self.query, host = f"one.{kind}", lan.host(f"{address}/24", f"2001:db8::{address[-1]}/64")
        host.publish(f"""
            {kind} PTR one.{kind}
            one.{kind} TXT a
            one.{kind} SRV 1 1 7000 h{address[-1]}
            one.{kind} SRV 1 0 7001 h{address[-1]}
            h{address[-1]} A {address}
            h{address[-1]} AAAA 2001:db8::{address[-1]}""")
        for port in (7000, 7001) * healthy:
            host.inside(lambda: world.start(servers.tcp_server(("::", port), lambda conn, _: conn.sendall(b"hello\n"))))


def is_refused(got):
    return got.out.startswith("SRV UNKNOWN") or (got.code == 2 and got.err and not got.out.startswith("SRV "))


def is_ignored(got, option):
    return f"-{option} is ignored: " in got.err


def ignored_in_silence(service, option, others):
    implied = any(option in IMPLIES.get(other, "").split() for other in others)
    if option in LATENT | CONTACTING or others & OVERRIDING or implied:
        return False
    got, without = service.run(others | {option}), service.run(others)
    # A run that gets no answer leaves an option nothing to work on.
    return got.effects == without.effects and not (is_refused(got) or is_ignored(got, option) or without.code > 1)


def claims_success(service, options):
    options = options if options & CONTACTING else options | {"connect"}
    got = service.run(options)
    if "this command looks nothing up" in got.err:
        return False
    return got.code == 0 or re.search(r'^(SRV (OK|WARNING)|srvq_success.* 1$|ran )|"status":"ok"', got.out, re.M)


def test_every_sample_belongs_to_an_option():
    assert len(ALL_OPTIONS) > 70 and {*SAMPLES, *LATENT, *IMPLIES} <= set(ALL_OPTIONS)


def test_each_option_alone(world):
    healthy = Service(world, True)
    assert healthy.run(frozenset()).code == 0
    for option in UNICAST:
        got = healthy.run(frozenset({option}))
        assert not ignored_in_silence(healthy, option, frozenset()), option
        assert is_ignored(got, option) or option not in SPECIAL, option
        assert is_refused(got) == (option in NEED_ANOTHER), (option, got.err)
        assert got.code in (0, 2) or option in ("tls", "https", "strict", "min-targets", "nagios", "expect"), option


def faults_of(pairs, healthy, dead):
    for pair in map(frozenset, pairs):
        for option in pair:
            if ignored_in_silence(healthy, option, pair - {option}):
                yield f"{option} does nothing in: {healthy.words(pair)}\n"
        if claims_success(dead, pair):
            yield f"success for a dead service: {dead.words(pair)}\n"


@pytest.mark.parametrize("shard", range(SHARDS))
def test_each_pair_of_options(world, shard):
    pairs = list(itertools.combinations(UNICAST, 2))[shard::SHARDS * STRIDE]
    assert "".join(faults_of(pairs, Service(world, True), Service(world, False))) == ""


@pytest.mark.private_network
@pytest.mark.parametrize("shard", range(3))
def test_each_option_with_multicast(world, shard):
    lan, pairs = Lan(world), [("mdns", option) for option in UNICAST][shard::3 * STRIDE]
    Lan(world, "lan1", ["198.51.100.1/24"])
    healthy, dead = LinkService(world, True, lan), LinkService(world, False, lan)
    assert healthy.run(frozenset({"mdns", "connect"})).code == 0
    assert "".join(faults_of(pairs, healthy, dead)) == ""
