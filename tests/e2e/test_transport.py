"""What srvq does when servers are slow, wrong or broken."""

import contextlib
import threading
import time

import dns.flags
import pytest
import servers
from conftest import SIP, TWO, TWO_TARGETS
from tree import DELEGATED


def crowd(count):
    return "\n".join(f"_sip._udp SRV {n} 0 1 host{n}\nhost{n} A 192.0.2.1" for n in range(count))


def test_query_flags_and_ipv6_servers(world):
    world.serve(TWO)
    proxy = world.proxy(host="::1")
    assert world.run(proxy.at, SIP, "+short").code == world.run(proxy.at, SIP, "+short", "+dnssec", "+norecurse",
                                                                "+bufsize=4000").code == 0
    world.run(proxy.at, SIP, "+short", "+noedns", "+tcp")
    assert [(q.message.payload, q.message.ednsflags, q.message.flags, q.tcp) for q in proxy.seen] == [
        (1232, 0, dns.flags.RD | dns.flags.AD, False), (4000, dns.flags.DO, 0, False),
        (0, 0, dns.flags.RD | dns.flags.AD, True)]


def test_only_missing_families_are_asked_for(world):
    world.serve(TWO)
    asked = [(x["name"], x["type"]) for x in world.run(SIP, "--json", "-v")["exchanges"]]
    assert asked == [(SIP + ".", "SRV"), ("a.example.com.", "AAAA"), ("b.example.com.", "AAAA")]


def test_all_addresses_are_in_flight_together(world):
    world.serve(crowd(50))
    together = threading.Barrier(100, timeout=20)
    proxy = world.proxy(lambda q: q.relay() if q.type == "SRV" else (together.wait(), q.relay())[1])
    assert len(world.run(proxy.at, SIP, "--addresses", "--timeout", 10).lines) == 50 and len(proxy.seen) == 101


def test_a_large_set_comes_over_tcp(world):
    world.serve(crowd(1500))
    assert world.run(SIP, "--json").column("priority") == list(range(1500))


def test_a_server_that_closes_after_each_query(world):
    world.serve(crowd(10))
    assert len(world.run(world.proxy(one_shot=True).at, "--tcp", SIP, "--addresses").lines) == 10


def test_replies_that_do_not_match_are_ignored_and_shown(world):
    world.serve(TWO)

    def noisy(q):
        lie = q.srv(b"\0\0\0\0\0\1\3lie\0")
        return [b"?", bytes([lie[0] ^ 0xFF]) + lie[1:], lie.replace(b"_sip", b"_sap"), q.message.to_wire(), q.relay()]

    got = world.run(world.proxy(noisy).at, SIP, "--short", "-v")
    assert len(got.lines) == 2 and "lie" not in got.out and got.err.count("ignored") == 4


