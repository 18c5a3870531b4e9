"""The model of --client against the real programs."""

import collections
import socket
import time

import pytest
import servers

NAME = "_http._tcp.example.com"
SETS = {"backup": [(10, 60), (10, 40), (20, 50)], "large": [(10, 256), (10, 257), (10, 1000)],
        "zero": [(0, 0), (0, 10)],
        "zeros": [(0, 0), (0, 0)], "ten": [(0, 1)] * 10, "thirty": [(0, 1)] * 30}


def records(kind, port=80, owner="_http._tcp"):
    return "".join(f"{owner} SRV {priority} {weight} {port} h{i}\nh{i} A 127.0.1.{i + 1}\n"
                   for i, (priority, weight) in enumerate(SETS[kind]))


def modelled(world, client):
    """Each host's share of first contacts."""
    order = world.run(NAME, "--client", "all", "--json")["order"]
    return {entry["host"].split(".")[0]: entry["clients"][client] for entry in order if entry["clients"][client]}


def shares(names):
    return {name: count / len(names) for name, count in collections.Counter(names).items()}


@pytest.mark.parametrize("kind", SETS)
def test_haproxy(world, peers, kind):
    port, front, seen = servers.free_port(), servers.free_port(), []
    world.serve(records(kind, port))
    for i in range(len(SETS[kind])):
        world.start(servers.tcp_server((f"127.0.1.{i + 1}", port), lambda conn, _, i=i: conn.sendall(b"h%d" % i)))
    peers.start(front, "haproxy", "-db", "-f", world.file("haproxy.cfg", f"""
        resolvers lab
            nameserver one 127.0.0.1:{world.port}
        listen front
            bind 127.0.0.1:{front}
            balance roundrobin
            timeout connect 1s
            server-template s 40 {NAME} resolvers lab init-addr none resolve-prefer ipv4\n"""))
    time.sleep(3)
    for _ in range(420):
        with socket.create_connection(("127.0.0.1", front)) as conn:
            seen += conn.recv(9).decode().split()
    assert shares(seen) == pytest.approx(modelled(world, "haproxy"), abs=0.02)


GO = """package main
import ("context"; "fmt"; "net"; "os")
func main() {
    r := net.Resolver{PreferGo: true, Dial: func(_ context.Context, network, _ string) (net.Conn, error) {
        return net.Dial(network, os.Args[1])
    }}
    for i := 0; i < 3000; i++ {
        if _, found, _ := r.LookupSRV(context.Background(), "", "", os.Args[2]); len(found) > 0 {
            fmt.Println(found[0].Target)
        }
    }
}
"""


@pytest.mark.parametrize("kind", SETS)
def test_go(world, peers, kind):
    world.serve(records(kind))
    firsts = peers.run("go", "run", world.file("first.go", GO), f"127.0.0.1:{world.port}", NAME + ".", GOPROXY="off",
                       CGO_ENABLED="0", GOCACHE=str(world.folder.parent / "go"))
    assert shares([line.split(".")[0] for line in firsts.split()]) == pytest.approx(modelled(world, "go"), abs=0.05)


@pytest.mark.private_network
@pytest.mark.parametrize("kind", [*SETS, "alias"])
def test_apt(world, peers, kind):
    """It asks port 53 of what resolv.conf names, so it gets a network and a resolv.conf of its own."""
    text, seen = records("zero", owner="other") + "_http._tcp CNAME other" if kind == "alias" else records(kind), []
    world.port = world.start(servers.nsd(world.folder, {"example.com": world.zone(text)}, port=53))
    world.conf.write_text("nameserver 127.0.0.1\n")

    def mirror(conn, client):
        seen.append(f"h{int(conn.getsockname()[0].split('.')[3]) - 1}")
        conn.recv(999)
        conn.sendall(b"HTTP/1.1 200 OK\r\nContent-Length: 1\r\nConnection: close\r\n\r\nx")

    for i in range(30):
        world.start(servers.tcp_server((f"127.0.1.{i + 1}", 80), mirror))
    request = world.file("request", f"600 URI Acquire\nURI: http://example.com/x\nFilename: {world.folder}/x\n\n")
    peers.run("unshare", "-rm", "sh", "-c", f"""mount --bind {world.conf} /etc/resolv.conf || exit
        for i in $(seq 200); do (cat {request}; sleep 0.05) | /usr/lib/apt/methods/http; done; true""")
    model = modelled(world, "apt")
    assert set(seen) <= set(model) and {h: shares(seen).get(h, 0) for h in model} == pytest.approx(model, abs=0.15)
