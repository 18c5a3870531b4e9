"""The models of --client against the real programs. Each test gives one program many cases."""

import contextlib
import http.client
import socket
import time
import uuid

import servers
from contacts import Lab, eventually, needs

# Priority, weight and host, in the order of the answer.
SETS = {
    "backup": [(20, 50, "h2"), (10, 60, "h0"), (10, 40, "h1")],
    "large": [(10, 256, "h0"), (10, 257, "h1"), (10, 1000, "h2")],
    "ones": [(0, 1, "h1"), (0, 1, "h0")],
    "zero": [(0, 2, "h0"), (0, 0, "h1")],
    "zeros": [(0, 0, "h1"), (0, 0, "h2"), (0, 0, "h0")],
    "dangling": [(0, 9, "gone"), (1, 1, "h1")],
    "outage": [(0, 9, "down"), (1, 1, "h1")],
}
BIG_SETS = {"ten": [(0, 1, f"h{i}") for i in range(10)], "thirty": [(0, 1, f"h{i}") for i in range(30)]}
SELF = "@ A 127.0.3.1\n"


def records(owner, port, targets):
    return "".join(f"{owner} SRV {priority} {weight} {port} {host}.example.com.\n"
                   for priority, weight, host in targets)


def one(owner, port, host="h0"):
    return records(owner, port, [(0, 1, host)])


def cases_for(owner, port, sets=SETS | BIG_SETS):
    return {case: records(owner, port, targets) for case, targets in sets.items()} | {
        "alias": f"{owner} CNAME _other._tcp\n" + one("_other._tcp", port)}


def rounds(case, many):
    """Only the cases that may leave a choice need many."""
    return many if case in SETS | BIG_SETS and case not in ("dangling", "outage") else 5


def web_page(_):
    return b"HTTP/1.1 200 OK\r\nContent-Length: 1\r\nConnection: close\r\n\r\nx"


def fetch(port):
    """The status, or None if the proxy only hangs up."""
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port)) as conn, contextlib.suppress(OSError):
        conn.request("GET", "/")
        return conn.getresponse().status
    return None


def compare_proxy(lab, client, ports, requests):
    """Returns how many requests failed for each name."""
    failed = {}
    for name, port in ports.items():
        failed[name] = sum(fetch(port) != 200 for _ in range(requests))
        lab.compare(client, name, lab.take())
    return failed


@needs("haproxy")
def test_haproxy(world):
    lab, cases = Lab(world), cases_for("_http._tcp", 80)
    names = [f"_http._tcp.{case}.example.com" for case in cases] + ["web.plain.example.com"]
    ports = {name: 8000 + i for i, name in enumerate(names)}
    lab.serve(cases | {"plain": one("web", 80)})
    lab.listen(80, web_page)
    config = "global\nmaxconn 100\nresolvers lab\nnameserver one 127.0.0.1:53\n" + "".join(f"""
        listen {name}
            bind 127.0.0.1:{port}
            balance roundrobin
            timeout connect 1s
            server-template s 40 {name}{'' if name[0] == '_' else ':80'} resolvers lab init-addr none check
        """ for name, port in ports.items())
    with lab.running("haproxy", "-db", "-f", world.file("haproxy.cfg", config + "\n"), port=8000):
        time.sleep(10)  # For its lookups, and for three failed checks of the host that is down.
        assert compare_proxy(lab, "haproxy", ports, 420)["_http._tcp.outage.example.com"] == 0


@needs("caddy")
def test_caddy(world):
    lab, cases = Lab(world), cases_for("_http._tcp", 80)
    ports = {f"_http._tcp.{case}.example.com": 8000 + i for i, case in enumerate(cases)}
    lab.serve(cases)
    lab.listen(80, web_page)
    config = "{\nadmin off\nauto_https off\n}\n" + "".join(
        f"http://:{port} {{\nreverse_proxy {{\ndynamic srv {name}.\n}}\n}}\n" for name, port in ports.items())
    config += """http://:7999 {
        reverse_proxy {
            dynamic srv _http._tcp.outage.example.com.
            lb_try_duration 10s
        }
    }"""
    with lab.running("caddy", "run", "--config", world.file("Caddyfile", config), port=8000):
        assert eventually(lambda: all(fetch(port) for port in ports.values())) and lab.take()
        failed = compare_proxy(lab, "caddy", ports, 300)
        assert {fetch(7999) for _ in range(12)} == {200}
    assert {name.split(".")[2] for name, count in failed.items() if count > 0} == {"dangling", "outage"}
    assert "set lb_try_duration" in world.run("_http._tcp.outage.example.com", "--client", "caddy", "--check").out


