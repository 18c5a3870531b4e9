"""Zones that the resolver and the public DNS see differently: private ones, moved ones, and cached ones."""

import itertools
import subprocess

import dns.flags
import dns.query
import dns.rrset
import pytest
import servers
from conftest import HOSTS, SIP, TWO
from test_causes import CHAT, LAX, XMPP, alarms, check, only
from tree import DELEGATED, LISTED, NS1, NS2, OLD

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


@pytest.mark.parametrize("inner, severity", [((NS1, NS2), "note"), ((NS1,), "error"), ((NS2,), "error")])
def test_a_server_that_resolves_for_this_machine_may_have_an_unsigned_view(tree, inner, severity):
    def inner_view(q):
        reply = dns.query.tcp(q.message, OLD, 5, tree.world.port)
        reply.flags |= dns.flags.RA
        return reply

    tree.publish(CHAT, at={OLD, NS1, NS2} - set(inner), days=None)
    for host in inner:
        tree.script(inner_view, 1, host=host, port=tree.world.port)
    got = tree.check(tree.unbound(LAX, example=[OLD]), XMPP)
    assert {f["severity"] for f in got["findings"] if f["code"] == "dnssec-bogus"} == {"note", severity}
    assert "from outside" in got.out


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


@pytest.mark.private_network
def test_a_private_zone_need_not_have_an_address_that_no_client_uses(tree):
    on_loopback(INNER)
    tree.publish(CHAT, signed=False)
    tree.load(INNER, f"@ NS dc\ndc A {INNER}\n{TWO}", days=None)
    resolver = tree.unbound(LAX, example=[INNER])
    assert tree.check(resolver, SIP).codes == set() and tree.check(resolver, XMPP).problems == {"resolver-differs"}


def test_local_entries_for_a_whole_domain_are_one_cause(tree):
    tree.publish(TWO, signed=False)
    port = tree.unbound('local-zone: example.com redirect\nlocal-data: "example.com A 127.0.3.9"')
    (finding,) = [f for f in tree.check(port, SIP)["findings"] if f["severity"] != "note"]
    assert "local entries" in finding["message"]


@pytest.mark.private_network
def test_a_private_zone_of_a_cloud_is_not_a_domain_that_has_expired(tree):
    on_loopback(OUTER)
    tree.publish("", delegated=f"ns-0.cloud A {OUTER}\n", at=[], signed=False)
    tree.load(OUTER, "@ NS ns", "other.com.", days=None)
    tree.load(OLD, "@ NS ns-0.cloud.com.\n" + TWO, days=None, primary="ns-0.cloud.com.")
    assert tree.check(tree.unbound(LAX, example=[OLD]), SIP).problems == set()


@pytest.mark.private_network
@pytest.mark.parametrize("primary, codes", [
    ("ns-0.cloud.com.", set()), ("ns1.example.com.", {"delegation-differs", "authority-lame"})],
    ids=["private zone", "public zone with wrong NS records"])
def test_a_private_zone_whose_listed_servers_do_not_have_it(tree, primary, codes):
    cloud = OUTER
    on_loopback(cloud)
    tree.publish(TWO, "@ NS ns-0.cloud.com.\n", DELEGATED + f"ns-0.cloud A {cloud}\n", signed=False)
    tree.load(cloud, "@ NS ns", "other.com.", days=None)
    tree.load(OLD, "@ NS ns-0.cloud.com.\n" + TWO, days=None, primary=primary)
    got = tree.check(tree.unbound(LAX, example=[OLD]), SIP)
    assert got.codes == codes


def test_a_block_list_that_takes_the_targets_name_servers_too(tree):
    tree.publish(HOSTS, signed=False, delegated=DELEGATED + "_sip._udp SRV 0 0 5060 a.example.com.\n")
    got = tree.check(tree.dnsmasq("address=/example.com/#"), "_sip._udp.com")
    assert "blocks" in only(got, "resolver-differs", "resolver")["message"]


@pytest.mark.parametrize("settings, words", [
    ("", None), ("address=/a.example.com/#", "0.0.0.0"), (f"srv-host={SIP},old.example.com,5060", "old.example.com")])
