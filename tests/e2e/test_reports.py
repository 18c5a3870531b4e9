"""Trouble that people have reported in public, rebuilt with example names. Each must get its cause named."""

import subprocess

import dns.flags
import dns.query
import dns.rrset
import pytest
import servers
from conftest import HOSTS, SIP, TWO
from tree import DELEGATED, LISTED, NS1, NS2


def causes(run, code, words):
    return any(f["code"] == code and words in f["message"] + f.get("fix", "") for r in run.reports
               for f in r["findings"])


def test_mumble_3163_a_wildcard_alias_answers_for_srv(tree):
    tree.publish("* CNAME a" + HOSTS)
    assert causes(tree.check(tree.unbound(), "_mumble._tcp.voice.example.com"), "wildcard-answer", "alias")


def test_chinadns_245_an_upstream_refuses_srv(tree):
    tree.publish(TWO)
    port = tree.script(lambda q: q.refuse(5) if q.type == "SRV" else q.relay())
    assert causes(tree.check(port, SIP), "resolver-differs", "REFUSED")


def test_dnsproxy_459_srv_questions_time_out_at_the_zones_servers(tree):
    tree.publish(TWO, signed=False, at=[NS1])
    resolver = tree.unbound(example=[NS1])
    tree.script(lambda q: None if q.type == "SRV" else dns.query.udp(q.message, NS1, 5, tree.world.port), 1, host=NS2,
                port=tree.world.port)
    assert causes(tree.check(resolver, SIP), "authority-lame", "ns2.example.com")


def test_consul_1931_an_answer_is_cut_to_nothing(world):
    world.serve("web.service SRV 1 1 1 a" + HOSTS, "consul")
    proxy = world.proxy(lambda q: q.refuse(0, dns.flags.AA) if q.type == "SRV" and not q.tcp else q.relay())
    got = world.run(proxy.at, "--check", "--json", "web.service.consul")
    assert got.problems == {"udp-tcp-differ"} and got.code == 1


def test_pjproject_2200_a_sip_answer_needs_tcp(tree):
    tree.publish("".join(f"_sip._udp SRV 0 0 5060 a-host-with-a-rather-long-name-{n}\n" for n in range(8))
                 + "* A 192.0.2.1")
    assert causes(tree.check(tree.unbound(), SIP), "answer-over-512", "TCP")


def test_technitium_340_a_hosts_absence_is_cached(tree):
    tree.publish("_ldap._tcp SRV 0 0 389 dc")
    port = tree.unbound()
    tree.check(port, "_ldap._tcp.example.com")
    for host in (NS1, NS2):
        tree.load(host, LISTED + "_ldap._tcp SRV 0 0 389 dc\ndc A 10.0.0.1", serial=2)
    assert causes(tree.check(port, "_ldap._tcp.example.com"), "resolver-differs", "cached")


@pytest.mark.parametrize("query", ["_peer._tcp.db.ns.svc.cluster.local", "db.ns.svc.cluster.local"])
def test_coredns_6210_no_pod_is_ready(world, query):
    world.serve("kubernetes.default.svc A 10.0.0.1", "cluster.local")
    assert causes(world.run("--check", "--json", query), "no-records", "ready")


def test_minidns_91_the_name_exists_only_under_the_search_list(world):
    world.serve("_x._tcp.dev.local SRV 0 0 1 a" + HOSTS)
    world.conf.write_text(world.conf.read_text() + "search example.com\n")
    assert causes(world.run("--check", "--json", "_x._tcp.dev.local"), "no-records", "search list")


def test_a_new_domain_controller_uses_a_resolver_that_lacks_the_domain(tree):
    """From a reader's question in Windows IT Pro, "Troubleshooting DNS-Related AD Logon Problems"."""
    tree.publish(HOSTS)
    assert causes(tree.check(tree.unbound(), "--profile", "ad", "acme.com"), "no-records", "does not know the domain")


def test_systemd_14088_one_of_two_resolvers_fails_on_the_set(tree):
    tree.publish(TWO)
    second = tree.script(lambda q: q.refuse(2) if q.type == "SRV" else q.relay())
    assert causes(tree.check(tree.unbound(), f"@127.0.0.1:{second}", SIP), "resolvers-differ", str(second))


def alarms(run):
    return [f for r in run.reports for f in r["findings"] if f["severity"] != "note"]


def test_dinghy_172_a_proxy_implements_only_addresses(tree):
    tree.publish(TWO)
    (found,) = alarms(tree.check(tree.script(lambda q: q.relay() if q.type == "A" else q.refuse(4)), SIP))
    assert (found["layer"], found["severity"]) == ("resolver", "error") and "does not implement" in found["message"]


@pytest.mark.parametrize("more, count", [("", 1), ("srv-host=_ldap._tcp.ad.example.com,ad.example.com,389", 0)])
def test_pihole_ad_sync_1_a_resolver_has_only_a_copy_of_the_addresses(tree, more, count):
    tree.publish(TWO, signed=False)
    found = alarms(tree.check(tree.dnsmasq(f"host-record=ad.example.com,127.0.0.9\n{more}"), "ad.example.com"))
    assert len(found) == count and all("no SRV records under it" in f["message"] for f in found)