def test_a_reply_from_another_port_is_ignored(world):
    with servers.socket.socket(type=servers.socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", 0))
        proxy = world.proxy(lambda q: other.sendto(q.srv(b"\0\0\0\0\0\1\3lie\0"), q.client) and None)
        assert world.run(proxy.at, SIP, "--timeout", 0.2, "--tries", 1).code == 6


@pytest.mark.parametrize("more", [[], ["--tcp"]])
def test_a_late_reply_counts(world, more):
    world.serve(TWO)
    retried = threading.Event()

    def only_the_first_and_late(q):
        if q is not proxy.seen[0]:
            return retried.set()
        retried.wait(10)
        return q.relay()

    proxy = world.proxy(only_the_first_and_late)
    assert len(world.run(proxy.at, SIP, "--short", "--timeout", 0.1, "--tries", 50, *more).lines) == 2


@pytest.mark.parametrize("behave", [lambda q: None, lambda q: q.refuse(2), lambda q: q.refuse(5),
                                    lambda q: q.refuse(0, dns.flags.TC)])
def test_the_next_server_takes_over(world, behave):
    world.serve(TWO)
    bad = world.proxy(behave, tcp=False)
    assert world.run(bad.at, f"@localhost#{world.port}", "--timeout", 0.3, SIP, "--targets").lines == TWO_TARGETS
    assert world.run(bad.at, "--timeout", 0.05, SIP, "--json")["status"] == "failure"


def test_a_silent_server_is_waited_for_once(world):
    world.serve(TWO)
    silent = world.proxy(lambda q: None)
    assert world.run(silent.at, world.proxy().at, "--timeout", 0.5, SIP).code == 0 and len(silent.seen) == 1


def test_the_deadline_keeps_what_is_known(world):
    world.serve(TWO)
    proxy = world.proxy(lambda q: None if q.name.startswith("b.") else q.relay())
    got = world.run(proxy.at, SIP, "--json", "-v", "--deadline", 0.7, "--timeout", 50)
    assert got.column("state") == ["ok", "unresolved"] and got.codes == {"lookup-failed"}
    assert got["exchanges"][-1]["outcome"] == "timed out"
    assert world.run(proxy.at, SIP, "-1", "--targets", "--deadline", 500, "--timeout", 500).lines == TWO_TARGETS[:1]


@pytest.mark.parametrize("query, options, names", [
    ("_sip._udp", "ndots:2", ["_sip._udp.no.example.com", SIP]),
    ("_sip._udp", "ndots:1", ["_sip._udp", "_sip._udp.no.example.com", SIP]),
    ("_sip._udp.", "ndots:5", ["_sip._udp"])])
def test_the_search_list(world, query, options, names):
    world.serve(TWO)
    proxy = world.proxy()
    world.conf.write_text(f"search old.example\nnameserver bad\nsearch no.example.com example.com\noptions {options}\n")
    got = world.run(proxy.at, "+search", query, "--short")
    assert [q.name for q in proxy.seen] == names and "resolv.conf:2" in got.err


@pytest.mark.parametrize("server", ["bad", "[::1", "[::1]:0", "127.0.0.1:x"])
def test_a_bad_name_server_is_quoted_whole(world, server):
    world.serve(TWO)
    world.conf.write_text(f"nameserver {server};old\n" + world.conf.read_text())
    got = world.run(SIP)
    assert got.code == 0 and f"resolv.conf:1: '{server}' is not an address" in got.err


def test_resolv_conf_sets_the_tries(world):
    proxy = world.proxy(lambda q: q.refuse(2))
    world.conf.write_text(f"nameserver [127.0.0.1]:{proxy.port}\noptions attempts:4 timeout:1 use-vc\n")
    assert world.run(SIP).code == 6 and [q.tcp for q in proxy.seen] == [True] * 4


@pytest.fixture
def dot(world):
    """Unbound with local data, over TLS. Gives the arguments that reach and trust it."""
    pem, key = servers.certificate(world.folder, "dns.example.com")
    port = servers.free_port()
    data = ["example.com SOA a. b. 1 1 1 1 1", f"{SIP} SRV 1 0 5061 a.example.com", "a.example.com A 192.0.2.1"]
    world.start(servers.unbound(world.folder,
                                f'interface: 127.0.0.1@{port}\ntls-port: {port}\ntls-service-pem: "{pem}"\n'
                                f'tls-service-key: "{key}"\nlocal-zone: example.com static\n'
                                + "".join(f'local-data: "{line}"\n' for line in data)))
    return port, ["--tls-ca", pem, "--tls-name", "dns.example.com"]


def test_tls_is_verified(world, dot):
    port, trust = dot
    ask = ["@127.0.0.1", "-p", port, "--tls", SIP, "--addresses"]
    assert world.run(*ask, *trust).lines == ["192.0.2.1:5061"]
    for doubt in ([], trust[:2], trust[2:], [*trust[:3], "other.example.com"]):
        got = world.run(*ask, *doubt)
        assert (got.code, got.out) == (6, "") and "certificate" in got.err


def test_tls_uses_one_connection(world, dot):
    connections = []

    def copy(source, sink):
        with contextlib.suppress(OSError):
            while data := source.recv(9999):
                sink.sendall(data)

    def splice(near, client):
        connections.append(client)
        with servers.socket.create_connection(("127.0.0.1", dot[0])) as far:
            threading.Thread(target=copy, args=(far, near), daemon=True).start()
            copy(near, far)
            time.sleep(0.1)

    port = world.start(servers.tcp_server(("127.0.0.1", 0), splice))
    names = "".join(f"n{n}.example.com\n" for n in range(200)) + SIP
    got = world.run(f"@127.0.0.1:{port}", "+tls", *dot[1], "-f", "-", "--json", stdin=names)
    assert [r["status"] for r in got.reports] == ["nxdomain"] * 200 + ["ok"] and len(connections) == 1


def test_tls_never_falls_back_to_clear_text(world):
    world.serve(TWO)
    proxy = world.proxy()
    assert world.run(proxy.at, "--tls", "--timeout", 0.2, "--tries", 1, SIP).code == 6
    assert not [q for q in proxy.seen if not q.tcp]


def test_a_connection_for_one_large_answer_is_closed_before_udp_goes_on(world):
    """dnsmasq with --no-daemon hears no UDP while a connection is open."""
    world.serve(TWO)
    answers = world.proxy(lambda q: q.refuse(0, dns.flags.TC) if q.type == "SRV" and not q.tcp else q.relay())
    port, one_at_a_time = servers.free_port(), threading.Lock()

    def in_turn(serve):
        def locked(*args):
            with one_at_a_time:
                return serve(*args)
        return locked

    world.start(servers.udp_server(("127.0.0.1", port), in_turn(answers.replies)))
    world.start(servers.tcp_server(("127.0.0.1", port), in_turn(answers.converse)))
    assert world.run(f"@127.0.0.1:{port}", SIP, "--json").column("state") == ["ok", "ok"]


@pytest.mark.parametrize("more", ["", "far AAAA ::1\n"], ids=["only IPv4", "IPv6 too"])
def test_trace_tries_ipv6_for_a_server_without_glue_whose_ipv4_is_dead(tree, more):
    tree.publish(f"far A 127.0.3.9\n{more}", delegated=DELEGATED + "other NS far.example\n")
    zone = tree.world.zone("_sip._udp SRV 0 0 1 ns", "other.com")
    tree.world.start(servers.nsd(tree.world.folder, {"other.com": zone}, tree.world.port, "::1"))
    got = tree.trace("_sip._udp.other.com", "--no-resolve", "--json")
    assert got["status"] == "ok" if more else "127.0.3.9" in got["reason"]
