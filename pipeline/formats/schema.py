"""The instance format: its keys, their types, and what each means in a `Line`.

To extend it, add an optional field to an entry here, and carry it through that entry's `build` and `of`. Rules on
values (no negative time, no cycle) belong to `Line`, so that they hold for lines built in Python too.
"""

import math
from numbers import Real
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from pipeline.line import Line, Mode, Resource, Task

VERSION = 1


def _text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError("must be text")
    if not str(value).strip():
        raise ValueError("must not be blank")
    return str(value)


def _number(value: Any) -> float:
    try:
        number = float(value) if isinstance(value, str | Real) and not isinstance(value, bool) else math.nan
    except (ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        has_comma = isinstance(value, str) and "," in value
        raise ValueError("must be a number" + (" with a decimal point and no commas" if has_comma else ""))
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _count(value: Any) -> int:
    if not isinstance(number := _number(value), int):
        raise ValueError("must be a whole number")
    return number


def _one_or_many(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Text = Annotated[str, BeforeValidator(_text)]
Number = Annotated[Any, BeforeValidator(_number)]  # Any, because `float` would turn 7 into 7.0
Count = Annotated[int, BeforeValidator(_count)]
Ids = Annotated[list[Text], BeforeValidator(_one_or_many)]


class Entry(BaseModel):
    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _null_means_left_out(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return {} if data is None else data
        return {key: value for key, value in data.items() if value is not None or key not in cls.model_fields}


class ResourceEntry(Entry):
    cost: Number = 0
    available: Count | None = None

    def build(self) -> Resource:
        return Resource(self.cost, self.available)

    @classmethod
    def of(cls, resource: Resource) -> Self:
        return cls(cost=resource.cost, available=resource.available)


class ModeEntry(Entry):
    time: Number
    equipment: Text | None = None
    assistant: bool = False

    def build(self) -> Mode:
        return Mode(self.time, self.equipment, self.assistant)

    @classmethod
    def of(cls, mode: Mode) -> Self:
        return cls(time=mode.time, equipment=mode.equipment, assistant=mode.assistant)


class TaskEntry(Entry):
    id: Text
    after: Ids = Field(default=[])
    time: Number = None
    modes: list[ModeEntry] | None = None

    @model_validator(mode="after")
    def _time_or_modes(self) -> Self:
        if self.time is not None and self.modes is not None:
            raise ValueError("has both 'time' and 'modes'; move the time into a mode of its own")
        return self

    def build(self) -> Task:
        modes = [mode.build() for mode in self.modes or ()] if self.time is None else [Mode(self.time)]
        return Task(self.id, tuple(modes), tuple(dict.fromkeys(self.after)))

    @classmethod
    def of(cls, task: Task) -> Self:
        if task.modes == (Mode(task.modes[0].time),):
            return cls(id=task.id, after=list(task.after), time=task.modes[0].time)
        return cls(id=task.id, after=list(task.after), modes=[ModeEntry.of(mode) for mode in task.modes])


class LineEntry(Entry):
    version: Count | None = None
    name: Text | None = None
    cycle_time: Number = None
    station_cost: Number = 1
    assistants: ResourceEntry = ResourceEntry()
    equipment: dict[Text, ResourceEntry] = Field(default={})
    tasks: list[TaskEntry]

    def build(self, default_name: str) -> Line:
        return Line(
            name=self.name or default_name,
            cycle_time=self.cycle_time,
            station_cost=self.station_cost,
            assistants=self.assistants.build(),
            equipment={name: entry.build() for name, entry in self.equipment.items()},
            tasks=tuple(task.build() for task in self.tasks),
        )

    @classmethod
    def of(cls, line: Line) -> Self:
        return cls(
            version=VERSION,
            name=line.name,
            cycle_time=line.cycle_time,
            station_cost=line.station_cost,
            assistants=ResourceEntry.of(line.assistants),
            equipment={name: ResourceEntry.of(resource) for name, resource in line.equipment.items()},
            tasks=[TaskEntry.of(task) for task in line.tasks],
        )