GO = """package main
import ("fmt"; "net"; "os"; "strconv")
func main() {
    for i, _ := strconv.Atoi(os.Args[2]); i > 0; i-- {
        _, targets, _ := net.LookupSRV("", "", os.Args[1])
        for _, target := range targets {
            if conn, err := net.Dial("tcp", fmt.Sprint(target.Target, ":", target.Port)); err == nil {
                conn.Write([]byte("x"))
                conn.Read(make([]byte, 1))
                conn.Close()
                break
            }
        }
    }
}
"""


@needs("go")
def test_go(world):
    lab, cases = Lab(world), cases_for("_http._tcp", 80)
    lab.serve(cases)
    lab.listen(80, lambda _: b"x")
    assert lab.run("go", "build", world.file("first.go", GO), GOPROXY="off", CGO_ENABLED="0") == ""
    for case in cases:
        name = f"_http._tcp.{case}.example.com."
        assert lab.run("./first", name, rounds(case, 600)) == ""
        lab.compare("go", name, lab.take())


JAVA = """import java.util.*;
import javax.naming.directory.*;
class First {
    public static void main(String[] words) {
        var settings = new Hashtable<>(Map.of("java.naming.factory.initial", "com.sun.jndi.ldap.LdapCtxFactory",
            "java.naming.provider.url", words[0], "java.naming.security.principal", "cn=a",
            "java.naming.security.credentials", "b"));
        for (int i = Integer.parseInt(words[1]); i > 0; i--) {
            try {
                new InitialDirContext(settings).close();
            } catch (javax.naming.NamingException e) {
                System.out.println(e);
            }
        }
    }
}
"""
LDAP_BIND = 0x60


@needs("java")
def test_java(world):
    lab, cases = Lab(world), cases_for("_ldap._tcp", 389)
    lab.serve(cases | {"both": one("_ldap._tcp", 389) + one("_ldaps._tcp", 636, "h1"), "tls": one("_ldaps._tcp", 636)})
    for port in 389, 636:
        lab.listen(port, lambda _: b"\x30\x0c\2\1\1\x61\7\x0a\1\0\4\0\4\0", only=lambda data: data[5] == LDAP_BIND)
    assert lab.run("java", "-m", "jdk.compiler/com.sun.tools.javac.Main", world.file("First.java", JAVA)) == ""
    for scheme, case in [("ldap", case) for case in cases] + [("ldaps", "both"), ("ldaps", "tls"), ("ldap", "tls")]:
        url = f"{scheme}:///dc={case},dc=example,dc=com"
        lab.run("java", "-XX:TieredStopAtLevel=1", "First", url, rounds(case, 400))
        lab.compare("java", url, lab.take())


@needs("apt-get")
def test_apt(world):
    lab, cases = Lab(world), cases_for("_http._tcp", 80)
    cases |= {"last": one("_http._tcp", 80, "down") + SELF, "none": SELF}
    del cases["thirty"]  # apt reads past its buffer for so long an answer, so the result differs between machines.
    lab.serve(cases)
    lab.listen(80, web_page)
    for case in cases:
        url = f"http://{case}.example.com/x"
        lab.run("sh", "-c", f"""for i in $(seq {rounds(case, 100)}); do
            /usr/lib/apt/apt-helper -o Acquire::Retries=0 download-file {url} x; rm -f x; done""")
        lab.compare("apt", url, lab.take())


def sip_ok(request):
    return b"SIP/2.0 200 OK" + request[request.index(b"\r\n"):]


KAMAILIO = """children=1
tcp_children=1
enable_tls=on
listen=udp:127.0.0.1:5080
listen=tcp:127.0.0.1:5080
listen=tls:127.0.0.1:5081
{settings}
loadmodule "tls.so"
loadmodule "tm.so"
loadmodule "sl.so"
modparam("tls", "certificate", "{certificate[0]}")
modparam("tls", "private_key", "{certificate[1]}")
modparam("tm", "fr_timer", 1000)
request_route {{
    if (!t_relay())
        sl_reply_error();
}}
"""
SIP_TCP = one("_sip._tcp", 5060, "h1")
SIP_CASES = cases_for("_sip._udp", 5060) | {
    "tcp": SIP_TCP, "tcp-self": SIP_TCP + SELF,
    "all": SIP_TCP + one("_sip._udp", 5060) + one("_sips._tcp", 5061, "h2"),
    "gone-self": one("_sip._udp", 5060, "gone") + SELF, "dot-self": "_sip._udp SRV 0 0 0 .\n" + SELF,
    "naptr": '@ NAPTR 1 1 s SIP+D2T "" _sip._tcp\n' + SIP_TCP + one("_sip._udp", 5060)}


