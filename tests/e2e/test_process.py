"""srvq as a Unix process and as a client of the system's resolver settings."""

import os
import resource
import signal
import subprocess
import threading

import pytest
from conftest import ENV, HOSTS, SIP, TWO, TWO_TARGETS, plain_build_only

UNSHARE = ["unshare", "--map-root-user"]
needs_namespaces = pytest.mark.skipif(subprocess.run([*UNSHARE, "true"]).returncode != 0, reason="no user namespaces")


@pytest.mark.parametrize("text", [
    "mongodb+srv://a@example.com:sesame@db.example.com/", "mongodb+srv://a:x@sesame?y@db.example.com/",
    "mongodb+srv://a:sesame", "mongodb+srv//a:sesame@db.example.com", "xmpp:a:1/sesame@example.com",
    "mongodb+srv://db.example.com/?proxyPassword=a&sesame", "sip:a:sesame@example.com;transport=x",
    "@a:sesame@example.com:x", "--zone=ldap://a:sesame@example.com", "--profile=x://a:sesame@b", "a:sesame@b c",
    "https://example.com/?api_key=sesame", "https://example.com/?a=1&X-Amz-Signature=sesame",
    "https://example.com/#access_token=sesame", "https://sesame@example.com/", "https://sesame:x@example.com/",
    "nats://sesame@example.com:4222", "ldap://example.com/????bindname=a,x-password=sesame",
    "host=example.com password=sesame", "Pwd=sesame;Server=example.com", "mongodb+srv://a%3asesame@db.example.com",
    "sip:a@example.com;pass=sesame", "https://first.last:123/sesame@example.com"])
def test_no_part_of_a_secret_is_printed(world, text):
    for words in ([text], ["-f", "-"]):
        got = world.offline(TWO, *words, "--json", "-v", stdin=text)
        assert "sesame" not in got.out + got.err


@pytest.mark.parametrize("text", [
    "https://example.com:8443/@alice", "https://example.com:8443/a?to=b@example.net",
    "https://example.com/?monkey=1&bypass=2", "mongodb+srv://a@db.example.com/",
    "mongodb+srv://db.example.com/?authSource=a&tlsCertificateKeyFile=b", "ldap:///ou=key,dc=example,dc=com"])
def test_what_is_no_secret_is_shown_whole(world, text):
    got = world.offline(TWO, text, "--json").reports[0]
    assert got["query"] == text and got["name"].endswith("example.com.")


def test_parameters_behind_a_secret_still_count(world):
    records = "_sip._tcp SRV 0 0 5070 a\n" + TWO
    got = world.offline(records, "sip:a@example.com;x-key=sesame;transport=tcp", "--json").reports[0]
    assert got["query"] == "sip:a@example.com;x-key=***;transport=tcp" and got["order"][0]["port"] == 5070


@plain_build_only
def test_one_free_descriptor_is_enough(world):
    world.serve(TWO)
    for most in (4, 5, 6):
        got = world.run(SIP, "--targets", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (most, most)))
        assert sorted(got.lines) == sorted(TWO_TARGETS)


def test_a_failed_command_fails_with_sigchld_ignored(world):
    got = world.offline(TWO, SIP, "--exec", "false", preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN))
    assert got.code == 1


def held_lookup(world, *prefix, **options):
    """Returns srvq as it waits for its answer, and the event that lets the answer go."""
    world.serve(TWO)
    asked, go = threading.Event(), threading.Event()
    proxy = world.proxy(lambda q: asked.set() or go.wait(10) and q.relay())
    srvq = world.start(subprocess.Popen([*prefix, *world.command(proxy.at, SIP, "--check")], env=ENV,
                                        stdout=subprocess.DEVNULL, **options))
    asked.wait(10)
    return srvq, go


@pytest.mark.parametrize("number, inherited, status", [
    (signal.SIGINT, signal.SIG_IGN, 0), (signal.SIGTERM, signal.SIG_IGN, 0), (signal.SIGALRM, signal.SIG_IGN, 0),
    (signal.SIGALRM, signal.SIG_DFL, -signal.SIGALRM)], ids=str)
