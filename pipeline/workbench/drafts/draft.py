"""All that a user has done to a file. It is stored, so a change here needs a migration in `store`."""

from typing import Literal, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field

from pipeline.line import Side

Shape = Literal["straight", "u"]
SHAPES: tuple[Shape, ...] = ("straight", "u")
Place = tuple[int, Side]


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def but(self, **changes: object) -> Self:
        return self.model_copy(update=changes)


class Choices(Frozen):
    """The commands' options for reading."""

    sheet: str | None = None
    columns: tuple[tuple[str, str], ...] = ()  # a key, and a heading or letter
    rows: str | None = None
    header_row: int | None = None
    precedence: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    time_unit: str | None = None
    stations: Literal["today's balance", "pins"] | None = None  # what the tasks' own are; no option of the commands


class CellEdit(NamedTuple):
    sheet: str | None
    row: int  # both from 0
    column: int
    text: str


class Goal(Frozen):
    """What the user asks for; without a kind, it is the file's own goal.

    Values stay as they were typed, such as `7.5h`.
    """

    kind: Literal["cycle_time", "demand", "stations"] | None = None
    value: str = ""
    working_time: str = ""
    max_workplaces: int | None = None
    even: bool = False
    absent: tuple[str, ...] = ()
    time_limit: float = Field(default=60, gt=0)


class Seat(NamedTuple):
    station: int
    side: Side
    mode: int  # its index among the task's
    post: str | None = None
    start: float | None = None  # it keeps the order within a station, which is timed afresh


class Manning(NamedTuple):
    workplaces: int = 1
    operators: tuple[str, ...] = ()


class Arrangement(Frozen):
    """A balance without its times, so that it outlasts edits of the line."""

    seats: dict[str, Seat]
    manning: dict[int, Manning] = {}


class Origin(Frozen):
    """The solve that an arrangement came from."""

    question: str  # its key
    was_cut_short: bool
    before: Arrangement | None = None  # what its moves were counted from
    max_moves: int | None = None


class Panel(Frozen):
    """One of the two layouts."""

    arrangement: Arrangement | None = None
    origin: Origin | None = None
    today: Arrangement | None = None  # as it was loaded from a file
    pins: dict[str, Place | None] = {}  # beyond the file's own; None frees a task that the file fixes


class Draft(Frozen):
    choices: Choices = Choices()
    cells: tuple[CellEdit, ...] = ()
    settled: str = ""  # JSON: the answers of the reading that was first edited; see `editing`
    goal: Goal = Goal()
    panels: dict[Shape, Panel] = {shape: Panel() for shape in SHAPES}

    def with_panel(self, shape: Shape, **changes: object) -> Self:
        return self.but(panels=self.panels | {shape: self.panels[shape].but(**changes)})
