"""Each protocol's client, mostly on the examples of its specification."""

import pytest
from conftest import HOSTS

SIP = """@ NAPTR 50 50 s SIPS+D2T "" _sips._tcp
    @ NAPTR 90 50 s SIP+D2T "" _sip._tcp
    @ NAPTR 100 50 s SIP+D2U "" _sip._udp
    _sip._tcp SRV 0 1 5060 a
    _sip._udp SRV 0 1 5060 b"""
SIP_SRV = "_sip._udp SRV 0 0 1 a\n_sip._tcp SRV 9 0 2 b\n_sips._tcp SRV 9 0 3 c"
TURN = """net NAPTR 100 10 "" RELAY:turn.udp "" datagram
    net NAPTR 200 10 "" RELAY:turn.tcp:turn.tls "" stream
    datagram NAPTR 100 10 S RELAY:turn.udp "" _turn._udp
    stream NAPTR 100 10 S RELAY:turn.tcp "" _turn._tcp
    stream NAPTR 200 10 A RELAY:turn.tls "" a
    _turn._udp SRV 0 0 3478 a
    _turn._tcp SRV 0 0 5000 a
    @ NAPTR 100 10 "" RELAY:turn.udp:turn.tcp:turn.tls "" net"""
DIAMETER = """@ NAPTR 150 50 a aaa:diameter.sctp "" a
    @ NAPTR 150 50 a aaa+ap1:diameter.sctp "" a
    @ NAPTR 150 50 a aaa+ap1:diameter.tls.tcp "" b
    ex1 NAPTR 50 50 s aaa+ap4:diameter.sctp "" _diameter._sctp
    _diameter._sctp SRV 0 1 3868 c"""
MAIL = ("_imap._tcp SRV 0 0 0 .\n_imaps._tcp SRV 5 1 993 a\n_pop3s._tcp SRV 10 1 995 b\n_pop3._tcp SRV 1 1 110 b\n"
        "_submission._tcp SRV 0 1 587 c")
KDC = ("_kerberos._udp SRV 1 0 88 b\n_kerberos._udp SRV 0 0 88 a\n_kerberos._tcp SRV 0 0 88 a\n"
       "_kerberos-adm._tcp SRV 0 0 749 c")
AD = "\n".join(f"{name} SRV 0 100 {port} a" for port, names in {
    389: "_ldap._tcp _ldap._tcp.dc._msdcs _ldap._tcp.pdc._msdcs", 3268: "_gc._tcp _ldap._tcp.gc._msdcs",
    88: "_kerberos._tcp _kerberos._udp _kerberos._tcp.dc._msdcs", 464: "_kpasswd._tcp _kpasswd._udp"}.items()
               for name in names.split())
ETCD = "_etcd-client._tcp SRV 0 0 2379 a\n_etcd-client-ssl._tcp SRV 9 0 2379 b\n_etcd-server._tcp SRV 0 0 2380 c"
D = " example.com"


