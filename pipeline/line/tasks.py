"""Tasks, the ways to do them, and the resources that those need."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pipeline.line.balance import Side

Time = float | Mapping[str, float]  # one for all product models, or one for each


@dataclass(frozen=True)
class Mode:
    """One way to do a task. It needs its operator for `manual_time` (None: throughout); the rest is machine time."""

    time: Time = field(hash=False)
    equipment: str | None = None
    assistant: bool = False
    manual_time: Time | None = field(default=None, hash=False)


@dataclass(frozen=True)
class Task:
    """`station` and `side` fix where the task is done. `name` describes it, for people."""

    id: str
    modes: tuple[Mode, ...]
    after: tuple[str, ...] = ()
    station: int | None = None
    side: Side | None = None
    name: str | None = None


@dataclass(frozen=True)
class Resource:
    """An equipment type, or the assistants. `available` is the stock; None is unlimited."""

    cost: float = 0
    available: int | None = None
