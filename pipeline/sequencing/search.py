"""Dynamic programming over production counts, stage by stage. Cut to a width, it is a beam search."""

import math
import time
from dataclasses import dataclass

import numpy as np

from pipeline.line.numbers import DECIMALS
from pipeline.sequencing.mix import TOLERANCE, Mix, PricedSequence

_MOST_LABELS = 30_000_000  # over all stages, at 6 bytes each
_MOST_CHILDREN = 1_500_000  # of one stage, at about 150 bytes each
_SETUP_BANDS = 32


@dataclass(frozen=True)
class FoundSequences:
    """`is_complete`: no label was dropped for room or time, so nothing better than `plans` lies under the ceiling."""

    plans: list[PricedSequence]
    is_complete: bool


def affordable_width(mix: Mix, work: float) -> int:
    """The labels a stage may keep, within memory and so many extensions of a label by one unit."""
    models = len(mix.names)
    return max(1, int(min(work / mix.length / models, _MOST_LABELS / mix.length, _MOST_CHILDREN / models)))


def search(
    mix: Mix, floors: np.ndarray, ceiling: float, width: int, deadline: float, budget: float | None = None
) -> FoundSequences:
    """The most level sequence with an objective up to `ceiling`.

    With a setup `budget`, which may be infinite, a state is the counts and the last model, and it keeps every label
    that no other beats in both setup time and objective. The result is then the whole trade-off.
    """
    models, shares, diagonal = len(mix.names), mix.shares, mix.form.diagonal()
    allowed = ceiling * (1 + 100 * TOLERANCE) + TOLERANCE * diagonal.max() - (floors.sum() - floors.cumsum())
    strides, is_complete = _strides(mix)
    cheapest_entry = (mix.setups + np.diag(np.full(models, np.inf))).min(axis=0) if models > 1 else np.zeros(1)
    changes = np.vstack([mix.setups, np.zeros(models)])  # the last row is the empty line
    counts, last = np.zeros((1, models), dtype=np.int64), np.array([models])
    cost, setup, history = np.zeros(1), np.zeros(1), []
    for stage in range(1, mix.length + 1):
        if time.perf_counter() > deadline:
            return FoundSequences([], False)
        ahead = counts - (stage - 1) * shares
        slope = ahead @ mix.form
        step = np.maximum(np.einsum("ij,ij->i", slope, ahead)[:, None] + 2 * slope + diagonal, 0)
        total, due = cost[:, None] + step, counts < mix.demand
        viable = due & (total <= allowed[stage])
        if budget is not None:
            spent = np.round(setup[:, None] + changes[last], DECIMALS)
            committed = spent + (due @ cheapest_entry)[:, None] - cheapest_entry  # each model due must be entered
            viable &= committed <= budget * (1 + 1e-12) + 1e-10
        children = np.flatnonzero(viable)
        if not len(children):
            return FoundSequences([], is_complete)
        total = total.ravel()
        promise = total + step.ravel()  # a deviation lingers, so it counts twice in the choice of a beam
        if budget is None and not is_complete:
            children = children[_lowest(promise[children], 3 * width)]
        keys = (counts @ strides)[children // models] + strides[children % models]
        if budget is None:
            children = children[_cheapest_of_each(keys, total[children])]
        else:
            children = children[_undominated(keys + children % models, spent.ravel()[children], total[children])]
        if len(children) > width:
            is_complete = False
            if budget is None:
                children = children[_lowest(promise[children], width)]
            else:
                children = children[_lowest_by_band(promise[children], committed.ravel()[children], width)]
        parents, last = np.divmod(children, models)
        counts, cost = counts[parents], total[children]
        counts[np.arange(len(last)), last] += 1
        if budget is not None:
            setup = spent.ravel()[children]
        history.append((parents.astype(np.int32), last.astype(np.int16)))
    ends = np.array([cost.argmin()]) if budget is None else _undominated(np.zeros_like(last), setup, cost)
    paths = zip(_traced(history, ends), cost[ends], strict=True)
    return FoundSequences(
        [PricedSequence(units, float(objective), mix.setup_time(units)) for units, objective in paths], is_complete
    )


def _strides(mix: Mix) -> tuple[np.ndarray, bool]:
    """Weights that turn counts into one key, with room for the last model, and whether keys are surely distinct."""
    radices = [len(mix.names), *(int(units) + 1 for units in mix.demand)]
    if math.prod(radices) < 2**63:
        return np.cumprod(radices[:-1], dtype=np.int64), True
    return np.random.default_rng(0).integers(2**62, size=len(mix.names)), False


def _lowest(values: np.ndarray, count: int) -> np.ndarray:
    """The places of the `count` lowest values. Ties go to the first, on every processor."""
    if len(values) <= count:
        return np.arange(len(values))
    cut = np.partition(values, count - 1)[count - 1]
    return np.concatenate([np.flatnonzero(values < cut), np.flatnonzero(values == cut)])[:count]


def _starts(ordered: np.ndarray) -> np.ndarray:
    return np.concatenate([[True], ordered[1:] != ordered[:-1]])


def _cheapest_of_each(keys: np.ndarray, cost: np.ndarray) -> np.ndarray:
    order = np.lexsort((cost, keys))
    return order[_starts(keys[order])]


def _undominated(keys: np.ndarray, setup: np.ndarray, cost: np.ndarray) -> np.ndarray:
    order = np.lexsort((cost, setup, keys))
    # NumPy orders complex numbers by real part first, so the running minimum starts afresh with each key.
    lowest_yet = np.minimum.accumulate(-np.cumsum(_starts(keys[order])) + 1j * cost[order])
    return order[_starts(lowest_yet)]


def _lowest_by_band(promise: np.ndarray, setup: np.ndarray, width: int) -> np.ndarray:
    """The best labels of each band of setup time in turn, so that the beam spans the whole trade-off."""
    extra = setup - setup.min()
    bands = (np.sqrt(extra / (extra.max() or 1)) * (min(_SETUP_BANDS, width) - 1)).astype(np.int16)
    order = np.lexsort((promise, bands))
    return order[_lowest(np.arange(len(order)) - np.searchsorted(bands[order], bands[order]), width)]


def _traced(history: list[tuple[np.ndarray, np.ndarray]], labels: np.ndarray) -> np.ndarray:
    paths = np.empty((len(labels), len(history)), dtype=np.int16)
    for stage, (parents, models) in reversed(list(enumerate(history))):
        paths[:, stage], labels = models[labels], parents[labels]
    return paths
