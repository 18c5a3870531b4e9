"""What the probes make of scripted peers."""

import hashlib
import re
import ssl
import struct

import dns.flags
import pytest
import servers
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from scripted import Certificate, black_hole, listen, web

STREAM = b"<stream:stream xmlns='jabber:client' xmlns:stream='http://etherx.jabber.org/streams'>"
TLS = b" xmlns='urn:ietf:params:xml:ns:xmpp-tls'/>"
LDAP_RESULT = b"\x30\x0c\2\1\1\x78\7\x0a\1%c\4\0\4\0"
UPGRADES = {
    "xmpp-client": ["to='example.com'[^>]*>", STREAM + b"<stream:features><starttls" + TLS + b"</stream:features>",
                    "<starttls[^>]*>", b"<proceed" + TLS],
    "imap": [b"* OK\r\n", "STARTTLS\r\n", b"a OK\r\n"],
    "pop3": [b"+OK\r\n", "STLS\r\n", b"+OK\r\n"],
    "submission": [b"220 a\r\n", r"EHLO \[127.0.0.1]\r\n", b"250-a\r\n250 STARTTLS\r\n", "STARTTLS\r\n", b"220 go\r\n"],
    "sieve": [b'"STARTTLS"\r\nOK\r\n', "STARTTLS\r\n", b"OK\r\n"],
    "ldap": ["20037", LDAP_RESULT % 0],
}
SIP_OK = ["\r\n\r\n", b"SIP/2.0 200 OK\r\n\r\n"]
IMAP_OK = b"* OK\r\n"


def probe(world, label, port, *more, proto="tcp"):
    name = f"_{label}._{proto}"
    return world.offline(f"{name} SRV 0 0 {port} ns", name + ".example.com", "--probe", "--check", "--json",
                         "--connect-timeout", 0.7, "--ignore", "profile-rule", *more)


def verdict(got):
    return " ".join([p["result"] for probes in got.column("probes") for p in probes] + sorted(got.problems))


@pytest.mark.parametrize("label", UPGRADES)
def test_starttls_leads_to_the_certificate(world, label):
    good, bad = Certificate(world, "example.com", "ns.example.com"), Certificate(world, "other.example")
    got = probe(world, label, listen(world, *UPGRADES[label], good), *good.trust)
    seen = got.column("probes")[0][0]["certificate"]
    assert (verdict(got), seen["names"]) == ("up", ["example.com", "ns.example.com"])
    assert "Test" in seen["issuer"] and seen["not_after"].startswith(str(good.x509.not_valid_after.date()))
    got = probe(world, label, listen(world, *UPGRADES[label], bad), *bad.trust)
    assert (verdict(got), got.code) == (("up certificate", 0) if label == "ldap" else ("down certificate", 1))
    assert re.search("want .*example.com, and it names other.example", got.finding("certificate")["message"])


@pytest.mark.parametrize("label, steps, expected, words", [
    ("imap", [IMAP_OK, "\n", b"a BAD\r\n"], "up tls-not-offered", "a BAD"),
    ("ldap", ["20037", LDAP_RESULT % 2], "up", "without STARTTLS"),
    ("imap", [IMAP_OK, "\n", b"a OK\r\n* OK injected\r\n"], "down target-down", "bytes in the clear"),
    ("imap", [b"SSH-2.0-\x1b[2J\r\n"], "down target-down", "another protocol (it sends \\\"SSH-2.0-?[2J"),
    ("imap", [IMAP_OK + b"* flood\r\n" * 9000], "down target-down", "limit"),
    ("imap", [], "up target-silent", "does not answer"),
    ("imap", ["TLS", IMAP_OK], "down target-down", "expects TLS"),
    ("imaps", [IMAP_OK], "down target-down", "IMAP in the clear"),
    ("xmpp-server", [">", STREAM], "down target-down", "jabber:client, not jabber:server"),
    ("xmpp-client", [">", STREAM + b"<stream:error><host-unknown/>"], "down target-down", "add example.com to"),
    ("sip", ["\r\n\r\n", b"SIP/2.0 503 Busy\r\n"], "down target-down", "SIP 503"),
    ("sip", SIP_OK, "up", "SIP 200"),
    ("kerberos", ["krbtgt", b"\0\0\0\2\x7e\0"], "up", "KDC"),
    ("minecraft", ["ns.example.com", b"\4\0\2{}"], "up", "status"),
    ("minecraft", [], "up", "not-checked"),
    ("unknown", [], "up", "connected")])
