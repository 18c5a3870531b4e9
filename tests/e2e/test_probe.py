"""What the probes make of scripted peers."""

import re
import struct

import pytest
import servers
from scripted import HANG_UP, Certificate, black_hole, homeserver, listen, minecraft_router, web

STREAM = b"<stream:stream xmlns='jabber:client' xmlns:stream='http://etherx.jabber.org/streams'>"
TLS = b" xmlns='urn:ietf:params:xml:ns:xmpp-tls'/>"
LDAP_RESULT = b"\x30\x0c\2\1\1\x78\7\x0a\1%c\4\0\4\0"
LDAP_DONE = LDAP_RESULT.replace(b"\x78", b"\x65")
UPGRADES = {
    "xmpp-client": ["to='example.com'[^>]*>", STREAM + b"<stream:features><starttls" + TLS + b"</stream:features>",
                    "<starttls[^>]*>", b"<proceed" + TLS],
    "imap": [b"* OK\r\n", "STARTTLS\r\n", b"a OK\r\n"],
    "pop3": [b"+OK\r\n", "STLS\r\n", b"+OK\r\n"],
    "submission": [b"220 a\r\n", r"EHLO \[127.0.0.1]\r\n", b"250-a\r\n250 STARTTLS\r\n", "STARTTLS\r\n", b"220 go\r\n"],
    "sieve": [b'"STARTTLS"\r\nOK\r\n', "STARTTLS\r\n", b"OK\r\n"],
    "ldap": ["20037", LDAP_RESULT % 0],
}
AFTER_TLS = {
    "xmpp-client": ["to='example.com'[^>]*>", STREAM + b"<stream:features/>"],
    "imap": ["b CAPABILITY\r\n", b"* CAPABILITY IMAP4rev2\r\nb OK\r\n"],
    "pop3": ["CAPA\r\n", b"+OK\r\nUSER\r\n.\r\n"],
    "submission": ["EHLO.*\n", b"250-a\r\n250 AUTH PLAIN\r\n"],
    "sieve": [b'"SASL" "PLAIN"\r\nOK\r\n'],
    "ldap": ["supportedLDAPVersion", LDAP_DONE % 0],
}
SIP_OK = ["\r\n\r\n", b"SIP/2.0 200 OK\r\n\r\n"]
IMAP_OK = b"* OK\r\n"


def probe(world, label, port, *more, proto="tcp", patience=20):
    """After a failure, --check would try the usual port too, so that needs a private network."""
    name = f"_{label}._{proto}"
    return world.offline(f"{name} SRV 0 0 {port} ns", name + ".example.com", "--probe", "--json",
                         "--connect-timeout", patience, "--ignore", "profile-rule", *more)


def verdict(got):
    return " ".join([p["result"] for probes in got.column("probes") for p in probes] + sorted(got.problems))


@pytest.mark.parametrize("label", UPGRADES)
def test_starttls_leads_to_the_certificate(world, label):
    good, bad = Certificate(world, "example.com", "ns.example.com"), Certificate(world, "other.example")
    got = probe(world, label, listen(world, *UPGRADES[label], good, *AFTER_TLS[label]), *good.trust)
    seen = got.column("probes")[0][0]["certificate"]
    assert (verdict(got), seen["names"]) == ("up", ["example.com", "ns.example.com"])
    assert "Test" in seen["issuer"] and seen["not_after"].startswith(str(good.x509.not_valid_after.date()))
    got = probe(world, label, listen(world, *UPGRADES[label], bad, *AFTER_TLS[label]), *bad.trust, "--check")
    assert (verdict(got), got.code) == (("up certificate", 0) if label == "ldap" else ("down certificate", 1))
    assert re.search("want .*example.com, and it names other.example.* the service works",
                     got.finding("certificate")["message"])


@pytest.mark.parametrize("label", UPGRADES)
def test_a_server_that_dies_after_starttls_is_down(world, label):
    certificate = Certificate(world, "example.com", "ns.example.com")
    got = probe(world, label, listen(world, *UPGRADES[label], certificate, HANG_UP), *certificate.trust)
    assert verdict(got) == "down target-down" and "after STARTTLS" in got.finding("target-down")["message"]


