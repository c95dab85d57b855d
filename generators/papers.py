"""The lines on which `linelab reproduce` repeats an experiment whose inputs are lost or unpublished."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

from generators import flexible
from generators.chance import stream
from generators.precedence import random_graph
from pipeline import printed
from pipeline.line import Floor, InputError, Line, Mode, Model, Scenario, Task
from pipeline.line.design import Instance

_RATIOS = (0.45, 0.25, 0.35, 0.55, 0.65)  # of the graphs that stand in for a lost one
_LOST_TASK = {"M1": 6.1, "M2": 7.5}  # Simaria's task 13: the middle of what the bounds in Table 5 allow
_PLANT_HORIZON = 500  # minutes: Simaria's Table 6 over the hourly rates of Table 7

# Floor plans for Zülch's line. In each the shortest walk takes the printed 3.1 s, and the printed 6.4 s are
_FLOORS = {
    "compact": Floor(spacing=1, aisle=1, speed=1.25, turning=2.3),  # the longest walk in the whole U
    "wide": Floor(spacing=2, aisle=5.8, speed=1.25, turning=1.5),  # a walk across the aisle and one station on
}


def generate(paper: str, seed: int) -> Iterator[Instance]:
    designs = {"zulch": _zulch, "simaria": _simaria, "tambe": _tambe}
    if paper not in designs:
        raise InputError(f"generator.paper: must be one of {', '.join(designs)}, not {paper!r}")
    return designs[paper](seed)


def _zulch(seed: int) -> Iterator[Instance]:
    line = printed.line("zulch")
    for name, floor in ({"default": line.floor} | _FLOORS).items():
        yield Instance(replace(line, name=f"{name}-floor", floor=floor), {"floor": name}, graph="zulch")


def _simaria(seed: int) -> Iterator[Instance]:
    def instance(line: Line, use: str, number: int, scenarios: Sequence[Scenario]) -> Instance:
        line = replace(line, name=f"{use}-{number}", scenarios=tuple(scenarios))
        return Instance(line, {"use": use, "number": number, "tasks": len(line.tasks)})

    def own_line(tasks: int, ratio: float) -> Line:
        settings = {"demand_levels": 2, "longest_time": 12, "skipped": 0.1}
        return next(flexible.generate(seed=seed, tasks=tasks, flexibility_ratio=ratio, **settings)).line

    shape = own_line(25, _RATIOS[0])
    times = [own or _LOST_TASK for own in printed.table("simaria", "Table 1").rows.values()]
    examples = [replace(shape, tasks=_on_a_drawn_graph(times, ratio, seed)) for ratio in _RATIOS]
    six = [
        Scenario(name, round((shape.working_time or 0) / float(row["Cycle time"])), row["Model"])
        for name, row in printed.table("simaria", "Table 4").rows.items()
    ]
    tests = [examples[0], *(own_line(tasks, _RATIOS[0]) for tasks in (30, 35, 45, 70))]
    for number, (scenarios, line) in enumerate(product([_demands("Table 2"), six], tests), start=1):
        yield instance(line, "problem", number, scenarios)
    for number, line in enumerate(examples, start=1):
        yield instance(line, "example", number, _demands("Table 2"))
    for number, ratio in enumerate(_RATIOS, start=1):
        yield instance(_like_the_plant(own_line(30, ratio)), "plant", number, _demands("Table 6"))


def _demands(table: str) -> list[Scenario]:
    return [Scenario(name, row["Demand"], row["Model"]) for name, row in printed.table("simaria", table).rows.items()]


def _like_the_plant(line: Line) -> Line:
    """Scale each model's times to the work that Table 7 implies. From scenario B on, it prints the idle share."""
    rows = printed.table("simaria", "Table 7").rows
    scale = {}
    for model, row, is_idle_share in (("M1", rows["A: U"], False), ("M2", rows["C: U"], True)):
        busy = (100 - row["Efficiency %"] if is_idle_share else row["Efficiency %"]) / 100
        work = float(busy * row["Operators"] * 60 / row["Units an hour"])
        scale[model] = work / float(sum(line.time_of(task.modes[0].time, model) for task in line.tasks))

    def scaled(task: Task) -> Task:
        times = {model: round(scale[model] * float(line.time_of(task.modes[0].time, model)), 2) for model in scale}
        return replace(task, modes=(Mode(times),))

    return replace(line, tasks=tuple(map(scaled, line.tasks)), working_time=_PLANT_HORIZON)


def _tambe(seed: int) -> Iterator[Instance]:
    times, example = printed.table("tambe", "Table 19"), printed.line("tambe")
    models = dict.fromkeys(times.columns, Model(1))
    for ratio in _RATIOS:
        tasks = _on_a_drawn_graph(list(times.rows.values()), ratio, seed)
        line = Line(tasks, models=models, load_limit="unweighted", working_time=example.working_time)
        for setting in printed.table("tambe", "Table 22").rows:
            factor, cycle_time = map(float, setting.split(": "))
            name = f"fr{100 * ratio:.0f}-ct{cycle_time:g}-ff{100 * factor:.0f}"
            paced = replace(line, name=name, cycle_time=cycle_time, flexibility_factor=factor)
            factors = {"flexibility_ratio": ratio, "cycle_time": cycle_time, "flexibility_factor": factor}
            yield Instance(paced, dict(factors))


def _on_a_drawn_graph(times: Sequence[Mapping[str, float]], ratio: float, seed: int) -> tuple[Task, ...]:
    graph = random_graph(len(times), ratio, stream(seed, len(times), ratio, "graph"))
    return tuple(
        Task(str(number), (Mode({m: float(t) for m, t in own.items()}),), tuple(str(other + 1) for other in before))
        for number, (own, before) in enumerate(zip(times, graph, strict=True), start=1)
    )
