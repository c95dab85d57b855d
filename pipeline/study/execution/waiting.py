"""A run with no worker says what it waits for, and ends if that cannot come."""

import logging
import math
import time

from pipeline.line import InputError
from pipeline.study.execution.nodes import Nodes

SILENT_SECONDS = 30
_LOADING = "workers to load the solvers; the first time, they compile them"


class Waiting:
    def __init__(self, nodes: Nodes, patience: float | None, is_private: bool) -> None:
        self._nodes, self._patience, self._is_private = nodes, patience or math.inf, is_private
        self._last_worker = self._last_hope = time.monotonic()
        self._has_worked = False
        self.cause: str | None = None

    def note_worker(self) -> None:
        self._last_worker = self._last_hope = time.monotonic()
        self._has_worked, self.cause = True, None

    def note_none(self, is_loading: bool) -> None:
        now, shortage = time.monotonic(), self._nodes.shortage()
        waited = now - self._last_worker
        if not shortage.has_no_node:
            self._last_hope = now
        # On a cluster a sound node may be about to join, or one that worked before may come back.
        is_final = shortage.is_lasting and not self._has_worked and (self._is_private or waited > SILENT_SECONDS)
        if not is_loading and (is_final or (self._is_private and not self._nodes.could_hold_a_worker)):
            raise InputError(f"cluster: the study cannot run. It needs {shortage.cause}")
        if not is_loading and now - self._last_hope > self._patience:
            raise InputError(
                f"cluster.patience: for {self._patience:g} s the study has waited for {shortage.cause}\n"
                "Finished jobs are stored. The same command resumes."
            )
        cause = _LOADING if is_loading else shortage.cause
        if waited > (SILENT_SECONDS / 3 if is_loading else SILENT_SECONDS) and cause != self.cause:
            self.cause = cause
            logging.getLogger("linelab").warning("Waiting for %s.", cause)
