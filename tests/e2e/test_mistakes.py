"""Mistakes that people make in panels and files. The advice must lead to records that work."""

import pytest
import servers
from conftest import HOSTS, SIP, controller

WILD, PLAY = "* A 192.0.2.80\n", "_minecraft._tcp.play.example.com"


def both_ways(world, records, *query):
    zone = world.serve(records)
    return [world.run("--check", "--json", *source, *query) for source in ([], ["--zone", zone])]


@pytest.mark.parametrize("records, target, lost", [
    (WILD, "abc.ply.gg", True), (WILD, "eu1.game.host", True), ("", "abc.ply.gg", True),
    ("*.us A 192.0.2.80", "sip.pbx.us", False), ("*.dev A 192.0.2.80", "sip.apps.dev", False),
    (WILD, "pbx.eu", False), (WILD, "node1.k8.db", False)])
def test_a_last_label_is_a_top_level_domain_only_if_it_is_no_subdomain(world, records, target, lost):
    for got in both_ways(world, f"_sip._udp SRV 0 0 5060 {target}\n{records}", SIP):
        assert got.problems == ({"target-origin-doubled"} if lost else set())


@pytest.mark.parametrize("replacement, lost", [("_sip._udp.example.net", True), ("_sip._udp.info", False)])
def test_service_labels_do_not_make_a_replacement_a_full_name(world, replacement, lost):
    got = world.offline(f'@ NAPTR 1 1 s SIP+D2U "" {replacement}', "--check", "--json")
    assert ("final dot" in str(got.finding("naptr-dead-end"))) == lost


def test_records_are_not_moved_to_a_name_that_no_client_asks_for(world):
    zone = "_imap._tcp SRV 0 0 143 a\n_imap._udp SRV 0 0 143 a" + HOSTS
    got = world.offline(zone, "--check", "--json", "_imap._tls.example.com")
    assert got.problems == {"no-records"} and not got.finding("no-records").get("changes")


def test_a_label_svc_alone_makes_no_pod(world):
    got = world.offline("a.b.c.svc A 192.0.2.8", "--check", "--json", "_sip._udp.a.b.c.svc.example.com")
    assert got.problems == {"no-records"} and "Service" not in str(got["findings"])


@pytest.mark.parametrize("owner", ["_minecraft._udp.play", "_minecraft._tcp.\\@.play"])
def test_records_beside_the_name_that_clients_ask_for(world, owner):
    for got in both_ways(world, f"{owner} SRV 0 0 25570 play\nplay A 192.0.2.1", "minecraft", "play.example.com"):
        assert got.finding("owner-labels")["changes"][-1]["record"].startswith(PLAY + ". ")
        assert "fix" not in got.finding("fallback-used")


def test_lint_finds_a_literal_at_sign(world):
    got = world.offline("_sip._udp.\\@ SRV 0 0 5060 a" + HOSTS, "--check", "--json")
    assert got.finding("owner-labels")["changes"][-1]["record"].startswith(SIP + ". ")


@pytest.mark.parametrize("records, query", [
    ("_minecraft._udp.play SRV 0 0 19132 a\n_minecraft._tcp.play SRV 0 0 25565 a", ["minecraft", "play.example.com"]),
    ("_sip._tcp SRV 0 0 5060 a", [SIP]), ("_turn._tls SRV 0 0 5349 a", ["_turn._udp.example.com"])])
def test_records_for_another_transport_are_not_misplaced(world, records, query):
    assert "owner-labels" not in world.offline(records + HOSTS, "--check", "--json", *query).codes


@pytest.mark.parametrize("query, words", [
    (["xmpp", "example.com"], "at _xmpp-client._tcp.example.com"), (["sip", "example.com"], "at _sip._udp.example.com"),
    (["minecraft", "a.example.com"], "The one at _minecraft._tcp.example.com is only for")])
def test_the_fallback_names_the_record_to_publish(world, query, words):
    for got in both_ways(world, "@ A 192.0.2.9\n_minecraft._tcp SRV 0 0 25570 a" + HOSTS, *query):
        assert words in got.finding("fallback-used")["fix"]


