"""How often the stations of a balance end on time, with times drawn from the line's own distribution."""

import numpy as np

from pipeline.line import Balance, Line
from pipeline.line.variation import sd_of, varying_part
from pipeline.line.workload import Timeline, workloads

UNITS = 100_000


def simulated_chances(line: Line, balance: Balance, cycle_time: float) -> tuple[list[float], float]:
    """Each station's share of units that end on time, by its least sure person; and the share that do so everywhere."""
    generator, everywhere, chances = np.random.default_rng(0), np.ones(UNITS, dtype=bool), []
    for own in workloads(line, balance):
        room = cycle_time * own.station.workplaces * (1 + 1e-12)
        on_time = min((_times(line, timeline, generator) <= room for timeline in own.timelines), key=np.mean)
        everywhere &= on_time
        chances.append(float(on_time.mean()))
    return chances, float(everywhere.mean())


def _times(line: Line, timeline: Timeline, generator: np.random.Generator) -> np.ndarray:
    times = np.full(UNITS, float(timeline.work + timeline.walk))
    for _, mode in timeline.tasks():
        if sd := sd_of(line, mode):
            varying = float(line.time_of(mode.time) if mode.sd is None else varying_part(line, mode))
            times += varying * (_factors(line.distribution, sd / varying, generator) - 1)
    return times


def _factors(distribution: str, cv: float, generator: np.random.Generator) -> np.ndarray:
    """The factors of `engine/draws.py`, many at once."""
    if distribution == "normal":
        return generator.normal(1, cv, UNITS).clip(0, 2)
    if distribution == "lognormal":
        return generator.lognormal(-np.log1p(cv**2) / 2, np.sqrt(np.log1p(cv**2)), UNITS)
    return generator.gamma(cv**-2, cv**2, UNITS)  # with a cv of 1, that is exponential
