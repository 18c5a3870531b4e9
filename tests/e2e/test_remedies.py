"""After a failure, --check changes one thing and tries again."""

import pytest
import servers
from scripted import Certificate, homeserver, listen, web
from test_probe import IMAP_OK, LDAP_RESULT, SIP_OK, STREAM, ping_reply, probe, verdict

pytestmark = pytest.mark.private_network
SIP = "_sip._tcp.example.com"


def counted(world, visits, **where):
    return listen(world, lambda request: visits.append(request) or SIP_OK[1], **where)


def test_the_usual_port_is_tried_only_by_a_check(world):
    visits = []
    counted(world, visits, port=5060)
    assert verdict(world.offline("_sip._tcp SRV 0 0 5070 ns", SIP, "--probe", "--json")) == "down target-down"
    assert visits == []
    finding = probe(world, "sip", 5070, "--check").finding("target-down")
    assert "the usual port 5060" in finding["message"] and "from 5070 to 5060" in finding["fix"]


def test_a_port_that_the_set_lists_too_is_another_server(world):
    listen(world, *SIP_OK, port=5060)
    got = world.offline("_sip._tcp SRV 0 0 5070 ns\n_sip._tcp SRV 0 0 5060 ns", SIP, "--probe", "--check", "--json")
    assert "5060" not in str(got.finding("target-down"))


@pytest.mark.parametrize("listed", [False, True])
def test_the_domains_own_address_is_tried_unless_it_is_a_target(world, listed):
    port = listen(world, *SIP_OK, host="127.0.0.2")
    zone = f"_sip._tcp SRV 0 0 {port} ns\n@ A 127.0.0.2\n" + f"_sip._tcp SRV 1 0 {port} b\nb A 127.0.0.2" * listed
    finding = world.offline(zone, SIP, "--probe", "--check", "--json").finding("target-down")
    assert ("example.com itself answers on that port, at 127.0.0.2" in finding["message"]) != listed
    assert ("record" in finding["fix"]) != listed


def test_a_server_that_knows_only_its_own_name_leaves_the_record_alone(world):
    def greet(opening):
        known = b"to='ns.example.com'" in opening
        return STREAM + (b"<stream:features/>" if known else b"<stream:error><host-unknown/>")

    finding = probe(world, "xmpp-client", listen(world, greet), "--check").finding("target-down")
    assert "works when asked for the name ns.example.com" in finding["message"]
    assert "serve the name example.com" in finding["fix"] and "DNS needs no change" in finding["fix"]


def test_a_proxy_that_passes_on_only_the_targets_name(world):
    certificate = Certificate(world, "example.com", "ns.example.com")
    pages = {path: lambda request, page=page: page if "Host: ns.example.com" in request else 404
             for path, page in homeserver().items()}
    got = probe(world, "matrix-fed", web(world, certificate, pages), *certificate.trust, "--check")
    assert "works when asked for the name ns.example.com" in got.finding("target-down")["message"]


@pytest.mark.parametrize("greeting, words", [(IMAP_OK, "the service works"), (b"* BYE\r\n", "also fails")])
def test_only_a_check_goes_past_a_bad_certificate(world, greeting, words):
    certificate, heard = Certificate(world, "example.com", days=(-9, -1)), []
    port = listen(world, certificate, greeting, lambda request: heard.append(request) or b"* BYE\r\n")
    plain = world.offline(f"_imaps._tcp SRV 0 0 {port} ns", "_imaps._tcp.example.com", "--probe", "--json",
                          *certificate.trust)
    assert verdict(plain) == "down certificate" and words not in plain.out and not any(heard)
    got = probe(world, "imaps", port, *certificate.trust, "--check")
    assert verdict(got) == "down certificate" and words in got.finding("certificate")["message"]


@pytest.mark.parametrize("query", [["--profile", "ad"], []], ids=["profile", "domain"])
def test_a_controller_without_its_kdc_is_one_finding(world, query):
    listen(world, "20037", LDAP_RESULT % 2, port=389)
    world.start(servers.udp_server(("127.0.0.1", 389), lambda request, client: [ping_reply(0x25)]))
    check = ["_ldap._tcp.dc._msdcs SRV 0 0 389 ns\n_kerberos._tcp SRV 0 0 88 ns", *query, "example.com", "--probe",
             "--check", "--ignore", "profile-rule"]
    assert world.offline(*check).out.count("127.0.0.1:88 is down") == 1
    listen(world, "krbtgt", b"\0\0\0\2\x7e\0", port=88)
    assert world.offline(*check).code == 0


@pytest.mark.parametrize("page, works", [(401, True), ("https://www.example.com/", False)])
def test_a_redirect_does_not_show_that_the_domain_has_the_service(world, page, works):
    certificate = Certificate(world, "example.com")
    web(world, certificate, {"/Autodiscover/Autodiscover.xml": page}, host="127.0.0.2", port=443)
    got = world.offline("_autodiscover._tcp SRV 0 0 443 ns\n@ A 127.0.0.2", "autodiscover", "example.com", "--probe",
                        "--check", "--json", *certificate.trust)
    assert ("itself answers" in got.finding("target-down")["message"]) == works
