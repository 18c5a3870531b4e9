"""Many queries."""

import json
import os
import pty
import signal
import threading
import time

import pytest
from conftest import SIP, TWO

WILD = "*.w SRV 0 0 1 a\na A 192.0.2.1"


def names(count):
    return [f"n{n}.w.example.com" for n in range(count)]


def batch(world, proxy, queries, *more):
    return world.run(proxy.at, "-f", "-", "--json", *more, stdin="\n".join(queries))


def test_bad_lines_are_numbered_and_the_rest_go_on(world):
    got = world.offline(TWO, "-f", "-", "--json", stdin=f"a..b\n\n{'x' * 5000}\n{SIP}\nx\0y\nno.example.com")
    assert [r["status"] for r in got.reports] == ["invalid", "invalid", "ok", "invalid", "nxdomain"]
    assert got.code == 3 and all(f"(stdin):{n}:" in got.err for n in (1, 3, 5)) and "4 KiB" in got.err


def test_a_slow_name_holds_back_output_but_no_lookup(world):
    world.serve(WILD)
    last_seen = threading.Event()

    def behave(q):
        if q.name.startswith("n299."):
            last_seen.set()
        return q.relay() if not q.name.startswith("n0.") or last_seen.wait(30) else None

    got = batch(world, world.proxy(behave), names(300), "--timeout", 30, "--tries", 1, "--deadline", 40)
    assert got.code == 0 and [r["query"] for r in got.reports] == names(300)


def test_questions_are_merged_and_ports_change(world):
    world.serve(WILD)
    proxy = world.proxy()
    batch(world, proxy, (names(200) + ["no.example.com"]) * 3, "--timeout", 20)
    assert len(proxy.seen) == 200 + 1 + 2
    assert len({q.client[1] for q in proxy.seen}) >= 6 and len({q.message.id for q in proxy.seen}) > 190


def test_lost_packets_lose_no_result(world):
    world.serve(WILD)
    dropped = set()
    proxy = world.proxy(lambda q: dropped.add(q.name) if "7." in q.name and q.name not in dropped else q.relay())
    assert batch(world, proxy, names(200), "--timeout", 0.3, "--tries", 20).code == 0 and len(dropped) == 20


def test_concurrency_and_rate_are_bounds(world):
    world.serve(WILD)
    room = threading.Semaphore(3)

    def behave(q):
        if not room.acquire(blocking=False):
            return q.refuse(5)
        reply = q.relay()
        room.release()
        return reply

    assert batch(world, world.proxy(behave), names(60), "--concurrency", 3, "--no-resolve").code == 0
    start, proxy = time.monotonic(), world.proxy()
    batch(world, proxy, names(11), "--rate", 50, "--no-resolve")
    assert proxy.seen[-1].time - start > 0.19


def test_a_coprocess_gets_a_line_for_each_line(world):
    world.serve(TWO)
    child = world.spawn("-f", "-", "--json")
    for line, status in [("..", "invalid"), (SIP, "ok"), ("no.example.com", "nxdomain")]:
        print(line, file=child.stdin, flush=True)
        assert json.loads(child.stdout.readline())["status"] == status
    child.communicate(timeout=30)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_whole_lines(world, number):
    asked = threading.Semaphore(0)
    proxy = world.proxy(lambda q: asked.release())
    child = world.spawn(proxy.at, "--json", "--timeout", 100, "--deadline", 100, *names(3))
    assert all(asked.acquire(timeout=30) for _ in range(3))
    child.send_signal(number)
    assert [json.loads(line)["status"] for line in child.communicate(timeout=30)[0].splitlines()] == ["cancelled"] * 3
    assert child.returncode == -number


def test_progress_shows_on_a_terminal(world):
    world.serve(WILD)
    ours, theirs = pty.openpty()
    child = world.spawn("-f", world.file("list", "\n".join(names(30))), "--short", "--rate", 20, stderr=theirs)
    assert len(child.communicate(timeout=30)[0].splitlines()) == 30 and b" done" in os.read(ours, 9999)
    os.close(ours)
    os.close(theirs)


def test_a_closed_pipe_is_quiet_and_a_full_disk_is_not(world):
    ask = ["--zone", world.zone(WILD), "-f", world.file("list", "\n".join(names(5000))), "--json"]
    child = world.spawn(*ask)
    child.stdout.readline()
    child.stdout.close()
    assert (child.wait(30), child.stderr.read()) == (-signal.SIGPIPE, "")
    with open("/dev/full", "w") as full:
        child = world.spawn(*ask, stdout=full)
        assert child.wait(30) == 2 and "No space" in child.stderr.read()
