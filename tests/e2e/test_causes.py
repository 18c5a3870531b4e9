"""A cause is named only when control questions show it. Each fault has a healthy look-alike that stays quiet."""

import itertools
import shlex
import subprocess

import dns.flags
import dns.message
import dns.query
import dns.rrset
import pytest
import servers
from conftest import HOSTS, SIP, TWO
from tree import COM, DELEGATED, LISTED, NS1, NS2, OLD

CHAT = "_xmpp-client._tcp SRV 0 0 5222 chat\nchat A 11.0.0.1\n@ A 11.0.0.1\n"
XMPP = "_xmpp-client._tcp.example.com"
LAX = 'module-config: "iterator"'


def alarms(run):
    return {(f["code"], f["layer"]): f for r in run.reports for f in r["findings"] if f["severity"] != "note"}


def only(run, code, layer):
    assert set(alarms(run)) == {(code, layer)}
    return alarms(run)[code, layer]


def check(world, behave, *words):
    return world.run(world.proxy(behave).at, "--check", "--json", "--timeout", 1, *words)


def local(q, rtype, *data):
    reply = q.refuse(0, dns.flags.AA)
    reply.answer = [dns.rrset.from_text(q.name + ".", 0, "IN", rtype, *data)] if data else []
    return reply


def addresses_only(q):
    reply = q.relay() if q.type in ("A", "AAAA") and q.name.endswith("example.com") else q.refuse(3)
    reply.authority = []
    return reply


@pytest.mark.parametrize("query", [XMPP, "xmpp:example.com", "example.com"])
def test_a_proxy_that_passes_only_addresses(world, query):
    world.serve(CHAT)
    finding = only(check(world, addresses_only, query), "resolver-differs", "resolver")
    assert "only some types" in finding["message"] and finding["confirmed"]


def test_a_domain_is_missing_only_on_the_word_of_its_parent(tree):
    tree.publish(CHAT)
    assert "registered" in only(tree.check(tree.unbound(), "_x._tcp.other.com"), "no-records", "query")["fix"]
    finding = only(tree.check(tree.script(lambda q: q.refuse(3)), XMPP), "resolver-differs", "resolver")
    assert not finding["confirmed"] and "@SERVER" in finding["fix"]


def test_copies_of_addresses_in_place_of_a_zone(tree):
    tree.publish(CHAT)
    port = tree.dnsmasq("host-record=corp.com,10.0.0.1")
    assert "local entries" in only(tree.check(port, "_ldap._tcp.corp.com"), "resolver-differs", "resolver")["message"]
    port = tree.dnsmasq("host-record=example.com,10.0.0.1")
    only(tree.check(port, "_ldap._tcp.example.com"), "no-records", "records")


def test_local_records_of_a_forwarder_are_judged_as_they_are(tree):
    tree.publish(HOSTS)
    port = tree.dnsmasq("srv-host=_ldap._tcp.example.com,dc.example.com,389\nhost-record=dc.example.com,10.0.0.1\n"
                        "srv-host=_x._tcp.example.com,gone.example.com,1")
    assert not alarms(tree.check(port, "_ldap._tcp.example.com"))
    only(tree.check(port, "_x._tcp.example.com"), "target-no-address", "records")


@pytest.mark.parametrize("edit, code", [(("5222 chat", "5222 chat.example.com"), "target-origin-doubled"),
                                        (("_tcp SRV", "_tcp.example.com SRV"), "owner-origin-doubled"),
                                        (("chat A 11.0.0.1", ""), "target-no-address"), (("5222", "5333"), None)])
def test_a_flush_is_advised_only_for_a_sound_edit(tree, edit, code):
    tree.publish(CHAT, signed=False)
    port = tree.unbound()
    assert tree.world.run(f"@127.0.0.1:{port}", XMPP).code == 0
    for host in (NS1, NS2):
        tree.load(host, LISTED + CHAT.replace(*edit), serial=2, days=None)
    got = tree.check(port, XMPP)
    assert {c for c, layer in alarms(got) if layer == "records"} == {code} - {None}
    assert got.finding("resolver-differs")["fix"].startswith("wait") == (code is None)


