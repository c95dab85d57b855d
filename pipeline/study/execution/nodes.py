"""What the cluster's nodes offer, which of them to leave alone for a while, and so why no worker comes."""

import logging
import math
import time
from dataclasses import dataclass
from typing import Any, NamedTuple

import ray

_LONGEST_PAUSE = 300
_FORGIVEN_SECONDS = 120
_NODES_NAMED = 5
_log = logging.getLogger("linelab")


@dataclass
class _Trouble:
    cause: str
    is_lasting: bool  # someone has to mend it
    failures: int
    paused_until: float


class Shortage(NamedTuple):
    cause: str
    has_no_node: bool  # none could take a worker, even if it were idle
    is_lasting: bool  # and that will not pass by itself, unless another node joins


class Nodes:
    def __init__(self, memory: int) -> None:
        """`memory` is what a worker needs, in bytes."""
        self._memory = memory
        self.cores = 1  # of the workers that are wanted now
        self._known: dict[str, dict[str, Any]] = {}
        self._troubles: dict[str | None, _Trouble] = {}  # None stands for workers that failed we know not where
        self._lost: set[str] = set()

    def look(self) -> None:
        self._known = {node["NodeID"]: node for node in ray.nodes()}
        for id, trouble in list(self._troubles.items()):
            if not trouble.is_lasting and time.monotonic() > trouble.paused_until + _FORGIVEN_SECONDS:
                del self._troubles[id]  # it has not failed again, so others hold it, or we have not needed it

    def name(self, id: str | None) -> str:
        if id is not None and id not in self._known:
            self.look()
        if id not in self._known:
            return "a node"
        return f"node {self._known[id]['NodeManagerHostname']} ({self._known[id]['NodeManagerAddress']}, {id[:8]})"

    def is_alive(self, id: str | None) -> bool:
        return id in self._known and self._known[id]["Alive"]

    def places(self, cores: int) -> int:
        """How many workers of so many cores the sound nodes could hold, if nobody else used them."""
        return sum(self._places(id, cores) for id in self._known if id not in self._troubles)

    @property
    def could_hold_a_worker(self) -> bool:
        return any(self._places(id, self.cores) for id in self._known)

    @property
    def paused(self) -> set[str | None]:
        return {id for id, trouble in self._troubles.items() if time.monotonic() < trouble.paused_until}

    def note_failure(self, id: str | None, cause: str, is_lasting: bool = False) -> None:
        """Leave the node alone, for twice as long each time. Workers that fail together count once."""
        if id in self.paused:
            return
        self.look()
        if id is not None and not self.is_alive(id):
            if id not in self._lost:
                self._lost.add(id)
                _log.warning("warning: %s is lost.", self.name(id))
            return
        before = self._troubles.get(id)
        failures = before.failures + 1 if before else 1
        pause = min(_LONGEST_PAUSE, (30 if is_lasting else 1) * 2 ** min(failures - 1, 10))
        self._troubles[id] = _Trouble(cause, is_lasting, failures, time.monotonic() + pause)
        if before is None or before.is_lasting != is_lasting:
            _log.warning("warning: %s. It will be tried again.", self._refusal(id))

    def note_success(self, id: str | None) -> None:
        self._troubles.pop(id, None)
        self._troubles.pop(None, None)

    def shortage(self) -> Shortage:
        """Why Ray places no worker."""
        worker = _cores(self.cores) + (f" and {self._memory / 1e9:g} GB" if self._memory else "")
        fitting = [id for id in self._known if self._places(id, self.cores)]
        if self.places(self.cores) and None not in self._troubles:
            cause = f"a worker with {worker}; other work holds the cluster's cores, or Ray is still starting one"
            return Shortage(cause, has_no_node=False, is_lasting=False)
        troubled = [id for id in self._troubles if id is None or id in fitting]
        if troubled:
            causes = [self._refusal(id) for id in troubled[:_NODES_NAMED]]
            is_lasting = all(self._troubles[id].is_lasting for id in troubled)
            return Shortage(f"a node whose workers start; {'; '.join(causes)}", True, is_lasting)
        offers = [node["Resources"] for node in self._known.values() if node["Alive"]]
        if memories := [offer.get("memory", 0) for offer in offers if offer.get("CPU", 0) >= self.cores]:
            cause = f"the largest offers {max(memories) / 1e9:.3g} GB (see cluster.memory)"
            return Shortage(f"a node with {worker}; {cause}", True, is_lasting=False)
        if most := int(max((offer.get("CPU", 0) for offer in offers), default=0)):
            cause = f"the largest offers {_cores(most)} (see the solver's settings.threads)"
            return Shortage(f"a node with {worker}; {cause}", True, is_lasting=False)
        return Shortage(f"a node with {worker} to join; the cluster has no cores yet", True, is_lasting=False)

    def _places(self, id: str, cores: int) -> int:
        return places_in(self._known[id]["Resources"], cores, self._memory) if self.is_alive(id) else 0

    def _refusal(self, id: str | None) -> str:
        return f"{self.name(id)} is refused: {self._troubles[id].cause}"


def places_in(resources: dict[str, float], cores: int, memory: int) -> int:
    by_memory = resources.get("memory", 0) / memory if memory else math.inf
    return int(min(resources.get("CPU", 0) / cores, by_memory))


def _cores(count: int) -> str:
    return "1 core" if count == 1 else f"{count} cores"
