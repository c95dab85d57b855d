"""The part of the instance format that describes the shop floor."""

from pydantic import Field

from pipeline.formats.fields import CANNOT, Count, Counts, Entry, Ids, Number, Text, TimeOrCannot
from pipeline.line import Breakdowns, Floor, Operator, Station, Variability
from pipeline.line.plant import DEFAULT_DISTRIBUTION


class VariabilityEntry(Entry):
    distribution: Text = Variability.distribution
    cv: Number = None

    def build(self) -> Variability:
        is_named = "distribution" in self.model_fields_set or not self.cv
        return Variability(self.distribution if is_named else DEFAULT_DISTRIBUTION, self.cv)


class BreakdownsEntry(Entry):
    builds = Breakdowns
    between: Number
    repair: Number


class FloorEntry(Entry):
    builds = Floor
    spacing: Number = Floor.spacing
    aisle: Number = Floor.aisle
    speed: Number = Floor.speed
    turning: Number = Floor.turning
    walking_times: list[list[Number]] | None = None


class StationEntry(Entry):
    builds = Station
    workplaces: Count | None = None
    buffer: Count | None = None
    breakdowns: BreakdownsEntry | None = None
    position: list[Number] | None = None
    back_position: list[Number] | None = None


class OperatorEntry(Entry):
    name: Text | None = None
    stations: Counts = Field(default=[])
    route: bool = False
    qualified: Counts | None = None
    pace: Number = None
    times: dict[Text, TimeOrCannot] = Field(default={})
    cannot: Ids = Field(default=[])

    def build(self, number: int = 1) -> Operator:
        qualified = None if self.qualified is None else tuple(self.qualified)
        times = {task: time for task, time in self.times.items() if time != CANNOT}
        cannot = tuple(dict.fromkeys([*self.cannot, *(task for task in self.times if task not in times)]))
        name = self.name or str(number)
        return Operator(name, tuple(self.stations), self.route, qualified, pace=self.pace, times=times, cannot=cannot)