def test_a_stale_denial_does_not_outrank_the_failure_of_the_primary(world):
    def primary(q):
        reply = q.refuse(2, recursive=False) if q.name == SIP else dns.query.tcp(q.message, "127.0.0.1", 5, world.port)
        if q.type == "SOA" and reply.answer:
            reply.answer = [dns.rrset.from_rdata(reply.answer[0].name, 1, reply.answer[0][0].replace(serial=2))]
        return reply

    world.serve("@ NS primary\nprimary A 127.0.0.2")
    world.proxy(primary, host="127.0.0.2", port=world.port)
    found = alarms(check(world, servers.Question.relay, SIP))
    assert set(found) == {("authority-lame", "authority"), ("authorities-differ", "authority")}
    assert found["authority-lame", "authority"]["severity"] == "error"


@pytest.mark.parametrize("fails, words, confirmed", [
    (lambda q: q.type == "SRV", "questions for SRV", True), (lambda q: q.name == XMPP, "other names beside it", False),
    (lambda q: q.type in ("SRV", "TXT"), "names under example.com", False)], ids=["type", "name", "unknown"])
def test_what_a_failing_resolver_fails_on(world, fails, words, confirmed):
    world.serve(CHAT)
    finding = only(check(world, lambda q: q.refuse(2) if fails(q) else q.relay(), XMPP), "resolver-differs", "resolver")
    assert words in finding["message"] and finding["confirmed"] == confirmed


def test_one_failure_is_not_a_cause(world):
    world.serve(CHAT)
    turns = itertools.count()
    got = check(world, lambda q: q.refuse(2) if q.name == XMPP and q.type == "SRV" and next(turns) == 0 else q.relay(),
                XMPP, "--tries", 1)
    assert not only(got, "resolver-differs", "resolver")["confirmed"]


def test_a_resolver_that_never_replies_has_failed(world):
    got = world.run(world.proxy(lambda q: None).at, "--check", "--timeout", 0.1, "example.com")
    assert got.code == 6 and ";; resolver   failed" in got.out and "could not be checked" in got.lines[-1]


@pytest.mark.parametrize("https, fault", [("ipv4hint=11.0.0.1", True), ("alpn=h2", False)])
def test_a_local_address_beside_a_public_https_record(world, https, fault):
    world.serve(f"app HTTPS 1 . {https}\napp A 11.0.0.1")
    got = check(world, lambda q: local(q, "A", "10.0.0.1") if (q.name, q.type) == ("app.example.com", "A")
                else q.relay(), "https://app.example.com")
    assert set(alarms(got)) == ({("resolver-differs", "resolver")} if fault else set())


def test_made_up_and_dropped_aaaa_records_are_no_fault(world):
    world.serve(TWO + "a AAAA 2001:db8::1")
    for data in (["64:ff9b::1"], []):
        got = check(world, lambda q: local(q, "AAAA", *data) if q.type == "AAAA" and q.name[:2] in ("a.", "b.")
                    else q.relay(), SIP)
        assert got.codes == set()


@pytest.mark.parametrize("turning", [True, False], ids=["pool", "two versions"])
def test_servers_that_draw_from_a_pool(tree, turning):
    def draw(start):
        turns = itertools.count(start, turning)

        def behave(q):
            reply = dns.query.tcp(q.message, OLD, 5, tree.world.port)
            if q.type == "SRV" and reply.answer:
                reply.answer = [dns.rrset.from_rdata(reply.answer[0].name, 1, sorted(reply.answer[0])[next(turns) % 3])]
            return reply
        return behave

    tree.publish("".join(f"_sip._udp SRV 0 0 5060 {host}\n" for host in "abc") + HOSTS, signed=False, at=[OLD])
    for start, host in enumerate((NS1, NS2)):
        tree.script(draw(start), 1, host=host, port=tree.world.port)
    assert tree.check(tree.unbound(), SIP).problems == (set() if turning else {"authorities-differ"})


def tamper(tree, host, old, new):
    path = tree.world.folder / f"{host}.zone"
    path.write_text("".join(line.replace(old, new) for line in path.read_text().splitlines(True)
                            if new or old not in line))
    tree.serve(host, "example.com.", path)


@pytest.mark.parametrize("settings", ["", LAX], ids=["validating", "not validating"])
@pytest.mark.parametrize("fault, words", [
    ("expired", "have expired"), ("unsigned", "not signed"), ("new key", "matches none"),
    ("edited", "does not match its signature"), ("no proof", "NSEC"), ("unknown algorithm", None), ("island", None)])
