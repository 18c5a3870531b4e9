"""NAPTR walks, on the examples of RFC 3403, 3404, 3958, 4848 and 6116."""

import pytest
from conftest import HOSTS


def walk(world, records, *words):
    """The records stand in a root zone, so that every name is known."""
    return world.run("--zone", world.file("root", "$ORIGIN .\n@ SOA a a 1 1 1 1 1\n$ORIGIN example.com.\n"
                                          + "\n".join(line.strip() for line in records.splitlines())), *words)


def followed(got):
    return [step["output"] for step in got["walk"] if step["result"] == "taken"]


@pytest.mark.parametrize("key, query", [("cid.urn.arpa.", "urn:cid"), ("cid.uri.arpa.", "cid")])
def test_content_ids(world, key, query):
    got = walk(world, rf"""{key} NAPTR 100 10 "" "" "!^{query}:.+@([^\\.]+\\.)(.*)$!\\2!i" .
        @ NAPTR 100 50 a z3950+N2L+N2C "" cidserver
        @ NAPTR 100 50 s http+N2L+N2C+N2R "" www
        www SRV 0 0 80 a
        cidserver A 192.0.2.9""" + HOSTS, "--naptr", f"{query}:199606121851.1@bar.example.com", "--json")
    assert followed(got) == ["example.com.", "cidserver.example.com.", "www.example.com."]
    assert got.column("source") == ["naptr", "srv"]


def test_a_urn_with_one_known_protocol(world):
    got = walk(world, """foo.urn.arpa. NAPTR 100 10 s foolink+I2L+I2C "" foolink.udp
        foo.urn.arpa. NAPTR 100 20 s rcds+I2C "" rcds.udp
        rcds.udp SRV 0 0 1000 a
        rcds.udp SRV 0 0 1000 b""" + HOSTS, "urn:foo:002372413:annual-report-1997", "--naptr-service", "rcds", "--json")
    assert sorted(got.column("host")) == ["a.example.com", "b.example.com"] and got.problems == set()


def test_an_http_uri(world):
    got = walk(world, r"""http.uri.arpa. NAPTR 100 90 "" "" "!^http://([^/:]+)!\\1!i" .
        www NAPTR 100 100 s thttp+L2R "" thttp
        www NAPTR 100 100 s ftp+L2R "" ftp""", "NAPTR", "http://www.example.com/software/latest-beta.exe", "--json")
    assert followed(got) == ["www.example.com.", "thttp.example.com.", "ftp.example.com."]
    assert (got.code, got.problems) == (7, {"naptr-dead-end"})


ENUM = r"""$ORIGIN 2.1.2.1.5.5.5.0.7.7.1.e164.arpa.
    @ NAPTR 102 10 u smtp+E2U "!^.*$!mailto:information@foo.se!i" .
    @ NAPTR 100 10 u sip+E2U "!^.*$!sip:information@foo.se!i" .
    $ORIGIN 3.8.0.0.6.9.2.3.6.1.4.4.e164.arpa.
    @ NAPTR 100 50 u E2U+sip "!^(\\+441632960083)$!sip:\\1@example.com!" .
    @ NAPTR 100 51 u E2U+h323 "!^\\+441632960083$!h323:operator@example.com!" .
    @ NAPTR 100 52 U E2U+email:mailto "!^.*$!mailto:info@example.com!" .
    @ NAPTR 100 53 u E2U+P-sip "!^.*$!sip:private@example.com!" .
    2.1.pbx. NAPTR 1 1 u E2U+sip "!^(12)$!sip:\\1@pbx!" .
"""


@pytest.mark.parametrize("words, uris", [
    (["+1-770-555-1212", "--short"], "sip:information@foo.se mailto:information@foo.se"),
    (["+441632960083", "--addresses"],
     "sip:+441632960083@example.com h323:operator@example.com mailto:info@example.com"),
    (["+441632960083", "--naptr-service", "E2U+email:mailto", "--format", "{rank}={uri}"], "1=mailto:info@example.com"),
    (["+17705551212", "-1", "--exec", "echo", "{uri}"], "sip:information@foo.se"),
    (["--enum-suffix", "pbx", "12", "--targets"], "sip:12@pbx")])
def test_enum(world, words, uris):
    assert walk(world, ENUM, *words).lines == uris.split()