@pytest.mark.parametrize("records, words, result", [
    (SIP, "sip:user@example.com --transport tcp,udp", "tcp/a:5060"),
    (SIP, "sip:user@example.com", "tls/example.com:5061"),
    (SIP, "sip:example.com;transport=UDP", "udp/b:5060"),
    (SIP, "sip:example.com:5060", "udp/example.com:5060"),
    (SIP, "sip:no.example.com:5060", 3),
    ("", "sips:[2001:db8::1]", "tls/2001:db8::1:5061"),
    ("", "sip:example.com --transport tcp", "tcp/example.com:5060"),
    (SIP_SRV, "sip:example.com", "tls/c:3 tcp/b:2 udp/a:1"),
    (SIP_SRV, "sip:example.com --transport udp,tls", "udp/a:1 tls/c:3"),
    ('@ NAPTR 1 1 u E2U+sip "!.*!x:y!" .', "sip:example.com", "udp/example.com:5060"),
    ("_sip._udp SRV 0 0 0 .", "sip:example.com", 4),
    ("_xmpp-server._tcp SRV 1 0 1 a\n_xmpps-server._tcp SRV 2 0 2 b\n_xmpp-server._tcp SRV 3 0 3 c",
     "--profile xmpp-server" + D, "tcp/a:1 tls/b:2 tcp/c:3"),
    ("", "xmpp:romeo@example.com", "tcp/example.com:5222"),
    ("_xmpps-client._tcp SRV 0 0 0 .", "xmpp:example.com", 4),
    (MAIL, "--profile mail alice@example.com", "tcp/b:110 tls/a:993 tls/b:995 tcp/c:587"),
    ("", "--profile mail" + D, 3),
    ("_carddav._tcp SRV 0 0 80 a", "--profile carddav https://example.com/x", "tcp/a:80"),
    (KDC, "--profile kerberos host/a@EXAMPLE.COM", "udp/a:88 udp/b:88 tcp/a:88"),
    (KDC, "--profile kerberos --role kpasswd" + D, "tcp/c:464"),
    (KDC + '\n_kerberos URI 2 1 "krb5srv::udp:192.0.2.7"\n_kerberos URI 1 1 "KRB5SRV:m:tcp:c.example.com:89"',
     "--profile kerberos" + D, "tcp/c:89 udp/192.0.2.7:88"),
    ("_ldap._tcp SRV 0 0 389 a", "--profile ldap UID=jdoe,DC=example,DC=com", "tcp/a:389"),
    ("_ldap._tcp SRV 0 0 0 a", "--profile ldap" + D, 7),
    ("", "--profile ldap UID=jdoe,DC=example,C=US", 2),
    (AD + "\n_ldap._tcp.hq._sites.dc._msdcs SRV 0 0 389 b", "--profile ad --site HQ" + D, "tcp/b:389"),
    (AD, "--profile ad --site other --role gc" + D, "tcp/a:3268"),
    ("_stun._tcp SRV 0 0 1 a\n_stuns._udp SRV 0 0 2 b", "stun:example.com", "tcp/a:1"),
    ("_stun._tcp SRV 0 0 1 a\n_stuns._udp SRV 0 0 2 b", "stuns:example.com", "dtls/b:2"),
    ("", "stun:example.com", "udp/example.com:3478"),
    (TURN, "turn:net.example.com --transport tls,tcp,udp", "udp/a:3478 tls/a:5349 tcp/a:5000"),
    (TURN, "turn:example.com --transport tls,tcp,udp", "tls/a:5349 tcp/a:5000 udp/a:3478"),
    (TURN, "turns:example.com?transport=tcp", "tls/example.com:5349"),
    (DIAMETER, "--profile diameter --naptr-service aaa+ap1" + D, "tls/b:5868 sctp/a:3868"),
    (DIAMETER, "--profile diameter --naptr-service aaa+ap4 ex1.example.com", "sctp/c:3868"),
    (DIAMETER, "--profile diameter --naptr-service aaa+ap4" + D, 7),
    ('@ NAPTR 1 1 a AAA+D2T "" a', "--profile diameter" + D, "tcp/a:3868"),
    ("_radiusdtls._udp SRV 0 0 2083 a", "--profile radius a@b@example.com", "dtls/a:2083"),
    ('@ NAPTR 1 1 s aaa+auth:radius.tls.tcp "" gone\n_radiustls._tcp SRV 0 0 1 a', "--profile radius" + D, 7),
    ('@ NAPTR 100 10 s x-eduroam:radius.tls "" _radsec._tcp\n_radsec._tcp SRV 0 0 2083 a', "--profile eduroam" + D,
     "tls/a:2083"),
    ("_matrix._tcp SRV 0 0 1 a", "--profile matrix" + D, "tls/a:1"),
    ("_matrix._tcp SRV 0 0 1 a", "--profile matrix example.com:443", "tls/example.com:443"),
    ("_matrix-fed._tcp SRV 0 0 0 .\n_matrix._tcp SRV 0 0 1 a", "--profile matrix" + D, 4),
    ("_minecraft._tcp SRV 0 0 1 a\n_minecraft._tcp SRV 1 0 1 a", "--profile minecraft example.com:25565", "tcp/a:1"),
    ("_minecraft._tcp SRV 0 0 1 a", "--profile minecraft example.com:2", "tcp/example.com:2"),
    ("_mumble._tcp SRV 0 0 1 a", "mumble://alice@example.com/Lobby?version=1.2.0", "tls/a:1"),
    ("_mumble._tcp SRV 0 0 1 a", "mumble://example.com:2", "tls/a:1"),
    ("", "mumble" + D, "tls/example.com:64738"),
    ("", "mumble://example.com:2", "tls/example.com:2"),
    ("_ts3._udp SRV 0 0 1 a", "ts3server://example.com?port=2&nickname=alice", "udp/a:1"),
    ("", "ts3server://example.com?nickname=alice&port=2", "udp/example.com:2"),
    ("", "ts3" + D, "udp/example.com:9987"),
    (ETCD, "--profile etcd" + D, "tls/b:2379 tcp/a:2379"),
    (ETCD, "--profile etcd --role peer" + D, "tcp/c:2380"),
    ("_autodiscover._tcp SRV 0 0 443 a", "--profile autodiscover alice@example.com", "tls/a:443"),
    ("_autodiscover._tcp SRV 0 0 80 a", "--profile autodiscover" + D, 7)])
