"""The bill of materials as production levels, and the demand as one repeating cycle."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from pipeline.line import InputError, Line, graph
from pipeline.line.numbers import exact, plain

LONGEST_CYCLE = 100_000


@dataclass(frozen=True, eq=False)
class Level:
    """`usage[model, item]` is how many of an item go into one unit, for the models that have demand."""

    weight: float
    names: list[str]
    usage: np.ndarray


def built_models(line: Line) -> list[str]:
    return [name for name, model in line.models.items() if model.demand != 0]


def demand_cycle(line: Line, units: int | None = None) -> tuple[dict[str, int], float]:
    """The units of each model in a cycle of the demand's mix (`units` long, or the shortest), and its repeats."""
    demands = {name: exact(model.demand) for name, model in line.models.items() if model.demand}
    if not demands:
        raise InputError("models: a sequence needs models with a demand, such as `models: {A: {demand: 10}}`")
    scale = math.lcm(*(demand.denominator for demand in demands.values()))
    repeats = exact(math.gcd(*(int(demand * scale) for demand in demands.values()))) / scale
    counts = {name: int(demand / repeats) for name, demand in demands.items()}
    length = sum(counts.values())
    if length > LONGEST_CYCLE:
        raise InputError(
            f"models, demand: the mix repeats only after {length:,} units, and at most {LONGEST_CYCLE:,} can be "
            f"sequenced; round the demands to {'whole numbers' if scale > 1 else 'a common factor'}, "
            "or give them for a shorter period"
        )
    if units is None:
        return counts, plain(repeats)
    if not 0 < units <= LONGEST_CYCLE or units % length:
        raise InputError(
            f"the cycle's units must be a multiple of {length}, the shortest cycle with the demand's mix, "
            f"up to {LONGEST_CYCLE:,}; not {units}"
        )
    return {name: count * int(units) // length for name, count in counts.items()}, plain(repeats * length / int(units))


def part_levels(line: Line) -> list[Level]:
    """Level 1 is the models. A part's level is its longest distance from a model that has demand."""
    models = built_models(line)
    depths, usage = _exploded(line, models)
    listed = max(_exploded(line, list(line.models))[0].values(), default=1)  # a model at rest keeps its weights valid
    if len(line.level_weights) > listed:
        raise InputError(
            f"level_weights: there are {len(line.level_weights)} weights, but the models and their parts "
            f"make {listed} level{'s' if listed > 1 else ''}"
        )
    weights = [*line.level_weights, *[1.0] * listed]
    levels = [Level(weights[0], models, np.eye(len(models)))]
    for depth in range(2, max(depths.values(), default=1) + 1):
        names = [part for part in depths if depths[part] == depth]
        levels.append(Level(weights[depth - 1], names, np.column_stack([usage[part] for part in names])))
    return levels


def _exploded(line: Line, models: list[str]) -> tuple[dict[str, int], dict[str, np.ndarray]]:
    """The level of each part that the models use, and its number in one unit of each."""
    depths: dict[str, int] = {}
    usage: dict[str, np.ndarray] = {}

    def add(contents: Mapping[str, float], depth: int, wholes: np.ndarray) -> None:
        for part in _used(contents):
            depths[part] = max(depths.get(part, 0), depth)
            usage[part] = usage.get(part, 0) + wholes * contents[part]
            if not 1e-100 < usage[part].max() < 1e100:
                raise InputError(f"parts, {part}: a unit needs {usage[part].max():.0e} of it; check the quantities")

    for name, unit in zip(models, np.eye(len(models)), strict=True):
        add(line.models[name].parts, 2, unit)
    made_of = {part: [inner for inner in contents if inner in line.parts] for part, contents in line.parts.items()}
    for part in reversed(graph.topological_order(made_of)):
        if part in depths:
            add(line.parts[part], depths[part] + 1, usage[part])
    written = [line.models[name].parts for name in models] + [line.parts[p] for p in line.parts if p in depths]
    return {part: depths[part] for contents in written for part in _used(contents)}, usage


def _used(contents: Mapping[str, float]) -> Iterable[str]:
    return (part for part, quantity in contents.items() if quantity)
