"""The rules that a `Line` must keep. Each fault begins with its place, to which readers add the line number."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import combinations

from pipeline.line import graph
from pipeline.line.concerns import load_rule_faults, station_rule_faults
from pipeline.line.data import LineData
from pipeline.line.numbers import amount_faults
from pipeline.line.plant import buffer_faults
from pipeline.line.tasks import Mode, Task, Time
from pipeline.line.timing_rules import mix_faults, timing_faults
from pipeline.line.units import SECONDS_IN
from pipeline.line.variation import on_time_faults, varying_part


def line_faults(line: LineData) -> Iterator[str]:
    faults = list(_faults_of_its_parts(line))
    yield from faults
    if not faults:
        yield from on_time_faults(line) if line.on_time else ()
        yield from mix_faults(line) if line.is_timed else ()


def _faults_of_its_parts(line: LineData) -> Iterator[str]:
    yield from _value_faults(line)
    yield from _model_faults(line)
    yield from _plant_faults(line)
    yield from _product_faults(line)
    for task in line.tasks:
        yield from _task_faults(line, task)
    yield from _graph_faults(line)
    yield from _skill_faults(line)
    yield from timing_faults(line)
    yield from _scenario_faults(line)
    yield from line.zoning.faults({task.id for task in line.tasks})


def _value_faults(line: LineData) -> Iterator[str]:
    yield from amount_faults("cycle_time", line.cycle_time, positive=True)
    yield from amount_faults("working_time", line.working_time, positive=True)
    yield from amount_faults("number_of_stations", line.number_of_stations, positive=True)
    if line.time_unit not in (None, *SECONDS_IN):
        yield f"time_unit: must be one of {', '.join(SECONDS_IN)}, not {line.time_unit!r}"
    yield from amount_faults("station_cost", line.station_cost)
    yield from load_rule_faults(line)
    yield from station_rule_faults(line)
    resources = {f"equipment {name!r}": resource for name, resource in line.equipment.items()}
    for place, resource in {"assistants": line.assistants, **resources}.items():
        yield from amount_faults(f"{place}, cost", resource.cost)
        yield from amount_faults(f"{place}, available", resource.available)


def _model_faults(line: LineData) -> Iterator[str]:
    demands = [model.demand for model in line.models.values()]
    some_have_demand = any(demand is not None for demand in demands)
    for name, model in line.models.items():
        yield from amount_faults(f"models, {name}, demand", model.demand)
        if model.demand is None and some_have_demand:
            yield f"models, {name}: the demand is missing; give 0 if none is due"
    if line.flexibility_factor is not None and not 1 <= line.flexibility_factor <= 100:
        yield f"flexibility_factor: must be from 1 to 100, not {line.flexibility_factor}"
    if line.load_limit not in ("weighted", "unweighted"):
        yield f"load_limit: must be weighted or unweighted, not {line.load_limit!r}"
    if demands and all(demand == 0 for demand in demands):
        yield "models: every demand is 0"
    for name in dict.fromkeys(line.sequence):
        if name not in line.models:
            yield f"sequence: unknown model {name!r}; list it under 'models'"


def _product_faults(line: LineData) -> Iterator[str]:
    recipes = {f"models, {name}, parts": model.parts for name, model in line.models.items()}
    recipes |= {f"parts, {name}": contents for name, contents in line.parts.items()}
    for place, contents in recipes.items():
        for part, quantity in contents.items():
            yield from amount_faults(f"{place}, {part}", quantity)
    made_of = {part: [inner for inner in contents if inner in line.parts] for part, contents in line.parts.items()}
    if cycle := graph.find_cycle(made_of):
        yield f"parts, {cycle[0]}: it contains itself: {' -> '.join(reversed(cycle))}"
    for weight in line.level_weights:
        yield from amount_faults("level_weights", weight)
    yield from amount_faults("cycle_units", line.cycle_units, positive=True)
    yield from _setup_faults(line)
    if line.economics:
        yield from line.economics.faults("economics")
        if line.working_time is None:
            yield "economics: it needs a working_time, over which output and overhead are counted"


def _setup_faults(line: LineData) -> Iterator[str]:
    if not line.setups:
        return
    for source, row in line.setups.items():
        for name in (source, *row):
            if name not in line.models:
                yield f"setups, {source}: unknown model {name!r}; list it under 'models'"
        for target, time in row.items():
            yield from amount_faults(f"setups, {source}, {target}", time)
        if row.get(source, 0) != 0:
            yield f"setups, {source}, {source}: a model needs no setup after itself; give 0 or leave it out"
    built = [name for name, model in line.models.items() if model.demand != 0 or name in line.sequence]
    for source in built:
        if missing := [target for target in built if target != source and target not in line.setups.get(source, {})]:
            yield f"setups, {source}: the time to change to {missing[0]!r} is missing; give 0 if there is none"


def _scenario_faults(line: LineData) -> Iterator[str]:
    probabilities = [scenario.probability for scenario in line.scenarios]
    if line.scenarios and line.working_time is None:
        yield "scenarios: they need a working_time, the horizon in which their demand is due"
    if probabilities and all(probability == 0 for probability in probabilities):
        yield "scenarios: every probability is 0"
    for name, count in Counter(scenario.name for scenario in line.scenarios).items():
        if count > 1:
            yield f"scenarios: the name {name!r} is repeated"
    for scenario in line.scenarios:
        place = f"scenarios, {scenario.name}"
        yield from amount_faults(f"{place}, demand", scenario.demand, positive=True)
        yield from amount_faults(f"{place}, probability", scenario.probability)
        if scenario.probability is None and any(probability is not None for probability in probabilities):
            yield f"{place}: the probability is missing; give every scenario one, or none"
        if scenario.model is None and len(line.models) > 1:
            yield f"{place}: the model is missing"
        elif scenario.model is not None and scenario.model not in line.models:
            yield f"{place}: unknown model {scenario.model!r}; list it under 'models'"


def _plant_faults(line: LineData) -> Iterator[str]:
    yield from buffer_faults("buffer", line.buffer)
    yield from line.variability.faults("variability", line.has_sd)
    if line.breakdowns:
        yield from line.breakdowns.faults("breakdowns")
    yield from line.floor.faults("floor")
    for number, station in line.stations.items():
        yield from station.faults(f"stations, {number}")
        if station.workplaces is not None and not line.has_fixed_stations:
            yield f"stations, {number}: workplaces can only be given where every task has its 'station'"
    for name, count in Counter(operator.name for operator in line.operators).items():
        if count > 1:
            yield f"operators: the name {name!r} is repeated"
    for operator in line.operators:
        yield from operator.faults(f"operators, {operator.name}")


def _skill_faults(line: LineData) -> Iterator[str]:
    for person in line.operators:
        place = f"operators, {person.name}"
        for key, ids in (("times", person.times), ("cannot", person.cannot)):
            yield from (f"{place}, {key}: unknown task {id!r}" for id in ids if id not in line.tasks_by_id)
        for id, time in person.times.items():
            yield from _time_faults(line, time, f"{place}, times, {id}")
            if id in person.cannot:
                yield f"{place}: has a time for task {id!r}, and also cannot do it"


def _task_faults(line: LineData, task: Task) -> Iterator[str]:
    place = f"task {task.id!r}"
    if not task.modes:
        yield f"{place}: the time is missing"
    for mode in task.modes:
        yield from _mode_faults(line, mode, place)
    for one, other in combinations(task.modes, 2):  # a balance could not say which of the two it means
        look_alike = (one.time, one.equipment, one.assistant) == (other.time, other.equipment, other.assistant)
        for key in ("loads", "sd") if look_alike else ():
            if getattr(one, key) != getattr(other, key):
                yield f"{place}: modes with different {key} must differ in time, equipment or assistant"
    by_model = [mode for mode in task.modes if isinstance(mode.time, Mapping)]
    for mode in by_model:  # a balance names a mode by its resources and its mean time, which these could share
        if sum((other.equipment, other.assistant) == (mode.equipment, mode.assistant) for other in task.modes) > 1:
            yield f"{place}: modes with times by model must differ in equipment or assistant"
            break
    if task.station is not None and task.station < 1:
        yield f"{place}, station: stations count from 1, so it cannot be {task.station}"
    if task.side not in (None, "front", "back"):
        yield f"{place}, side: must be front or back, not {task.side!r}"
    elif task.side and task.station is None:
        yield f"{place}: has a side but no station"
    if not 0 <= task.frequency <= 1:
        yield f"{place}, frequency: must be a share of the units from 0 to 1, not {task.frequency}"
    if task.allowed_stations is not None:
        yield from _allowed_station_faults(task, f"{place}, allowed_stations")
    if task.loads or any(mode.loads for mode in task.modes):
        yield from _load_faults(line, task, place)


def _allowed_station_faults(task: Task, place: str) -> Iterator[str]:
    if not task.allowed_stations:
        yield f"{place}: is empty; leave it out to allow every station"
    elif min(task.allowed_stations) < 1:
        yield f"{place}: stations count from 1, so there is no {min(task.allowed_stations)}"
    elif task.station is not None and task.station not in task.allowed_stations:
        yield f"{place}: does not hold station {task.station}, to which the task is fixed"


def _load_faults(line: LineData, task: Task, place: str) -> Iterator[str]:
    for loads in (task.loads, *(mode.loads for mode in task.modes)):
        for name, amount in loads.items():
            yield from amount_faults(f"{place}, loads, {name}", amount)
            if name not in line.station_limits:
                yield f"{place}, loads: {name!r} has no limit; give it one under 'station_limits'"


def _mode_faults(line: LineData, mode: Mode, place: str) -> Iterator[str]:
    faults = list(_time_faults(line, mode.time, f"{place}, time"))
    if mode.time is None:
        faults.append(f"{place}: the time is missing")
    if mode.manual_time is not None:
        faults += _time_faults(line, mode.manual_time, f"{place}, manual_time")
    faults += amount_faults(f"{place}, sd", mode.sd)
    yield from faults
    if mode.sd and not faults and _has_shares(line) and mode.sd > 10 * varying_part(line, mode):
        yield f"{place}, sd: must be at most ten times its time, not {mode.sd}"
    if mode.manual_time is not None and not faults:
        for model in line.models or [None]:
            if line.time_of(mode.manual_time, model) > line.time_of(mode.time, model):
                for_model = f" for model {model!r}" if model else ""
                yield f"{place}: manual_time is longer than time{for_model}"
    if mode.equipment is not None and mode.equipment not in line.equipment:
        yield f"{place}: unknown equipment {mode.equipment!r}; list it under 'equipment'"


def _has_shares(line: LineData) -> bool:
    return not line.models or any(model.demand != 0 for model in line.models.values())


def _time_faults(line: LineData, time: Time, place: str) -> Iterator[str]:
    if not isinstance(time, Mapping):
        yield from amount_faults(place, time)
        return
    if not time:
        yield f"{place}: is empty"
    for name, value in time.items():
        yield from amount_faults(f"{place}, {name}", value)
        if name not in line.models:
            yield f"{place}: unknown model {name!r}; list it under 'models'"
    for name in line.models:
        if name not in time:
            yield f"{place}: model {name!r} has none; give 0 if it skips the task"


def _graph_faults(line: LineData) -> Iterator[str]:
    if not line.tasks:
        yield "tasks: a line needs at least one task"
    ids = Counter(task.id for task in line.tasks)
    faults = [f"task {id!r}: this id is repeated ({count} times)" for id, count in ids.items() if count > 1]
    for task in line.tasks:
        faults += [f"task {task.id!r}: unknown predecessor {other!r}" for other in task.after if other not in ids]
    yield from faults
    if not faults and (cycle := graph.find_cycle(line.predecessors)):
        yield f"task {cycle[0]!r}: precedence cycle {' -> '.join(cycle)}"