@pytest.mark.parametrize("label, steps", [
    ("imap", []), ("sip", [HANG_UP]), ("imaps", []), ("imaps", [HANG_UP]), ("imaps", ["TLS"]), ("amqps", []),
    ("mumble", []), ("ldap", []), ("caldavs", ["TLS"])])
def test_silence_is_down_where_an_answer_is_owed(world, label, steps):
    certificate = Certificate(world, "example.com", "ns.example.com")
    port = listen(world, *[certificate if s == "TLS" else s for s in steps])
    got = probe(world, label, port, *certificate.trust, patience=0.5)
    assert verdict(got) == "down target-down" and "--connect-timeout" in got.finding("target-down")["fix"]


def test_ldap_that_fails_only_on_starttls_stays_up(world):
    port = listen(world, lambda request: LDAP_DONE % 0 if b"objectClass" in request else b"", HANG_UP)
    got = probe(world, "ldap", port)
    assert verdict(got) == "up certificate" and "works without TLS" in got.out


@pytest.mark.parametrize("label, steps, expected, words", [
    ("imap", [IMAP_OK, "\n", b"a BAD\r\n"], "up tls-not-offered", "a BAD"),
    ("ldap", ["20037", LDAP_RESULT % 2], "up", "without STARTTLS"),
    ("imap", [IMAP_OK, "\n", b"a OK\r\n* OK injected\r\n"], "down target-down", "more bytes in the clear"),
    ("imap", [b"SSH-2.0-\x1b[2J\r\n"], "down target-down", "another protocol (it sends \\\"SSH-2.0-?[2J"),
    ("imap", [IMAP_OK + b"* flood\r\n" * 9000], "down target-down", "limit"),
    ("ldaps", ["TLS", "Version", LDAP_DONE % 52], "down target-down", "unavailable"),
    ("ldaps", ["TLS", "Version", LDAP_DONE % 50], "up", "LDAP, TLS verified"),
    ("submissions", ["TLS", b"220 a\r\n", "EHLO.*\n", b"421 no\r\n"], "down target-down", "421 no"),
    ("mumble", ["TLS", "srvq", bytes(6)], "up", "Mumble"),
    ("imap", ["TLS", IMAP_OK], "down target-down", "expects TLS"),
    ("imaps", [IMAP_OK], "down target-down", "IMAP in the clear"),
    ("xmpp-server", [">", STREAM], "down target-down", "jabber:client, not jabber:server"),
    ("xmpp-client", [">", STREAM + b"<stream:error><host-unknown/>"], "down target-down", "add example.com to"),
    ("sip", ["\r\n\r\n", b"SIP/2.0 503 Busy\r\n"], "down target-down", "SIP 503"),
    ("sip", SIP_OK, "up", "SIP 200"),
    ("kerberos", ["krbtgt", b"\0\0\0\2\x7e\0"], "up", "KDC"),
    ("minecraft", ["example.com", b"\4\0\2{}"], "up", "status"),
    ("minecraft", [], "up", "not-checked"),
    ("unknown", [], "up", "connected")])
def test_dialogues(world, label, steps, expected, words):
    certificate = Certificate(world, "example.com", "ns.example.com")
    port = listen(world, *[certificate if s == "TLS" else s for s in steps])
    got = probe(world, label, port, *certificate.trust, patience=2 if words in ("expects TLS", "not-checked") else 20)
    assert verdict(got) == expected and words in got.out


@pytest.mark.parametrize("label, reply, expected", [
    ("ntp", lambda q: b"\x24\2" + bytes(22) + q[40:] + bytes(16), "up"),
    ("ntp", lambda q: b"\xe4\0" + bytes(22) + q[40:] + bytes(16), "down target-down"),
    ("ntp", lambda q: b"\x24\2" + bytes(46), "down target-down"),
    ("kerberos", lambda q: b"\x7e\0" if b"EXAMPLE.COM" in q else b"", "up"),
    ("ts3", lambda q: b"TS3INIT1\0\x65\x88\1" + bytes(20) if len(q) == 34 else b"", "up"),
    ("ts3", lambda q: b"", "not-tested"),
    ("turn", lambda q: b"\1\x13\0\x08" + q[4:20] + b"\0\x09\0\4\0\0\4\1", "up"),
    ("turn", lambda q: b"\1\x13\0\x08" + q[4:20] + b"\0\x09\0\4\0\0\4\0", "down target-down")])
