"""The fixture that runs srvq. It never reads the machine's resolv.conf, and checks all JSON."""

import contextlib
import ctypes
import inspect
import json
import os
import pathlib
import signal
import subprocess
import sys
import traceback
import zlib

import jsonschema
import pytest
import servers

pytest_plugins = ["tree"]

ROOT = pathlib.Path(__file__).resolve().parents[2]
SRVQ = os.environ.get("SRVQ", str(ROOT / "build/srvq"))
SCHEMA = jsonschema.Draft7Validator(json.loads((ROOT / "man/srvq.schema.json").read_text()))
SANITIZER_EXIT, SKIP_EXIT = 99, 77
CLONE_NEWUSER, CLONE_NEWNET = 0x10000000, 0x40000000
ENV = {"PATH": servers.PATH, "LC_ALL": "C", "ASAN_OPTIONS": f"exitcode={SANITIZER_EXIT}",
       "UBSAN_OPTIONS": f"exitcode={SANITIZER_EXIT}"}
plain_build_only = pytest.mark.skipif("SRVQ_INSTRUMENTED" in os.environ, reason="not for instrumented builds")

SIP = "_sip._udp.example.com"
HOSTS = "\na A 192.0.2.1\nb A 192.0.2.2\nc A 192.0.2.3\n"
TWO = "_sip._udp SRV 2 0 5062 b\n_sip._udp SRV 1 0 5061 a" + HOSTS
TWO_TARGETS = ["a.example.com:5061", "b.example.com:5062"]
FIRST_LINE = 6


def zone_text(records, origin="example.com"):
    head = f"$ORIGIN {origin}.\n$TTL 300\n@ SOA ns root 1 1h 1h 1w 60\n@ NS ns\nns A 127.0.0.1\n"
    return head + "\n".join(line.strip() for line in records.strip().splitlines()) + "\n"


def controller(host, pdc=True):
    """What a domain controller registers in a domain that is not the forest root."""
    names = {"_ldap._tcp": 389, "_ldap._tcp.dc._msdcs": 389, "_kerberos._tcp.dc._msdcs": 88, "_kerberos._tcp": 88,
             "_kerberos._udp": 88, "_kpasswd._tcp": 464, "_kpasswd._udp": 464}
    names |= {"_ldap._tcp.pdc._msdcs": 389} if pdc else {}
    return "".join(f"{name} SRV 0 100 {port} {host}\n" for name, port in names.items())


def keys_of(value):
    """At every depth, but for the two objects whose keys are data."""
    if isinstance(value, dict):
        return set(value).union(*(keys_of(inner) for key, inner in value.items() if key not in ("clients", "params")))
    return set().union(*map(keys_of, value)) if isinstance(value, list) else set()


SCHEMA_KEYS = keys_of(SCHEMA.schema)


class Run:
    def __init__(self, done):
        self.code, self.out, self.err = done.returncode, done.stdout.decode(), done.stderr.decode()
        self.lines = self.out.splitlines()
        assert self.code not in (SANITIZER_EXIT, -signal.SIGSEGV, -signal.SIGABRT), self.err

    @property
    def reports(self):
        reports = [json.loads(line) for line in self.lines]
        for report in reports[:20]:
            SCHEMA.validate(report)
            assert keys_of(report) <= SCHEMA_KEYS
            assert all("fix" in finding for finding in report.get("findings", []) if finding["severity"] != "note")
        return reports

    def __getitem__(self, key):
        (report,) = self.reports
        return report[key]

    def column(self, key):
        return [entry[key] for entry in self["order"]]

    @property
    def route(self):
        """The contact order as one string, with example.com left off."""
        return " ".join(f"{e['transport']}/{e['host'].removesuffix('.example.com')}:{e['port']}" for e in self["order"])

    @property
    def codes(self):
        return {finding["code"] for finding in self["findings"]}

    @property
    def problems(self):
        return {finding["code"] for finding in self["findings"] if finding["severity"] != "note"}

    def finding(self, code):
        (found,) = [finding for finding in self["findings"] if finding["code"] == code]
        return found


