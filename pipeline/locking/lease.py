"""A claim that its holder keeps renewing, and that others may take over once it has stopped changing.

A lease is a folder of numbered files, and the highest is the claim that counts. To take it is to create the next
number, which only one process can do. No clocks are compared, as those of two hosts may differ.
"""

import itertools
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pipeline.locking import processes

RENEWAL_SECONDS = 1.0
_FREE, _WITH_FLOCK, _WITHOUT_FLOCK = "ended", "flock", "lease"  # of one length, as files are overwritten in place


class Claim(NamedTuple):
    """A claim as it was at one look. Each renewal makes it differ."""

    number: int
    text: str

    def is_alive(self, have_flock: bool) -> bool | None:
        """Whether the holder lives, or None if only watching can tell.

        `have_flock` says that the caller has got the lock of the system.
        """
        kind, _, rest = self.text.partition("\n")
        if kind == _FREE or (kind == _WITH_FLOCK and have_flock):
            return False
        holder, is_whole, _ = rest.partition("\n")
        return processes.is_alive(holder) if is_whole else None


def latest_claim(folder: Path) -> Claim:
    number = max(_numbers(folder), default=0)
    try:
        return Claim(number, (folder / str(number)).read_text(encoding="utf-8", errors="replace"))
    except FileNotFoundError:  # never taken, or just taken over
        return Claim(number, "" if number else _FREE)


def _numbers(folder: Path) -> list[int]:
    try:
        return [int(file.name) for file in folder.iterdir() if file.name.isdecimal()]
    except FileNotFoundError:
        return []


class Lease:
    def __init__(self, folder: Path, after: Claim, with_flock: bool) -> None:
        self._folder, self._number = folder, after.number + 1
        self._file = folder / str(self._number)
        self._kind = _WITH_FLOCK if with_flock else _WITHOUT_FLOCK
        self._holder = f"{processes.own_name()}\n{os.urandom(8).hex()}"
        self._ended, self._writing = threading.Event(), threading.Lock()

    def take(self, on_loss: Callable[[], object] | None) -> bool:
        """Take the lease, and return False if another was quicker."""
        self._folder.mkdir(exist_ok=True)
        try:
            file = self._file.open("xb")
        except FileExistsError:
            return False
        try:
            with file:
                file.write(self._text(self._kind, 0))
        except OSError:  # a full disk must not leave a claim for the next run to wait out
            self._file.unlink(missing_ok=True)
            raise
        if not self.is_held():  # our number was free only because a later holder had tidied up
            return False
        for number in _numbers(self._folder):
            if number < self._number:
                with suppress(OSError):
                    (self._folder / str(number)).unlink()
        threading.Thread(target=self._renew, args=[on_loss], name="linelab-lease", daemon=True).start()
        return True

    def is_held(self) -> bool:
        claim = latest_claim(self._folder)
        return claim.number == self._number and self._holder in claim.text

    def end(self) -> None:
        """The file stays, so that numbers never repeat."""
        self._ended.set()
        with self._writing, suppress(OSError):
            if self.is_held():
                self._write(_FREE, 0)

    def _renew(self, on_loss: Callable[[], object] | None) -> None:
        for count in itertools.count(1):
            self._ended.wait(RENEWAL_SECONDS)
            with self._writing, suppress(OSError):  # the disk may come back
                if self._ended.is_set():
                    return
                if not self.is_held():
                    break
                self._write(self._kind, count)
        if on_loss:
            on_loss()

    def _write(self, kind: str, count: int) -> None:
        # In place, which needs no room on the disk. Closing is what shows it to other hosts.
        with self._file.open("r+b") as file:
            file.write(self._text(kind, count))

    def _text(self, kind: str, count: int) -> bytes:
        return f"{kind}\n{self._holder}\n{count:012}\n".encode()
