"""A script or a monitor is never told that all is well when it is not."""

import socket
import struct
import subprocess
import time

import pytest
import servers
from conftest import ENV, HOSTS, SIP, TWO, TWO_TARGETS, controller
from scripted import listen

X = "_x._tcp.example.com"


def targets(*ports):
    return "".join(f"_x._tcp SRV {rank} 0 {port} ns\n" for rank, port in enumerate(ports))


def successes(got):
    return [line.removeprefix("srvq_success") for line in got.lines if line.startswith("srvq_success")]


@pytest.mark.parametrize("words, code", [
    (["--connect", X], 7), (["--connect", "--check", X], 1), (["--connect", "--nagios", X], 2),
    (["--connect"], 7), (["--probe"], 7), (["--connect", "--check"], 1),
    (["--probe", "--check", "--ignore", "target-down", X], 7), (["--probe", "--check", "--ignore", "target-down"], 7),
    (["--probe", "--nagios", "--ignore", "target-down", X], 2)])
def test_a_dead_service_fails(world, words, code):
    assert world.offline(targets(servers.free_port()), *words).code == code
    assert world.offline(targets(listen(world)), *words).code == 0
    if "--nagios" not in words:
        (line,) = successes(world.offline(targets(servers.free_port()), *words, "--prometheus"))
        assert line.endswith(" 0")


def test_a_plugin_with_no_usable_target_is_critical(world):
    got = world.offline(TWO, SIP, "--nagios", "-6")
    assert got.code == 2 and got.out.startswith("SRV CRITICAL")


@pytest.mark.parametrize("words", [[SIP], [SIP, "--short"], [SIP, "--first"], [], [SIP, "--exec", "echo", "ran"]])
def test_min_targets(world, words):
    got = world.offline(TWO, "--min-targets", 3, *words)
    assert got.code == 7 and "ran" not in got.lines
    assert world.offline(TWO, "--min-targets", 2, *words).code == 0


def test_min_targets_with_connect_counts_what_was_not_found_down(world):
    up, down, ask = listen(world), servers.free_port(), [X, "--connect", "--min-targets", 2, "--json"]
    for more in [], ["--check"]:
        got = world.offline(targets(up, listen(world)), *ask, *more)
        assert (got.code, got.problems) == (0, set())
    got = world.offline(targets(down, up), *ask)
    assert (got.code, got.finding("too-few-targets")["layer"]) == (7, "service")


@pytest.mark.parametrize("form", [[], ["--targets"], ["--json"], ["--csv"], ["--exec", "echo", "ran"]])
def test_strict_prints_the_warning_that_it_fails_on(world, form):
    got = world.offline("_sip._udp SRV 0 0 0 a" + HOSTS, SIP, "--strict", *form)
    assert got.code == 1 and "port-zero" in got.out + got.err and "ran" not in got.lines
    assert world.offline(TWO, SIP, "--strict", *form).code == 0


def test_the_services_of_one_domain_are_told_apart(world):
    zone = "_xmpp-client._tcp SRV 0 0 5222 a\n_imaps._tcp SRV 0 0 993 a" + HOSTS
    asked = "".join(f"{word} example.com\n" for word in ("xmpp", "ldap", "imaps", "ldaps")) + "_imaps._tcp.example.com"
    assert successes(world.offline(zone, "-f", "-", "--prometheus", stdin=asked)) == [
        '{query="example.com",profile="xmpp"} 1', '{query="example.com",profile="ldap"} 0',
        '{query="example.com",name="_imaps._tcp.example.com"} 1',
        '{query="example.com",name="_ldaps._tcp.example.com"} 0', '{query="_imaps._tcp.example.com"} 1']
    reports = world.offline(zone, "-f", "-", "--json", stdin=asked).reports
    assert [report.get("profile") for report in reports] == ["xmpp", "ldap", None, None, None]


def test_short_leaves_out_what_it_says_it_skipped(world):
    up, down = listen(world), servers.free_port()
    got = world.offline(targets(down, up), X, "--probe", "--short")
    assert got.lines == [f"1 0 {up} ns.example.com."] and f"skipped ns.example.com:{down}" in got.err
    got = world.offline(targets(down), X, "--probe", "--short")
    assert (got.code, got.out) == (7, "")


def test_a_reset_during_an_upload_is_a_failure(world):
    def reset(conn, _):
        conn.recv(1000)
        conn.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        conn.close()

    port = world.start(servers.tcp_server(("127.0.0.1", 0), reset))
    got = world.offline(targets(port), X, "--stdio", stdin=b"x" * (16 << 20))
    assert got.code == 7 and "cut short" in got.err


