"""Fixes are tried before they are offered. --diff and --nsupdate go through real patch, named-checkzone and BIND."""

import re
import subprocess

import pytest
import servers
from conftest import HOSTS, SIP, zone_text
from test_rules import RULES

TWO_FAULTS = "_sip._udp.example.com 600 SRV 5060 0 5 a.example.com ; from the panel" + HOSTS
MENDED = f"{SIP}. 600 IN SRV 0 5 5060 a.example.com."


def changes(finding):
    return [(change["op"], change["record"]) for change in finding.get("changes", [])]


def tool(world, *words, stdin=""):
    return subprocess.run(list(map(str, words)), input=stdin, text=True, cwd=world.folder, env=servers.SERVER_ENV,
                          capture_output=True, timeout=30)


def patch(world, *words):
    diff = world.run("--diff", "--zone", "example.com.zone", *words)
    assert diff.out == "" or tool(world, "patch", "-p0", stdin=diff.out).returncode == 0
    return diff


def passes(world):
    return world.run("--check", "--strict", "--zone", "example.com.zone").code == 0


def test_the_changes_of_every_faulty_example_give_a_sound_zone(world):
    mended = set()
    for rule in RULES:
        if "\n;" not in "\n" + rule["faulty"] and "--mdns" not in rule["command"]:
            world.zone(rule["faulty"])
            if patch(world).out:
                assert passes(world), rule["code"]
                assert tool(world, "named-checkzone", "example.com", "example.com.zone").returncode == 0, rule["code"]
                mended.add(rule["code"])
    assert mended >= {"target-origin-doubled", "owner-origin-doubled", "owner-labels", "owner-outside-zone",
                      "fields-swapped", "target-is-alias", "dot-with-targets", "naptr-regexp", "naptr-service",
                      "svcb-owner", "svcb-alias"}


def test_three_faults_of_one_record_take_one_change(world):
    zone = world.serve(TWO_FAULTS)
    for words in (["--zone", zone], [SIP], ["example.com"]):
        for finding in world.run("--check", "--json", *words)["findings"]:
            assert changes(finding) == [
                ("remove", f"{SIP}.example.com. 600 IN SRV 5060 0 5 a.example.com.example.com."),
                ("add", MENDED)] and finding["fix"] == MENDED
    assert patch(world).code == 1 and passes(world) and "; from the panel" in zone.read_text()


def test_a_fix_has_the_ttl_of_the_zone_and_a_line_for_each_record(world):
    def aged(q):
        reply = q.relay()
        for rrset in reply.answer:
            rrset.ttl = 17
        return reply

    world.serve("_sip._udp.example.com 86400 SRV 0 0 5060 a\n_sip._udp.example.com 86400 SRV 1 0 5060 b" + HOSTS)
    at = world.proxy(aged).at
    lines = [f"{SIP}. 86400 IN SRV {i} 0 5060 {host}.example.com." for i, host in enumerate("ab")]
    assert world.run(at, "--check", "--json", SIP).finding("owner-origin-doubled")["fix"].splitlines() == lines
    assert [line for line in world.run(at, "--check", SIP).lines if " + " in line] == [
        ";;     + " + line for line in lines]


@pytest.mark.parametrize("records, code, words", [
    ("_sip._udp SRV 0 0 5060 gone.example.com", "target-origin-doubled", "no A or AAAA"),
    ("_sip._udp.example.com SRV 0 0 5060 a\n_sip._udp SRV 0 0 5060 b", "owner-origin-doubled",
     "which of them"),
    ("_sip._udp.example.com SRV 0 0 5060 a\n_sip._udp CNAME x\nx SRV 0 0 5060 b", "owner-origin-doubled",
     "which of them"),
    ("_sip._udp SRV 0 0 5060 w\nw CNAME a\n_sip._udp SRV 1 0 5060 a", "target-is-alias", "twice"),
    ("_sip._udp SRV 0 0 0 a", "port-zero", "usual one is 5060"),
    ("_sip._udp SRV 0 0 5060 192.0.2.1.", "target-is-address", "A record for 192.0.2.1"),
    ("_imaps._tcp SRV 0 0 143 a", "port-mismatch", "993")])
def test_what_a_person_has_to_decide_is_said_in_words(world, records, code, words):
    finding = world.offline(records + HOSTS, "--check", "--json").finding(code)
    assert "changes" not in finding and words in finding["fix"] and " IN SRV " not in finding["fix"]
    diff = patch(world)
    assert diff.out == "" and f"[{code}]" in diff.err


def test_a_dangling_alias_gets_no_record_beside_it(world):
    world.serve("_sip._udp CNAME _sip._udp.pool")
    assert re.findall(r"\S+(?= 300 IN)", world.run("--check", "--json", SIP).finding("no-records")["fix"]) == [
        "_sip._udp.pool.example.com."]


def test_only_the_zones_own_word_leads_to_a_change(world):
    world.serve("_sip._udp SRV 0 0 5060 a.example.com" + HOSTS)
    at = world.proxy().at
    for words, confirmed in ((["--check"], True), (["--check", "--no-authority"], False), ([], False)):
        (finding,) = world.run(at, SIP, "--json", *words)["findings"]
        assert (finding["confirmed"], "changes" in finding) == (confirmed, confirmed)


def test_changes_are_tried_together(world):
    world.zone("_udp._sip SRV 0 0 5060 a\n_sip._udp.example.com SRV 0 0 5060 b" + HOSTS)
    diff = patch(world)
    assert "which of them" in diff.err and len(world.run("--zone", "example.com.zone", SIP, "--targets").lines) == 1