def test_route(world, records, words, result):
    got = world.offline(records + "\n@ A 192.0.2.9" + HOSTS, *words.split(), "--json")
    assert (got.code if got.code else got.route) == result


@pytest.mark.parametrize("profile, code",
                         [("xmpp", 0), ("minecraft", 0), ("turn", 0), ("matrix", 6), ("radius", 6), ("mongodb", 6)])
def test_who_goes_on_after_a_failure(world, profile, code):
    world.serve("@ A 192.0.2.9")
    proxy = world.proxy(lambda q: q.relay() if q.type in ("A", "AAAA") else q.refuse(2))
    got = world.run(proxy.at, "--profile", profile, "example.com", "--json")
    assert (got.code, got.problems) == (code, set() if code else {"lookup-failed"})


@pytest.mark.parametrize("records, said", [("", True), ("_ts3._udp.voice SRV 0 0 1 a", False)])
def test_a_tsdns_server_comes_before_the_fallback(world, records, said):
    got = world.offline(f"_tsdns._tcp SRV 0 0 41144 a\nvoice A 192.0.2.9\n{records}" + HOSTS, "ts3",
                        "voice.example.com", "--check", "--json")
    assert ("TSDNS" in got.out, got.problems) == (said, set())


@pytest.mark.parametrize("txt, path",
                         [("", "/.well-known/caldav"), ('_caldavs._tcp TXT a=b "PATH=/caldav"', "/caldav")])
def test_the_dav_path(world, txt, path):
    got = world.offline(f"_caldavs._tcp SRV 0 1 443 a\n_caldav._tcp SRV 0 1 80 b\n{txt}" + HOSTS, "--profile", "caldav",
                        "example.com", "--json")
    assert got.column("uri") == [uri["uri"] for uri in got["uris"]] == ["https://a.example.com:443" + path]


@pytest.mark.parametrize("target, txt, options, code", [
    ("n.db", "", "", 0), ("n.sub.db", '"replicaS" "et=rep" "l0"', "", 0), ("n.db", "loadBalanced=true", "", 0),
    ("db", "", "", 7), ("n.not-db", "", "", 7), ("a", "", "", 7), ("n.db", "ssl=false", "", 7),
    ("n.db", "authSource", "", 7),
    ("n.db", "replicaSet=a\nc.db TXT authSource=b", "", 7), ("n.db", "replicaSet=a", "srvMaxHosts=1", 7),
    ("n.db", "", "directConnection=true", 7), ("n.db", "", "srvServiceName=other", 3),
    ("n.db", "", "srvServiceName=_x", 2)])
def test_mongodb(world, target, txt, options, code):
    zone = f"_mongodb._tcp.c.db SRV 0 0 27017 {target}\n{target} A 192.0.2.1\n" + (f"c.db TXT {txt}" if txt else "")
    got = world.offline(zone, f"mongodb+srv://app:s3cret@c.db.example.com/?{options}", "--json")
    assert (got.code,
            got.problems) == (code, {"profile-rule"} if code == 7 else set()) and "s3cret" not in got.out + got.err


