"""Selection, fallback, connecting, probing and running commands."""

import os
import pty
import resource
import signal

import pytest
import servers
from conftest import HOSTS, SIP, TWO

SERVICE = "_x._tcp.example.com"


def listener(world, host="127.0.0.1"):
    return world.start(servers.tcp_server((host, 0), lambda conn, client: None))


def test_selection_skips_what_is_unusable(world):
    zone = "_x._tcp SRV 1 9 1 gone\n_x._tcp SRV 2 1 2 a\n_x._tcp SRV 2 1 2 b\n_x._tcp SRV 3 0 3 c" + HOSTS
    assert world.offline(zone, SERVICE, "-1", "--json").column("rank") == [2]
    assert world.offline(zone, SERVICE, "--one-per-priority", "--json").column("port") == [2, 3]


@pytest.mark.parametrize("records, more, code, lines", [
    ("@ A 192.0.2.9\n@ AAAA 2001:db8::9", ["--fallback-family", 4], 0, ["192.0.2.9:80"]),
    ("@ A 192.0.2.9", ["-6"], 3, []), ("_x._tcp TXT x", [], 5, []),
    ("@ A 192.0.2.9\n_x._tcp SRV 0 0 0 .", [], 4, []), ("@ A 192.0.2.9\n_x._tcp SRV 0 0 1 gone", [], 7, [])])
def test_fallback(world, records, more, code, lines):
    got = world.offline(records, SERVICE, "--fallback", 80, "--addresses", *more)
    assert (got.code, got.lines) == (code, lines)


@pytest.mark.parametrize("failing, status", [("SRV", "ok"), ("A", "nxdomain")])
def test_a_failure_around_a_fallback_is_told(world, failing, status):
    world.serve("@ A 192.0.2.9")
    proxy = world.proxy(lambda q: q.refuse(2) if q.type == failing else q.relay())
    got = world.run(proxy.at, SERVICE, "--fallback", 80, "--json")
    assert (got["status"], got.problems) == (status, {"lookup-failed"})


def test_connect_and_probe(world):
    port, closed = listener(world, "127.0.0.3"), servers.free_port()
    zone = (f"_x._tcp SRV 1 0 1 gone\n_x._tcp SRV 2 0 {closed} two\n_x._tcp SRV 3 0 {port} two\ntwo A 127.0.0.2\n"
            "two A 127.0.0.3")
    for mode in ("--connect", "--probe"):
        assert world.offline(zone, SERVICE, mode, "--addresses").lines == [f"127.0.0.3:{port}"]
        assert "up: connected" in world.offline(zone, SERVICE, mode).out
        assert world.offline(zone.replace(str(port), str(closed + 1)), SERVICE, mode).code == 7
    probes = world.offline(zone, SERVICE, "--probe", "--json").column("probes")
    assert [[p["result"] for p in entry] for entry in probes] == [[], ["down", "down"], ["down", "up"]]


@pytest.mark.parametrize("service, reply, result", [
    ("sip", lambda data, _: [b"SIP/2.0 405 No\r\n\r\n"] * data.startswith(b"OPTIONS sip:"), "up"),
    ("stun", lambda data, _: [b"\1\1" + data[2:]], "up"), ("turn", lambda data, _: [data], "down"),
    ("sip", lambda data, _: [], "down"), ("game", lambda data, _: [data], "not-tested")])
def test_udp_probes(world, service, reply, result):
    port = world.start(servers.udp_server(("127.0.0.1", 0), reply))
    ask = [f"_{service}._udp SRV 0 0 {port} ns", service, "udp", "example.com", "--connect-timeout",
           0.2 if result == "down" else 9]
    assert world.offline(*ask, "--probe", "--json").column("probes")[0][0]["result"] == result
    assert world.offline(*ask, "--connect").code == {"up": 0, "down": 7, "not-tested": 2}[result]


def test_thousands_of_probes_with_few_descriptors(world):
    zone = f'$GENERATE 1-2000 _x._tcp SRV "$ 0 {servers.free_port()} ns"'
    got = world.offline(zone, SERVICE, "--probe", "--csv", "--check",
                        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32)))
    assert "refused" in got.out and got.code == 1
    got = world.offline(zone, SERVICE, "--probe", "--targets",
                        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32)))
    assert got.err.count("refused") == 2000


@pytest.mark.parametrize("more, script, code, runs", [
    ([], "exit 3", 3, 2), (["--retry-on", "7,8"], "exit 3", 3, 1),
    (["--retry-on", "3"], "test {port} = 5062 || exit 3", 0, 2),
    ([], "kill -9 $$", 137, 1)])
def test_exec(world, more, script, code, runs):
    got = world.offline(TWO + r"_sip._udp SRV 0 0 1 \;id", SIP, *more, "--exec", "sh", "-c", f'echo "$0"; {script}',
                        '{"a":{"b":"{host}"}}')
    assert (got.code, got.err) == (code, "")
    assert got.lines == ['{"a":{"b":"a.example.com"}}', '{"a":{"b":"b.example.com"}}'][:runs]


def test_a_command_that_cannot_start(world):
    got = world.offline(TWO, SIP, "--exec", "./missing")
    assert got.code == 127 and got.err.count("missing") == 1


def test_the_command_has_the_terminal_and_no_socket(world):
    world.serve(f"_x._tcp SRV 0 0 {listener(world)} ns")
    ours, theirs = pty.openpty()
    script = ('test -t 0 && read -r word && echo "$word" && '
              'for n in 3 4 5 6 7 8 9; do test ! -e /dev/fd/$n || exit 1; done')
    child = world.spawn(SERVICE, "--tcp", "--connect", "--exec", "sh", "-c", script, stdin=theirs)
    os.write(ours, b"typed\n")
    assert (child.communicate(timeout=30)[0], child.returncode) == ("typed\n", 0)
    os.close(ours)
    os.close(theirs)


def test_a_signal_reaches_the_command_and_ends_the_loop(world):
    child = world.spawn("--zone", world.zone(TWO), SIP, "--exec", "sh", "-c", "echo {port}; exec sleep 100")
    assert child.stdout.readline() == "5061\n"
    child.terminate()
    assert (child.communicate(timeout=30)[0], child.returncode) == ("", -signal.SIGTERM)