class World:
    def __init__(self, folder, stack):
        self.folder, self.stack, self.port = folder, stack, None
        self.conf = self.file("resolv.conf", f"nameserver [127.0.0.1]:{servers.free_port()}\n")

    def file(self, name, content):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def zone(self, records, origin="example.com"):
        return self.file(f"{origin}.zone", zone_text(records, origin))

    def serve(self, records, origin="example.com"):
        """Starts NSD, and makes it the resolver and the authority of later runs."""
        path = self.zone(records, origin)
        self.port = self.start(servers.nsd(self.folder, {origin: path}))
        self.conf.write_text(f"nameserver [127.0.0.1]:{self.port}\n")
        return path

    def start(self, server):
        return self.stack.enter_context(server)

    def proxy(self, behave=servers.Question.relay, **options):
        return servers.Proxy(self.stack, self.port, behave, **options)

    def command(self, *args):
        authority = ["--authority-port", self.port] if self.port else ["--no-authority"]
        return [str(word) for word in (SRVQ, "--resolv-conf", self.conf, *authority, *args)]

    def run(self, *args, stdin="", env=None, **options):
        return Run(subprocess.run(self.command(*args), input=stdin.encode() if isinstance(stdin, str) else stdin,
                                  capture_output=True, timeout=60, cwd=self.folder, env=ENV | (env or {}), **options))

    def offline(self, records, *args, **options):
        return self.run("--zone", self.zone(records), *args, **options)

    def spawn(self, *args, **options):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        process = self.start(subprocess.Popen(self.command(*args), env=ENV, text=True, **(pipes | options)))
        self.stack.callback(process.kill)
        return process


def pytest_addoption(parser):
    parser.addoption("--one-in", type=int, default=1, metavar="N", help="run only every Nth test")


def pytest_collection_modifyitems(config, items):
    """Mixes the tests that wait with those that compute, so that all workers end at about the same time."""
    items[:] = sorted(items[::config.getoption("one_in", 1)], key=lambda item: zlib.crc32(item.nodeid.encode()))


def pytest_configure(config):
    # A shell starts background jobs with SIGINT ignored, and srvq would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    config.addinivalue_line("markers", "private_network: runs with nothing but a loopback interface of its own")
    config.addinivalue_line("markers", "packaging: builds the whole program again, so 'make check-package' runs it")


def enter_private_network():
    """Does what 'unshare -rn' does, which takes no privileges."""
    maps = {"setgroups": "deny", "uid_map": f"0 {os.geteuid()} 1", "gid_map": f"0 {os.getegid()} 1"}
    try:
        if sys.platform != "linux" or ctypes.CDLL(None).unshare(CLONE_NEWUSER | CLONE_NEWNET) != 0:
            raise PermissionError
        for name, text in maps.items():
            pathlib.Path("/proc/self", name).write_text(text)
    except PermissionError:
        pytest.skip("this machine allows no user namespaces")
    os.environ.update(PATH=servers.PATH, SRVQ_PRIVATE_NETWORK="1")
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)


def pytest_pyfunc_call(pyfuncitem):
    """Runs a marked test in a child process, because no process can leave a namespace again."""
    if not pyfuncitem.get_closest_marker("private_network"):
        return None
    world, names = pyfuncitem.funcargs["world"], inspect.signature(pyfuncitem.obj).parameters
    reason = world.file("reason", "the test's process died")
    if (child := os.fork()) == 0:
        code = 1
        try:
            enter_private_network()
            with world.stack:
                pyfuncitem.obj(**{name: pyfuncitem.funcargs[name] for name in names if name in pyfuncitem.funcargs})
            code = 0
        except pytest.skip.Exception as skip:
            reason.write_text(skip.msg)
            code = SKIP_EXIT
        except BaseException:
            reason.write_text(traceback.format_exc())
        finally:
            os._exit(code)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if code == SKIP_EXIT:
        pytest.skip(reason.read_text())
    if code != 0:
        pytest.fail(reason.read_text(), pytrace=False)
    return True


@pytest.fixture
def world(tmp_path):
    with contextlib.ExitStack() as stack:
        yield World(tmp_path, stack)
