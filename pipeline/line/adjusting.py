"""A line from a file, with what the user says beside it: its unit, its cycle time, or a demand and a working time."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.line.errors import InputError, naming
from pipeline.line.model import Line
from pipeline.line.numbers import amount_faults, exact, plain
from pipeline.line.plant import DEFAULT_DISTRIBUTION, MOST_TO_CHOOSE, Variability
from pipeline.line.products import Model
from pipeline.line.units import seconds_of, unit_named

Time = float | str  # a number in the line's unit, or a duration such as 7.5h


def adjusted(
    line: Line, file: Path, unit: str | None, cycle_time: Time | None, demand: float | None, working_time: Time | None
) -> Line:
    with naming(file):
        if unit is not None:
            line = _with_unit(line, unit_named(unit) or unit)
        if working_time is not None:
            line = replace(line, working_time=in_unit_of(line, working_time, file))
        if cycle_time is not None and demand is not None:
            raise InputError("give a cycle time or a demand, not both")
        if cycle_time is not None:
            return replace(line, cycle_time=in_unit_of(line, cycle_time, file))
        return line if demand is None else _with_demand(line, demand)


def with_max_workplaces(line: Line, most: int | None) -> Line:
    return line if most is None else replace(line, max_workplaces=most)


def with_any_workplaces(line: Line) -> Line:
    """The line that takes a given balance's parallel workplaces, if its rules can have them at all."""
    return line if line.is_timed else replace(line, max_workplaces=MOST_TO_CHOOSE)


def with_max_people(line: Line, most: int | None) -> Line:
    return line if most is None else replace(line, max_people=most)


def with_variation(line: Line, distribution: str | None, cv: float | None, on_time: float | None) -> Line:
    """The line with these in place of its own. `fixed` times drop the tasks' `sd` too, and with it `on_time`."""
    changes: dict[str, Any] = {} if on_time is None else {"on_time": on_time}
    if distribution == "fixed" and on_time is not None:
        raise InputError("--on-time is for times that vary, so give no --distribution fixed with it")
    if distribution == "fixed":
        tasks = [replace(task, modes=tuple(replace(mode, sd=None) for mode in task.modes)) for task in line.tasks]
        changes = {"tasks": tuple(tasks), "on_time": on_time}
    if distribution or cv is not None:
        own = line.variability.distribution
        changes["variability"] = Variability(distribution or (DEFAULT_DISTRIBUTION if own == "fixed" else own), cv)
    return replace(line, **changes) if changes else line


def in_unit_of(line: Line, time: Time | None, file: Path) -> float | None:
    if not isinstance(time, str):
        return time
    seconds = seconds_of(time)
    if seconds is None:
        raise InputError(f"{time!r} is no duration such as 45s, 1.5min or 7.5h")
    say_if_seconds_are_assumed(line, file, time)
    return plain(seconds / line.unit_seconds)


def say_if_seconds_are_assumed(line: Line, file: Path, purpose: str) -> None:
    if line.time_unit is None:
        name = "".join(sign if sign.isprintable() else "?" for sign in str(file))
        note = f"the line names no time unit, so seconds are assumed for {purpose}; see --time-unit"
        logging.getLogger("linelab").info("%s: note: %s", name, note)


def _with_unit(line: Line, unit: str) -> Line:
    named = replace(line, time_unit=unit)
    if line.time_unit not in (None, unit):
        raise InputError(f"--time-unit {unit}: the file says that its times are in {line.time_unit}")
    return named


def _with_demand(line: Line, demand: float) -> Line:
    if faults := list(amount_faults("--demand", demand, positive=True)):
        raise InputError(faults[0])
    if line.working_time is None:
        raise InputError("--demand needs a working time, from the file or --working-time")
    models = {name: Model(plain(share * exact(demand)), line.models[name].parts) for name, share in line.shares.items()}
    return replace(line, cycle_time=plain(exact(line.working_time) / exact(demand)), models=models)
