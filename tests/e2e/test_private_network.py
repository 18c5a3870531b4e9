"""What needs a fixed low port or a missing route. Each test runs in a network namespace of its own."""

import subprocess

import pytest
from lan import Lan, ip
from scripted import Certificate, homeserver, listen, web
from test_probe import verdict

pytestmark = pytest.mark.private_network
FILE, KEY = "/.well-known/matrix/server", homeserver()
MATRIX = "@ A 127.0.0.1\nhs A 127.0.0.2\n_matrix-fed._tcp SRV 0 0 8448 ns\n_matrix-fed._tcp.hs SRV 0 0 8449 hs\n"


def test_a_missing_route_is_not_the_targets_fault(world):
    zone = f"_x._tcp SRV 0 0 {listen(world)} ns\nns AAAA 2001:db8::1"
    assert verdict(world.offline(zone, "_x._tcp.example.com", "--probe", "--check", "--json")) == "up not-tested"
    assert world.offline(zone, "_x._tcp.example.com", "--probe", "--nagios").code == 0


@pytest.mark.parametrize("page, route, words", [
    ({"m.server": "hs.example.com:444"}, "tls/hs:444", "never use _matrix-fed._tcp.hs.example.com"),
    ({"m.server": "hs.example.com"}, "tls/hs:8449", "never use _matrix-fed._tcp.example.com"),
    ({"m.server": "example.com"}, "tls/ns:8448", None),
    ("https://example.com/moved", "tls/127.0.0.9:8448", "never use"),
    (404, "tls/ns:8448", None),
    (b"<html>", "tls/ns:8448", "not JSON"),
    ({"m.server": "https://hs.example.com/"}, "tls/ns:8448", "not HOST or HOST:PORT"),
    (b" " * 100_000, "tls/ns:8448", "is broken"),
    ("http://example.com/moved", "tls/ns:8448", "is broken"),
    (FILE, "tls/ns:8448", "is broken")], ids=range(10))
def test_matrix_delegation(world, page, route, words):
    certificate = Certificate(world, "example.com")
    web(world, certificate, {FILE: page, "/moved": {"m.server": "127.0.0.9"}}, port=443)
    got = world.offline(MATRIX, "--profile", "matrix", "example.com", "--well-known", "--check", "--json",
                        *certificate.trust, env={"https_proxy": "http://127.0.0.1:1"})
    assert (got.route, got.problems) == (route, {"profile-rule"} if words else set())
    assert words is None or words in got.out


def test_a_probe_follows_the_delegation_and_wants_its_name(world):
    front, back = Certificate(world, "example.com"), Certificate(world, "hs.example.com")
    web(world, front, {FILE: {"m.server": "hs.example.com:8443"}}, port=443)
    web(world, back, KEY, host="127.0.0.2", port=8443)
    got = world.offline("@ A 127.0.0.1\nhs A 127.0.0.2", "--profile", "matrix", "example.com", "--probe", "--json",
                        *back.trust)
    assert (got.route, verdict(got)) == ("tls/hs:8443", "up")


@pytest.mark.parametrize("server, words", [("hs.example.com", "write it as hs.example.com:443"),
                                           ("typo.example.com:443", "correct the name in that file")])
def test_a_delegation_that_leads_nowhere(world, server, words):
    certificate = Certificate(world, "example.com", "hs.example.com")
    web(world, certificate, {FILE: {"m.server": server}}, port=443)
    web(world, certificate, KEY, host="127.0.0.2", port=443)
    got = world.offline("@ A 127.0.0.1\nhs A 127.0.0.2", "matrix", "example.com", "--probe", "--check", "--json",
                        *certificate.trust)
    (error,) = [f for f in got["findings"] if f["severity"] == "error"]
    assert words in error["fix"] and "_matrix-fed._tcp.example.com" not in str(got["findings"])


@pytest.mark.parametrize("address, expected", [("2001:db8:f::1", "down target-down"), ("2001:db8:e::1", "not-tested")],
                         ids=["prohibited", "no route"])
def test_what_a_router_says_of_an_ipv6_address(world, address, expected):
    router = Lan(world).host("2001:db8::2/64")
    subprocess.run([*router.enter, "sh", "-c", "echo 1 >/proc/sys/net/ipv6/conf/all/forwarding"], check=True)
    ip("route add prohibit 2001:db8:f::/64\n", *router.enter)
    ip("route add 2001:db8::/32 via 2001:db8::2\n")
    got = world.offline(f"_x._tcp SRV 0 0 7000 a\na AAAA {address}", "_x._tcp.example.com", "--probe", "--json",
                        "--connect-timeout", 20)
    assert verdict(got) == expected