@pytest.mark.parametrize("own, offered", [("", False), ("play A 192.0.2.1", True)])
def test_no_move_is_offered_that_takes_the_wildcard_from_the_target(world, own, offered):
    for got in both_ways(world, f"{WILD}{PLAY} SRV 0 0 25570 play\n{own}", PLAY):
        assert ("changes" in got.finding("owner-origin-doubled")) == offered


@pytest.mark.parametrize("owner, port, offered", [("_imaps._tcp", 993, False), ("_sips._tcp", 5061, True)])
def test_an_alias_is_replaced_only_where_no_certificate_names_it(world, owner, port, offered):
    got = world.offline(f"{owner} SRV 0 0 {port} x\nx CNAME a" + HOSTS, "--check", "--json")
    assert ("changes" in got.finding("target-is-alias")) == offered


def test_numbers_in_the_order_of_a_zone_file_are_put_in_that_of_dnsmasq(world):
    conf = world.file("dnsmasq.conf", f"host-record=a.example.com,192.0.2.1\nsrv-host={SIP},a.example.com,10,99,5060\n")
    finding = world.run("--check", "--json", "--zone", conf).finding("fields-swapped")
    assert finding["changes"][-1]["record"].endswith("SRV 10 99 5060 a.example.com.")


@pytest.mark.parametrize("target, code, words", [
    ("a.example.com:5060.", "target-unsafe", "without a port"), ("-a", "target-unsafe", "hyphen"),
    ("a.", "target-no-address", "final dot")])
def test_the_advice_fits_the_target(world, target, code, words):
    root = world.file("root.zone", ". SOA ns. root. 1 1 1 1 1\n")
    got = world.offline(f"_sip._udp SRV 0 0 5060 {target}" + HOSTS, "--zone", root, SIP, "--check", "--json")
    assert words in got.finding(code)["fix"]


@pytest.mark.parametrize("query", [[], ["carddav", "example.com"], ["_carddavs._tcp.example.com"]])
@pytest.mark.parametrize("path, codes", [("https://a.example.com/dav", {"profile-rule"}), ("/dav", set())])
def test_a_url_is_no_path(world, query, path, codes):
    zone = f'_carddavs._tcp SRV 0 0 443 a\n_carddavs._tcp TXT "path={path}"' + HOSTS
    assert world.offline(zone, "--check", "--json", *query).problems == codes


@pytest.mark.parametrize("origin, records, query, words", [
    ("consul", "web.service A 10.0.0.1\nweb.service SRV 1 1 80 ns", "_http._tcp.web.service.consul",
     "SRV records of web.service.consul"),
    ("cluster.local", "db.ns.svc A 10.0.0.1", "db-9.db.ns.svc.cluster.local", "pod is ready"),
    ("cluster.local", "db.ns.svc A 10.0.0.1", "_db._tcp.db.ns.cluster.local", "NAMESPACE.svc"),
    ("cluster.local", "db-0.db.ns.svc A 10.0.0.1", "_db._tcp.db-0.db.ns.svc.cluster.local",
     "Service, db.ns.svc.cluster.local")])
def test_names_that_a_cluster_never_makes(world, origin, records, query, words):
    world.serve(records, origin)
    got = world.run("--check", "--json", query)
    assert got.problems == {"no-records"} and words in got.finding("no-records")["fix"]


@pytest.mark.parametrize("query, words", [
    ("dnssrv+_typo._tcp.db.mon", "-n mon describe service db"), ("dnssrv+_x._tcp.gone.mon", "no domain gone.mon"),
    ("_db._tcp.db.mon.svc", "db.mon.svc.cluster.local"), ("dns+db.mon.svc:80", None)])
def test_a_search_list_does_not_change_the_name_that_is_meant(world, query, words):
    records = "db.mon.svc A 10.0.0.1\n_db._tcp.db.mon.svc SRV 0 0 1 db.mon.svc"
    zones = {"cluster.local": world.zone(records, "cluster.local"),
             ".": world.file("root", ". 9 SOA ns. root. 1 1 1 1 1\n. 9 NS ns.\n")}
    world.conf.write_text(f"nameserver [127.0.0.1]:{world.start(servers.nsd(world.folder, zones))}\n"
                          "search default.svc.cluster.local svc.cluster.local cluster.local\noptions ndots:5\n")
    got = world.run("--check", "--json", query)
    assert words in str(got.finding("no-records")) if words else got.code == 0