@contextlib.contextmanager
def kamailio(lab, settings=""):
    """Yields a function that has Kamailio relay requests to a URI, and returns where they went."""
    lab.serve(SIP_CASES)
    lab.listen(5060, sip_ok, udp=True)
    for port in 5060, 5061:
        lab.listen(port, sip_ok)
    config = KAMAILIO.format(settings=settings, certificate=servers.certificate(lab.world.folder, "example.com"))

    def relay(uri, count):
        for call in (uuid.uuid4().hex for _ in range(count)):
            caller.sendto(f"OPTIONS {uri} SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.1;rport;branch=z9hG4bK{call}\r\n"
                          f"From: <sip:a@127.0.0.1>;tag=1\r\nTo: <{uri}>\r\nCall-ID: {call}\r\nCSeq: 1 OPTIONS\r\n"
                          "Content-Length: 0\r\n\r\n".encode(), ("127.0.0.1", 5080))
            while call.encode() not in caller.recv(9999):
                pass
        return lab.take()

    with lab.running("kamailio", "-DD", "-E", "-Y", "/run", "-f", lab.world.file("kamailio.cfg", config), port=5080), \
            socket.socket(type=socket.SOCK_DGRAM) as caller:
        caller.settimeout(20)
        yield relay


@needs("kamailio")
def test_kamailio(world):
    lab = Lab(world)
    with kamailio(lab) as relay:
        for case in SIP_CASES:
            lab.compare("kamailio", f"sip:{case}.example.com", relay(f"sip:{case}.example.com", rounds(case, 30)))
        for uri in "sip:all.example.com;transport=tcp", "sips:all.example.com":
            lab.compare("kamailio", uri, relay(uri, 2))


@needs("kamailio")
def test_kamailio_follows_the_records_with_the_settings_that_srvq_advises(world):
    lab, advice = Lab(world), {"outage": "use_dns_failover=on", "backup": "dns_srv_lb=on", "naptr": "dns_try_naptr=on"}
    with kamailio(lab, "\n".join(advice.values())) as relay:
        for case, setting in advice.items():
            uri = f"sip:{case}.example.com"
            assert f"set {setting}" in world.run(uri, "--client", "kamailio").out
            lab.compare(None, uri, relay(uri, rounds(case, 300)))


@needs("kinit")
def test_mit(world):
    lab, cases = Lab(world), cases_for("_kerberos._udp", 88, SETS)
    uri = '_kerberos URI 1 {} "krb5srv::udp:{}.example.com"\n'.format
    cases |= {"tcp": one("_kerberos._tcp", 88), "both": one("_kerberos._tcp", 88) + one("_kerberos._udp", 88, "h1"),
              "uri": uri(50, "h2") + uri(1, "h1") + uri(99, "h0") + one("_kerberos._udp", 88)}
    lab.serve(cases)
    lab.listen(88, lambda _: b"\0\0\0\1x")
    lab.listen(88, lambda _: b"x", udp=True)
    for realm in (f"{case}.example.com".upper() for case in cases):
        firsts = []
        for _ in range(10):
            lab.run("kinit", f"a@{realm}", KRB5_CONFIG=str(world.file("krb5.conf", "")))
            firsts += lab.take()[:1]
        lab.compare("mit", f"kerberos {realm}", firsts)
        lab.compare(None, f"kerberos {realm}", firsts)


SSSD = """[sssd]
domains = lab
[domain/lab]
id_provider = ldap
enumerate = true
ldap_search_base = dc=example,dc=com
dns_discovery_domain = {}
"""


@needs("sssd")
def test_sssd(world):
    """It refuses to start unless it takes itself for root. It draws once in a run."""
    lab, cases = Lab(world), cases_for("_ldap._tcp", 389, SETS)
    lab.serve(cases)
    lab.listen(389, lambda _: b"")
    start = """mount -t tmpfs tmpfs /var && cd /var &&
        mkdir -p log/sssd lib/sss/db lib/sss/pipes/private lib/sss/pubconf && exec sssd -i -c "$HOME"/sssd.conf"""
    for case in cases:
        domain, firsts = f"{case}.example.com", []
        world.file("sssd.conf", SSSD.format(domain)).chmod(0o600)
        for _ in range({"ones": 80, "zero": 30, "large": 30}.get(case, 5)):
            with lab.running("sh", "-c", start, root=True):
                assert eventually(lambda: lab.seen), (world.folder / "program.log").read_text()
            firsts += lab.take()[:1]
        lab.compare("sssd", f"ldap {domain}", firsts)


