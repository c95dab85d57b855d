"""The part of the instance format that describes the shop floor."""

from pydantic import Field

from pipeline.formats.fields import CANNOT, Count, Counts, Entry, Ids, Number, Text, TimeOrCannot
from pipeline.line import Breakdowns, Floor, Operator, Station, Variability


class VariabilityEntry(Entry):
    distribution: Text = Variability.distribution
    cv: Number = None

    def build(self) -> Variability:
        return Variability(self.distribution, self.cv)


class BreakdownsEntry(Entry):
    between: Number
    repair: Number

    def build(self) -> Breakdowns:
        return Breakdowns(self.between, self.repair)


class FloorEntry(Entry):
    spacing: Number = Floor.spacing
    aisle: Number = Floor.aisle
    speed: Number = Floor.speed
    turning: Number = Floor.turning
    walking_times: list[list[Number]] | None = None

    def build(self) -> Floor:
        times = None if self.walking_times is None else tuple(map(tuple, self.walking_times))
        return Floor(self.spacing, self.aisle, self.speed, self.turning, times)


class StationEntry(Entry):
    workplaces: Count | None = None
    buffer: Count | None = None
    breakdowns: BreakdownsEntry | None = None
    position: list[Number] | None = None
    back_position: list[Number] | None = None

    def build(self) -> Station:
        points = (None if point is None else tuple(point) for point in (self.position, self.back_position))
        return Station(self.workplaces, self.buffer, self.breakdowns.build() if self.breakdowns else None, *points)


class OperatorEntry(Entry):
    name: Text | None = None
    stations: Counts = Field(default=[])
    route: bool = False
    qualified: Counts | None = None
    pace: Number = None
    times: dict[Text, TimeOrCannot] = Field(default={})
    cannot: Ids = Field(default=[])

    def build(self, number: int) -> Operator:
        qualified = None if self.qualified is None else tuple(self.qualified)
        times = {task: time for task, time in self.times.items() if time != CANNOT}
        cannot = tuple(dict.fromkeys([*self.cannot, *(task for task in self.times if task not in times)]))
        name = self.name or str(number)
        return Operator(name, tuple(self.stations), self.route, qualified, pace=self.pace, times=times, cannot=cannot)