def test_gravity_1335_the_advised_local_domain_is_no_fault(tree):
    tree.publish("app HTTPS 1 . ipv4hint=11.0.0.1\napp A 11.0.0.1", signed=False)
    local = "host-record=app.example.com,10.0.0.1\n"
    assert causes(tree.check(tree.dnsmasq(local), "app.example.com"), "resolver-differs", "dns-rr=app.example.com,")
    assert alarms(tree.check(tree.dnsmasq(local + "dns-rr=app.example.com,65,000100"), "app.example.com")) == []
    assert alarms(tree.check(tree.dnsmasq(local + "local=/app.example.com/"), "app.example.com")) == []


def test_etcd_2801_the_port_was_left_out(world):
    for port, said in ((1, True), (2381, False)):
        got = world.offline(f"_etcd-server._tcp SRV 0 0 {port} a" + HOSTS, "--check", "--json", "example.com")
        assert causes(got, "port-mismatch", "the usual one is 2380") == said


@pytest.mark.parametrize("query", ["home.example.com", "matrix home.example.com"])
def test_synapse_5882_the_zones_server_answers_everything_with_an_address(tree, query):
    def with_an_address(q):
        if q.type in ("A", "NS", "SOA") and q.name != "home.example.com" and not q.name.endswith(".home.example.com"):
            return dns.query.udp(q.message, NS1, 5, tree.world.port)
        reply = q.refuse(0, dns.flags.AA)
        reply.answer = [dns.rrset.from_text(q.name + ".", 60, "IN", "A", "192.0.2.1")]
        return reply

    only = "@ NS ns2\nns2 A " + NS2 + "\n"
    tree.publish("", only, f"example NS ns2.example\nns2.example A {NS2}\n", at=[NS1], signed=False)
    tree.script(with_an_address, 1, host=NS2, port=tree.world.port)
    got = tree.check(tree.unbound(example=[NS2]), *query.split(), "--timeout", 5, "--concurrency", 16)
    assert {f["code"] for f in alarms(got)} == {"authority-wrong-type"}


@pytest.mark.parametrize("owner, query", [("_sip.__tls", "example.com"), ("_sip.__tls", "_sip._tls.example.com"),
                                          ("__sip._tls", "_sip._tls.example.com")])
def test_calypso_16959_a_panel_adds_its_own_underscore(world, owner, query):
    zone = world.serve(f"{owner} SRV 0 0 5061 a" + HOSTS)
    for got in world.run("--check", "--json", query), world.run("--check", "--json", "--zone", zone):
        assert causes(got, "owner-labels", "_sip._tls.example.com. 300 IN SRV 0 0 5061")
        assert not causes(got, "no-records", "HOST")


def test_turnkey_1637_the_resolver_does_not_know_a_private_domain(tree):
    tree.publish(TWO)
    for domain, layer in (("example.lan", "resolver"), ("misspelt.com", "query")):
        assert [f["layer"] for f in alarms(tree.check(tree.unbound(), domain))] == [layer]


def test_debops_2001_a_domain_of_the_search_list_fails(world):
    world.serve(TWO)
    world.conf.write_text(world.conf.read_text() + "search home.example.net\n")
    for rcode, said in ((2, True), (3, False)):
        proxy = world.proxy(lambda q, rcode=rcode: q.refuse(rcode) if q.name.endswith(".net") else q.relay())
        got = world.run(proxy.at, "--check", "--json", "_syslog._tcp.example.com")
        assert causes(got, "no-records", "end the name with a dot") == said


@pytest.mark.private_network
@pytest.mark.parametrize("server, said", [("11.0.0.53", True), ("10.0.0.53", False)])
def test_adpassmon_44_the_public_zone_has_no_directory(world, server, said):
    subprocess.run(["ip", "address", "add", server, "dev", "lo"], check=True)
    zone = world.file("zone", f"$ORIGIN example.com.\n$TTL 9\n@ SOA ns x 1 9 9 9 9\n@ NS ns\nns A {server}\n")
    world.port = world.start(servers.nsd(world.folder, {"example.com": zone}, host=server))
    got = world.run(f"@{server}:{world.port}", "--check", "--json", "_ldap._tcp.example.com")
    assert causes(got, "no-records", "On a VPN") == said


def test_sssd_6512_a_resolver_drops_answers_with_private_addresses(tree):
    tree.publish("_ldap._tcp SRV 0 0 389 dc\ndc A 192.168.0.5")
    port = tree.script(lambda q: None if (q.name, q.type) == ("dc.example.com", "A") else q.relay())
    assert causes(tree.check(port, "--tries", 1, "_ldap._tcp.example.com"), "resolver-differs", "address 192.168.0.5")


def test_unbound_docker_95_an_old_ds_record_beside_the_right_one(tree):
    tree.publish(TWO, delegated=DELEGATED + "example DS 1 13 2 " + "ab" * 32 + "\n")
    assert causes(tree.check(tree.unbound("harden-algo-downgrade: yes"), SIP), "dnssec-bogus",
                  "for which example.com has no key")
    assert alarms(tree.check(tree.unbound(), SIP)) == []
