"""Locks between processes, on any file system. Start with `lock`; `lease` is for disks that have no `flock`."""

from pipeline.locking.lock import Busy, Lock

__all__ = ["Busy", "Lock"]
