"""The sequencing problem as arrays. Models are numbered from 0, and a sequence is an array of those numbers."""

from dataclasses import dataclass

import numpy as np

from pipeline.line import Line
from pipeline.line.numbers import DECIMALS, exact
from pipeline.sequencing.levels import Level, demand_cycle, part_levels

TOLERANCE = 1e-9  # objectives that differ by a smaller share are equal


@dataclass(frozen=True, eq=False)
class PricedSequence:
    units: np.ndarray
    objective: float
    setup_time: float


@dataclass(frozen=True, eq=False)
class Mix:
    """A stage at which `x` units of each model are built costs `x @ form @ x`, however many parts there are."""

    names: list[str]
    demand: np.ndarray
    repeats: float
    form: np.ndarray
    part_form: np.ndarray  # the same without level 1
    model_weight: float
    setups: np.ndarray  # in seconds, as are the plans', so that ties fall alike whatever the line's unit

    @property
    def length(self) -> int:
        return int(self.demand.sum())

    @property
    def shares(self) -> np.ndarray:
        return self.demand / self.length

    def stage_costs(self, units: np.ndarray) -> np.ndarray:
        costs, built = [], np.zeros(len(self.names))
        for start in range(0, len(units), 4096):  # in pieces, to bound memory
            counts = built + np.cumsum(units[start : start + 4096, None] == np.arange(len(built)), axis=0)
            ahead = counts - counts.sum(axis=1, keepdims=True) * self.demand / self.length
            costs.append(((ahead @ self.form) * ahead).sum(axis=1))
            built = counts[-1]
        return np.maximum(np.concatenate(costs), 0)

    def setup_time(self, units: np.ndarray, cyclic: bool = False) -> float:
        back = self.setups[units[-1], units[0]] if cyclic else 0
        return round(float(self.setups[units[:-1], units[1:]].sum() + back), DECIMALS)

    def plan(self, units: np.ndarray) -> PricedSequence:
        return PricedSequence(units, float(self.stage_costs(units).sum()), self.setup_time(units))

    def meets_demand(self, units: np.ndarray) -> bool:
        return np.array_equal(np.bincount(units, minlength=len(self.names)), self.demand)


def mix_of(line: Line, cycle_units: int | None = None) -> Mix:
    counts, repeats = demand_cycle(line, cycle_units)
    names, demand = list(counts), np.array(list(counts.values()), dtype=np.int64)
    levels = part_levels(line)
    own, *parts = (_form(level, demand) for level in levels)
    part_form = sum(parts, np.zeros_like(own))
    setups = np.array([[to_seconds(line, line.setups.get(a, {}).get(b, 0)) for b in names] for a in names])
    return Mix(names, demand, repeats, own + part_form, part_form, float(levels[0].weight), setups)


def to_seconds(line: Line, time: float) -> float:
    return float(exact(time) * line.unit_seconds) if time < np.inf else time


def from_seconds(line: Line, seconds: float) -> float:
    return float(exact(seconds) / line.unit_seconds)


def _form(level: Level, demand: np.ndarray) -> np.ndarray:
    due = demand @ level.usage
    deviation = level.usage - np.outer(level.usage.sum(axis=1), due / due.sum())
    deviation[np.abs(deviation) < 1e-13 * level.usage] = 0  # rounding, where a model has just the level's mix
    return level.weight * deviation @ deviation.T


def is_below(objective: float, other: float) -> bool:
    return objective < other * (1 - TOLERANCE)
