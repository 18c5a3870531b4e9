"""The manuals, the completions, installing, and the layout of the code."""

import graphlib
import json
import os
import re
import shutil
import subprocess
import sys

import pytest
import servers
from conftest import ENV, ROOT, SRVQ, plain_build_only, zone_text


def output(*command, **options):
    return subprocess.check_output([str(word) for word in command], text=True, **options)


def manual(name):
    return (ROOT / "man" / name).read_text()


OPTIONS = re.findall(r" -l (\S+)", output(SRVQ, "--completion", "fish"))


def test_every_option_is_in_the_help_and_the_manual():
    short, text = output(SRVQ, "--help"), output(SRVQ, "--help", "all")
    assert len(OPTIONS) > 50 and len(short.splitlines()) <= 24 and max(map(len, (short + text).splitlines())) <= 80
    assert set(re.findall(r"--([a-z-]+)", text)) == set(OPTIONS)
    assert set(re.findall(r"(?:Fl|,) -([a-z][a-z-]+)", manual("srvq.1"))) == set(OPTIONS)
    assert output(SRVQ, "--version").startswith("srvq ")


def test_every_code_and_profile_is_in_its_manual():
    made = output(sys.executable, ROOT / "scripts/checks-manual", input=output(SRVQ, "--list-checks", "--json"))
    assert made == manual("srvq-checks.7"), "run 'make manuals'"
    profiles = [line.split()[0] for line in output(SRVQ, "--list-profiles").splitlines()]
    assert re.findall(r"^\.Ss (\S+)", manual("srvq-profiles.7"), re.M) == profiles


def test_the_readme_shows_real_output():
    blocks = re.findall(r"^    \$ build/srvq (.*)\n((?:(?:    [^$].*)?\n)+)", (ROOT / "README").read_text(), re.M)
    assert len(blocks) == 2 and "--check example.com" in blocks[0][0]
    for words, shown in blocks:
        real = subprocess.run([SRVQ, *words.split()], cwd=ROOT, env=ENV, capture_output=True, text=True).stdout
        assert shown.replace(";;", "").split() == real.replace(";;", "").split()  # A wrapped line starts anew.


EXAMPLES = [text for text in re.findall(r"\.Bd.*\n((?s:.*?))\.Ed", manual("srvq-examples.7").replace("\\e", "\\"))
            if not text.startswith("repos:")]
EXPECTED = ["ssh -p PORT ns.example.com", "hello", "hello", "weight=1;\nserver 127.0.0.1:PORT weight=5 backup;",
            "127.0.0.1:PORT", "ns.example.com:PORT", "example.com,ok,1,ns.example.com,5269", '"port":5269',
            "no errors or warnings", "patching file faulty.zone", "update add _sip._udp", "_ssh._tcp",
            "ns.example.com:PORT", "srvq_usable_targets{"]


@pytest.mark.parametrize("example, expected", list(zip(EXAMPLES, EXPECTED, strict=True)), ids=range(len(EXPECTED)))
def test_the_examples_of_the_manual(world, example, expected):
    def greet(conn, client):
        conn.recv(999)
        conn.sendall(b"HTTP/1.0 200 OK\r\n\r\nhello")

    port, consul = world.start(servers.tcp_server(("127.0.0.1", 0), greet)), "consul" in example
    names = ["web.service"] if consul else ["_ssh._tcp", "_http._tcp", "_http._tcp.web.default.svc"]
    world.serve("".join(f"{name} SRV 2 5 {port} ns\n" for name in names)
                + f"_http._tcp SRV 1 0 {servers.free_port()} ns\n"
                "_xmpp-server._tcp SRV 0 0 5269 ns", "consul" if consul else "example.com")
    world.conf.write_text(world.conf.read_text() + "search default.svc.example.com\noptions ndots:5\n")
    world.file("peers.zone", f"_ssh._tcp.example.com. SRV 2 5 {port} ns.example.com.\n")
    world.file("faulty.zone", zone_text("_sip._udp SRV 0 0 5060 ns.example.com"))
    world.file("domains.txt", "example.com\n")
    for name, body in {"srvq": f'exec {" ".join(world.command())} "$@"', "ssh": 'echo ssh "$@"'}.items():
        world.file(f"bin/{name}", f"#!/bin/sh\n{body}\n").chmod(0o755)
    script = example.replace("8600", str(world.port)).replace("host1,host2", ":")  # For parallel, ':' is this machine.
    script = script.replace("/var/lib/prometheus/node-exporter", ".").replace("--min-targets 3", "--min-targets 1")
    script += "".join(f"cat {name}" for name in ("srvq.prom", "fixes.nsupdate") if name in script)
    script = re.sub("Host .*\n +ProxyCommand", "echo |", script).replace("%p", "22").replace("%h", "example.com")
    env = ENV | {"PATH": f"{world.folder}/bin:{ENV['PATH']}", "HOME": str(world.folder)}
    assert expected.replace("PORT", str(port)) in output("sh", "-c", script, cwd=world.folder, env=env)


