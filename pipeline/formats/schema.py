"""The instance format: its keys, their types, and what each means in a `Line`.

To extend it, add an optional field to an entry here. Keys reach the data classes by their names.
Rules on values (no negative time, no cycle) belong to `Line`, so that they hold for
lines built in Python too.
"""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any, Self

from pydantic import Field, model_validator

from pipeline.formats.fields import Count, Entry, Ids, Number, Pairs, Share, Stations, Text, Time
from pipeline.formats.plant_schema import BreakdownsEntry, FloorEntry, OperatorEntry, StationEntry, VariabilityEntry
from pipeline.line import Economics, Line, Mode, Model, Resource, Scenario, Task, TaskSetups, Zoning
from pipeline.line.units import unit_named

VERSION = 1
_OF_ITS_ONLY_MODE = ("time", "manual_time")  # keys that a task may have in place of `modes`


class ResourceEntry(Entry):
    builds = Resource
    cost: Number = 0
    available: Count | None = None


class ModelEntry(Entry):
    builds = Model
    demand: Number = None
    parts: dict[Text, Number] = Field(default={})


class EconomicsEntry(Entry):
    builds = Economics
    price: Number
    hourly_rate: Number
    overhead: Number = Economics.overhead
    completion_factor: Number = Economics.completion_factor
    hour: Number = Economics.hour
    cycle_times: list[Number] = Field(default=[])
    flexibility_factors: list[Number] = Field(default=[])


class ScenarioEntry(Entry):
    name: Text | None = None
    demand: Number
    model: Text | None = None
    probability: Number = None

    def build(self) -> Scenario:
        name = self.name or " ".join(filter(None, (self.model, str(self.demand))))
        return Scenario(name, self.demand, self.model, self.probability)


class ZoningEntry(Entry):
    builds = Zoning
    together: list[list[Text]] = Field(default=[])
    apart: list[list[Text]] = Field(default=[])
    groups: dict[Text, Ids] = Field(default={})


class TaskSetupsEntry(Entry):
    builds = TaskSetups
    forward: Pairs = Field(default={})
    backward: Pairs = Field(default={})


class ModeEntry(Entry):
    builds = Mode
    time: Time
    manual_time: Time = None
    equipment: Text | None = None
    assistant: bool = False
    loads: dict[Text, Number] = Field(default={})
    sd: Number = None


class TaskEntry(Entry):
    id: Text
    name: Text | None = None
    after: Ids = Field(default=[])
    time: Time = None
    manual_time: Time = None
    sd: Number = None
    frequency: Share = 1
    option: Text | None = None
    modes: list[ModeEntry] | None = None
    station: Count | None = None
    side: Any = None
    allowed_stations: Stations | None = None
    posts: Ids | None = None
    position: Text | None = None
    loads: dict[Text, Number] = Field(default={})

    @model_validator(mode="after")
    def _time_or_modes(self) -> Self:
        for key in _OF_ITS_ONLY_MODE:
            if getattr(self, key) is not None and self.modes is not None:
                raise ValueError(f"has both '{key}' and 'modes'; move the time into a mode of its own")
        return self

    def build(self) -> Task:
        values = self.values()
        own = {key: values.pop(key) for key in _OF_ITS_ONLY_MODE}
        modes, sd = (values["modes"] or ()) if self.time is None else (Mode(**own),), values.pop("sd")
        values["modes"] = tuple(mode if sd is None or mode.sd is not None else replace(mode, sd=sd) for mode in modes)
        values["after"] = tuple(dict.fromkeys(self.after))
        return Task(**values)

    @classmethod
    def of(cls, task: Task) -> Self:
        only = task.modes[0]
        values = vars(task) | {"modes": [vars(mode) for mode in task.modes]}
        if len(task.modes) == 1 and only.equipment is None and not only.assistant and not only.loads:
            values |= {"modes": None} | {key: getattr(only, key) for key in (*_OF_ITS_ONLY_MODE, "sd")}
        return cls.model_validate(values)


class LineEntry(Entry):
    version: Count | None = None
    name: Text | None = None
    time_unit: Text | None = None
    cycle_time: Number = None
    number_of_stations: Count | None = None
    max_workplaces: Count = 1
    crossover_time: Number = 0
    on_time: Share = None
    posts: Ids = Field(default=[])
    max_people: Count | None = None
    task_setups: TaskSetupsEntry = TaskSetupsEntry()
    position_times: Pairs = Field(default={})
    station_limits: dict[Text, Number] = Field(default={})
    station_cost: Number = 1
    assistants: ResourceEntry = ResourceEntry()
    equipment: dict[Text, ResourceEntry] = Field(default={})
    working_time: Number = None
    models: dict[Text, ModelEntry] = Field(default={})
    sequence: Ids = Field(default=[])
    buffer: Count = 1
    variability: VariabilityEntry = VariabilityEntry()
    breakdowns: BreakdownsEntry | None = None
    floor: FloorEntry = FloorEntry()
    stations: dict[Count, StationEntry] = Field(default={})
    operators: list[OperatorEntry] = Field(default=[])
    zoning: ZoningEntry = ZoningEntry()
    scenarios: list[ScenarioEntry] = Field(default=[])
    flexibility_factor: Number = None
    load_limit: Text = "weighted"
    parts: dict[Text, dict[Text, Number] | None] = Field(default={})
    level_weights: list[Number] = Field(default=[])
    setups: dict[Text, dict[Text, Number]] = Field(default={})
    cycle_units: Count | None = None
    economics: EconomicsEntry | None = None
    tasks: list[TaskEntry]

    def build(self, default_name: str = "line") -> Line:
        values = self.values()
        del values["version"]
        values["name"] = self.name or default_name
        values["time_unit"] = self.time_unit and (unit_named(self.time_unit) or self.time_unit)
        values["operators"] = tuple(entry.build(number) for number, entry in enumerate(self.operators, start=1))
        values["parts"] = {name: contents or {} for name, contents in self.parts.items()}
        return Line(**values)

    @classmethod
    def of(cls, line: Line) -> Self:
        """Entries have the keys of the data classes, so only tasks, with their short form, need care."""
        values = {field.name: _as_data(getattr(line, field.name)) for field in fields(line) if field.name != "tasks"}
        return cls.model_validate(values | {"version": VERSION, "tasks": [TaskEntry.of(task) for task in line.tasks]})


def _as_data(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _as_data(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_as_data(item) for item in value]
    if is_dataclass(value):
        return {field.name: _as_data(getattr(value, field.name)) for field in fields(value)}
    return value
