"""Files of records in every form. Those in forms/ all hold the same."""

import json
import re

import pytest
from conftest import HOSTS, ROOT, SIP

FORMS = sorted((ROOT / "tests/e2e/forms").iterdir())
FIXES = {"example.com.yaml": "{priority: 10, weight: 60, port: 5060, target: a.example.com.}",
         "route53.json": '{"Value": "10 60 5060 a.example.com."}',
         "print-ir.json": 'SRV("_sip._udp.example.com.", 10, 60, 5060, "a.example.com.")',
         "dnsmasq.conf": f"srv-host={SIP},a.example.com,5060,10,60", "unbound.conf": f"local-data: '{SIP}. 300",
         "nsupdate.txt": f"update add {SIP}. 300"}
BARE = "@ SOA ns.example.com. root.example.com. 1 1 1 1 1\n@ NS ns.example.com.\nns A 192.0.2.53\n"


def lint(world, path, *more):
    return world.run("--check", "--zone", path, "--json", *more)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("path", FORMS, ids=lambda path: path.name)
def test_a_form_is_read(world, path, encoding):
    path = world.file(path.name, path.read_text().replace("\n", "\r\n").encode(encoding))
    got = world.run("--zone", path, "sip:example.com", "--json")
    assert sorted(zip(got.column("weight"), got.column("addresses"))) == [(40, ["2001:db8::2"]), (60, ["192.0.2.1"])]
    assert len(got["walk"]) == 1 and lint(world, path).codes == set()


@pytest.mark.parametrize("path", FORMS, ids=lambda path: path.name)
def test_a_finding_has_its_line_and_a_fix_in_the_files_terms(world, path):
    text = re.sub(r"\b60\b", "5060", path.read_text().replace("5060", "PORT", 1), 1).replace("PORT", "60", 1)
    text = text.replace("60,10,5060", "10,60,5060")  # dnsmasq takes the port first, and people type it last.
    found = [f for f in lint(world, world.file(path.name, text))["findings"] if f["code"] == "fields-swapped"]
    (first,) = [f for f in found if "a.example.com" in f["message"]]
    assert 0 <= path.read_text().split("5060")[0].count("\n") + 1 - first["line"] <= 3
    assert FIXES.get(path.name, "IN SRV 10 60 5060 a.") in first["fix"]


@pytest.mark.parametrize("name, old, new, codes", [
    ("example.com.yaml", "\nb:", "\nx:", {"target-no-address"}),
    ("print-ir.json", '"b",', '"x",', {"target-no-address"}),
    ("unbound.conf", '"b.', '"x.', {"target-no-address"}),
    ("dnsmasq.conf", "m,b.example.com,2", "m,2", {"not-checked"}),
    ("example.com.yaml", "\nb: {type: AAAA", "\nb: {type: ALIAS", {"not-checked"}),
    ("example.com.yaml", "    port: 5060\n", "", {"zone-syntax"}),
    ("route53.json", "5060 b.", "5060 www.", {"not-checked"}),
    ("route53.json", "5060 b.", "5060 x.b.", {"target-no-address"}),
    ("route53.json", '5060 b.example.com."}]},', '5060 x.b.example.com."}]}],"IsTruncated":true,"Rest":[',
     {"not-checked"}),
    ("route53.json", '{"Value": "10 40 5060 b.example.com."}]}',
     '{"Value": "10 60 5060 a.example.com."}],"SetIdentifier":"x"}', set())])
def test_what_a_form_leaves_unknown(world, name, old, new, codes):
    text = (ROOT / "tests/e2e/forms" / name).read_text()
    assert old in text and lint(world, world.file(name, text.replace(old, new))).codes - {"naptr-dead-end"} == codes


@pytest.mark.parametrize("text, kind", [
    ('resource "aws_route53_record" "a" {\n  type = "SRV"\n}\n' * 9, "Terraform"),
    ('D("example.com", R,\n  A("a", "b"),\n)', "print-ir"),
    ("apiVersion: v1\nkind: Service\n", "Kubernetes"), ("a: 1\nb:\n  c: 2\n", "YAML"), ('{"a": 1}', "JSON"),
    ("[1]", "JSON"),
    ("name,type,value\na,A,192.0.2.1\n", "a table"), ('zone "example.com" {\n  type master;\n};', "named.conf"),
    ("Dear all,\nthe phones are down.\nKind regards\n".replace(",", ""), "other text"), ('{"a":\n\n', ":3: "),
    ("a: [\nb: 1\n", ":3: "),
    ("a: *b\nc: 1\n", "no anchor"), ("a: " + "[" * 99 + "]" * 99, "deeper than"),
    ('{"a":' + "[" * 99 + "]" * 99 + "}", "deeper than"),
    ("a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}, *a{i}]\n" for i in range(25)),
     "more values than")],
    ids=range(15))
def test_anything_else_is_refused_once(world, text, kind):
    got = lint(world, world.file("example.com.txt", text))
    assert (got.code, got.out, got.err.count("\n")) == (2, "", 1) and kind in got.err


