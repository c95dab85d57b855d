"""How long a line takes to forget its empty start, and how long it must then be watched. Estimates, from its times."""

import math

import numpy as np

from pipeline.simulation.engine.arrays import in_seconds
from pipeline.simulation.engine.cell import Cell
from pipeline.simulation.engine.records import Plant

_AFFORDABLE_EVENTS = 3e6  # in a replication's warm-up, and again in its horizon, where the user names neither
_RELAXATIONS = 5  # after so many, under 1% of the start is left
_FAILURES = 20  # in a horizon; with fewer, the replications are too skewed for a t interval
_EXCURSIONS = 25  # relaxation times in a horizon, of a buffer that is mostly full or empty, for the same reason


class Settling:
    """The times that a cell needs to settle, in the line's unit. `warm_up` and `horizon` are the defaults."""

    def __init__(self, cell: Cell, plant: Plant) -> None:
        unit = float(cell.line.unit_seconds)
        cycle, day = in_seconds(cell.line, [float(cell.cycle_time), cell.working_time]).tolist()
        paces, variances, work_pace = _paces(plant)
        events = 3 * len(paces) / max(work_pace, 1e-300) + float((2 / plant.uptime).sum())
        affordable = _AFFORDABLE_EVENTS / events

        room = sum(stage.workplaces + stage.buffer for stage in cell.stages)
        filling = cycle * max(100, 5 * room)
        places = [stage.buffer + stage.workplaces for stage in cell.stages]
        to_settle, to_watch = _cycles_for_buffers(paces, variances, places)
        needed, watching = filling + paces.max() * to_settle, float(paces.max() * to_watch)
        breaks = np.isfinite(plant.uptime) & (plant.repair > 0)
        if breaks.any():
            spans = (plant.uptime + plant.repair)[breaks]
            # A single stage only has to forget that it began in working order. Buffers move when something fails.
            needed += _RELAXATIONS * float((plant.repair[breaks] if len(paces) == 1 else spans).max())
            watching = max(watching, _FAILURES / float((1 / spans).sum()))

        self.events_a_time_unit = events * unit
        self.filling = filling / unit
        self.needed_warm_up = _whole_cycles(needed, cycle) / unit
        self.longest_warm_up = max(filling, _whole_cycles(affordable, cycle)) / unit
        self.warm_up = min(self.needed_warm_up, self.longest_warm_up)
        self.slow_settling = (needed - filling) / unit  # of buffers and breakdowns alone
        self.needed_horizon = watching / unit
        self.horizon = max(day, 500 * cycle, _whole_cycles(min(watching, affordable), cycle)) / unit


def _whole_cycles(seconds: float, cycle: float) -> float:
    return cycle * math.ceil(round(min(seconds / cycle, 1e15), 6))


def _paces(plant: Plant) -> tuple[np.ndarray, np.ndarray, float]:
    """By stage, the mean and variance of the time between units, repairs included; and the slowest without them."""
    mix = np.diff(plant.mix, prepend=0)
    if len(plant.sequence):
        mix = np.bincount(plant.sequence, minlength=len(mix)) / len(plant.sequence)
    firsts = plant.first_workplace[:-1]  # each stands for its stage
    share = plant.frequency[:, None]
    people = np.maximum.reduceat(plant.member, plant.first_step[:-1])[:, None] + 1
    by_model = (np.add.reduceat(share * plant.times + plant.step_setup[:, None], plant.first_step[:-1]) / people)[
        firsts
    ]
    means = by_model @ mix
    sds = plant.cv[:, None] * np.where(plant.machine_varies[:, None], plant.times, plant.manual_times)
    by_step = share * (sds**2 + (1 - share) * plant.times**2)
    variances = np.add.reduceat(by_step, plant.first_step[:-1])[firsts] @ mix
    if not len(plant.sequence):
        variances += (by_model - means[:, None]) ** 2 @ mix
    uptime, repair = plant.uptime[firsts], plant.repair[firsts]
    variances += 2 * repair**2 * means / uptime
    workplaces = np.diff(plant.first_workplace)
    return means * (1 + repair / uptime) / workplaces, variances / workplaces**2, float((means / workplaces).max())


def _cycles_for_buffers(paces: np.ndarray, variances: np.ndarray, places: list[int]) -> tuple[float, float]:
    """The cycles that they need to settle, and to be watched.

    Each buffer's level is taken for a random walk between the slowest stage before it and the slowest after it.
    Those that fill by their drift do so one after another, and the others settle all at once.
    """
    slowest = paces.max()
    in_turn = at_once = to_watch = 0.0
    for stage in range(1, len(paces) if slowest else 0):
        before, after = paces[:stage].argmax(), stage + paces[stage:].argmax()
        drift = round(float(paces[after] - paces[before]) / slowest, 12)  # units a cycle
        variance = round(float(variances[before] + variances[after]) / slowest**2, 15)
        by_chance = math.inf
        if variance:
            by_chance = _RELAXATIONS * 2 * places[stage] ** 2 / (math.pi**2 * variance)
        by_drift = math.inf
        if drift:
            crossing = 1.2 * places[stage] / drift if drift > 0 else 0.0
            relaxation = 2 * variance / drift**2
            by_drift = crossing + _RELAXATIONS * relaxation
            if _RELAXATIONS * relaxation < by_chance:  # the level keeps to one end, but for rare excursions
                to_watch = max(to_watch, _EXCURSIONS * relaxation)
        if by_drift < by_chance and drift > 0:
            in_turn += by_drift
        elif variance:
            at_once = max(at_once, min(by_drift, by_chance))
    return in_turn + at_once, to_watch
