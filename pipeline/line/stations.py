"""A station of a balance: its people, and the steps that each of them does."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

Side = Literal["front", "back"]


class Step(NamedTuple):
    """One task as it is done at a station. Where operators differ, `time` is that of the one named first."""

    task: str
    side: Side
    time: float
    equipment: str | None = None
    assistant: bool = False
    post: str | None = None
    start: float | None = None  # within the cycle, on a line that `is_timed`


class Person(NamedTuple):
    """An operator and their steps, by their starts or else with the front leg first. One without a name is anybody."""

    name: str | None
    steps: tuple[Step, ...]

    @property
    def post(self) -> str | None:
        return self.steps[0].post


class Workstation(NamedTuple):
    """A station, numbered from 1.

    Its parallel `workplaces` take the units in turn, so their people all have the same steps. People at posts are a
    *team* instead: they work on one unit at the same time, and each has steps of their own.
    """

    number: int
    people: tuple[Person, ...]
    workplaces: int = 1

    @classmethod
    def of(cls, number: int, steps: Iterable[Step], crew: Sequence[str] = (), workplaces: int = 1) -> "Workstation":
        """The station at which each of the `crew` does these steps, or else someone at each of their posts."""
        steps = list(steps)
        if any(step.start is not None or step.post is not None for step in steps):
            if all(step.start is not None for step in steps):
                steps.sort(key=lambda step: (step.start, step.time))
            posts = sorted({step.post for step in steps}, key=str)
            return cls(
                number, tuple(Person(None, tuple(s for s in steps if s.post == post)) for post in posts), workplaces
            )
        in_order = tuple(sorted(steps, key=lambda step: step.side == "back"))
        return cls(number, tuple(Person(name, in_order) for name in crew) or (Person(None, in_order),), workplaces)

    @property
    def steps(self) -> tuple[Step, ...]:
        return tuple(step for person in self.people for step in person.steps) if self.is_team else self.people[0].steps

    @property
    def is_team(self) -> bool:
        return len(self.people) > 1 and self.people[0].post != self.people[1].post

    @property
    def head_count(self) -> int:
        return len(self.people) if self.is_team else self.workplaces

    @property
    def crew(self) -> tuple[str, ...]:
        return tuple(person.name for person in self.people if person.name is not None)

    @property
    def legs(self) -> tuple[Side, ...]:
        return tuple(dict.fromkeys(step.side for step in self.steps))

    @property
    def is_crossover(self) -> bool:
        return len(self.legs) > 1

    @property
    def has_assistant(self) -> bool:
        return any(step.assistant for step in self.steps)

    @property
    def equipment(self) -> list[str]:
        return list(dict.fromkeys(step.equipment for step in self.steps if step.equipment is not None))

    @property
    def pieces_by_leg(self) -> list[tuple[str, Side]]:
        """The equipment that the station needs if no piece serves both legs."""
        return list(dict.fromkeys((step.equipment, step.side) for step in self.steps if step.equipment is not None))

    def steps_on(self, side: Side) -> list[Step]:
        return [step for step in self.steps if step.side == side]


def flow_order(station: int, side: Side) -> tuple[int, int]:
    """A key that sorts places as a product meets them: out along the front legs, and home along the back legs."""
    return (1, -station) if side == "back" else (0, station)