def test_datagram_dialogues(world, label, reply, expected):
    port = world.start(servers.udp_server(("127.0.0.1", 0), lambda query, client: [reply(query)]))
    assert verdict(probe(world, label, port, proto="udp", patience=20 if expected == "up" else 0.7)) == expected


def test_one_dead_host_is_one_finding(world):
    port, dead = listen(world), servers.free_port()
    got = world.offline(f"_x._tcp SRV 0 0 {port} half\n_x._tcp SRV 0 0 {dead} gone\n_x._tcp SRV 0 0 {dead + 1} gone\n"
                        "half A 127.0.0.1\nhalf A 127.0.0.2\ngone A 127.0.0.3\ngone A 127.0.0.4",
                        "_x._tcp.example.com", "--probe", "--check", "--json")
    gone, half = sorted(f["message"] for f in got["findings"] if f["code"] == "target-down")
    assert gone.count("127.0.0.") == 4 and "127.0.0.1 is up" in half


def ber(tag, *parts):
    return struct.pack("!BBH", tag, 0x82, len(b"".join(parts))) + b"".join(parts)


def ping_reply(flags):
    names = b"\7example\3com\0\xc0\x18\2ns\xc0\x18\0\0\0\4Home\0\5Paris\0"
    value = ber(0x30, ber(4, b"netlogon"), ber(0x31, ber(4, struct.pack("<HHI", 23, 0, flags or 0), bytes(16), names)))
    return ber(0x30, b"\2\1\1", ber(0x64, ber(4), ber(0x30, value)) if flags else ber(0x65, b"\x0a\1\0"))


@pytest.mark.parametrize("flags, expected", [(0x25, "up"), (0x24, "up profile-rule"), (None, "down target-down")])
def test_the_ldap_ping(world, flags, expected):
    reply = ping_reply(flags)
    port = listen(world, "20037", LDAP_RESULT % 2, port=servers.free_port())
    world.start(servers.udp_server(("127.0.0.1", port), lambda query, client: [reply] * (b"example.com" in query)))
    got = world.offline(f"_ldap._tcp.pdc._msdcs SRV 0 0 {port} ns", "--profile", "ad", "--role", "pdc", "example.com",
                        "--probe", "--json")
    assert verdict(got) == expected and got.column("probes")[0][0].get("site") == (flags and "Paris")


@pytest.mark.parametrize("tcp_ping, detail", [(True, "only over TCP"), (False, "LDAP without STARTTLS")])
def test_a_controller_must_answer_the_ping_over_udp(world, tcp_ping, detail):
    port = listen(world, lambda request: LDAP_RESULT % 2 if b"20037" in request else ping_reply(0x25) * tcp_ping,
                  port=servers.free_port())
    got = world.offline(f"_ldap._tcp.dc._msdcs SRV 0 0 {port} ns", "--profile", "ad", "example.com", "--probe",
                        "--json", "--connect-timeout", 20 if tcp_ping else 2)
    assert verdict(got) == "up target-silent" and detail in got.column("probes")[0][0]["detail"]


@pytest.mark.parametrize("pages, words", [
    (homeserver(), None), (homeserver("other.example"), "not of example.com"), ({}, "404 under /_matrix/key"),
    ({}, "the virtual host for example.com "),
    (homeserver() | {"/_matrix/federation/v1/version": b"<html>"}, "200 under /_matrix/federation")])
def test_a_matrix_server_gives_its_key_and_version(world, pages, words):
    certificate = Certificate(world, "example.com")
    got = world.offline(f"_matrix-fed._tcp SRV 0 0 {web(world, certificate, pages)} ns", "--profile", "matrix",
                        "example.com", "--probe", "--json", *certificate.trust)
    assert verdict(got) == ("down target-down" if words else "up") and (words or "") in got.out


