"""How many cores this process may use."""

import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")


def local_cores() -> int:
    """The cores that this process may run on, within any CPU quota.

    A part of a core does not count, as solves are timed.
    """
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quotas = [quota for group in _control_groups() if (quota := _quota(group)) is not None]
    return max(1, min([allowed, *quotas]))


def private_cores(workers: int | None, widest: int) -> int:
    """The cores of a private cluster, whose jobs take up to `widest` each. Only `workers` can exceed the machine's."""
    if workers is None:
        return local_cores()
    return max(workers, min(workers * widest, local_cores()))


def _control_groups() -> Iterator[Path]:
    """The folders of this process's groups and of all above them, since each one's quota binds."""
    for line in _read(_PROCESS / "cgroup").splitlines():
        controllers, _, group = line.partition(":")[2].partition(":")
        if controllers and "cpu" not in controllers.split(","):
            continue
        for top, mount_point in _mounts(version=1 if controllers else 2):
            path = PurePosixPath(group)
            # A container may see its own group at the mount point, under another name.
            below = path.relative_to(top) if path.is_relative_to(top) and ".." not in path.parts else PurePosixPath()
            yield from (mount_point / level for level in (below, *below.parents))


def _mounts(version: int) -> Iterator[tuple[str, Path]]:
    """Where the CPU controller shows, as (the topmost group there, the mount point)."""
    for line in _read(_PROCESS / "mountinfo").splitlines():
        place, _, system = line.partition(" - ")
        kind, options = system.partition(" ")[0], system.rpartition(" ")[2].split(",")
        if (version, kind) == (2, "cgroup2") or ((version, kind) == (1, "cgroup") and "cpu" in options):
            top, mount_point = map(_unescaped, place.split(" ")[3:5])
            yield top, Path(mount_point)


def _quota(group: Path) -> int | None:
    """A group's CPU quota in whole cores. No quota reads "max" in version 2, and -1 in version 1."""
    words = _read(group / "cpu.max").split()
    if not words:
        words = [_read(group / name).strip() for name in ("cpu.cfs_quota_us", "cpu.cfs_period_us")]
    try:
        quota, period = map(int, words)
    except ValueError:
        return None
    return quota // period if quota > 0 and period > 0 else None


def _unescaped(text: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), text)


def _read(file: Path) -> str:
    try:
        return os.fsdecode(file.read_bytes())
    except OSError:
        return ""
