"""A lock that no dead process keeps.

Where `flock` works it decides, and the system drops it with its process. Elsewhere the lease decides. Every holder
keeps the lease, since one disk can offer `flock` to some hosts and not to others.
"""

import errno
import logging
import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from pipeline.locking.lease import Claim, Lease, latest_claim

if sys.platform != "win32":
    import fcntl

EXPIRY_SECONDS = 60.0
GLANCE_SECONDS = 5.0
_POLL_SECONDS = 0.05
_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL, 524)  # Linux's ENOTSUPP


class Busy(Exception):
    """A live process holds the lock."""


class Lock:
    def __init__(self, path: Path, expiry: float | None = None) -> None:
        """A lease that is not renewed for `expiry` seconds is taken over."""
        self._path, self._leases = path, path.with_name(f"{path.name}.lease")
        self._expiry = expiry or EXPIRY_SECONDS
        self._lease: Lease | None = None

    @contextmanager
    def held(self, timeout: float = math.inf, on_loss: Callable[[], object] | None = None) -> Iterator[None]:
        """Wait `timeout` seconds for a live holder, and as long as it takes to learn whether one lives.

        If the lease is taken over, as from a host that was suspended, another thread calls `on_loss`.
        """
        deadline = time.monotonic() + timeout
        self._path.parent.mkdir(parents=True, exist_ok=True)
        while True:
            with ExitStack() as stack:
                with suppress(Busy):
                    self._lease = self._take_lease(stack.enter_context(_flock(self._path)), on_loss)
                if self._lease:
                    try:
                        yield
                    finally:
                        self._lease.end()
                        self._lease = None
                    return
            if time.monotonic() >= deadline:
                raise Busy(str(self._path))
            time.sleep(_POLL_SECONDS)

    def is_ours(self) -> bool:
        return self._lease is not None and self._lease.is_held()

    def is_taken(self) -> bool:
        """Whether a live process holds it. This takes over nothing, so a short watch will do."""
        if not self._path.exists():
            return False
        try:
            with _flock(self._path, to_look=True) as have_flock:
                claim = latest_claim(self._leases)
        except Busy:
            return True
        is_alive = claim.is_alive(have_flock)
        if is_alive is not None:
            return is_alive
        return self._changes(claim, GLANCE_SECONDS) and latest_claim(self._leases).is_alive(False) is not False

    def _take_lease(self, have_flock: bool, on_loss: Callable[[], object] | None) -> Lease | None:
        claim = latest_claim(self._leases)
        is_alive = claim.is_alive(have_flock)
        if is_alive is None:
            is_alive = self._outlives_expiry(claim)
        if is_alive:
            return None
        lease = Lease(self._leases, claim, have_flock)
        return lease if lease.take(on_loss) else None

    def _outlives_expiry(self, claim: Claim) -> bool:
        if self._changes(claim, min(GLANCE_SECONDS, self._expiry)):
            return True
        rest = max(0, self._expiry - GLANCE_SECONDS)
        message = "The holder of %s shows no sign of life. Taking over in %.0f s, unless it does."
        logging.getLogger("linelab").warning(message, self._path, rest)
        return self._changes(claim, rest)

    def _changes(self, claim: Claim, seconds: float) -> bool:
        # Looks are counted, not timed: while the disk hangs, the holder cannot renew either.
        for _ in range(math.ceil(seconds / _POLL_SECONDS)):
            time.sleep(_POLL_SECONDS)
            if latest_claim(self._leases) != claim:
                return True
        return False


@contextmanager
def _flock(path: Path, to_look: bool = False) -> Iterator[bool]:
    """Lock a file, and give False if the file system has no such locks.

    Those who only look do not keep each other out.
    """
    descriptor = os.open(path, os.O_RDONLY if to_look else os.O_RDWR | os.O_CREAT, 0o666)
    with ExitStack() as stack:
        stack.callback(os.close, descriptor)
        have_flock = _try_flock(descriptor, to_look)
        if have_flock:
            stack.callback(_unlock, descriptor)
        yield have_flock


def _try_flock(descriptor: int, shared: bool) -> bool:
    if sys.platform == "win32":
        return False
    try:
        fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise Busy from None
    except OSError as error:
        if error.errno not in _NO_FLOCK:
            raise
        return False
    return True


def _unlock(descriptor: int) -> None:
    """Closing is not enough if a forked child has the file open too."""
    with suppress(OSError):
        fcntl.flock(descriptor, fcntl.LOCK_UN)