def test_dialogues(world, label, steps, expected, words):
    certificate = Certificate(world, "example.com")
    got = probe(world, label, listen(world, *[certificate if s == "TLS" else s for s in steps]), *certificate.trust)
    assert verdict(got) == expected and words in got.out


@pytest.mark.parametrize("label, reply, expected", [
    ("ntp", lambda q: b"\x24\2" + bytes(22) + q[40:] + bytes(16), "up"),
    ("ntp", lambda q: b"\xe4\0" + bytes(22) + q[40:] + bytes(16), "down target-down"),
    ("ntp", lambda q: b"\x24\2" + bytes(46), "down target-down"),
    ("kerberos", lambda q: b"\x7e\0" if b"EXAMPLE.COM" in q else b"", "up"),
    ("turn", lambda q: b"\1\x13\0\x08" + q[4:20] + b"\0\x09\0\4\0\0\4\1", "up"),
    ("turn", lambda q: b"\1\x13\0\x08" + q[4:20] + b"\0\x09\0\4\0\0\4\0", "down target-down")])
def test_datagram_dialogues(world, label, reply, expected):
    port = world.start(servers.udp_server(("127.0.0.1", 0), lambda query, client: [reply(query)]))
    assert verdict(probe(world, label, port, proto="udp")) == expected


@pytest.mark.parametrize("label, name, up", [
    ("sips", "example.com", True), ("sips", "sip:example.com", True), ("sips", "ns.example.com", False),
    ("sips", "*.com", False), ("sips", "sip:alice@example.com", False),
    ("imaps", "example.com", True), ("imaps", "*.example.com", True), ("imaps", "_imaps.example.com", True),
    ("imaps", "_pop3s.example.com", False), ("ldaps", "ns.example.com", True), ("ldaps", "example.com", False),
    ("xmpps-client", "xmpp:example.com", True), ("xmpps-client", "ns.example.com", False)])
def test_whose_name_the_certificate_needs(world, label, name, up):
    steps = {"sips": SIP_OK, "imaps": [IMAP_OK], "ldaps": ["20037", LDAP_RESULT % 1],
             "xmpps-client": [">", STREAM + b"<stream:features/>"]}[label]
    certificate = Certificate(world, name)
    got = probe(world, label, listen(world, certificate, *steps), *certificate.trust)
    assert verdict(got) == ("up" if up else "down certificate")


@pytest.mark.parametrize("days, expected", [
    ((-80, 10), "up certificate-expiring"), ((-350, 15), "up"), ((-2, 4), "up"),
    ((-5.5, 0.5), "up certificate-expiring"),
    ((-90, -1), "down certificate"), ((1, 90), "down certificate")])
def test_the_dates_of_a_certificate(world, days, expected):
    certificate = Certificate(world, "example.com", days=days)
    assert verdict(probe(world, "imaps", listen(world, certificate, IMAP_OK), *certificate.trust)) == expected


def test_each_name_is_tried_as_the_server_name(world):
    default, own = Certificate(world, "provider.example"), Certificate(world, "ns.example.com")
    default.context.sni_callback = lambda conn, name, _: name == "ns.example.com" and setattr(conn, "context",
                                                                                              own.context) or None
    assert verdict(probe(world, "imaps", listen(world, default, IMAP_OK), *own.trust)) == "up"


