"""The line that a draft asks about: the file's, with the goal and one layout's pins."""

import functools
import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from pipeline.formats import to_document
from pipeline.line import Balance, InputError, Line, Workstation, graph
from pipeline.line.adjusting import Time, adjusted, with_max_workplaces
from pipeline.line.errors import Fault
from pipeline.line.numbers import LARGEST
from pipeline.line.today import as_it_runs, without_operators
from pipeline.line.units import SECONDS_IN, seconds_of
from pipeline.workbench.drafts.draft import Goal, Place, Shape
from pipeline.workbench.drafts.sheet import Sheet

_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d(?:\.\d+)?)")
_HOURS_A_DAY = 24


@dataclass(frozen=True, eq=False)
class Question:
    line: Line
    shape: Shape
    stations: int | None  # if the goal is the shortest cycle time
    today: Balance | None  # where the file's stations are today's, and no pins

    @cached_property
    def key(self) -> str:
        content = json.dumps([to_document(self.line), self.shape, self.stations], default=str)
        return hashlib.sha256(content.encode()).hexdigest()[:16]

    @cached_property
    def rules(self) -> Line:
        """The line for the checker. With a number of stations, no load is too long."""
        return replace(self.line, cycle_time=LARGEST) if self.stations else self.line

    def goal_faults(self, stations: Sequence[Workstation]) -> Iterator[Fault]:
        workplaces = sum(station.workplaces for station in stations)
        if self.stations and workplaces > self.stations:
            yield Fault(f"the line has {workplaces} workplaces, and you asked for {self.stations}")

    @cached_property
    def order(self) -> list[str]:
        return graph.topological_order(self.line.predecessors)


def question_of(sheet: Sheet, goal: Goal, shape: Shape, pins: dict[str, Place | None]) -> Question:
    """The question for a layout. Raises `InputError` if the file or the goal does not make one."""
    return _question(sheet, goal, shape, tuple(sorted(pins.items())))


@functools.lru_cache(maxsize=32)
def _question(sheet: Sheet, goal: Goal, shape: Shape, pins: tuple[tuple[str, Place | None], ...]) -> Question:
    if sheet.line is None:
        raise InputError("the file has faults; mend them on the sheet")
    line, today = sheet.line, None
    if absent := [name for name in goal.absent if name in line.crew]:
        line = without_operators(line, absent)
    if sheet.is_today:
        line, today = as_it_runs(line)
    line = _with_pins(with_goal(line, goal, sheet.name), shape, dict(pins))
    if goal.kind == "stations":
        return Question(line, shape, whole_number(goal.value), today)
    stations = None if line.takt else line.number_of_stations or (today.workplaces if today else None)
    if not line.takt and not stations:
        raise InputError("the file has no cycle time; set one, or the demand, or the stations")
    return Question(line, shape, stations, today)


def with_goal(line: Line, goal: Goal, name: str) -> Line:
    line = with_max_workplaces(line, goal.max_workplaces)
    if goal.kind == "cycle_time":
        return adjusted(line, Path(name), None, typed_time(goal.value), None, None)
    if goal.kind == "demand":
        if not goal.working_time and line.working_time is None:
            raise InputError("a demand needs a working time, such as 7.5h")
        working_time = typed_time(goal.working_time) if goal.working_time else None
        return adjusted(line, Path(name), None, None, typed_number(goal.value), working_time)
    return line


def _with_pins(line: Line, shape: Shape, pins: dict[str, Place | None]) -> Line:
    tasks = []
    for task in line.tasks:
        if task.id in pins:
            station, side = pins[task.id] or (None, None)
            task = replace(task, station=station, side=side if shape == "u" else None)
        tasks.append(task)
    return replace(line, tasks=tuple(tasks)) if pins else line


def as_meant(goal: Goal, sheet: Sheet) -> Goal:
    """The goal with its values as the commands take them, whichever way people have typed them."""
    value, day = (re.sub(r"(?<=\d),(?=\d\d?(?!\d))", ".", text.strip()) for text in (goal.value, goal.working_time))
    if goal.kind == "demand" and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", value):
        whole, decimal = re.sub("[.,]", "", value), float(value.replace(",", "."))
        raise InputError(f"does {value} mean {whole} or {decimal:g}? Type it without a mark for thousands")
    if unclear := re.fullmatch(r"(\d\d?)\.(15|30|45)", day):
        raise InputError(f"does {day} mean {unclear[1]}:{unclear[2]} or {day}h? Type one of these")
    day = re.sub(r"^(\d\d?)(?: ?h ?|:)(\d\d)(?::00)?$", r"\1:\2", day)
    if goal.kind == "cycle_time" and (clock := _CLOCK.fullmatch(value)):
        value = f"{60 * int(clock[1]) + float(clock[2]):g}s"
    if clock := _CLOCK.fullmatch(day.removesuffix("h").strip()):
        day = f"{int(clock[1]) + float(clock[2]) / 60:g}h" if float(clock[2]) % 15 == 0 else f"{clock[1]}h{clock[2]}m"
    elif re.fullmatch(r"\d+(\.\d+)?", day) and sheet.line:
        if float(day) <= _HOURS_A_DAY:
            day += "h"
        elif float(day) * sheet.line.unit_seconds < SECONDS_IN["h"]:
            raise InputError(f"give the working time with its unit, such as {day}min or {day}s")
    return goal.but(value=value, working_time=day)


def typed_time(text: str) -> Time:
    return text if seconds_of(text) is not None else typed_number(text)


def typed_number(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        raise InputError(f"{text[:40]!r} is no number; write it like 1200 or 54.5") from None
    return int(number) if number.is_integer() else number


def whole_number(text: str) -> int:
    number = typed_number(text)
    if not isinstance(number, int) or number < 1:
        raise InputError(f"the number of stations must be a whole number from 1, not {text[:40]}")
    return number