def test_signals_keep_their_inherited_meaning(world, number, inherited, status):
    srvq, go = held_lookup(world, preexec_fn=lambda: signal.signal(number, inherited))
    srvq.send_signal(number)
    go.set()
    assert srvq.wait() == status


@needs_namespaces
def test_process_1_fails_when_it_is_cancelled(world):
    srvq, go = held_lookup(world, *UNSHARE, "--pid", "--fork")
    with open(f"/proc/{srvq.pid}/task/{srvq.pid}/children") as children:
        os.kill(int(children.read()), signal.SIGTERM)
    assert srvq.wait() == 128 + signal.SIGTERM


@pytest.mark.parametrize("closing, words, status", [(">&-", [SIP], 2), ("<&- >&- 2>&-", [SIP], 2), ("2>&-", [SIP], 0),
                                                    ("<&-", ["-f", "-"], 2)], ids=str)
def test_closed_standard_descriptors(world, closing, words, status):
    world.serve(TWO)
    command = ["sh", "-c", f'exec "$@" {closing}', "sh", *world.command(*words)]
    assert subprocess.run(command, env=ENV, capture_output=True, timeout=20).returncode == status


def in_namespace(world, setup, *words):
    """With a host name, files and a network of its own. Nothing listens there, and nothing gets out."""
    command = [*UNSHARE, "--uts", "--mount", "--net", "sh", "-c", f'{setup} && exec "$@"', "sh", *words]
    return subprocess.run(list(map(str, command)), env=ENV, capture_output=True, text=True, timeout=20)


@needs_namespaces
def test_the_host_name_gives_the_search_list(world):
    words = world.command("--zone", world.zone(TWO), "+search", "_sip._udp", "--targets")
    assert in_namespace(world, "hostname box.example.com", *words).stdout.split() == TWO_TARGETS


@needs_namespaces
def test_damage_in_the_systems_resolv_conf_is_passed_over(world):
    conf = world.file("system.conf", b"# \0\0\0\n" + b"x" * 70000 + b"\nsearch example.com\n")
    words = [world.command()[0], "--zone", world.zone(TWO), "+search", "_sip._udp", "--targets"]
    assert in_namespace(world, f"mount --bind {conf} /etc/resolv.conf", *words).stdout.split() == TWO_TARGETS


@needs_namespaces
def test_a_servers_name_is_looked_up_within_the_deadline(world):
    os.mkfifo(world.folder / "hosts")  # Reading it never ends.
    words = world.command("@slow.example.com", "--deadline", 0.3, SIP)
    assert "deadline" in in_namespace(world, f"mount --bind {world.folder}/hosts /etc/hosts", *words).stderr


@needs_namespaces
def test_each_address_has_its_own_route(world):
    zone = world.zone("_sip._udp SRV 0 0 1 a\na A 192.0.2.1\na A 192.0.2.2")
    got = in_namespace(world, "ip link set lo up && ip address add 192.0.2.2/32 dev lo",
                       *world.command("--zone", zone, SIP, "--addresses"))
    assert got.stdout.split() == ["192.0.2.2:1", "192.0.2.1:1"]


@pytest.mark.parametrize("records, words", [
    ("_sip._udp 7 CNAME x\nx SRV 0 0 1 a", [SIP]),
    ('@ 7 NAPTR 1 1 "" "" "" more\nmore NAPTR 1 1 s SIP+D2U "" _sip._udp\n_sip._udp SRV 0 0 1 a', ["sip:example.com"]),
    ("www 7 CNAME a", ["_x._tcp.www.example.com", "--fallback", 80])], ids=["alias", "rule", "fallback"])
def test_an_entry_has_the_least_ttl_on_its_path(world, records, words):
    assert world.offline(records + HOSTS, *words, "--json").column("ttl") == [7]
