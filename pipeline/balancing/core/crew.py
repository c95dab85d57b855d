"""Each operator's figures in a problem's whole units of work. Where operators are alike, one stands for all."""

import numpy as np

from pipeline.balancing.core import units
from pipeline.balancing.core.problem import Problem

CANNOT = -1


class Crew:
    def __init__(self, problem: Problem) -> None:
        line, unit = problem.line, problem.time_unit
        self.differs, self.paces = bool(line.crew), units.paces(line)
        self.size = len(self.paces)
        self.people = list(line.crew.values())
        #: By operator and number of workplaces from 0, the work that a station holds.
        rooms = [
            [(line.takt or 0) * pace * count // unit for count in range(problem.widest + 1)] for pace in self.paces
        ]
        self.room = np.array([[min(room, problem.most_work) for room in own] for own in rooms], dtype=np.int64)
        #: By operator and timed load, what working on both legs adds.
        self.walk = np.array([units.in_units(walk, unit) for walk in units.walk_by_operator(line, problem.layout)])
        #: By task, option, operator and timed load. It is CANNOT also where the work exceeds the operator's room.
        self.work = np.full((problem.size, max(map(len, problem.options)), self.size, problem.timed_loads), CANNOT)
        for number, (task, options) in enumerate(zip(problem.tasks, problem.options, strict=True)):
            for index, option in enumerate(options):
                by_operator = problem.work[number][task.modes.index(option.mode)]
                for person, work in enumerate(by_operator):
                    if work:
                        self.work[number, index, person] = units.in_units(work, unit)
        self.work[self.work.max(axis=-1) > self.room[:, -1]] = CANNOT

    def may_serve(self, person: int, station: int) -> bool:
        """Stations count from 0."""
        return not self.differs or self.people[person].may_serve(station + 1)