def test_a_value_cannot_add_fields_or_records(world):
    record = {"type": "SRV", "name": "$INCLUDE x", "srvport": 1, "target": "a ; b\nc A 192.0.2.1"}
    path = world.file("x.json", json.dumps({"domains": [{"name": "example.com", "records": [record]}]}))
    (only,) = world.run("--zone", path, "--json")["records"]
    assert only["target"].startswith(r"a\032\059\032b\010c") and only["name"].startswith(r"\036include")


@pytest.mark.parametrize("name, head, origin", [
    ("forward.example.com", BARE, "example.com"), ("db.internal", BARE, "example.com"),
    ("example.com.zone.new", BARE.replace("ns A", "x A"), "example.com"), ("example.org.zone", BARE, "example.org"),
    ("sub.example.com.zone", BARE.replace("ns A", "x A"), "sub.example.com"),
    ("forward.example.com", "@ SOA a b 1 1 1 1 1\nwww.example.com. A 192.0.2.1\n", "example.com"),
    ("db.internal", "@ SOA a b 1 1 1 1 1\nwww.example.com. A 192.0.2.1\n", None)])
def test_a_guessed_origin_is_stated_and_held_against_the_file(world, name, head, origin):
    got = world.run("--check", "--zone", world.file(name, head + "_sip._udp SRV 0 1 5060 gone\n"))
    if origin is None:
        assert got.code == 2 and "--origin" in got.err
    else:
        assert got.code == 1 and f"so {origin} was taken" in got.out and f"gone.{origin} has no A" in got.out


def test_an_origin_that_the_file_gives_is_not_called_a_guess(world):
    assert "taken" not in world.offline("_sip._udp SRV 0 1 5060 ns", "--check").out
    assert world.run("--zone", world.file("x", ";\n;  Zone:    example.com\n_sip._udp SRV 0 1 1 a"), SIP).code == 0


@pytest.mark.parametrize("serial", ["20261219120000", "{{ serial }}", "%SERIAL%"])
def test_a_bad_serial_leaves_the_other_checks_on(world, serial):
    path = world.file("example.com.zone", f"@ SOA ns root ( {serial}\n 1 1 1 1 )\n_sip._udp SRV 0 1 5060 gone\n")
    assert lint(world, path).problems == {"zone-syntax", "target-no-address"}


@pytest.mark.parametrize("records, problems, words", [
    ("_sip._udp SRV 0 1 5060 a\n" * 2, {"duplicate-target"}, "more than once"),
    ("_sip._udp.example.org. SRV 0 1 5060 a", {"owner-outside-zone"}, "own zone"),
    ("_sip._upd SRV 0 1 5060 a", {"owner-labels"}, f"{SIP}. 300"),
    ("_imaps SRV 0 1 993 a", {"owner-labels"}, "_imaps._tcp."),
    ("_im._sip SRV 0 1 5060 a\n_sip._ws SRV 0 1 8080 a\n_mine SRV 0 1 1 a", set(), ""),
    ("* A 192.0.2.9\n_sip._udp SRV 0 1 5060 sip.example.net", {"target-origin-doubled"}, "5060 sip.example.net."),
    ("* A 192.0.2.9\n_sip._udp SRV 0 1 5060 sip.eu", set(), ""),
    ("* A 192.0.2.9\n_sip._udp.x SRV 0 1 5060 x", {"target-no-address"}, "because x.example.com exists"),
    ("$INCLUDE gone\n_sip._udp SRV 0 1 5060 x", {"zone-syntax"}, "not all of its zone"),
    ('x LUA A "f()"\ny 300/10 DYNA geoip!y\nz ALIAS z.example.net.\n$ORIGIN _udp.@Z\n'
     + "".join(f"_sip SRV 0 1 5060 {host}.example.com.\n" for host in "xyz"), set(), "makes its addresses"),
    ('x UID \\# 1 02\nx URI 1 1 ""\nx TXT \\# text\n$DATE 20260101000000\n_sip._udp SRV 0 1 5060 a', set(), "")])
def test_faulty_and_sound_zones(world, records, problems, words):
    got = world.offline(records + HOSTS, "--check", "--json")
    assert got.problems == problems and words in got.out


def test_two_files_may_share_records_and_hold_a_fragment(world):
    line = "_sip._udp.example.org. SRV 0 1 5060 a.example.com.\n"
    got = world.offline(HOSTS, "--zone", world.file("one", line), "--zone", world.file("two", line), "--check",
                        "--json")
    assert got.codes == set()


def test_the_listing_has_naptr_sets_but_lists_of_targets_do_not(world):
    zone = '@ NAPTR 1 1 u E2U+sip "!.*!sip:a@b!" .\n@ NAPTR 2 1 a EM:ldap "" a\n_sip._udp SRV 0 1 5060 a' + HOSTS
    assert "E2U+sip" in world.offline(zone).out and world.offline(zone, "--targets").lines == ["a.example.com:5060"]
    assert [(r["status"], len(r["records"])) for r in world.offline(zone, "--json").reports] == [("ok", 1), ("ok", 2)]
