"""Naming this process so that another on the same machine can tell whether it still lives."""

import os
import platform
from pathlib import Path


def own_name() -> str:
    """The name of this process, which is empty on a system without Linux's /proc."""
    try:
        pid = Path("/proc/self").readlink().name
        return f"{_machine()} {pid} {_start_time(pid)}"
    except OSError:
        return ""


def is_alive(name: str) -> bool | None:
    """Whether the process lives, or None if that cannot be seen from here."""
    try:
        machine, pid, started = name.rsplit(" ", 2)
        return _start_time(pid) == started if machine == _machine() else None
    except (OSError, ValueError):
        return None


def _machine() -> str:
    """Equal only for those who see the same processes: containers can share a host name, and users be hidden."""
    boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    return f"{platform.node()}/{boot}/{Path('/proc').stat().st_dev}/{os.getuid()}"


def _start_time(pid: str) -> str | None:
    try:
        fields = Path("/proc", pid, "stat").read_bytes().rpartition(b")")[2].decode().split()
    except (FileNotFoundError, ProcessLookupError):
        return None
    return None if fields[0] == "Z" else fields[19]
