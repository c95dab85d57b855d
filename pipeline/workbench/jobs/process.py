"""Work in a process of its own: it cannot slow the page, and it can be stopped at once, even while it compiles."""

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from pipeline.line import InputError, NoBalance

Report = Callable[[Any], None]
Work = Callable[[Report], Any]  # it must bear pickling, as a `partial` of a module's function does
_PROCESSES = multiprocessing.get_context("spawn")  # the one way that all systems have


class Job:
    """`latest` is what the work has last reported or, in the end, returned."""

    def __init__(self, work: Work, on_end: Callable[["Job"], None]) -> None:
        self.latest: Any = None
        self.note: str | None = None
        self.error: str | None = None
        self.has_ended = False
        self._began, self._stopped = time.monotonic(), threading.Event()
        threading.Thread(target=self._follow, args=(work, on_end), daemon=True).start()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def stop(self) -> None:
        """`on_end` is then not called, unless the work has just ended."""
        self._stopped.set()

    def _follow(self, work: Work, on_end: Callable[["Job"], None]) -> None:
        receiver, sender = _PROCESSES.Pipe(duplex=False)
        process = _PROCESSES.Process(target=_run, args=(work, sender), daemon=True)
        try:
            with sender:
                process.start()
            self._listen(receiver)
        except (EOFError, OSError):
            self.error = "its process ended early, perhaps for want of memory"
        finally:
            receiver.close()
            if process.pid:
                process.kill()
                process.join()
        self.has_ended = True
        if not self._stopped.is_set():
            on_end(self)

    def _listen(self, receiver: Any) -> None:
        while not self._stopped.is_set():
            if receiver.poll(0.05):
                kind, content = receiver.recv()
                if kind == "note":
                    self.note = content
                elif kind == "error":
                    self.error = content
                    return
                else:
                    self.latest, self.note = content, None
                    if kind == "end":
                        return


class _Notes(logging.Handler):
    def __init__(self, sender: Connection) -> None:
        super().__init__()
        self._sender = sender

    def emit(self, record: logging.LogRecord) -> None:
        self._sender.send(("note", record.getMessage()))


def _run(work: Work, sender: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which ends its jobs
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    logging.getLogger("linelab").addHandler(_Notes(sender))
    with suppress(BrokenPipeError):  # the server is gone
        try:
            sender.send(("end", work(lambda progress: sender.send(("progress", progress)))))
        except (InputError, NoBalance) as error:
            sender.send(("error", str(error)))


def _end_with_the_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)
