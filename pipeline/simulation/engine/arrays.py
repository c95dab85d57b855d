"""From a cell and a crew to the kernels' arrays, whose times are in seconds."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from pipeline.line import Line
from pipeline.line.plant import DISTRIBUTIONS
from pipeline.simulation.engine.cell import Cell, Crew, Duty
from pipeline.simulation.engine.records import NOBODY, STARVED, STATES, Flow, Ledger, Plant, Staff

_DIGITS = 13


def in_seconds(line: Line, times: Any) -> np.ndarray:
    """Times in seconds, rounded alike whatever the line's unit, since their last bits decide which events coincide."""
    seconds = np.asarray(times, dtype=float) * float(line.unit_seconds)
    return np.array([float(f"{value:.{_DIGITS}g}") for value in seconds.flat]).reshape(seconds.shape)


def _ints(values: Sequence[int]) -> np.ndarray:
    return np.array(values, dtype=np.int64)


def starts(sizes: Sequence[int], first: int = 0) -> np.ndarray:
    return _ints(list(accumulate(sizes, initial=first)))


def _lists(lists: Sequence[Sequence[int]]) -> tuple[np.ndarray, np.ndarray]:
    return starts([len(items) for items in lists]), _ints([item for items in lists for item in items])


def new_plant(cell: Cell) -> Plant:
    line, stages = cell.line, cell.stages
    steps = [step for workplace in cell.workplaces for step in workplace.steps]
    breakdowns = [stages[workplace.stage].breakdowns for workplace in cell.workplaces]
    models = {name: number for number, name in enumerate(line.models)}
    setups = [[line.setups.get(source, {}).get(target, 0) for target in models] for source in models]
    return Plant(
        first_workplace=starts([stage.workplaces for stage in stages]),
        first_place=starts([0, *(stage.buffer for stage in stages[1:])], first=len(cell.workplaces)),
        first_step=starts([len(workplace.steps) for workplace in cell.workplaces]),
        attended=_ints([stage.attended for stage in stages]),
        stage=_ints([workplace.stage for workplace in cell.workplaces]),
        uptime=in_seconds(line, [b.between if b else np.inf for b in breakdowns]),
        repair=in_seconds(line, [b.repair if b else 0 for b in breakdowns]),
        step_key=_ints([step.key for step in steps]),
        cv=np.array([step.cv for step in steps], dtype=float),
        machine_varies=_ints([step.machine_varies for step in steps]),
        frequency=np.array([step.frequency for step in steps], dtype=float),
        option=_ints([step.option for step in steps]),
        step_setup=in_seconds(line, [step.setup for step in steps]),
        member=_ints([step.member for step in steps]),
        first_wait=starts([len(step.waits) for step in steps]),
        waits=_ints([other for step in steps for other in step.waits]),
        is_team=_ints([any(step.member for step in workplace.steps) for workplace in cell.workplaces]),
        times=in_seconds(line, [step.times for step in steps]),
        manual_times=in_seconds(line, [step.manual_times for step in steps]),
        mix=np.array([float(share) for share in accumulate(line.shares.values())] or [1.0]),
        sequence=_ints([models[name] for name in line.sequence]),
        setups=in_seconds(line, setups) if line.setups else np.zeros((0, 0)),
        distribution=DISTRIBUTIONS.index(line.distribution),
        seed=0,
    )


def new_staff(cell: Cell, crew: Crew, walking_times: np.ndarray, rule: int) -> Staff:
    servers: list[list[int]] = [[] for _ in cell.workplaces]
    for operator, duty in enumerate(crew):
        for workplace in duty.workplaces:
            servers[workplace].append(operator)
    duties, routes = _lists([sorted(duty.workplaces) for duty in crew]), _lists([duty.route for duty in crew])
    return Staff(*duties, *_lists(servers), *routes, walking_times, rule)


def _home(plant: Plant, duty: Duty) -> int:
    """The stage at which an operator starts."""
    if duty.route:
        return duty.route[0]
    if duty.workplaces:
        return int(plant.stage[duty.workplaces[0]])
    return 0


def new_flow(plant: Plant, crew: Crew) -> Flow:
    slots, stages, workplaces = plant.first_place[-1], len(plant.attended), len(plant.stage)
    homes = [_home(plant, duty) for duty in crew]
    return Flow(
        counts=np.zeros(6, dtype=np.int64),
        unit=np.full(slots, NOBODY),
        entered=np.zeros(slots),
        queue_head=np.zeros(stages, dtype=np.int64),
        queue_size=np.zeros(stages, dtype=np.int64),
        manual_left=np.zeros(workplaces),
        machine_left=np.zeros(workplaces),
        life_left=np.zeros(workplaces),
        operator=np.full(workplaces, NOBODY),
        set_up_for=np.full(workplaces, NOBODY),
        failures=np.random.default_rng(plant.seed % 2**63).integers(2**63, size=(workplaces, 1)),
        members=np.zeros((workplaces, plant.member.max() + 1, 4)),
        step_end=np.zeros(len(plant.member)),
        target=np.full(len(crew), NOBODY),
        spot=_ints(homes),
        stop=np.zeros(len(crew), dtype=np.int64),
        is_called=np.zeros(len(crew), dtype=np.int64),
        called=np.zeros(len(crew), dtype=np.int64),
        random=np.zeros(1, dtype=np.int64),
    )


def new_ledger(resources: int, trace_rows: int) -> Ledger:
    return Ledger(
        times=np.zeros(9),
        event_time=np.zeros(resources + 1),
        event_resource=np.zeros(resources + 1, dtype=np.int64),
        state=np.full(resources, STARVED),
        since=np.zeros(resources),
        holding=np.full(resources, NOBODY),
        spent=np.zeros((resources, len(STATES))),
        trace=np.zeros((trace_rows, 5)),
    )
