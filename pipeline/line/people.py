"""How long a task takes a given operator."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import cast

from pipeline.line.data import LineData
from pipeline.line.numbers import exact
from pipeline.line.plant import Operator
from pipeline.line.tasks import Mode, Task, Time
from pipeline.line.variation import varying_part

_DIGITS = 4  # of a time that is scaled in proportion, as the exact ones would have no common unit


def as_done_by(line: LineData, person: Operator | None, task: Task, mode: Mode) -> Mode:
    """The mode with this person's times, which may be fractions."""
    if person is None:
        return mode
    if task.id in person.times:
        return _at_own_time(line, person.times[task.id], task.modes[0].time, mode)
    return mode if person.pace in (None, 1) else _at_pace(line, exact(person.pace), mode)


def _at_pace(line: LineData, pace: Fraction, mode: Mode) -> Mode:
    """A machine takes as long for anyone."""
    manual = mode.manual

    def manual_time(model: str | None) -> Fraction:
        return line.time_of(manual, model) / pace

    def time(model: str | None) -> Fraction:
        return line.time_of(mode.time, model) - line.time_of(manual, model) + manual_time(model)

    return _retimed(line, mode, time, manual_time, isinstance(mode.time, Mapping) or isinstance(manual, Mapping))


def _at_own_time(line: LineData, own: Time, standard: Time, mode: Mode) -> Mode:
    """`own` stands for the task's first mode. Its other modes, models and manual times change in proportion."""
    is_simple = isinstance(own, int | float) and isinstance(standard, int | float) and mode.manual_time is None
    if is_simple and mode.time == standard and not mode.sd:  # as in a table of workers' times, and far quicker
        return Mode(cast(Time, line.time_of(own)), mode.equipment, mode.assistant, loads=mode.loads, sd=mode.sd)

    def scaled(time: Time, model: str | None) -> Fraction:
        compared = model if isinstance(own, Mapping) else None
        theirs, usual = line.time_of(own, compared), line.time_of(standard, compared)
        given = line.time_of(time, model)
        if given == usual:
            return theirs
        return Fraction(f"{float(given * theirs / usual):.{_DIGITS}g}") if usual else given + theirs

    def time(model: str | None) -> Fraction:
        return scaled(mode.time, model)

    def manual_time(model: str | None) -> Fraction:
        return min(time(model), scaled(mode.manual_time or 0, model))

    by_model = any(isinstance(given, Mapping) for given in (own, standard, mode.time, mode.manual_time))
    return _retimed(line, mode, time, manual_time, by_model)


_ForModel = Callable[[str | None], Fraction]


def _retimed(line: LineData, mode: Mode, time: _ForModel, manual_time: _ForModel, by_model: bool) -> Mode:
    def filled(function: _ForModel) -> Time:
        return cast(Time, {model: function(model) for model in line.models} if by_model else function(None))

    own = replace(mode, time=filled(time), manual_time=None if mode.manual_time is None else filled(manual_time))
    if not mode.sd:
        return own
    return replace(own, sd=float(exact(mode.sd) * varying_part(line, own) / varying_part(line, mode)))