def test_the_broken_link_is_found(tree, settings, fault, words):
    delegated = DELEGATED + "example DS 1 200 2 " + "ab" * 32 + "\n" if fault == "unknown algorithm" else DELEGATED
    days = {"expired": (-20, -2), "unsigned": None}.get(fault, (-20, 20))
    tree.publish(CHAT, signed=words is not None, delegated=delegated, days=days)
    if fault == "new key":
        del tree.keys["example.com."]
    for host in (NS1, NS2):
        if fault == "new key":
            tree.load(host, LISTED + CHAT)
        elif fault in ("edited", "no proof"):
            tamper(tree, host, *{"edited": ("5222", "5223"), "no proof": ("NSEC", "")}[fault])
    got = tree.check(tree.unbound(settings), "xmpp:example.com", "--ignore", "port-mismatch")
    if words is None:
        assert not alarms(got)
    else:
        finding = only(got, "dnssec-bogus", "authority")
        assert words in finding["message"] and finding["name"] == "example.com." and finding["confirmed"]


def test_the_highest_broken_zone_is_named(tree):
    tree.publish(f"sub NS ns.sub\nns.sub A {OLD}", days=(-20, -2))
    tree.load(OLD, f"@ NS ns\nns A {OLD}\n{TWO}", "sub.example.com.", days=None)
    got = tree.check(tree.unbound(LAX + f"\nstub-zone:\nname: sub.example.com\nstub-addr: {OLD}@{tree.world.port}"),
                     "_sip._udp.sub.example.com")
    assert only(got, "dnssec-bogus", "authority")["name"] == "example.com."


@pytest.mark.parametrize("domain", ["corp.internal", "ad.corp.example.com"])
def test_a_check_asks_the_resolver_nothing_above_a_private_zone(tree, domain):
    """Unbound would turn the signed denial of such a name into one for the whole zone."""
    tree.publish(CHAT)
    tree.load(OLD, f"@ NS dc\ndc A {OLD}\nfiles A 10.0.0.2\n_ldap._tcp SRV 0 0 389 dc", domain + ".", days=None)
    unbound = tree.unbound(f"domain-insecure: {domain}\nlocal-zone: internal transparent\n"
                           f"stub-zone:\nname: {domain}\nstub-addr: {OLD}@{tree.world.port}")
    proxy = servers.Proxy(tree.world.stack, unbound, servers.Question.relay)
    for query in (f"_ldap._tcp.{domain}", domain):
        assert not alarms(tree.check(proxy.port, query))
    assert not [q.name for q in proxy.seen if q.type == "DS" or q.name in ("internal", "corp.example.com")]
    assert dns.query.udp(dns.message.make_query(f"files.{domain}", "A"), "127.0.0.1", 5, unbound).answer


def test_a_check_asks_once_over_tcp(world):
    world.serve(CHAT + TWO + "_imaps._tcp SRV 0 0 993 a")
    for query in ("example.com", "sip:example.com"):
        proxy = world.proxy()
        assert world.run(proxy.at, "--check", query).code == 0 and sum(q.tcp for q in proxy.seen) == 1


@pytest.mark.parametrize("always", [True, False], ids=["validates", "echoes"])
def test_an_echo_of_ad_is_no_validation(world, always):
    def behave(q):
        reply = q.relay()
        reply.flags |= dns.flags.AD if always else q.message.flags & dns.flags.AD
        return reply

    world.serve(f"_imaps._tcp SRV 0 0 {servers.free_port()} ns")
    proxy = world.proxy(behave)
    assert ("ad" in world.run(proxy.at, "_imaps._tcp.example.com", "--json").reports[0]) == always
    world.run(proxy.at, "_imaps._tcp.example.com", "--probe")
    assert any(q.type == "TLSA" for q in proxy.seen) == always


def test_the_commands_of_a_finding_show_it(tree):
    tree.publish(CHAT, signed=False, serial=2)
    tree.load(NS2, LISTED + CHAT.replace("5222", "5333"), days=None)
    port = tree.unbound()
    commands = [item["command"] for item in tree.check(port, XMPP).finding("authorities-differ")["evidence"]]
    shown = [subprocess.check_output(shlex.split(command), text=True, env=servers.SERVER_ENV) for command in commands]
    assert [(" 5222 " in text, " 5333 " in text) for text in shown] == [(True, False), (False, True)]
    assert all(command in tree.world.run(f"@127.0.0.1:{port}", "--check", XMPP).out for command in commands)