SNAPTR = """@ NAPTR 100 10 "" WP:whois++ "" bunyip.example.
    @ NAPTR 100 20 s WP:ldap "" _ldap._tcp.myldap
    @ NAPTR 200 10 "" EM:protA "" someisp.example.
    @ NAPTR 200 30 a EM:protB "" b
    @ NAPTR 300 10 u EM:protU "!.*!prota://someisp.example.com!" .
    _ldap._tcp.myldap SRV 0 0 389 a
    someisp.example. NAPTR 1 1 a EM:protB "" c
    cat NAPTR 100 10 s EM:ProtA "" _ProtA._tcp.cat
    cat NAPTR 100 20 "" EM:ProtB:ProtC "" hosted
    hosted NAPTR 100 10 s EM:ProtC "" _ProtC._tcp
    hosted NAPTR 100 20 s EM:ProtB "" _ProtB._tcp
    _ProtB._tcp SRV 10 0 10001 bigiron
    _ProtB._tcp SRV 20 0 10001 b
    _ProtC._tcp SRV 10 0 10002 c""" + HOSTS


@pytest.mark.parametrize("domain, tag, lines", [
    ("", "WP:whois++", []), ("", "wp:LDAP", ["a.example.com:389"]), ("", "EM:protA", []),
    ("", "EM:protB", ["b.example.com:7"]),
    ("", "EM:protU", ["prota://someisp.example.com"]), ("hosted.", "EM:ProtB", ["b.example.com:10001"]),
    ("cat.", "EM:ProtC", ["c.example.com:10002"]), ("cat.", "EM:ProtA:ProtB", ["b.example.com:10001"])])
def test_straightforward_naptr(world, domain, tag, lines):
    got = walk(world, SNAPTR, "--naptr", domain + "example.com", "--naptr-service", tag, "--fallback", 7, "--targets")
    assert (got.code, got.lines) == (0 if lines else 7, lines)


def test_the_tree_says_why(world):
    records = """@ NAPTR 1 1 z x "" a
        @ NAPTR 2 1 u x "!^no$!x:0!" .
        @ NAPTR 3 1 "" "" "" next
        @ NAPTR 3 2 p x "" a
        @ NAPTR 4 1 s x "" gone
        next NAPTR 1 1 a http "" a
        next NAPTR 1 2 "" "" "" @""" + HOSTS
    got = walk(world, records, "--naptr", "example.com", "--json")
    assert [(s["depth"], s["result"]) for s in got["walk"]] == [
        (0, "broken"), (0, "no-match"), (0, "taken"), (1, "taken"), (1, "loop"), (0, "taken"), (0, "closed")]
    assert got.problems == {"naptr-flags", "naptr-loop"}
    assert ";  |  |  `- a.example.com:80" in walk(world, records, "--naptr", "example.com").lines
    assert "naptr-dead-end" in walk(world, records, "--naptr", "example.com", "--check", "--json").problems


@pytest.mark.parametrize("hops, code", [(10, 0), (11, 7)])
def test_depth_is_bounded_and_a_lattice_is_cheap(world, hops, code):
    rules = [f'n{n} NAPTR 1 {p} "" "" "" n{n + 1}' for n in range(hops) for p in range(9)]
    got = walk(world, "\n".join(rules) + f'\nn{hops} NAPTR 1 1 u x "!.*!x:y!" .', "--naptr", "n0.example.com", "--json")
    assert got.code == code and len(got["walk"]) < 101


def test_lint_reports_a_loop_once(world):
    ring = "\n".join(f'n{n} NAPTR 1 1 "" "" "" n{(n + 1) % 3}' for n in range(3)) + '\nin NAPTR 1 1 "" "" "" n1'
    assert [f["code"] for f in world.offline(ring, "--check", "--json")["findings"]] == ["naptr-loop"]


def test_ties_keep_their_order_unless_the_run_is_seeded(world):
    rules = ['@ NAPTR 1 1 u x "!.*!x:b!" .', '@ NAPTR 1 1 u x "!.*!x:a!" .']
    ask = ["--naptr", "example.com", "--targets"]
    assert walk(world, "\n".join(rules), *ask).lines == ["x:b", "x:a"]
    assert walk(world, "\n".join(rules), *ask, "--seed", 1).lines == walk(world, "\n".join(rules[::-1]), *ask, "--seed",
                                                                          1).lines
