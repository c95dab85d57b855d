"""Tasks, the ways to do them, and the resources that those need."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from pipeline.line.numbers import exact
from pipeline.line.stations import Side

Time = float | Mapping[str, float]  # one for all product models, or one for each


class _Nothing(dict[str, Any]):
    """An empty mapping that can be a field's plain default, so that what was pickled without the field has it too."""

    def __hash__(self) -> int:  # type: ignore[override]
        return 0


NOTHING: Mapping[str, Any] = _Nothing()


@dataclass(frozen=True)
class Mode:
    """One way to do a task. It needs its operator for `manual_time` (None: throughout); the rest is machine time.

    `loads` count against the line's `station_limits`, and replace the task's own of the same name. `sd` is the standard
    deviation of its time. That lies in the manual part, if there is one. Without it, the line's `cv` applies.
    """

    time: Time = field(hash=False)
    equipment: str | None = None
    assistant: bool = False
    manual_time: Time | None = field(default=None, hash=False)
    loads: Mapping[str, float] = field(default=NOTHING, hash=False, kw_only=True)
    sd: float | None = field(default=None, kw_only=True)

    @property
    def manual(self) -> Time:
        """The time for which it needs its operator."""
        return self.time if self.manual_time is None else self.manual_time


@dataclass(frozen=True)
class Task:
    """`station` and `side` fix where the task is done, and `allowed_stations` leave a choice. `name` is for people.

    `frequency` is the share of the units that need it. Tasks that name the same `option` fall on the same units.
    `posts` are those of the line from which it can be done (None: any), and `position` is its place on the product.
    """

    id: str
    modes: tuple[Mode, ...]
    after: tuple[str, ...] = ()
    station: int | None = None
    side: Side | None = None
    name: str | None = None
    allowed_stations: tuple[int, ...] | None = field(default=None, kw_only=True)
    loads: Mapping[str, float] = field(default=NOTHING, hash=False, kw_only=True)
    frequency: float = field(default=1, kw_only=True)
    option: str | None = field(default=None, kw_only=True)
    posts: tuple[str, ...] | None = field(default=None, kw_only=True)
    position: str | None = field(default=None, kw_only=True)

    def on_average(self, mode: Mode) -> Mode:
        """The mode with its times spread over all units, also those that skip the task. Balances count these."""

        def spread(time: Any) -> Any:
            if isinstance(time, Mapping):
                return {model: spread(own) for model, own in time.items()}
            return None if time is None else exact(time) * exact(self.frequency)

        if self.frequency == 1:
            return mode
        return replace(mode, time=spread(mode.time), manual_time=spread(mode.manual_time))

    def may_be_at(self, station: int) -> bool:
        return self.station in (None, station) and (self.allowed_stations is None or station in self.allowed_stations)

    def load_in(self, mode: Mode, limit: str) -> float:
        """What it adds to one of the `station_limits`, when it is done this way."""
        return mode.loads.get(limit, self.loads.get(limit, 0))


@dataclass(frozen=True)
class Resource:
    """An equipment type, or the assistants. `available` is the stock; None is unlimited."""

    cost: float = 0
    available: int | None = None


@dataclass(frozen=True)
class TaskSetups:
    """The times between two tasks of one person, from task and to task. A pair that is left out has none.

    `forward` lies between two tasks on one unit, and `backward` leads from the last task to the first on the next unit.
    """

    forward: Mapping[str, Mapping[str, float]] = field(default=NOTHING, hash=False)
    backward: Mapping[str, Mapping[str, float]] = field(default=NOTHING, hash=False)