def test_a_name_in_a_command_stays_one_word(world):
    world.serve(HOSTS)
    got = world.run("--check", "--json", r"a\032\$\(b\)\'._ipp._tcp.example.com")
    (item, *_) = got.finding("no-records")["evidence"]
    assert not set("$() '") & set(shlex.split(item["command"])[5])


def test_a_domain_check_names_what_got_no_answer(world):
    world.serve(CHAT)
    got = check(world, lambda q: q.refuse(2) if q.name.startswith("_imaps") else q.relay(), "--no-authority",
                "example.com")
    assert "_imaps._tcp.example.com" in only(got, "lookup-failed", "resolver")["message"]


def test_a_parent_that_cannot_be_asked_costs_no_finding(tree):
    tree.publish(CHAT, signed=False)
    port = tree.unbound()
    assert tree.check(port, XMPP).codes == set()
    tree.stop(COM)
    assert tree.check(port, XMPP).codes == {"not-checked"}


@pytest.mark.parametrize("records, words", [
    ("", "has no address"), ("mc A 11.0.0.9", "not one of the targets"), ("mc A 11.0.0.1", None),
    ("mc A 11.0.0.1\n_minecraft._tcp.mc SRV 1 0 25570 host", None)])
def test_where_a_program_goes_that_ignores_srv(world, records, words):
    world.serve("_minecraft._tcp.mc SRV 0 0 25565 host\nhost A 11.0.0.1\n" + records)
    for query in (["minecraft", "mc.example.com"], ["_minecraft._tcp.mc.example.com"], ["mc.example.com"]):
        said = [f["message"] for r in world.run("--check", "--json", *query).reports for f in r["findings"]]
        assert said == [] if words is None else len(said) == 1 and words in said[0]


@pytest.mark.parametrize("records, words", [
    ("_xmpps-client._tcp SRV 0 0 5223 a", "records at _xmpps-client._tcp.example.com"),
    ("@ A 192.0.2.9", "go to example.com (192.0.2.9)"), ("_xmpp._tcp SRV 0 0 5222 a", "under _tcp.example.com")])
def test_a_missing_name_says_what_else_exists(world, records, words):
    world.serve(records + HOSTS)
    assert words in world.run("--check", "--json", XMPP).finding("no-records")["message"]


@pytest.mark.parametrize("records, query", [
    ("* HTTPS 1 . alpn=h2\n* A 192.0.2.1", []), ("* HTTPS 1 . alpn=h2\n* A 192.0.2.1", ["https://x.example.com"]),
    ('@ A 192.0.2.1\n@ HTTPS 1 .\n@ NAPTR 1 1 s SIP+D2U "" _sip._udp\nwww CNAME @\n' + TWO, ["www.example.com"]),
    ("_mongodb._tcp.db.x SRV 0 0 27017 seed.x\nseed.x CNAME a" + HOSTS, ["mongodb+srv://db.x.example.com"])],
    ids=["wildcard lint", "wildcard", "www", "seeds"])
def test_healthy_set_ups_are_quiet(world, records, query):
    zone = world.serve(records)
    for source in ([["--zone", zone]] + [[]] * bool(query)):
        assert not alarms(world.run("--check", "--json", *source, *query))


def test_a_server_that_falls_silent_is_not_blamed_for_the_names(world):
    world.serve(TWO + "@ NS ns2\nns2 A 127.0.0.2")
    turns = itertools.count()
    world.proxy(lambda q: dns.query.udp(q.message, "127.0.0.1", 5, world.port)
                if q.type == "NS" or (q.type == "SOA" and next(turns) == 0) else None, host="127.0.0.2",
                port=world.port)
    got = world.run("--check", "--json", "--timeout", 0.5, SIP)
    assert alarms(got) == {} and "stopped replying" in got.out


@pytest.mark.parametrize("silent", [lambda q: q.name == SIP, lambda q: q.type != "AAAA"])
def test_a_spare_resolver_that_is_silent_on_some_names_gets_only_a_note(world, silent):
    world.serve(TWO)
    spare = world.proxy(lambda q: None if silent(q) else q.relay())
    got = world.run(world.proxy().at, spare.at, "--check", "--json", "--timeout", 0.5, SIP)
    finding = got.finding("resolvers-differ")
    assert (finding["severity"], finding["confirmed"]) == ("note", False) and "did not reply" in finding["message"]