@pytest.mark.parametrize("label, txt, pages, words", [
    ("caldavs", "", {"/.well-known/caldav": lambda head: 401 if re.match("(?s)PROPFIND.*Depth: 0", head) else 404},
     None),
    ("caldav", "", {"/.well-known/caldav": "/dav/", "/dav/": 207}, None),
    ("carddavs", "path=/dav/", {"/dav/": 401}, None),
    ("autodiscover", "", {"/Autodiscover/Autodiscover.xml": lambda head: 200 if "POST" in head else 404}, None),
    ("caldavs", "", {"/.well-known/caldav": b"<html>"}, "200 for /.well-known/caldav"),
    ("carddavs", "path=/old/", {}, "404 for /old/"),
    ("autodiscover", "", {"/Autodiscover/Autodiscover.xml": 405}, None),
    ("caldavs", "", {}, "404 for /.well-known/caldav"),
    ("caldavs", "", {"/.well-known/caldav": "/dav/", "/dav/": 502}, "502 for /dav/"),
    ("caldavs", "", {"/.well-known/caldav": "/.well-known/caldav"}, "more redirects"),
    ("caldavs", "", {"/.well-known/caldav": 405}, "405"),
    ("autodiscover", "", {}, "404 for /Autodiscover")])
def test_a_service_at_a_path_is_requested(world, label, txt, pages, words):
    certificate, name = Certificate(world, "ns.example.com"), f"_{label}._tcp"
    port = web(world, None if label == "caldav" else certificate, pages)
    got = world.offline(f'{name} SRV 0 0 {port} ns\n{name} TXT "{txt}"', f"{name}.example.com", "--probe", "--json",
                        "--ignore", "profile-rule", *certificate.trust)
    assert verdict(got) == ("down target-down" if words else "up") and (words or "HTTP status") in got.out


@pytest.mark.parametrize("txt, page, code, words", [
    ("", "https://elsewhere.invalid/", "not-checked", "elsewhere.invalid/, which srvq has not followed"),
    ("", 400, "not-checked", "400"), ("", "http://ns.example.com:8080/", "tls-not-offered", "http://ns"),
    ("path=/old/", 401, "target-silent", "404 for /old/")])
def test_a_dav_server_that_is_up_but_not_proven_sound(world, txt, page, code, words):
    certificate = Certificate(world, "ns.example.com")
    port = web(world, certificate, {"/.well-known/caldav": page})
    got = world.offline(f'_caldavs._tcp SRV 0 0 {port} ns\n_caldavs._tcp TXT "{txt}"', "caldav", "example.com",
                        "--probe", "--json", *certificate.trust)
    assert (got.code, got.codes) == (0, {code}) and words in got.finding(code)["message"]


@pytest.mark.parametrize("names, words", [
    (["example.com", "ns.example.com"], None), (["example.com"], "not for ns.example.com, which the game sends when"),
    (["ns.example.com"], "not for example.com, which the game sends for its list")])
def test_a_minecraft_router_needs_both_names(world, names, words):
    got = probe(world, "minecraft", world.start(servers.tcp_server(("127.0.0.1", 0), minecraft_router(*names))))
    assert verdict(got) == ("up target-silent" if words else "up") and (words or "") in got.out


@pytest.mark.parametrize("alpn, answers, expected", [
    ("alpn=h3,h2", True, "up"), ("alpn=h3,h2", False, "up target-silent"), ("alpn=h2", False, "up"),
    ("alpn=h3 no-default-alpn", True, "up"), ("alpn=h3 no-default-alpn", False, "not-tested target-silent")])
