"""Times that vary: a task's standard deviation, and the margin that lets a station end on time.

Times are taken as independent and normal, so a station is on time with a given chance if its mean load and z standard
deviations fit the cycle. The margin is counted in whole steps of `line.margin_step`, on which the checker and every
solver agree exactly. If the times and the cycle time have no finer digits, the rounding changes nothing.
"""

import functools
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from statistics import NormalDist

from pipeline.line.data import LineData
from pipeline.line.tasks import Mode


def varying_part(line: LineData, mode: Mode) -> Fraction:
    """The time that a mode's own `sd` belongs to. A machine that somebody starts runs evenly."""
    return line.time_of(mode.manual) or line.time_of(mode.time)


def sd_of(line: LineData, mode: Mode) -> float:
    return float(line.time_of(mode.time)) * line.variability.share if mode.sd is None else mode.sd


def manual_sd_of(line: LineData, mode: Mode) -> float:
    manual = float(line.time_of(mode.manual))
    return manual * line.variability.share if mode.sd is None or not manual else mode.sd


@functools.cache
def z_for(chance: float | None) -> float:
    """The number of standard deviations above the mean within which a normal time ends with this chance."""
    return NormalDist().inv_cdf(chance or 0.5)


def spread_of(line: LineData, mode: Mode) -> int:
    """The square of the margin that the mode would need alone, in steps. The spreads of a station's tasks add up."""
    return round((z_for(line.on_time) * sd_of(line, mode) / line.margin_step) ** 2) if line.on_time else 0


def steps_for(spread: int) -> int:
    """The margin, in whole steps."""
    return math.isqrt(spread - 1) + 1 if spread else 0


def margin(line: LineData, modes: Iterable[Mode]) -> Fraction:
    return steps_for(sum(spread_of(line, mode) for mode in modes)) * line.margin_step if line.on_time else Fraction()


def chance_within(room: float, sds: Iterable[float]) -> float:
    """The chance that normal times with these deviations exceed their means by no more than `room` in all."""
    sd = math.hypot(*sds)
    return NormalDist(0, sd).cdf(room) if sd else float(room >= 0)


def rounded_down(chance: float) -> float:
    """A chance in whole tenths of a percent, so that none is shown as surer than it is."""
    return math.floor(1000 * chance + 1e-9 * (chance < 0.9999)) / 1000


def on_time_faults(line: LineData) -> Iterator[str]:
    """Where units differ in what they need, a station's time is far from normal, and the chance would be untrue."""
    if not line.times_vary and not any(mode.sd == 0 for task in line.tasks for mode in task.modes):
        yield "on_time: no time varies; give the tasks an sd, or the line a cv (--cv)"
    if task := next((task for task in line.tasks if task.frequency != 1), None):
        yield f"on_time: it cannot be mixed with a frequency, which task {task.id!r} has"
    if line.differs_by_model:
        yield "on_time: it cannot be mixed with times that differ by model"
    if line.zoning.groups:
        yield "on_time: it cannot be mixed with zoning groups; use 'together' and 'apart'"
    if line.flexibility_factor or line.load_limit != "weighted":
        yield "on_time: it cannot be mixed with a flexibility_factor or the unweighted load_limit"