@pytest.mark.parametrize("version", [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3])
def test_a_server_may_want_a_client_certificate(world, version):
    certificate = Certificate(world, "example.com")
    certificate.context.verify_mode, certificate.context.maximum_version = ssl.CERT_REQUIRED, version
    certificate.context.load_verify_locations(certificate.pem)
    assert verdict(probe(world, "sips", listen(world, certificate), *certificate.trust)) == "up"


@pytest.mark.parametrize("validated, matches, expected", [
    (True, True, "up"), (True, False, "down certificate"), (False, True, "down certificate")])
def test_dane(world, validated, matches, expected):
    def resolver(question):
        reply = question.relay()
        reply.flags |= dns.flags.AD * validated
        return reply

    certificate = Certificate(world, "nobody.example", days=(-9, -1))
    digest = hashlib.sha256(
        certificate.x509.public_key().public_bytes(Encoding.DER, PublicFormat.SubjectPublicKeyInfo)).hexdigest()
    port = listen(world, *UPGRADES["imap"], certificate)
    world.serve(f"_imap._tcp SRV 0 0 {port} ns\n_{port}._tcp.ns TLSA 3 1 1 {digest if matches else '0' * 64}")
    got = world.run(world.proxy(resolver).at, "_imap._tcp.example.com", "--probe", "--json")
    assert verdict(got) == expected and ("resolver" in got.out.split('"probes"')[1]) == validated
    assert (f"TLSA 3 1 1 {digest}" in got.out.lower().replace("tlsa", "TLSA")) == (not matches)


def test_one_dead_host_is_one_finding(world):
    port, dead = listen(world), servers.free_port()
    got = world.offline(f"_x._tcp SRV 0 0 {port} half\n_x._tcp SRV 0 0 {dead} gone\n_x._tcp SRV 0 0 {dead + 1} gone\n"
                        "half A 127.0.0.1\nhalf A 127.0.0.2\ngone A 127.0.0.3\ngone A 127.0.0.4",
                        "_x._tcp.example.com", "--probe", "--check", "--json")
    gone, half = sorted(f["message"] for f in got["findings"] if f["code"] == "target-down")
    assert gone.count("127.0.0.") == 4 and "127.0.0.1 is up" in half


def ber(tag, *parts):
    return struct.pack("!BBH", tag, 0x82, len(b"".join(parts))) + b"".join(parts)


@pytest.mark.parametrize("flags, expected", [(0x25, "up"), (0x24, "up profile-rule"), (None, "down target-down")])
def test_the_ldap_ping(world, flags, expected):
    names = b"\7example\3com\0\xc0\x18\2ns\xc0\x18\0\0\0\4Home\0\5Paris\0"
    value = ber(0x30, ber(4, b"netlogon"), ber(0x31, ber(4, struct.pack("<HHI", 23, 0, flags or 0), bytes(16), names)))
    reply = ber(0x30, b"\2\1\1", ber(0x64, ber(4), ber(0x30, value)) if flags else ber(0x65, b"\x0a\1\0"))
    port = listen(world, "20037", LDAP_RESULT % 2, port=servers.free_port())
    world.start(servers.udp_server(("127.0.0.1", port), lambda query, client: [reply] * (b"example.com" in query)))
    got = world.offline(f"_ldap._tcp.pdc._msdcs SRV 0 0 {port} ns", "--profile", "ad", "--role", "pdc", "example.com",
                        "--probe", "--json")
    assert verdict(got) == expected and got.column("probes")[0][0].get("site") == (flags and "Paris")


@pytest.mark.parametrize("page, expected", [
    ({"server_name": "example.com"}, "up"), ({"server_name": "other.example"}, "down target-down"),
    (404, "down target-down")])
def test_the_key_of_a_matrix_server(world, page, expected):
    certificate = Certificate(world, "example.com")
    port = web(world, certificate, {"/_matrix/key/v2/server": page})
    got = world.offline(f"_matrix-fed._tcp SRV 0 0 {port} ns", "--profile", "matrix", "example.com", "--probe",
                        "--json",
                        *certificate.trust)
    assert verdict(got) == expected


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