@pytest.mark.private_network
def test_wait_outlasts_a_server_whose_name_is_still_to_come(world):
    world.serve(TWO)
    hosts, switch = world.file("hosts", ""), world.file("nsswitch.conf", "hosts: files\n")
    inside = ["unshare", "-m", "sh", "-ec",
              f'mount --bind {hosts} /etc/hosts; mount --bind {switch} /etc/nsswitch.conf; exec "$@"', "-",
              *world.command(f"@late.test:{world.port}", SIP, "--targets", "--wait")]
    done = subprocess.run([*inside, "0.05"], env=ENV, capture_output=True, text=True)
    assert done.returncode == 2 and "cannot find the server" in done.stderr
    with subprocess.Popen([*inside, "50"], env=ENV, stdout=subprocess.PIPE, text=True) as child:
        time.sleep(0.2)
        hosts.write_text("127.0.0.1 late.test\n")
        assert (child.stdout.read().split(), child.wait()) == (TWO_TARGETS, 0)


def test_an_option_without_effect_is_named_and_changes_nothing(world):
    got = world.offline(TWO, SIP, "--targets", "--tcp")
    assert (got.code, got.lines) == (0, TWO_TARGETS)
    assert got.err == "srvq: --tcp is ignored: the answers come from a file\n"


def test_the_schema_covers_encode(world):
    assert world.run("--encode", "x. 1 SRV 0 0 1 y.", "--json")["rdata"] == "000000000001017900"


def test_only_an_ignored_error_excuses_the_lack_of_a_target(world):
    assert world.offline(TWO, SIP, "--check", "-6", "--ignore", "port-zero").code == 7
    assert world.offline("_sip._udp SRV 0 0 5060 gone", SIP, "--check", "--ignore", "target-no-address").code == 0


def test_min_targets_counts_each_server_once_and_only_with_an_answer(world):
    zone = "_sip._udp SRV 1 0 5060 a\n_sip._udp SRV 2 0 5060 a" + HOSTS
    assert world.offline(zone, SIP, "--min-targets", 2).code == 7
    world.serve(TWO)
    failing = world.proxy(lambda q: q.refuse(2) if q.name == "b.example.com" else q.relay())
    assert [world.run(failing.at, SIP, "--min-targets", n).code for n in (1, 2)] == [0, 7]
    assert world.run(failing.at, SIP, "--min-targets", 2, "--no-resolve").code == 0


@pytest.mark.parametrize("words, state", [
    (["alice@gone.example.com"], "CRITICAL"), (["--discover", "gone.example.com"], "CRITICAL"),
    (["alice@a.example.com"], "WARNING"), (["--discover", "a.example.com", "--min-targets", 1], "CRITICAL"),
    (["alice@example.com"], "OK")])
def test_a_discovery_that_finds_nothing_is_not_ok(world, words, state):
    world.serve(TWO)
    assert world.run("--nagios", *words).out.startswith(f"SRV {state}")


def test_an_empty_list_meets_no_demand(world):
    empty = ["-f", world.file("empty", "")]
    for demand in ["--min-targets", 1], ["--expect", world.serve(TWO)]:
        got = world.run(*empty, *demand)
        assert got.code == 2 and "list is empty" in got.err
    assert world.run(*empty).code == 0


def test_every_file_of_expect_counts(world):
    served, other = world.serve(TWO), world.file("other.zone", f"{X}. SRV 0 0 1 a.example.com.\n")
    assert world.run("--expect", served).code == 0
    assert world.run("--expect", other, "--expect", served).code == 1


def test_a_plugin_says_if_nothing_could_be_probed(world):
    got = world.offline("_x._udp SRV 0 0 1 ns", "_x._udp.example.com", "--nagios", "--probe")
    assert "no target could be probed" in got.out
    assert "probed" not in world.offline(targets(listen(world)), X, "--nagios", "--probe").out


@pytest.mark.parametrize("rcode, code", [(2, 7), (5, 0)], ids=["fails", "not responsible"])
def test_a_check_needs_an_address_for_one_target(world, rcode, code):
    world.serve("_sip._udp SRV 0 0 5060 a.example.net.")
    proxy = world.proxy(lambda q: q.refuse(rcode) if q.name.endswith(".net") else q.relay())
    assert world.run(proxy.at, "--check", "--no-authority", SIP).code == code


def test_a_missing_role_fails_though_other_roles_are_there(world):
    zone = controller("ns")
    codes = [world.offline(zone, "--nagios", "ad", "example.com", "--role", role).code for role in ("dc", "gc")]
    assert codes == [0, 2]
