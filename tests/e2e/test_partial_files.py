"""Files that are less than a zone: pasted replies, scripts, and zones that do not name their origin."""

import subprocess

import pytest
import servers
from conftest import HOSTS, SIP, TWO

ADD = f"update add {SIP} 300 SRV 1 0 5061 a.example.com.\n"


@pytest.mark.parametrize("command", [f"dig -p PORT +noadditional {SIP} SRV @127.0.0.1; ",
                                     f"host -p PORT -v -t SRV {SIP} 127.0.0.1; "])
def test_pasted_replies_are_a_fragment_even_with_a_denial(world, command):
    world.serve(TWO)
    script = (2 * command + command.replace("_udp", "_tcp")).replace("PORT", str(world.port))
    paste = subprocess.run(script, shell=True, capture_output=True, env=servers.SERVER_ENV).stdout
    got = world.run("--check", "--json", "--zone", world.file("paste", paste))
    assert b"NXDOMAIN" in paste and got.problems == set() and "2 SRV" in got["checked"]


def test_a_reply_in_a_comment_leaves_a_zone_whole(world):
    got = world.offline("; ;; ->>HEADER<<- opcode: QUERY\n_sip._udp SRV 0 0 5060 gone", "--check", "--json")
    assert got.problems == {"target-no-address"}


@pytest.mark.parametrize("script, code", [
    (ADD, 0), (f"update delete {SIP} SRV\n{ADD}", 1), (ADD.replace("5061", "9"), 1)])
def test_a_script_expects_only_what_it_decides(world, script, code):
    world.serve(TWO)
    assert world.run("--expect", world.file("script", script + "send\n")).code == code


@pytest.mark.parametrize("script, code, words", [
    (ADD.replace(SIP, "_sip._udp") + "send\n", 1, "outside the zone"), (ADD, 0, "only after a send"),
    (ADD + "send\n", 0, None), (ADD + "\n", 0, None)])
def test_a_script_that_nsupdate_would_not_carry_out(world, script, code, words):
    got = world.run("--check", "--json", "--zone", world.file("script", "zone example.com\n" + script))
    assert got.code == code and (words in got.out if words else "after a send" not in got.out)


def test_a_shared_host_label_does_not_move_a_child_zone_to_its_parent(world):
    zone = world.file("corp.example.com.zone", "@ 9 SOA ns.example.com. root 1 1 1 1 1\nmail 9 A 10.0.0.1\n"
                      "_imaps._tcp 9 SRV 0 0 993 mail.example.com.\n_sip._udp 9 SRV 0 5060 0 mail\n")
    got = world.run("--nsupdate", "--zone", zone)
    assert "zone corp.example.com." in got.lines and "was taken from its name" in got.err


@pytest.mark.parametrize("journal", [True, False])
def test_a_diff_warns_of_a_journal(world, journal):
    if journal:
        world.file("example.com.zone.jnl", "")
    got = world.offline("_sip._udp SRV 0 0 5060 a.example.com" + HOSTS, "--diff")
    assert got.out and ("rndc freeze" in got.err) == journal


def test_spaces_in_place_of_commas(world):
    got = world.run("--check", "--json", "--zone", world.file("a.conf", f"srv-host={SIP} a.example.com 5060\n"))
    assert "holds a space" in got.finding("owner-labels")["message"]
