"""One run of the model: from a cell and a crew to arrays, and from the arrays to what was measured."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from pipeline.kernels import random_state
from pipeline.line import InputError
from pipeline.line.numbers import amount_faults
from pipeline.line.plant import DISTRIBUTIONS
from pipeline.simulation import core, records
from pipeline.simulation.cell import Cell, Crew, Duty
from pipeline.simulation.records import NOBODY, RULES, STARVED, STATES, Flow, Ledger, Plant, Staff

MOST_EVENTS = 10**10  # in one replication: some minutes
_EVENTS_AT_A_TIME = 10**6  # Ctrl-C is seen in between
_TRACE_ROWS = 20_000


@dataclass(frozen=True)
class Replication:
    output_per_day: float
    lead_time: float  # NaN if no unit left
    work_in_process: float
    shares: np.ndarray  # of the time, by resource and state
    entered: int
    left: int
    inside: int
    deadlock: str | None
    trace: np.ndarray


class Simulator:
    """Replications of one cell. `horizon` is the time measured, after `warm_up`; `walking` scales walks."""

    def __init__(
        self,
        cell: Cell,
        *,
        horizon: float | None = None,
        warm_up: float | None = None,
        walking: float = 1,
        dispatching: str = RULES[0],
    ) -> None:
        faults = [*amount_faults("horizon", horizon, positive=True), *amount_faults("warm-up", warm_up)]
        if dispatching not in RULES:
            faults.append(f"unknown dispatching rule {dispatching!r}; choose from {', '.join(RULES)}")
        if faults:
            raise InputError("\n".join(faults))
        self.cell, self.walking, self.dispatching = cell, walking, dispatching
        self.horizon = horizon or max(cell.working_time, 500 * float(cell.cycle_time))
        self.warm_up = default_warm_up(cell) if warm_up is None else warm_up
        self._plant = _plant(cell)
        self._walking_times = cell.walking_times * walking
        if self.events > MOST_EVENTS:
            raise InputError(
                f"horizon: {self.horizon:g} is too long for these task and repair times; check the time units"
            )

    @property
    def events(self) -> float:
        """At most about how many events a replication has."""
        plant = self._plant
        mix = np.diff(plant.mix, prepend=0)
        if len(plant.sequence):
            mix = np.bincount(plant.sequence, minlength=len(mix)) / len(plant.sequence)
        times = np.add.reduceat(plant.times @ mix, plant.first_step[:-1]) / np.diff(plant.first_workplace)
        units_per_time = 1 / max(times.max(), 1e-300)
        return (self.warm_up + self.horizon) * float(3 * len(times) * units_per_time + (2 / plant.uptime).sum())

    def run(self, crew: Crew, seed: int, number: int, trace_for: float = 0) -> Replication:
        """Replication `number` of `seed`. `trace_for` records so much time after the warm-up, for a Gantt chart."""
        plant = self._plant._replace(seed=int(random_state(seed, number)[0]))
        has_routes = any(duty.route for duty in crew)
        if has_routes:  # whoever goes round carries the unit, so there is always one place
            places = np.maximum(np.diff(plant.first_place), np.arange(len(plant.attended)) > 0)
            plant = plant._replace(first_place=_starts(places.tolist(), first=len(plant.stage)))
        staff = _staff(self.cell, crew, self._walking_times, RULES.index(self.dispatching))
        flow, ledger = _flow(plant, crew), _ledger(len(plant.stage) + len(crew), _TRACE_ROWS if trace_for else 0)
        end = self.warm_up + self.horizon
        ledger.times[[records.WARM_UP, records.END, records.TRACE_END]] = self.warm_up, end, self.warm_up + trace_for
        core.start(plant, staff, flow, ledger, has_routes)
        while core.advance(plant, staff, flow, ledger, _EVENTS_AT_A_TIME):
            pass
        deadlock = None if flow.counts[records.EVENTS] else _describe_deadlock(self.cell, crew, flow, ledger)
        core.close(flow, ledger)

        counted = flow.counts[records.COUNTED]
        first, last = ledger.times[records.FIRST_EXIT], ledger.times[records.LAST_EXIT]
        # From exit to exit, so that the ends of the horizon cut no cycle in two.
        span = last - first if counted and first > 0 and not deadlock else self.horizon
        inside = flow.entered[flow.unit != NOBODY]
        presence = ledger.times[records.PRESENCE] + (end - np.maximum(inside, self.warm_up)).sum()
        return Replication(
            output_per_day=float(counted / span * self.cell.working_time),
            lead_time=float(ledger.times[records.LEAD_TIMES] / counted) if counted else np.nan,
            work_in_process=float(presence / self.horizon),
            shares=ledger.spent / self.horizon,
            entered=int(flow.counts[records.ENTERED]),
            left=int(flow.counts[records.LEFT]),
            inside=len(inside),
            deadlock=deadlock,
            trace=ledger.trace[: flow.counts[records.TRACED]],
        )


def default_warm_up(cell: Cell) -> float:
    """Long enough to fill every workplace and buffer five times over, and at least 100 cycles."""
    room = sum(stage.workplaces + stage.buffer for stage in cell.stages)
    return float(cell.cycle_time) * max(100, 5 * room)


def _ints(values: Sequence[int]) -> np.ndarray:
    return np.array(values, dtype=np.int64)


def _starts(sizes: Sequence[int], first: int = 0) -> np.ndarray:
    return _ints(list(accumulate(sizes, initial=first)))


def _lists(lists: Sequence[Sequence[int]]) -> tuple[np.ndarray, np.ndarray]:
    return _starts([len(items) for items in lists]), _ints([item for items in lists for item in items])


def _plant(cell: Cell) -> Plant:
    line, stages = cell.line, cell.stages
    steps = [step for stage in stages for step in stage.steps]
    breakdowns = [stages[workplace.stage].breakdowns for workplace in cell.workplaces]
    models = {name: number for number, name in enumerate(line.models)}
    setups = [[line.setups.get(source, {}).get(target, 0) for target in models] for source in models]
    is_fixed = line.variability.cv == 0
    return Plant(
        first_workplace=_starts([stage.workplaces for stage in stages]),
        first_place=_starts([0, *(stage.buffer for stage in stages[1:])], first=len(cell.workplaces)),
        first_step=_starts([len(stage.steps) for stage in stages]),
        attended=_ints([stage.attended for stage in stages]),
        stage=_ints([workplace.stage for workplace in cell.workplaces]),
        uptime=np.array([b.between if b else np.inf for b in breakdowns], dtype=float),
        repair=np.array([b.repair if b else 0 for b in breakdowns], dtype=float),
        step_key=_ints([step.key for step in steps]),
        times=np.array([step.times for step in steps]),
        manual_times=np.array([step.manual_times for step in steps]),
        mix=np.array([float(share) for share in accumulate(line.shares.values())] or [1.0]),
        sequence=_ints([models[name] for name in line.sequence]),
        setups=np.array(setups, dtype=float) if line.setups else np.zeros((0, 0)),
        distribution=0 if is_fixed else DISTRIBUTIONS.index(line.variability.distribution),
        cv=float(line.variability.cv or 0),
        seed=0,
    )


def _staff(cell: Cell, crew: Crew, walking_times: np.ndarray, rule: int) -> Staff:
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


def _flow(plant: Plant, crew: Crew) -> Flow:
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
        target=np.full(len(crew), NOBODY),
        spot=_ints(homes),
        stop=np.zeros(len(crew), dtype=np.int64),
        is_called=np.zeros(len(crew), dtype=np.int64),
        called=np.zeros(len(crew), dtype=np.int64),
        random=np.zeros(1, dtype=np.int64),
    )


def _ledger(resources: int, trace_rows: int) -> Ledger:
    return Ledger(
        times=np.zeros(8),
        event_time=np.zeros(resources + 1),
        event_resource=np.zeros(resources + 1, dtype=np.int64),
        state=np.full(resources, STARVED),
        since=np.zeros(resources),
        holding=np.full(resources, NOBODY),
        spent=np.zeros((resources, len(STATES))),
        trace=np.zeros((trace_rows, 5)),
    )


def _describe_deadlock(cell: Cell, crew: Crew, flow: Flow, ledger: Ledger) -> str:
    waits = []
    for number, workplace in enumerate(cell.workplaces):
        if ledger.state[number] == records.BLOCKED:
            waits.append(
                f"workplace {workplace.name} waits for room at station {cell.stages[workplace.stage + 1].name}"
            )
        elif ledger.state[number] == records.WAITING:
            names = " or ".join(duty.name for duty in crew if number in duty.workplaces)
            waits.append(f"workplace {workplace.name} waits for operator {names or '(none serves it)'}")
    for duty, spot, state in zip(crew, flow.spot, ledger.state[len(cell.workplaces) :], strict=True):
        need = "its finished unit to move on" if state == records.BLOCKED else "a unit"
        waits.append(f"operator {duty.name} waits at station {cell.stages[spot].name} for {need}")
    return f"deadlock at time {ledger.times[records.NOW]:g}: " + "; ".join(waits)
