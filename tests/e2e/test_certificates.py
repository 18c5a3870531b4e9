"""Certificates are judged as each protocol's clients judge them."""

import hashlib
import ssl

import dns.flags
import pytest
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from scripted import Certificate, listen, web
from test_probe import AFTER_TLS, IMAP_OK, SIP_OK, UPGRADES, probe, verdict

OVER_TLS = {"sips": SIP_OK, "imaps": [IMAP_OK], "ldaps": AFTER_TLS["ldap"], "xmpps-client": AFTER_TLS["xmpp-client"]}


@pytest.mark.parametrize("label, name, up", [
    ("sips", "example.com", True), ("sips", "sip:example.com", True), ("sips", "ns.example.com", False),
    ("sips", "*.com", False), ("sips", "sip:alice@example.com", False),
    ("imaps", "example.com", True), ("imaps", "*.example.com", True), ("imaps", "_imaps.example.com", True),
    ("imaps", "_pop3s.example.com", False), ("ldaps", "ns.example.com", True), ("ldaps", "example.com", False),
    ("ldaps", "_ldaps.example.com", False),
    ("xmpps-client", "xmpp:example.com", True), ("xmpps-client", "ns.example.com", False),
    ("etcd-client-ssl", "example.com", True), ("etcd-client-ssl", "ns.example.com", False),
    ("etcd-server-ssl", "ns.example.com", True), ("jmap", "ns.example.com", True), ("jmap", "example.com", False),
    ("radiustls", "realm:example.com", True), ("radiustls", "realm:*.com", True),
    ("radiustls", "realm:*.example.com", False), ("radiustls", "xmpp:example.com", False)])
def test_whose_name_the_certificate_needs(world, label, name, up):
    certificate = Certificate(world, name)
    got = probe(world, label, listen(world, certificate, *OVER_TLS.get(label, [])), *certificate.trust)
    assert verdict(got) == ("up" if up else "down certificate")


@pytest.mark.parametrize("name, expected", [("ns.example.com", "up"), ("example.com", "down certificate")])
def test_autodiscover_wants_the_target(world, name, expected):
    certificate = Certificate(world, name)
    port = web(world, certificate, {"/Autodiscover/Autodiscover.xml": 401})
    assert verdict(probe(world, "autodiscover", port, *certificate.trust)) == expected


@pytest.mark.parametrize("label, counts", [("imaps", True), ("etcd-client-ssl", False)])
def test_whether_a_common_name_counts(world, label, counts):
    certificate = Certificate(world, common_name="example.com")
    got = probe(world, label, listen(world, certificate, *OVER_TLS.get(label, [])), *certificate.trust)
    assert verdict(got) == ("up" if counts else "down certificate")
    assert ("only as its Common Name" in got.out) != counts


@pytest.mark.parametrize("name", ["example.com", "other.example"])
def test_an_unknown_issuer_does_not_read_like_a_wrong_name(world, name):
    port = listen(world, Certificate(world, name, trusted=False), IMAP_OK)
    message = probe(world, "imaps", port, *Certificate(world, "ca.example").trust).finding("certificate")["message"]
    assert "does not trust" in message and ("wrong name" in message) == (name == "other.example")


@pytest.mark.parametrize("name, trusted, expected", [
    ("ns.example.com", True, "up"), ("example.com", True, "up certificate"), ("Murmur", False, "up")])
def test_mumble_asks_its_user(world, name, trusted, expected):
    port = listen(world, Certificate(world, name, trusted=trusted), bytes(6))
    assert verdict(probe(world, "mumble", port, *Certificate(world, "ca.example").trust)) == expected


def test_a_directory_may_have_an_issuer_of_its_own(world):
    port = listen(world, *UPGRADES["ldap"], Certificate(world, "ns.example.com", trusted=False), *AFTER_TLS["ldap"])
    other = Certificate(world, "ca.example")
    got = world.offline(f"_ldap._tcp SRV 0 0 {port} ns", "_ldap._tcp.example.com", "--probe", "--check", "--json",
                        env={"SSL_CERT_FILE": str(other.pem)})
    assert verdict(got) == "up" and got.finding("certificate")["severity"] == "note"
    assert verdict(probe(world, "ldap", port, *other.trust)) == "up certificate"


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
@pytest.mark.parametrize("label", ["sips", "matrix-fed"])
def test_a_server_may_want_a_client_certificate(world, label, version):
    certificate = Certificate(world, "example.com")
    certificate.context.verify_mode, certificate.context.maximum_version = ssl.CERT_REQUIRED, version
    certificate.context.load_verify_locations(certificate.pem)
    assert verdict(probe(world, label, listen(world, certificate), *certificate.trust)) == "up"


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
    port = listen(world, *UPGRADES["imap"], certificate, *AFTER_TLS["imap"])
    world.serve(f"_imap._tcp SRV 0 0 {port} ns\n_{port}._tcp.ns TLSA 3 1 1 {digest if matches else '0' * 64}")
    got = world.run(world.proxy(resolver).at, "_imap._tcp.example.com", "--probe", "--json")
    assert verdict(got) == expected and ("resolver" in got.out.split('"probes"')[1]) == validated
    assert (f"TLSA 3 1 1 {digest}" in got.out.lower().replace("tlsa", "TLSA")) == (not matches)


def test_tlsa_records_that_cannot_be_fetched_are_not_absent(world):
    def resolver(question):
        reply = question.refuse(2) if question.type == "TLSA" else question.relay()
        reply.flags |= dns.flags.AD
        return reply

    world.serve(f"_imaps._tcp SRV 0 0 {listen(world, Certificate(world, 'nobody.example'), IMAP_OK)} ns")
    got = world.run(world.proxy(resolver).at, "_imaps._tcp.example.com", "--probe", "--json")
    assert verdict(got) == "not-tested lookup-failed" and "TLSA" in got.column("probes")[0][0]["detail"]


def test_a_missing_intermediate_comes_first_in_the_advice(world):
    middle, root = Certificate(world, "middle.example", trusted=False), Certificate(world, "ca.example")
    port = listen(world, Certificate(world, "example.com", trusted=False, issuer=middle), IMAP_OK)
    assert "no intermediate" in probe(world, "imaps", port, *root.trust).finding("certificate")["fix"]