@pytest.mark.parametrize("record", ["_sip._udp.example.com SRV 0 0 5060 a.example.com", "_sip._udp SRV 0 5060 0 alias"])
def test_two_faults_of_one_record_take_one_change(world, record):
    world.zone(f"{record}\nalias CNAME a" + HOSTS)
    script = world.run("--nsupdate", "--zone", "example.com.zone").lines
    assert [line for line in script if " add " in line] == [f"update add {SIP}. 300 IN SRV 0 0 5060 a.example.com."]
    assert "not in the diff" not in patch(world).err and world.run("--check", "--zone", "example.com.zone").code == 0


@pytest.mark.parametrize("records, words", [
    ('@ NAPTR 1 1 s SIP+D2U "" _sip._udp.example.com\n_sip._udp.example.com SRV 0 0 5060 a', "points at"),
    ("_sip._udp SRV 0 0 5060 pbx\npbx.example.com A 192.0.2.9\nwww CNAME pbx.example.com", "points at"),
    ("* A 192.0.2.80\nshop.example.com HTTPS 1 . alpn=h2\nshop.example.com A 192.0.2.1", "no A or AAAA"),
    ("* CNAME a\n_sip._udp.office.example.com SRV 0 0 5060 a", "no longer cover office.example.com"),
    ("sub NS ns.example.net.\n_sip._udp.sub.example.com SRV 0 0 5060 a", "sub.example.com is delegated")])
def test_no_record_is_moved_where_that_harms_others(world, records, words):
    got = world.offline(records + HOSTS, "--diff")
    assert got.out == "" and words in got.err


@pytest.mark.parametrize("others", ["* CNAME a\noffice A 192.0.2.9", "www CNAME office", "sub NS ns.example.net."])
def test_a_harmless_move_is_made(world, others):
    world.zone(f"_sip._udp.office.example.com SRV 0 0 5060 a\n{others}" + HOSTS)
    assert "+_sip._udp.office.example.com. " in patch(world).out


def test_both_addresses_of_a_host_move_together(world):
    world.zone("_sip._udp SRV 0 0 5060 pbx\npbx.example.com A 192.0.2.9\npbx.example.com AAAA 2001:db8::9")
    patch(world)
    assert sorted(world.run("--zone", "example.com.zone", SIP, "--addresses").lines) == [
        "192.0.2.9:5060", "[2001:db8::9]:5060"]


def test_records_behind_an_alias_may_have_any_name(world):
    got = world.offline("_sip._udp CNAME _sip.shared\n_sip.shared SRV 0 0 5060 a" + HOSTS, "--check", "--json")
    assert got.problems == set()


def test_a_change_that_brings_a_new_warning_is_only_described(world):
    world.zone("_kerberos._udp.example.com SRV 0 0 88 a\n_kerberos._tcp.example.com SRV 0 0 88 a" + HOSTS)
    diff = patch(world)
    assert diff.out == "" and "That alone is not enough" in diff.err and "_kerberos._tcp" in diff.err


def test_a_large_set_is_mended_whole(world):
    world.zone("".join(f"_x._tcp SRV 0 0 {port} a.example.com\n" for port in range(2000, 2050)) + HOSTS)
    patch(world)
    assert world.run("--check", "--zone", "example.com.zone").code == 0


def test_what_cannot_be_patched_is_said(world):
    world.zone('$GENERATE 1-1 _x._tcp SRV "0 0 $ a.example.com"\n_sip._udp SRV 0 0 5060 a.example.com' + HOSTS)
    diff = patch(world)
    assert "$GENERATE" in diff.err and "a.example.com." in diff.err and "_sip" not in diff.err
    assert world.run("--zone", "example.com.zone", SIP).code == 0
    assert world.run("--diff", SIP).code == 2


@pytest.mark.parametrize("origin, records, query, words", [
    ("cluster.local", "db.ns.svc SRV 0 0 0 a", "db.ns.svc.cluster.local", "_PORT._tcp.db.ns.svc.cluster.local"),
    ("cluster.local", "_x._tcp.db.ns.svc SRV 0 0 1 w\nw CNAME a", "_x._tcp.db.ns.svc.cluster.local",
     "describe service db"),
    ("consul", "web.service SRV 1 1 80 w\nw CNAME a", "web.service.consul", "registration")])
def test_a_generated_zone_gets_no_records_as_a_fix(world, origin, records, query, words):
    world.serve(records + HOSTS, origin)
    (finding,) = world.run("--check", "--json", query)["findings"]
    assert words in finding["fix"] and "changes" not in finding


@pytest.mark.parametrize("live", [True, False], ids=["live", "file"])
def test_nsupdate_mends_real_bind(world, live):
    records = TWO_FAULTS + "_ldap._tcp SRV 0 0 389 a.example.com\n_ldap._tcp SRV 1 0 389 b\n_x._tcp SRV 0 0 1 gone"
    world.port = world.start(servers.named(world.folder, world.file("dynamic.zone", zone_text(records))))
    world.conf.write_text(f"nameserver [127.0.0.1]:{world.port}\n")
    script = world.run("--nsupdate", *(["example.com"] if live else ["--zone", world.zone(records)]))
    assert script.code == 1 and script.lines[0] == "zone example.com." and "server" not in script.out
    assert ("gone" in script.err) != live
    assert tool(world, "nsupdate", stdin=f"server 127.0.0.1 {world.port}\n{script.out}").returncode == 0
    assert world.run("--check", "--strict", "example.com").code == 0
    assert world.run("--targets", SIP, "_ldap._tcp.example.com").lines == [
        "a.example.com:5060", "a.example.com:389", "b.example.com:389"]