def test_an_entry_names_its_service(world):
    names = world.offline(MAIL + HOSTS, "--profile", "mail", "example.com", "--json").column("name")
    assert [name.split(".")[0] for name in names] == ["_pop3", "_imaps", "_pop3s", "_submission"]


def test_ignored_weights_are_said(world):
    got = world.offline("_mongodb._tcp SRV 1 9 1 a\n_mongodb._tcp SRV 2 0 1 b" + HOSTS, "mongodb+srv://example.com",
                        "--json")
    assert got.column("chance") == [0.5, 0.5] and "ignore" in got["notes"][0]


def test_check_covers_the_whole_locator_set(world):
    ask = ["--profile", "ad", "example.com", "--check", "--json"]
    world.serve(AD + HOSTS)
    assert world.run(*ask).codes == set()
    got = world.offline(AD.replace("_kpasswd._udp", ";") + "\n_ldap._tcp.pdc._msdcs SRV 0 100 389 gone" + HOSTS,
                        *ask)
    assert sorted((f["code"], f["name"].removesuffix(".example.com.")) for f in got["findings"]) == [
        ("profile-rule", "_kpasswd._udp"), ("profile-rule", "_ldap._tcp.pdc._msdcs"),
        ("profile-rule", "_ldap._tcp.pdc._msdcs"),  # There are two of them, and one is listed nowhere else.
        ("target-no-address", "_ldap._tcp.pdc._msdcs")]


def test_sip_publishers_need_three_transports(world):
    assert world.offline('@ NAPTR 1 1 s SIP+D2U "" _sip._udp\n' + SIP_SRV + HOSTS, "sip:example.com", "--check",
                         "--json").finding("profile-rule")["severity"] == "note"


@pytest.mark.parametrize("query, instances", [
    ("", ["Stuart's Printer", "Service Discovery"]), ("_printer._sub._http._tcp.", ["Stuart's Printer"]),
    (r"Service\032Discovery._http._tcp.", ["service discovery"])])
def test_browsing(world, query, instances):
    got = world.offline(r"""_services._dns-sd._udp PTR _http._tcp.local.
        _http._tcp PTR Service\032Discovery._http._tcp
        _http._tcp PTR Stuart's\032Printer._http._tcp
        _printer._sub._http._tcp PTR Stuart's\032Printer._http._tcp
        Service\032Discovery._http._tcp SRV 0 0 80 a
        Service\032Discovery._http._tcp TXT "txtvers=1" "path=/"
        Stuart's\032Printer._http._tcp SRV 0 0 80 b""" + HOSTS, "--profile", "dns-sd", query + "example.com", "--json")
    assert got.column("instance") == instances and got.codes == set()
    assert "printer" in query or got.column("txt")[-1] == ["txtvers=1", "path=/"]


def test_discovery_leaves_wildcards_out(world):
    zone = world.serve("*._tcp SRV 0 0 1 c\n_ssh._tcp SRV 0 0 22 a\n_imap._tcp SRV 0 0 0 .\n"
                       "_ldap._tcp.dc._msdcs SRV 0 0 389 b" + HOSTS)
    for source in ([], ["--zone", zone]):
        found = world.run(*source, "--discover", "example.com", "--json").reports
        assert [r["query"] + "." for r in found] == [r["name"] for r in found] == ["_ldap._tcp.dc._msdcs.example.com.",
                                                                                   "_ssh._tcp.example.com."]
        assert [world.run(*source, "--discover", name).code
                for name in ("a.example.com", "no.example.com", "example.net")] == [5, 3, 6]


def test_discovery_says_what_it_missed(world):
    world.serve("_ssh._tcp SRV 0 0 22 a" + HOSTS)
    proxy = world.proxy(lambda q: q.refuse(5) if q.name.startswith("_ftp.") else q.relay())
    assert world.run(proxy.at, "--discover", "example.com", "--json").codes == {"lookup-failed"}
