"""--client: the order, the chances and the findings of real programs."""

import collections
import csv
import re

import pytest
from conftest import ROOT

WEB = "_http._tcp.example.com"


def web(*pairs):
    return "".join(f"_http._tcp SRV {priority} {weight} 80 h{i}\nh{i} A 192.0.2.{i + 1}\n"
                   for i, (priority, weight) in enumerate(pairs))


def chances(got):
    return {int(entry["host"].split(".")[0][1:]): entry["chance"] for entry in got["order"]}


@pytest.mark.parametrize("client, zone, expected, words", [
    ("haproxy", web((1, 60), (1, 40), (2, 50)), [1 / 3] * 3, ["ignores priority", "SRV 1 15360 80 h0"]),
    ("haproxy", web((1, 256), (1, 257), (1, 1000)), [1 / 7, 2 / 7, 4 / 7], ["gives h1"]),
    ("haproxy", web((1, 5), (2, 0)), [1], ["weight 0, so it never uses h1"]),
    ("haproxy", web((1, 512), (1, 256)), [2 / 3, 1 / 3], []),
    ("nginx", web((1, 1), (2, 0), (3, 3)), [1, 1 / 4, 3 / 4], ["after the first as one"]),
    ("nginx", web((1, 5), (1, 5), (2, 1)), [.5, .5, 1], []),
    ("nginx", web((1, 5), (1, 5)) + "h0 A 192.0.2.9", [2 / 3, 1 / 3], ["same number of addresses"]),
    ("go", web((0, 0), (0, 0)), [1, 0], ["SRV 0 100 80 h1"]),
    ("go", web((0, 0), (0, 10)), [0, 1], []),
    ("java", web((0, 1), (0, 1)), [2 / 3, 1 / 3], ["order of the answer"]),
    ("java", web((0, 10), (0, 0)), [10 / 11, 1 / 11], []),
    ("kamailio", web((1, 60), (1, 40)), [1], ["use_dns_failover", "dns_srv_lb"]),
    ("kamailio", web((1, 60)), [1], []),
    ("pjsip", web(*[(2, 100)] * 8, (1, 100)), [101 / 801] + [100 / 801] * 7, ["first 8 records"]),
    ("asterisk", web((0, 0), (0, 0)), [0, 1], ["gives h1"]),
    ("sssd", web((0, 60), (0, 40)), [61 / 101, 40 / 101], []),
    ("prosody", web((0, 10), (0, 0)), [1, 0], []),
    ("synapse", web((0, 0), (0, 0)), [.5, .5], []),
    ("apt", web((0, 90), (0, 10), (1, 0)), [.5, .5, 1], ["ignores weight"])],
                         ids=lambda v: v if len(str(v)) < 9 else "")
def test_chances_and_departures(world, client, zone, expected, words):
    got = world.offline(zone, WEB, "--client", client, "--json")
    found = [f for f in got["findings"] if f["code"] == "client-differs"]
    assert chances(got) == pytest.approx(dict(enumerate(expected))) and got["client"] == client
    assert got.column("rank") == list(range(1, len(expected) + 1))
    assert len(found) == len(words) and all(word in f["message"] + f["fix"] for word, f in zip(words, found))
    assert all((f["severity"], f["layer"]) == ("warning", "client") for f in found)


@pytest.mark.parametrize("client, zone", [
    ("haproxy", web((0, 0), (0, 0))), ("haproxy", web(*[(0, 1)] * 14)), ("apt", "_http._tcp CNAME x\nx SRV 0 0 80 ns")])
def test_a_client_that_gets_no_server(world, client, zone):
    got = world.offline(zone, WEB, "--client", client, "--json")
    assert (got.code, got["order"], got.finding("client-differs")["severity"]) == (7, [], "error")


@pytest.mark.parametrize("client", ["haproxy", "java", "go"])
def test_the_mended_weights_are_followed(world, client):
    zone = web((1, 0), (1, 0)) if client == "go" else web((1, 2), (1, 1))
    fix = world.offline(zone, WEB, "--client", client, "--json").finding("client-differs")["fix"]
    assert world.offline(fix.replace(" ; ", "\n") + "\nh0 A 192.0.2.1\nh1 A 192.0.2.2", WEB, "--client", client,
                         "--json").problems == set()


def test_the_draw_keeps_to_the_chances(world):
    got = world.offline(web((1, 1), (1, 1), (2, 9)), "-f", "-", "--client", "java", "--one-per-priority", "--targets",
                        "--seed", 1, stdin=f"{WEB}\n" * 3000)
    counts = collections.Counter(line[:2] for line in got.lines)
    assert counts["h2"] == 3000 and counts["h0"] == pytest.approx(2000, abs=100)


def test_apt_ends_with_the_host_itself(world):
    got = world.offline(web((0, 1)) + "@ A 192.0.2.9", WEB, "--client", "apt", "--json")
    assert (got.route, got.codes) == ("tcp/h0:80 tcp/example.com:80", set())


def test_names_are_neither_pooled_nor_chosen_by_naptr(world):
    got = world.offline("_xmpps-server._tcp SRV 9 1 5270 ns\n_xmpp-server._tcp SRV 1 1 5269 ns", "--profile",
                        "xmpp-server", "example.com", "--client", "prosody", "--json")
    assert got.route == "tls/ns:5270 tcp/ns:5269"
    got = world.offline('@ NAPTR 1 1 s SIP+D2T "" _sip._tcp\n_sip._tcp SRV 0 1 5060 ns\n_sip._udp SRV 0 1 5060 ns',
                        "sip:example.com", "--client", "kamailio", "--json")
    assert got.route == "udp/ns:5060" and "dns_try_naptr" in got.out


def test_all_clients_in_each_table(world):
    zone, names = web((1, 60), (1, 40), (2, 50)), [line.split()[0] for line in world.run("--list-clients").lines]
    rows = [line.split()[1:] for line in world.offline(zone, WEB, "--client", "all").lines if line.startswith(";  ")]
    assert rows[0][2:] == names and [row[2] for row in rows[1:]] == ["33"] * 3 and rows[3][3] == "-"
    table = csv.DictReader(world.offline(zone, WEB, "--client", "all", "--csv").lines)
    assert {row["host"][:2]: row["kamailio"] for row in table} == {"h0": "1", "h1": "0", "h2": "0"}
    assert world.offline(zone, WEB, "--client", "all", "--json").column("clients")[2]["nginx"] == 0
    assert world.offline(zone, WEB, "--client", "all", "--targets").code == 2
    assert "mean haproxy" in world.offline(zone, WEB, "--client", "haprox").err
    assert re.findall(r"^\.Ss (\S+)", (ROOT / "man/srvq-clients.7").read_text(), re.M) == names
