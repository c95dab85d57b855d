"""The software and the machine that a study ran on."""

import platform
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

PACKAGES = ("linelab", "highspy", "numba", "numpy", "ray")


def describe() -> dict[str, str]:
    about = {}
    for package in PACKAGES:
        with suppress(PackageNotFoundError):
            about[package] = version(package)
    return about | {"python": platform.python_version(), "cpu": _processor()}


def _processor() -> str:
    with suppress(OSError):
        for entry in Path("/proc/cpuinfo").read_text().splitlines():
            if entry.startswith("model name"):
                return entry.partition(":")[2].strip()
    return platform.processor() or platform.machine()