def test_completions_work_in_their_shells(world):
    bash, zsh, fish = (world.file(shell, output(SRVQ, "--completion", shell)) for shell in ("bash", "zsh", "fish"))
    offer = 'COMP_WORDS=(srvq "$@"); COMP_CWORD=$#; _srvq; echo "${COMPREPLY[*]}"'
    assert output("bash", "-c", f". {bash}; {offer}", "-", "--profile", "xm") == "xmpp xmpp-server\n"
    assert output("bash", "-c", f". {bash}; {offer}", "-", "--nag") == "--nagios\n"
    specs = output("zsh", "-fc", f'_arguments() {{ print -l -- "$@" }}; . {zsh}')
    assert set(re.findall(r"^\*?--([a-z-]+)\[", specs, re.M)) == set(OPTIONS)
    offered = output("fish", "-Nc", f"source {fish}; complete -C 'srvq --explain port-z'",
                     env=ENV | {"HOME": str(world.folder)})
    assert offered.split()[0] == "port-zero"


def test_dependencies_run_one_way():
    rows = re.findall(r"^  (\w+) .*  (\S+(?: \S+)*)$", (ROOT / "src/README").read_text().split("Terms")[0], re.M)
    allowed = {folder: [*names.split(), folder, "util", *["dns"] * (folder != "util")] for folder, names in rows}
    for path in ROOT.glob("src/*/*.[ch]"):
        may = allowed[path.parent.name]
        for folder, header in re.findall(r'#include "(\w+)/(\S+)"', path.read_text()):
            assert "everything" in may or folder in may or header in may, path


@plain_build_only
def test_calls_run_one_way_between_files():
    homes, wants = {}, {}
    objects = [path.relative_to(ROOT).with_suffix(".o") for path in ROOT.glob("src/*/*.c")]
    for name, kind, symbol in re.findall(r"^(\S+)\.o:\w* +([TDRBU]) (\w+)$",
                                         output("nm", "-A", *objects, cwd=os.path.dirname(SRVQ)), re.M):
        if kind == "U":
            wants.setdefault(f"{ROOT}/{name}.c", []).append(symbol)
        else:
            homes[symbol] = f"{ROOT}/{name}.c"
    calls = {name: {homes[symbol] for symbol in symbols if symbol in homes} for name, symbols in wants.items()}
    assert f"{ROOT}/src/lookup/fetch.c" in calls[f"{ROOT}/src/lookup/lookup.c"]
    graphlib.TopologicalSorter(calls).prepare()  # Raises an error that names the circle.


@pytest.mark.parametrize("folder", ["lookup", "probe", "net", "source", "cli"])
def test_the_engine_names_no_protocol(folder):
    """In its code, that is. Comments and messages may give examples, and four names are common words."""
    names = {json.loads(line)["profile"]
             for line in output(SRVQ, "--list-profiles", "--json").splitlines()} - {"ad", "dns", "https", "turn"}
    for path in ROOT.glob(f"src/{folder}/*.[ch]"):
        code = re.sub(r'(?s)/\*.*?\*/|"(?:[^"\\\n]|\\.)*"', lambda m: "" if " " in m[0] else m[0], path.read_text())
        assert not names & set(re.findall("[a-z]+", code.lower())), path


def test_every_file_states_its_job():
    for path in ROOT.glob("src/**/*.[ch]"):
        header = path.with_suffix(".h")
        assert (header if header.exists() else path).read_text().startswith("/*"), path


@plain_build_only
@pytest.mark.packaging
def test_the_archive_installs_and_uninstalls(world):
    def make(folder, *words):
        output("make", "-s", f"-j{os.cpu_count()}", "-C", folder, *words, env={"PATH": ENV["PATH"]},
               stderr=subprocess.STDOUT)

    make(ROOT, "dist", f"BUILD={world.folder}")
    output("tar", "-xf", *world.folder.glob("srvq-*.tar.gz"), cwd=world.folder)
    source, stage = next(world.folder.glob("srvq-*[0-9]")), world.folder / "a stage"
    where = [f"DESTDIR={stage}", "PREFIX=/usr", "CFLAGS=-O0", "CPPFLAGS="]
    make(source, "install", "static", *where)
    debian = shutil.which("dpkg-shlibdeps")
    if debian:
        make(source, "deb", *where[2:])
        (package,) = source.glob("build/srvq_*.deb")
        assert {"libcurl4", "libyaml-0-2", "libidn2-0", "libjansson4",
                "libexpat1"} < set(output("dpkg-deb", "-f", package, "Depends").strip().split(", "))
        output("dpkg-deb", "-x", package, world.folder / "deb")
        assert (world.folder / "deb/usr/share/man/man1/srvq.1.gz").exists()
        changes = output("zcat", world.folder / "deb/usr/share/doc/srvq/changelog.gz")
        assert re.findall(r"^srvq \((.*)\)", changes, re.M) == [output(SRVQ, "--version").split()[1]]
    moved = source.rename(world.folder / "moved")
    for program in [stage / "usr/bin/srvq",
                    moved / "build/srvq-static"] + [world.folder / "deb/usr/bin/srvq"] * bool(debian):
        assert output(program, "--version").count(": no; ") == ("static" in program.name)
        assert output(program, "--zone", stage / "usr/share/srvq/example.com.zone", "imaps", "tcp", "ｅxample.com",
                      "--targets") == "mail.example.com:993\n"
    assert sum(path.is_file() for path in stage.rglob("*")) == 12
    make(moved, "uninstall", *where)
    assert not any(path.is_file() for path in stage.rglob("*"))
