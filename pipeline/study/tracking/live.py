"""The driver's end of live tracking. A process of its own writes to MLflow, so that no store can hold up a job."""

import logging
import math
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Self

from pipeline.study.design.config import TrackingConfig
from pipeline.study.record.folder import StudyFolder
from pipeline.study.tracking.stores import BEGIN, FINISH, PARTING_SECONDS

_log = logging.getLogger("linelab")


class LiveTracking:
    """Runs `follower.py`. It reads our orders from its stdin, and what it prints is for the user."""

    def __init__(self, folder: StudyFolder, tracking: TrackingConfig) -> None:
        self._folder, self._is_on, self._has_begun = folder, tracking.uri is not None, False

    def __enter__(self) -> Self:
        """The process starts now, as MLflow takes seconds to load. It touches no store before `begin`."""
        if self._is_on:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "pipeline.study.tracking.follower", self._folder.path, str(time.time())],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONUTF8": "1"},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                bufsize=0,
                start_new_session=True,  # Ctrl-C is for us, and we then let it record the stop
            )
            self._relay = threading.Thread(target=self._relay_messages, daemon=True)
            self._relay.start()
        return self

    def begin(self) -> None:
        """The folder has its plan."""
        self._has_begun = True
        self._order(BEGIN)

    def finish(self, ends_at: float) -> None:
        """The report is written. Wait until MLflow has it all, or until `ends_at`."""
        if not self._is_on:
            return
        self._order(FINISH)
        seconds = None if math.isinf(ends_at) else max(1, ends_at - time.time())
        try:
            if seconds is None and not self._ends_within(5):
                _log.info("Waiting for MLflow to catch up. The results are stored, and Ctrl-C is safe.")
            if not self._ends_within(seconds):
                self._warn("the budget is spent")
            elif self._process.returncode:
                self._warn(f"its writer ended with status {self._process.returncode}")
        finally:
            self._relay.join(1)

    def __exit__(self, *_: object) -> None:
        if not self._is_on:
            return
        assert self._process.stdin
        try:
            self._process.stdin.close()
            if self._has_begun:
                self._ends_within(PARTING_SECONDS)
        finally:
            self._process.kill()
            self._process.wait()

    def _order(self, order: str) -> None:
        if self._is_on and self._process.stdin:
            with suppress(OSError):  # it has died, which `finish` reports
                self._process.stdin.write(f"{order}\n".encode())

    def _ends_within(self, seconds: float | None) -> bool:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        return self._process.returncode is not None

    def _relay_messages(self) -> None:
        assert self._process.stdout
        with self._process.stdout as messages:
            for message in messages:
                _log.warning("%s", message.decode(errors="replace").rstrip())

    def _warn(self, cause: str) -> None:
        _log.warning("warning: MLflow is not up to date: %s. `linelab report %s` catches up.", cause, self._folder.path)
