"""Runs Debian's servers and clients without root, on loopback, from where scripts/packages unpacked them."""

import contextlib
import importlib.util
import os
import pathlib
import shutil
import signal
import socket
import subprocess
import sys
import time

import pytest

E2E = pathlib.Path(__file__).resolve().parents[1] / "e2e"
sys.path.append(str(E2E))
shared = importlib.util.module_from_spec(importlib.util.spec_from_file_location("e2e", E2E / "conftest.py"))
shared.__loader__.exec_module(shared)
pytest_configure, pytest_pyfunc_call = shared.pytest_configure, shared.pytest_pyfunc_call
world, UNPACKED, PATH = shared.world, shared.servers.UNPACKED, shared.servers.PATH

# The programs look for their parts in /usr. The inner namespace keeps them from acting as root.
INSIDE = f'''mount -t overlay overlay -o lowerdir={UNPACKED}/usr:/usr /usr &&
    exec unshare -U --map-user=65534 --map-group=65534 "$@"'''


class Peers:
    def __init__(self, world):
        self.world = world

    def command(self, program, *words):
        if not shutil.which(os.path.basename(program), path=PATH):
            pytest.skip(f"{program} is missing; 'scripts/packages peers' gets it")
        return ["unshare", "-rm", "sh", "-c", INSIDE, "-", program, *map(str, words)]

    def options(self, env):
        return {"cwd": self.world.folder, "env": shared.servers.SERVER_ENV | {"HOME": str(self.world.folder)} | env}

    def run(self, *words, check=True, **env):
        done = subprocess.run(self.command(*words), capture_output=True, text=True, **self.options(env))
        assert done.returncode == 0 or not check, done.stderr
        return done.stdout + done.stderr * (not check)

    def start(self, port, *words, **env):
        """Returns once the port takes connections."""
        log = self.world.folder / f"{port}.log"
        process = subprocess.Popen(self.command(*words), stdout=self.world.start(log.open("w")),
                                   stdin=subprocess.DEVNULL,
                                   stderr=subprocess.STDOUT, start_new_session=True, **self.options(env))
        self.world.stack.callback(lambda: process.poll() is None
                                  and (os.killpg(process.pid, signal.SIGKILL), process.wait()))
        for _ in range(300):
            with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                return
            time.sleep(0.03)
        pytest.fail(log.read_text())


@pytest.fixture
def peers(world):
    return Peers(world)