CHROMIUM = """/usr/lib/chromium/chromium --headless --disable-gpu --disable-background-networking
    --disable-component-update --disable-sync --disable-domain-reliability --disable-breakpad --no-first-run --no-pings
    --no-proxy-server --user-data-dir=/run/profile""".split()
# On a busy machine the HTTPS answer may come later than the few milliseconds that it usually waits.
CHROMIUM += ["--enable-features=UseDnsHttpsSvcb:UseDnsHttpsSvcbInsecureExtraTimeMin/2s"
             "/UseDnsHttpsSvcbInsecureExtraTimeMax/2s"]


@needs("chromium")
def test_chromium(world):
    """Only an HTTPS record tells it of HTTP/3, so a datagram shows that it has used the record."""
    lab, cdn = Lab(world), "h0.example.com."
    cases = {"own": "@ HTTPS 1 . alpn=h3\n" + SELF, "named": "@ HTTPS 1 @ alpn=h3 port=443\n" + SELF,
             "target": f"@ HTTPS 1 {cdn} alpn=h3\n" + SELF, "port": "@ HTTPS 1 . alpn=h3 port=8443\n" + SELF,
             "alias": "@ HTTPS 0 to\nto HTTPS 1 . alpn=h3\nto A 127.0.1.1\n" + SELF,
             "cname": "@ CNAME to\nto HTTPS 1 . alpn=h3\nto A 127.0.1.1\n",
             "second": f"@ HTTPS 1 {cdn} alpn=h3\n@ HTTPS 2 . alpn=h3\n" + SELF,
             "only": "@ HTTPS 1 . alpn=h3 no-default-alpn\n" + SELF,
             "only-here": f"@ HTTPS 1 . alpn=h3 no-default-alpn\n@ HTTPS 2 {cdn} alpn=h2\n" + SELF,
             "not-only": "@ HTTPS 1 . alpn=h3 no-default-alpn\n@ HTTPS 2 . alpn=h2\n" + SELF,
             "hint": "@ HTTPS 1 . alpn=h3 ipv4hint=127.0.1.1\n", "bare": f"@ HTTPS 1 {cdn} alpn=h3\n",
             "srv": one("_https._tcp", 443) + SELF}
    lab.serve(cases)
    for port in 443, 8443:
        lab.listen(port, lambda _: b"")
        lab.listen(port, lambda _: b"", udp=True)
    for url in (f"https://{case}.example.com/" for case in cases):
        assert "net::ERR_" in lab.run(*CHROMIUM, "--dump-dom", url)
        contacts = lab.take()
        assert {c.split("/")[1] for c in contacts} == {c.split("/")[1] for c in lab.modelled("chromium", url)}, url
        sources = world.run(url, "--client", "chromium", "--json").column("source")
        assert not contacts or any(c.startswith("udp/") for c in contacts) == ("svcb" in sources), url


PROSODY = """data_path = "{folder}"
pidfile = "{folder}/pid"
certificates = "{folder}"
log = {{debug = "*console"}}
plugin_paths = {{"{folder}"}}
interfaces = {{"127.0.0.1"}}
modules_enabled = {{"tls", "dialback", "call"}}
modules_disabled = {{"c2s", "posix"}}
s2s_ports = {{5000}}
unbound = {{resolvconf = true, hoststxt = false}}
VirtualHost "example.com"
"""
PROSODY_CALLS = """local st = require "util.stanza"
module:add_timer(0.2, function()
    module:send(st.message({from = "example.com", to = os.getenv("DOMAIN")}))
end)
"""


@needs("prosody")
def test_prosody(world):
    """Debian has 0.12, which ignores weight. So no case here depends on it."""
    lab, plain = Lab(world), "_xmpp-server._tcp"
    cases = cases_for(plain, 5269, {case: SETS[case] for case in ("zeros", "dangling", "outage")})
    cases |= {"both": one(plain, 5269) + records("_xmpps-server._tcp", 5270, [(9, 1, "h1")]), "none": SELF}
    lab.serve(cases)
    for port in 5269, 5270:
        lab.listen(port, lambda _: b"")
    world.file("mod_call.lua", PROSODY_CALLS)
    config = world.file("prosody.cfg.lua", PROSODY.format(folder=world.folder))
    servers.certificate(world.folder, "example.com")[0].rename(world.folder / "example.com.crt")
    for domain in (f"{case}.example.com" for case in cases):
        firsts = []
        for _ in range(30 if "zeros" in domain else 2):
            with lab.running("prosody", "-F", "--config", config, DOMAIN=domain):
                assert eventually(lambda: lab.seen), (world.folder / "program.log").read_text()
            firsts += lab.take()[:1]
        lab.compare("prosody", f"xmpp-server {domain}", firsts)
