"""Test hosts on one machine. Each has its own network, processes and /tmp, and no route but to the other."""

import os
import subprocess
import sys
import time
from pathlib import Path

import psutil

BIN = Path(sys.executable).parent
# The host's first process. When its input closes, even because pytest was killed, the kernel ends all the others.
_INIT = """set -e
hostname "$0"; ip link set lo up
mount -t tmpfs tmp /tmp; mount -t tmpfs shm /dev/shm; mount --bind "$1" /etc/hosts
echo ready; cat; exit"""
ADDRESSES = {"one": "192.0.2.1", "two": "192.0.2.2"}


class Host:
    def __init__(self, name, folder):
        self.name, self.address, self.folder = name, ADDRESSES[name], folder
        self.env = {"PATH": f"{BIN}:{os.environ['PATH']}", "HOME": str(folder / f"home-{name}"), "LANG": "C.UTF-8"}
        Path(self.env["HOME"]).mkdir()
        names = folder / f"hosts-{name}"
        names.write_text("127.0.0.1 localhost\n" + "".join(f"{ip} {host}\n" for host, ip in ADDRESSES.items()))
        spaces = ["--net", "--mount", "--uts", "--pid", "--fork", "--mount-proc", "--kill-child"]
        self._holder = subprocess.Popen(
            ["unshare", *spaces, "bash", "-c", _INIT, name, names], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        assert self._holder.stdout.readline() == b"ready\n"
        self.pid = psutil.Process(self._holder.pid).children()[0].pid
        self._started = []

    def start(self, *command, log):
        with (self.folder / log).open("a") as file:
            process = subprocess.Popen(
                self._inside(command), env=self.env, stdin=subprocess.DEVNULL, stdout=file, stderr=file
            )
        self._started.append(process)
        return process

    def run(self, *command, check=True):
        done = subprocess.run(
            self._inside(command), env=self.env, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=240
        )
        assert not (check and done.returncode), done.stdout + done.stderr
        return done

    def link_to(self, other):
        peer = ["peer", "name", "wire", "netns", str(other.pid)]
        subprocess.run(
            ["nsenter", f"--target={self.pid}", "--net", "ip", "link", "add", "wire", "type", "veth", *peer], check=True
        )
        for host in (self, other):
            host.run("ip", "address", "add", f"{host.address}/24", "dev", "wire")
            host.run("ip", "link", "set", "wire", "up")

    def close(self):
        self._holder.stdin.close()
        for process in [*self._started, self._holder]:
            process.wait(timeout=60)
        self._holder.stdout.close()

    def _inside(self, command):
        spaces = ["--net", "--mount", "--uts", "--pid"]
        return ["nsenter", f"--target={self.pid}", *spaces, "env", f"--chdir={self.folder}", *map(str, command)]


def wait_for(condition, seconds=180, explain=str):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, explain()
        time.sleep(0.3)
