"""One run of the model: the kernels at work, and what they measured."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from pipeline.line import InputError
from pipeline.line.numbers import amount_faults
from pipeline.line.units import with_unit
from pipeline.runtime.kernels import random_state
from pipeline.simulation.engine import core, records
from pipeline.simulation.engine.arrays import in_seconds, new_flow, new_ledger, new_plant, new_staff, starts
from pipeline.simulation.engine.cell import Cell, Crew
from pipeline.simulation.engine.records import NOBODY, RULES, Flow, Ledger, Plant, Staff
from pipeline.simulation.engine.settling import Settling
from pipeline.simulation.engine.teams import member_shares

MOST_EVENTS = 10**10  # in one replication: some minutes
_EVENTS_AT_A_TIME = 10**6  # Ctrl-C is seen in between
_TRACE_ROWS = 20_000
_ANY_NUMBER = 2**62
_LONGEST_GAP = 20  # between two exits, in lengths of the run; after that the line is taken to have stopped


@dataclass(frozen=True)
class Replication:
    output_per_day: float
    lead_time: float  # NaN if no unit left
    counted: int  # the units whose mean that is
    work_in_process: float
    growth: float  # of the work in process, from the first half of the horizon to the second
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
        self._unit = float(cell.line.unit_seconds)
        self._plant = new_plant(cell)
        self._walking_times = in_seconds(cell.line, cell.walking_times * walking)
        self.settling = Settling(cell, self._plant)
        self.horizon = horizon or self.settling.horizon
        self.warm_up = self.settling.warm_up if warm_up is None else warm_up
        self.chooses_warm_up = warm_up is None
        if self.events > MOST_EVENTS:
            raise InputError(
                f"horizon: {self.horizon:g} is too long for these task and repair times; check the time units"
            )

    @property
    def events(self) -> float:
        """At most about how many events a replication has."""
        return (self.warm_up + self.horizon) * self.settling.events_a_time_unit

    def run(self, crew: Crew, seed: int, number: int, trace_for: float = 0) -> Replication:
        """Replication `number` of `seed`. `trace_for` records so much time after the warm-up, for a Gantt chart."""
        plant = self._plant._replace(seed=int(random_state(seed, number)[0]))
        has_routes = any(duty.route for duty in crew)
        if has_routes:  # whoever goes round carries the unit, so there is always one place
            places = np.maximum(np.diff(plant.first_place), np.arange(len(plant.attended)) > 0)
            plant = plant._replace(first_place=starts(places.tolist(), first=len(plant.stage)))
        staff = new_staff(self.cell, crew, self._walking_times, RULES.index(self.dispatching))
        flow, ledger = new_flow(plant, crew), new_ledger(len(plant.stage) + len(crew), _TRACE_ROWS if trace_for else 0)
        warm_up, horizon, traced = in_seconds(self.cell.line, [self.warm_up, self.horizon, trace_for]).tolist()
        end = warm_up + horizon
        ledger.times[[records.WARM_UP, records.TRACE_END]] = warm_up, warm_up + traced
        stock = np.array(crew[0].stock if crew else (), dtype=np.int64)
        core.start(plant, staff, flow, ledger, has_routes and not len(stock), stock)
        run_until = partial(_run_until, plant, staff, flow, ledger)

        run_until(warm_up + horizon / 2)
        first_half = _presence(flow, ledger)
        run_until(end)
        presence, inside = _presence(flow, ledger), int((flow.unit != NOBODY).sum())
        deadlock = None if flow.counts[records.EVENTS] else _describe_deadlock(self.cell, crew, flow, ledger)
        counts, books = flow.counts.copy(), Ledger(*(array.copy() for array in ledger))
        core.close(flow._replace(counts=counts), books)
        counted = int(counts[records.COUNTED])

        made = float(counted)
        run_until(end * _LONGEST_GAP, exits=counts[records.LEFT] + 1)
        if flow.counts[records.LEFT] > counts[records.LEFT]:
            # Each end of the horizon lies between two exits, and counts its part of that unit. So a steady line
            # shows its exact rate, and a repair counts for just the time that it lasts within the horizon.
            times = ledger.times
            made += _part(books.times[records.LAST_EXIT], end, times[records.LAST_EXIT])
            made -= _part(times[records.EXIT_BEFORE], warm_up, times[records.EXIT_AFTER])
        trace = books.trace[: counts[records.TRACED]]
        trace[:, 2:4] /= self._unit
        shares = books.spent / horizon
        for resource, duty in enumerate(crew, start=len(plant.stage)):
            if duty.member is not None:  # the event loop lets any one of them stand for the team
                (workplace,) = duty.workplaces
                shares[resource] = member_shares(shares[workplace], flow.members[workplace, duty.member])
                own = trace[trace[:, 0] == workplace] + [resource - workplace, 0, 0, 0, 0]
                trace = np.concatenate([trace[trace[:, 0] != resource], own])
        return Replication(
            output_per_day=made / self.horizon * self.cell.working_time,
            lead_time=float(books.times[records.LEAD_TIMES] / counted / self._unit) if counted else np.nan,
            counted=counted,
            work_in_process=presence / horizon,
            growth=(presence - 2 * first_half) / (horizon / 2),
            shares=shares,
            entered=int(counts[records.ENTERED]),
            left=int(counts[records.LEFT]),
            inside=inside,
            deadlock=deadlock,
            trace=trace,
        )


def _run_until(plant: Plant, staff: Staff, flow: Flow, ledger: Ledger, end: float, exits: int = _ANY_NUMBER) -> None:
    ledger.times[records.END] = end
    while core.advance(plant, staff, flow, ledger, _EVENTS_AT_A_TIME, exits):
        pass


def _presence(flow: Flow, ledger: Ledger) -> float:
    """The time that all units together have spent in the line, from the warm-up to where the run stands."""
    since = np.maximum(flow.entered[flow.unit != NOBODY], ledger.times[records.WARM_UP])
    return float(ledger.times[records.PRESENCE] + (ledger.times[records.END] - since).sum())


def _part(before: float, moment: float, after: float) -> float:
    return float((moment - before) / (after - before))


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
    moment = with_unit(f"{ledger.times[records.NOW] / float(cell.line.unit_seconds):g}", cell.line.time_unit)
    return f"deadlock at time {moment}: " + "; ".join(waits)
