"""Lines with two product models and several demand scenarios, as in Simaria's design."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from generators.chance import stream, whole
from generators.factors import Share, cells, validated
from generators.precedence import random_graph
from pipeline.line import Line, Mode, Model, Scenario, Task
from pipeline.line.design import Instance

_HORIZON = 480
_DEMANDS = {"M1": (29, 20, 12), "M2": (25, 15, 10)}  # the first two of each are the paper's


class Parameters(BaseModel):
    model_config = ConfigDict(extra="forbid")

    seed: int
    tasks: Annotated[int, Field(ge=2, le=10_000)]
    flexibility_ratio: Share
    demand_levels: Annotated[int, Field(ge=1, le=3)]
    longest_time: Annotated[float, Field(ge=0.5, le=_HORIZON / 29)]
    skipped: Share


def generate(**config: Any) -> Iterator[Instance]:
    """The design that conf/generator/simaria.yaml describes."""
    design = [(validated(Parameters, cell), cell) for cell in cells(config)]
    return (_instance(parameters, cell.factors) for parameters, cell in design)


def _instance(parameters: Parameters, factors: dict[str, Any]) -> Instance:
    key = (parameters.seed, parameters.tasks, parameters.flexibility_ratio)
    random = stream(*key, parameters.demand_levels, "times")
    tasks = []
    for task, before in enumerate(random_graph(*key[1:], stream(*key, "graph"))):
        base = whole(random.random(), 5, round(10 * parameters.longest_time))  # in tenths
        varied = {
            model: min(round(base * (0.8 + 0.4 * random.random())), int(10 * parameters.longest_time))
            for model in _DEMANDS
        }
        times = {model: 0 if random.random() < parameters.skipped else time / 10 for model, time in varied.items()}
        tasks.append(Task(str(task + 1), (Mode(times),), tuple(str(other + 1) for other in before)))
    demands = [(model, demand) for model, levels in _DEMANDS.items() for demand in levels[: parameters.demand_levels]]
    scenarios = tuple(Scenario(f"{model} {demand}", demand, model) for model, demand in demands)
    name = "-".join(["flex", *(f"{factor}_{level}" for factor, level in factors.items())])
    line = Line(
        tuple(tasks), name=name, working_time=_HORIZON, models=dict.fromkeys(_DEMANDS, Model()), scenarios=scenarios
    )
    main = {
        "tasks": parameters.tasks,
        "flexibility_ratio": parameters.flexibility_ratio,
        "cycle_time": round(_HORIZON / 29, 2),
    }
    return Instance(line, main | factors, graph="-".join(map(str, key)))
