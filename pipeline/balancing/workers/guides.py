"""The ways to rank and to refute the states of a pass. Each gives a price to the tasks and a worth to the operators."""

from typing import Protocol

import numpy as np

from pipeline.balancing.workers.catalogue import Catalogue, Steps, reprice
from pipeline.balancing.workers.records import Guides, Team, first_state, least_work, new_left
from pipeline.balancing.workers.states import weigh
from pipeline.runtime.arrays import Floats, Ints, IntTable

_FIRST_WEIGHINGS, _WEIGHINGS = 100, 5  # steps, for the first state and for each other
_FIRST_STEPS, _STEPS = Steps(300, 0.02, 0.99, 0.8), Steps(8, 0.025, 0.9, 0.5)


class Adaptive(Protocol):
    """A guide that each state takes from its parent, and improves."""

    def first(self, stations: int) -> tuple[Guides, int]:
        """That of the state in which everything is left, and the effort that it took."""

    def improve(self, states: IntTable, guides: Guides, stations: int) -> tuple[Floats, int]:
        """The states' scores, and the effort. Above 1, a state cannot be finished with so many stations."""


class ByWeights:
    def __init__(self, team: Team, stop: Ints) -> None:
        self._team, self._left, self._stop = team, new_left(team), stop

    def first(self, stations: int) -> tuple[Guides, int]:
        weights = np.maximum(self._team.room, 1.0)[None]  # so that each task's price starts as its least work
        guides = Guides(np.zeros((1, 0)), weights)
        return guides, self.improve(first_state(self._team), guides, stations, _FIRST_WEIGHINGS)[1]

    def improve(self, states: IntTable, guides: Guides, stations: int, steps: int = _WEIGHINGS) -> tuple[Floats, int]:
        scores, busy, words = np.zeros(len(states)), np.zeros(len(self._team.room)), self._team.first_operator // 64
        weigh(self._team, self._left, states, guides.worth, scores, busy, stations, steps, self._stop)
        left = np.bitwise_count(states[:1].view(np.uint64)).astype(np.int64)
        return scores, int(len(states) * steps * left[:, :words].sum() * left[:, words:].sum()) // 12


class ByLoads:
    def __init__(self, team: Team, catalogue: Catalogue, stop: Ints) -> None:
        self._team, self._catalogue, self._left, self._stop = team, catalogue, new_left(team), stop
        self._first: dict[int, Guides] = {}  # by stations

    def first(self, stations: int) -> tuple[Guides, int]:
        team, effort = self._team, 0
        if stations not in self._first:
            self._first[stations] = guides = Guides(least_work(team)[None], np.zeros((1, len(team.room))))
            _, effort = self.improve(first_state(team), guides, stations, _FIRST_STEPS)
        return self._first[stations], effort

    def improve(self, states: IntTable, guides: Guides, stations: int, steps: Steps = _STEPS) -> tuple[Floats, int]:
        scores, self._catalogue.effort[0] = np.zeros(len(states)), 0
        reprice(self._team, self._catalogue, self._left, states, guides, scores, stations, steps, self._stop)
        return scores, int(self._catalogue.effort[0])
