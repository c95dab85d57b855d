"""What a solver chooses, in a problem's whole numbers: each task's option and placement, and each station's manning."""

import operator
from collections.abc import Sequence
from typing import NamedTuple

from pipeline.line import Mode

NO_EQUIPMENT = -1
ASSISTANT = -2  # stands beside the equipment numbers where resources of both kinds are meant


class Option(NamedTuple):
    """A mode in whole time units, with its equipment as an index.

    `more` are its other loads, which must fit the same capacity: one for each model, and then for each station limit.
    """

    time: int
    equipment: int
    assistant: bool
    mode: Mode
    more: tuple[int, ...] = ()

    @property
    def loads(self) -> tuple[int, ...]:
        return self.time, *self.more

    @property
    def resources(self) -> list[int]:
        resources = [] if self.equipment == NO_EQUIPMENT else [self.equipment]
        if self.assistant:
            resources.append(ASSISTANT)
        return resources

    def needs_no_more_than(self, other: "Option") -> bool:
        same_equipment = self.equipment in (NO_EQUIPMENT, other.equipment)
        no_slower = self.time <= other.time and all(map(operator.le, self.more, other.more))
        return no_slower and self.assistant <= other.assistant and same_equipment


class Placement(NamedTuple):
    """Where and how a task is done. Stations count from 0, and may have gaps."""

    station: int
    back: bool
    option: Option

    @property
    def flow_order(self) -> tuple[bool, int]:
        """Sorts as a product travels: out along the front legs, and home along the back legs."""
        return self.back, -self.station if self.back else self.station


Plan = Sequence[Placement]  # by task number


class Slot(NamedTuple):
    """When a task is done, and at which of the line's `post_names`. `rank` orders tasks that start together."""

    post: int
    start: int
    rank: int


class Manning(NamedTuple):
    """A station's parallel workplaces and, where operators differ, the numbers of theirs."""

    workplaces: int = 1
    operators: tuple[int, ...] = ()


def tools_among(options: list[Option]) -> list[tuple[Option, Option]]:
    tools: list[tuple[Option, Option]] = []
    for equipment in dict.fromkeys(option.equipment for option in options):
        same = [option for option in options if option.equipment == equipment]
        for option in sorted(same, key=lambda option: option.assistant):
            # With limits for each model, a faster option need not be better.
            better = [o for o in same if o.assistant and o._replace(assistant=False).needs_no_more_than(option)]
            if not option.assistant or not any(option is helped for _, helped in tools):
                tools.append((option, option if option.assistant or not better else better[0]))
    return tools


def undominated(options: list[Option]) -> list[Option]:
    kept: list[Option] = []
    for option in sorted(options, key=lambda o: (o.time, o.equipment, o.assistant, o.more)):
        if not any(other.needs_no_more_than(option) for other in kept):
            kept.append(option)
    return kept
