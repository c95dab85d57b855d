"""Mixed-model lines with a bill of materials and a setup matrix, of the kind in Tambe's case."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, model_validator

from generators.chance import stream, whole
from generators.factors import Share, cells, validated
from generators.precedence import random_graph
from pipeline.line import Line, Mode, Model, Task
from pipeline.line.design import Instance

Count = Annotated[int, Field(ge=1, le=10_000)]
_REPEATS = 100  # of the cycle, in the working time


class Parameters(BaseModel):
    model_config = ConfigDict(extra="forbid")

    seed: int
    draws: Count
    tasks: Annotated[int, Field(ge=2, le=10_000)]
    flexibility_ratio: Share
    cycle_time: Annotated[float, Field(gt=0, allow_inf_nan=False)]
    flexibility_factor: Annotated[float, Field(ge=1, le=100)]
    longest_time: Count
    models: Annotated[int, Field(ge=1, le=100)]
    units: Count
    part_levels: Annotated[int, Field(ge=0, le=20)]
    parts_per_level: Annotated[int, Field(ge=1, le=1_000)]
    part_share: Share
    largest_quantity: Count
    longest_setup: Count

    @model_validator(mode="after")
    def _fits(self) -> "Parameters":
        if self.units < self.models:
            raise ValueError("units must be at least models, so that each model has a demand")
        if self.longest_time > self.cycle_time:
            raise ValueError("longest_time must not exceed cycle_time")
        return self


def generate(**config: Any) -> Iterator[Instance]:
    """The design that conf/generator/tambe.yaml describes."""
    design = [(validated(Parameters, cell), cell) for cell in cells(config)]
    return (_instance(p, cell.factors, draw) for p, cell in design for draw in range(1, p.draws + 1))


def _instance(parameters: Parameters, factors: dict[str, Any], draw: int) -> Instance:
    graph = (parameters.seed, parameters.tasks, parameters.flexibility_ratio, draw)
    key = (parameters.seed, parameters.tasks, parameters.models, parameters.units, draw)
    models = [f"M{number + 1}" for number in range(parameters.models)]
    predecessors = random_graph(parameters.tasks, parameters.flexibility_ratio, stream(*graph, "graph"))
    random = stream(*key, "times")
    tasks = []
    for task, before in enumerate(predecessors):
        longest = whole(random.random(), 1, parameters.longest_time)
        times = {model: whole(random.random(), math.ceil(longest / 2), longest) for model in models}
        tasks.append(Task(str(task + 1), (Mode(times),), tuple(str(other + 1) for other in before)))
    recipes = _recipes(parameters, models, key)
    demands = _demands(parameters, key)
    line = Line(
        tuple(tasks),
        cycle_time=parameters.cycle_time,
        name="-".join(["mixed", *(f"{factor}_{level}" for factor, level in factors.items()), f"r{draw}"]),
        working_time=parameters.cycle_time * parameters.units * _REPEATS,
        flexibility_factor=parameters.flexibility_factor,
        models={m: Model(units * _REPEATS, recipes.get(m, {})) for m, units in zip(models, demands, strict=True)},
        parts={part: contents for part, contents in recipes.items() if part not in models},
        setups=_setups(parameters, models, key),
    )
    main = {name: getattr(parameters, name) for name in ("tasks", "flexibility_ratio", "cycle_time", "models", "units")}
    return Instance(line, main | factors, graph="-".join(map(str, graph)), draw=draw)


def _setups(parameters: Parameters, models: list[str], key: tuple[int, ...]) -> dict[str, dict[str, int]]:
    random = stream(*key, "setups")
    setups = {}
    for source in models:
        targets = [model for model in models if model != source]
        setups[source] = {target: whole(random.random(), 1, parameters.longest_setup) for target in targets}
    return setups


def _demands(parameters: Parameters, key: tuple[int, ...]) -> list[int]:
    """Any split of the units that leaves each model at least one is as likely as another."""
    random = stream(*key, "demands")
    cuts = sorted(range(1, parameters.units), key=lambda _: random.random())[: parameters.models - 1]
    return [end - start for start, end in pairwise([0, *sorted(cuts), parameters.units])]


def _recipes(parameters: Parameters, models: list[str], key: tuple[int, ...]) -> dict[str, dict[str, int]]:
    """Each model or part is made of at least one part of the next level."""
    random = stream(*key, "parts")
    recipes = {}
    levels = [
        [f"P{level + 2}.{k + 1}" for k in range(parameters.parts_per_level)] for level in range(parameters.part_levels)
    ]
    for wholes, parts in pairwise([models, *levels]):
        for name in wholes:
            chosen = [part for part in parts if random.random() < parameters.part_share]
            chosen = chosen or [parts[whole(random.random(), 0, len(parts) - 1)]]
            recipes[name] = {part: whole(random.random(), 1, parameters.largest_quantity) for part in chosen}
    return recipes