def test_a_spare_resolver_with_other_records(world, settings, words):
    world.serve(TWO)
    spare = world.start(servers.dnsmasq(world.folder, world.port, settings))
    got = world.run(world.proxy().at, f"@127.0.0.1:{spare}", "--check", "--json", SIP)
    assert words in only(got, "resolvers-differ", "resolver")["message"] if words else got.codes == set()


def test_the_spare_is_not_blamed_for_the_block_list_of_the_first_resolver(tree):
    tree.publish(CHAT, signed=False)
    blocking, spare = tree.dnsmasq("address=/chat.example.com/0.0.0.0"), tree.unbound()
    got = tree.check(blocking, f"@127.0.0.1:{spare}", XMPP)
    assert "resolver-differs" in got.problems and "the zone's servers give 0.0.0.0" not in got.out


@pytest.mark.parametrize("names, codes", [(("gone", "_srvq"), {"target-no-address", "resolver-differs"}),
                                          (("gone",), set())], ids=["invented", "local"])
def test_a_resolver_that_invents_addresses(world, names, codes):
    def behave(q):
        if not q.name.startswith(names):
            return q.relay()
        reply = q.refuse(0)
        reply.answer = [dns.rrset.from_text(q.name + ".", 60, "IN", "A", "11.0.0.9")] * (q.type == "A")
        return reply

    world.serve("_sip._udp SRV 0 0 5060 gone")
    assert check(world, behave, SIP).problems == codes


def test_a_denial_that_does_not_last_is_no_truncation(world):
    world.serve(TWO)
    turns = itertools.count()
    got = check(world, lambda q: q.refuse(3) if (q.name, q.type) == (SIP, "SRV") and next(turns) == 0 else q.relay(),
                SIP)
    assert "asked again" in only(got, "resolver-differs", "resolver")["message"]


@pytest.mark.parametrize("second, codes", [
    ("www A 11.0.0.1", set()), ("www CNAME b", set()), ("", {"authorities-differ"})], ids=["flat", "geo", "missing"])
def test_the_alias_of_a_web_site_may_differ_between_servers(tree, second, codes):
    tree.publish("www CNAME a" + HOSTS, signed=False, at=[NS1])
    tree.load(NS2, LISTED + second + HOSTS, days=None)
    assert tree.check(tree.unbound(example=[NS1]), "https://www.example.com").problems == codes


def test_the_fix_for_a_local_address_leaves_other_names_alone(tree):
    tree.publish("@ A 11.0.0.1\n@ HTTPS 1 . ipv4hint=11.0.0.1\n" + TWO, signed=False)
    local = "host-record=example.com,10.0.0.1\n"
    fix = only(tree.check(tree.dnsmasq(local), "https://example.com"), "resolver-differs", "resolver")["fix"]
    fixed = tree.dnsmasq(local + fix.splitlines()[-1])
    assert not alarms(tree.check(fixed, "https://example.com")) and not alarms(tree.check(fixed, SIP))


@pytest.mark.private_network
def test_a_private_record_whose_target_only_the_public_dns_denies(tree):
    on_loopback(INNER)
    tree.publish("", signed=False)
    tree.load(INNER, f"@ NS ns\nns A {INNER}\n_ldap._tcp SRV 0 0 389 dc.corp.example.com.", "office.example.com.",
              days=None)
    port = tree.dnsmasq(f"server=/office.example.com/{INNER}#{tree.world.port}")
    assert "forward that too" in tree.check(port, "_ldap._tcp.office.example.com").finding("target-no-address")["fix"]


def test_a_controller_that_delegates_to_itself_is_lame(world):
    def controller(q):
        reply = dns.query.tcp(q.message, "127.0.0.2", 5, world.port)
        reply.flags |= dns.flags.RA
        return q.refuse(2) if q.message.flags & dns.flags.RD and "_msdcs" in q.name else reply

    world.port = servers.free_port()
    world.start(servers.nsd(world.folder, {"example.com": world.zone("_msdcs NS ns")}, world.port, "127.0.0.2"))
    server = world.proxy(controller, port=world.port).at
    got = world.run(server, "--check", "--json", "_ldap._tcp.dc._msdcs.example.com")
    assert "only the parent zone" in only(got, "authority-lame", "authority")["message"]