def test_a_missing_name_under_a_host_points_to_its_domain(world):
    for got in both_ways(world, controller("a") + HOSTS, "ad", "a.example.com"):
        assert "records at _ldap._tcp.dc._msdcs.example.com" in got.finding("no-records")["message"]


@pytest.mark.parametrize("pdc, codes", [("a", set()), ("b", {"profile-rule"})])
def test_the_pdc_emulator_must_be_a_controller(world, pdc, codes):
    zone = controller("a", pdc=False) + f"_ldap._tcp.pdc._msdcs SRV 0 100 389 {pdc}" + HOSTS
    assert world.offline(zone, "--check", "--json", "ad", "example.com").problems == codes


def test_changes_that_pass_only_together_are_in_the_script(world):
    world.serve(controller("a") + controller("b.example.com", pdc=False) + HOSTS)
    got = world.run("--nsupdate", "ad", "example.com")
    assert got.out.count("update add") == 7 and "error" not in got.err


@pytest.mark.parametrize("hosts, code, words", [
    ("x CNAME y\ny CNAME x", "target-no-address", "loop"), ("x CNAME a.example.com", "target-no-address", "final dot"),
    ("x.example.com A 192.0.2.9", "owner-origin-doubled", "x.example.com. 300 IN A"),
    ("x A 192.0.2.9\nx CNAME a", "cname-and-other-data", "remove either")])
def test_a_fault_in_the_targets_own_records(world, hosts, code, words):
    assert words in str(world.offline(f"_sip._udp SRV 0 0 5060 x\n{hosts}" + HOSTS, "--check", "--json").finding(code))


@pytest.mark.parametrize("rule, code, words", [
    ('"" SIP+D2U "" _sip._udp', "naptr-dead-end", '"s" "SIP+D2U"'),
    ('u SIP+D2U "" _sip._udp', "naptr-regexp", '"s" "SIP+D2U"'),
    ('s SIP+D2U "_sip._udp.example.com." .', "naptr-regexp", "leave the regexp empty"),
    ('s SIPS+D2T "" _sips._tcp', "naptr-dead-end", "switched off"),
    ('s SIP+D2U "" _sip._udp.example.net', "naptr-dead-end", '"" _sip._udp.example.net.')])
def test_the_advice_fits_the_rule(world, rule, code, words):
    zone = f"@ NAPTR 1 1 {rule}\n_sip._udp SRV 0 0 5060 a\n_sips._tcp SRV 0 0 0 ." + HOSTS
    got = world.offline(zone, "--zone", world.zone("_sip._udp SRV 0 0 5060 ns", "example.net"), "--check", "--json",
                        "sip:example.com")
    assert words in got.finding(code)["fix"]


@pytest.mark.parametrize("user, codes", [("$1", {"naptr-regexp"}), (r"\\\\1", {"naptr-regexp"}), (r"\\1", set())])
def test_a_group_that_is_never_filled_in(world, user, codes):
    got = world.offline(f'@ NAPTR 1 1 u E2U+sip "!^(.*)$!sip:{user}@example.com!" .', "--check", "--json")
    assert got.problems == codes


def test_asterisk_follows_naptr_even_with_a_transport(world):
    zone = '@ NAPTR 1 1 s SIP+D2U "" _sip._udp.east\n_sip._udp.east SRV 0 0 5060 a' + HOSTS
    for got in both_ways(world, zone, "--client", "asterisk", "sip:example.com;transport=udp"):
        assert (got.code, got.route) == (0, "udp/a:5060")
    assert world.offline(zone, "sip:example.com;transport=udp").code != 0


def test_a_protocol_word_goes_with_naptr_service(world):
    zone = '@ NAPTR 1 1 a aaa+ap4:diameter.tcp "" a' + HOSTS
    assert world.offline(zone, "diameter", "example.com", "--naptr-service", "aaa+ap4", "--json").route == "tcp/a:3868"
