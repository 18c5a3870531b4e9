"""Zones that the resolver and the public DNS see differently: private ones, moved ones, and cached ones."""

import subprocess

import dns.flags
import dns.query
import pytest
from conftest import HOSTS, SIP, TWO
from test_causes import CHAT, LAX, XMPP, alarms, only
from tree import LISTED, NS1, NS2, OLD

INNER, OUTER, NEW = "10.0.0.53", "192.0.2.53", "198.51.100.53"


def on_loopback(*addresses):
    for address in addresses:
        subprocess.run(["ip", "address", "add", address, "dev", "lo"], check=True)


@pytest.mark.parametrize("domain", ["corp.com", "corp.example.com"])
def test_a_dead_forwarder_of_a_private_domain_is_no_missing_record(tree, domain):
    tree.publish(CHAT, signed=False)
    port = tree.script(lambda q: q.refuse(2) if q.name.endswith(domain) else q.relay())
    finding = only(tree.check(port, f"_ldap._tcp.{domain}"), "resolver-differs", "resolver")
    assert f"forwarder for {domain}" in finding["fix"] and not finding["confirmed"]


@pytest.mark.private_network
@pytest.mark.parametrize("view, codes", [(INNER, set()), (OUTER, {"dnssec-bogus"})], ids=["inner", "public"])
def test_only_a_public_server_must_have_the_signed_zone(tree, view, codes):
    on_loopback(view)
    tree.publish(CHAT, delegated=f"example NS ns1.example\nns1.example A {OUTER}\n", at=[])
    tree.load(view, f"@ NS ns1\nns1 A {view}\n{CHAT}", days=None)
    assert tree.check(tree.unbound(LAX, example=[view]), XMPP).problems == codes


def test_a_server_that_resolves_for_this_machine_may_have_an_unsigned_view(tree):
    def inner_view(q):
        reply = dns.query.tcp(q.message, OLD, 5, tree.world.port)
        reply.flags |= dns.flags.RA
        return reply

    tree.publish(CHAT, at=[OLD], days=None)
    for host in (NS1, NS2):
        tree.script(inner_view, 1, host=host, port=tree.world.port)
    finding = tree.check(tree.unbound(LAX, example=[OLD]), XMPP).finding("dnssec-bogus")
    assert finding["severity"] == "note" and "from outside" in finding["fix"]


@pytest.mark.private_network
@pytest.mark.parametrize("host, parent, expected", [
    (OUTER, f"example NS ns1.example\nns1.example A {OUTER}", None),
    (OUTER, f"example NS ns9.example\nns9.example A {NEW}", "has moved"),
    (OUTER, "", "no delegation"), (INNER, "", None)], ids=["sound", "moved", "withdrawn", "private"])
def test_a_delegation_that_only_the_resolver_still_has(tree, host, parent, expected):
    on_loopback(host, NEW)
    tree.publish("", delegated=parent + "\n", at=[], signed=False)
    tree.load(host, f"@ NS ns1\nns1 A {host}\n{CHAT}", days=None)
    tree.load(NEW, f"@ NS ns9\nns9 A {NEW}", days=None)
    got = tree.check(tree.unbound(LAX, example=[host]), XMPP)
    assert expected in got.finding("delegation-differs")["message"] if expected else got.codes == set()
    assert ("no-records" in got.codes) == (expected == "has moved")


@pytest.mark.parametrize("cached", [True, False], ids=["all are dead", "only the resolver reaches them"])
def test_a_cache_does_not_hide_that_every_server_is_dead(tree, cached):
    def resolver(q):
        return q.refuse(2) if cached and q.name.startswith("_srvq") else q.relay()

    tree.publish(CHAT, signed=False, at=[OLD])
    got = tree.check(tree.script(resolver, tree.unbound(example=[OLD])), XMPP)
    assert set(alarms(got)) == ({("authority-lame", "authority")} if cached else set())


@pytest.mark.private_network
@pytest.mark.parametrize("public, codes", [(TWO, {"resolver-differs"}), (HOSTS, set())])
def test_a_private_copy_that_sends_clients_to_the_fallback(tree, public, codes):
    on_loopback(INNER)
    tree.publish(public, signed=False)
    tree.load(INNER, f"@ NS dc\ndc A {INNER}\n@ A {INNER}", days=None)
    assert tree.check(tree.unbound(example=[INNER]), "sip:example.com").problems == codes


@pytest.mark.parametrize("second, codes", [(TWO, set()), (HOSTS, {"authorities-differ"})])
def test_the_servers_of_a_domain_under_local_are_compared(tree, second, codes):
    for host, records in ((NS1, TWO), (NS2, second)):
        tree.load(host, LISTED + records, "corp.local.", days=None)
    got = tree.world.run(f"@{NS1}:{tree.world.port}", "--check", "--json", "_sip._udp.corp.local")
    assert got.problems == codes


def test_a_resolver_that_cannot_validate_the_root_is_at_fault_itself(tree):
    tree.publish(CHAT)
    port = tree.unbound('val-override-date: 20200101000000\nlocal-zone: "." transparent')
    assert "clock" in only(tree.check(port, XMPP), "dnssec-bogus", "resolver")["fix"]


def test_a_resolver_that_refuses_everything(world):
    got = world.run(world.proxy(lambda q: q.refuse(5)).at, "--check", "--json", SIP)
    assert got.code == 6 and "access list" in got.finding("not-checked")["fix"]


@pytest.mark.private_network
def test_rebind_protection_is_not_taken_for_a_block_list(tree):
    tree.publish(CHAT, signed=False)
    tree.load(OLD, "@ NS dc\ndc A 10.0.0.10\n_ldap._tcp SRV 0 0 389 dc", "corp.example.com.", days=None)
    port = tree.dnsmasq(f"stop-dns-rebind\nrebind-localhost-ok\nserver=/corp.example.com/{OLD}#{tree.world.port}")
    assert "rebind" in only(tree.check(port, "_ldap._tcp.corp.example.com"), "resolver-differs", "resolver")["fix"]


def test_local_entries_for_a_whole_domain_are_one_cause(tree):
    tree.publish(TWO, signed=False)
    port = tree.unbound('local-zone: example.com redirect\nlocal-data: "example.com A 127.0.3.9"')
    (finding,) = [f for f in tree.check(port, SIP)["findings"] if f["severity"] != "note"]
    assert "local entries" in finding["message"]