def test_h3_is_tested_by_version_negotiation(world, alpn, answers, expected):
    def negotiate(packet, client):
        return [b"\x80" + bytes(4) + packet[14:23] + packet[5:14] + b"\0\0\0\1"] * (answers and len(packet) >= 1200)

    certificate = Certificate(world, "example.com")
    port = listen(world, certificate, port=servers.free_port())
    world.start(servers.udp_server(("127.0.0.1", port), negotiate))
    got = world.offline(f"_{port}._https HTTPS 1 example.com. {alpn}\n@ A 127.0.0.1", f"https://example.com:{port}",
                        "--probe", "--json", "--connect-timeout", 20 if answers else 2,
                        "--ignore", "svcb-parameters", *certificate.trust)
    assert " ".join([got.column("probes")[0][0]["result"], *got.problems]) == expected


def test_an_address_is_visited_once_however_many_sets_list_it(world):
    requests = []
    port = listen(world, lambda request: requests.append(request) or LDAP_RESULT % 2)
    zone = "".join(f"_ldap._tcp.d{i} SRV 0 0 {port} ns\n" for i in range(300))
    got = world.offline(zone, "-f", "-", "--probe", "--targets",
                        stdin="".join(f"_ldap._tcp.d{i}.example.com\n" for i in range(300)))
    assert (len(got.lines), len(requests)) == (300, 1)


def test_each_round_of_a_wait_probes_anew(world):
    greetings = [b"* BYE starting\r\n", b"* PREAUTH\r\n"]
    port = world.start(servers.tcp_server(("127.0.0.1", 0), lambda conn, client: conn.sendall(greetings.pop(0))))
    got = world.offline(f"_imap._tcp SRV 0 0 {port} ns", "_imap._tcp.example.com", "--probe", "--wait", 20)
    assert (got.code, greetings) == (0, [])


@pytest.mark.parametrize("label, steps, goodbye", [
    ("submission", [b"220 a\r\n", "\n", b"250 a\r\n"], b"QUIT\r\n"), ("imap", [b"* PREAUTH\r\n"], b"c LOGOUT\r\n"),
    ("xmpp-client", ["'1.0'>", STREAM + b"<stream:features/>"], b"</stream:stream>"),
    ("ldap", ["20037", LDAP_RESULT % 2], b"\x30\5\2\1\3\x42\0")])
def test_a_probe_says_goodbye(world, label, steps, goodbye):
    heard = []
    probe(world, label, listen(world, *steps, lambda words: heard.append(words) or b"bye\r\n"))
    assert heard == [goodbye]


def test_a_race_passes_black_holes_and_keeps_the_order(world):
    ports = [world.start(black_hole()), world.start(black_hole()), listen(world), listen(world)]
    got = world.offline("\n".join(f"_x._tcp SRV {i} 0 {port} ns" for i, port in enumerate(ports)),
                        "_x._tcp.example.com",
                        "--connect", "--race", "--connect-timeout", 3600, "--format", "{port}")
    assert got.lines == [str(ports[2])]


def test_stdio_relays_both_ways_at_once_and_closes_half(world):
    def echo(conn, client):
        while data := conn.recv(65536):
            conn.sendall(data)
        conn.sendall(b"end")

    port, text = world.start(servers.tcp_server(("127.0.0.1", 0), echo)), "0123456789" * 800_000
    got = world.offline("@ A 127.0.0.1", "--stdio", "--fallback", port, "_x._tcp.example.com", stdin=text)
    assert (got.code, got.out == text + "end") == (0, True)
    got = world.offline(f"_x._tcp SRV 0 0 {servers.free_port()} ns", "--stdio", "_x._tcp.example.com")
    assert (got.code, got.out) == (7, "") and "refused" in got.err


@pytest.mark.private_network
@pytest.mark.parametrize("addresses, known", [
    ("@ A 127.0.0.1", True), ("@ A 127.0.0.1\n@ AAAA 2001:db8::1", False), ("@ A 127.0.0.2\n@ AAAA ::1", False)],
    ids=["refused", "no route", "slow"])
def test_a_page_is_absent_only_if_every_address_refuses(world, addresses, known):
    listen(world, host="127.0.0.2", port=443)
    got = world.offline(addresses, "matrix", "example.com", "--well-known", "--json", "--connect-timeout", 0.5)
    assert ("there is no https" in got.out, "was not fetched" in got.out) == (known, not known)
