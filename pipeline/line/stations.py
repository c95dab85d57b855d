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


class Person(NamedTuple):
    """An operator and their steps, those on the front leg first. One without a name stands for anybody."""

    name: str | None
    steps: tuple[Step, ...]


class Workstation(NamedTuple):
    """A station, numbered from 1. Its parallel `workplaces` take the units in turn, so all have the same steps."""

    number: int
    people: tuple[Person, ...]
    workplaces: int = 1

    @classmethod
    def of(cls, number: int, steps: Iterable[Step], crew: Sequence[str] = (), workplaces: int = 1) -> "Workstation":
        """The station at which each of the `crew` does these steps."""
        in_order = tuple(sorted(steps, key=lambda step: step.side == "back"))
        return cls(number, tuple(Person(name, in_order) for name in crew) or (Person(None, in_order),), workplaces)

    @property
    def steps(self) -> tuple[Step, ...]:
        return self.people[0].steps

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
