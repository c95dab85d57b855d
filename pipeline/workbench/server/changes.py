"""The edits that a page can ask for. Each makes a new draft, and has a label for Undo."""

from typing import Annotated, Literal

from pydantic import Field

from pipeline.formats import limits
from pipeline.formats.settled import PRECEDENCE
from pipeline.formats.spreadsheets.grids.grid import Grid, column_letters
from pipeline.line import InputError, Side
from pipeline.line.plant import MOST_TO_CHOOSE
from pipeline.line.today import layout_of_legs, without_operators
from pipeline.workbench.drafts import editing
from pipeline.workbench.drafts.draft import Choices, Draft, Frozen, Goal, Manning, Seat, Shape
from pipeline.workbench.drafts.sheet import Sheet
from pipeline.workbench.drafts.sheet_view import MOST_COLUMNS, grid_named
from pipeline.workbench.panels import arranging
from pipeline.workbench.panels.questions import as_meant, question_of
from pipeline.workbench.panels.standing import Standing

Changed = tuple[Draft, str]
Row = Annotated[int, Field(ge=0, le=limits.CELLS)]
Column = Annotated[int, Field(ge=0, lt=MOST_COLUMNS)]
Text = Annotated[str, Field(max_length=32_767)]  # as in Excel
_MOST_SPARE_ROWS = 1000


class Choose(Frozen):
    kind: Literal["choose"]
    choices: Choices
    afresh: bool = False  # gives up all that was settled, removed rows included

    def apply(self, sheet: Sheet, draft: Draft) -> Changed:
        changed = {name for name, value in self.choices if value != getattr(draft.choices, name)}
        if self.afresh or changed & {"sheet", "columns", "rows", "header_row", "encoding"}:
            draft = draft.but(settled="")
        elif "precedence" in changed:
            draft = editing.without(draft, [PRECEDENCE])
        return draft.but(choices=self.choices), "the change of reading"


class NameColumn(Frozen):
    """`key` None leaves it unused. `further` adds it to the key's columns, as for another model's time."""

    kind: Literal["column"]
    sheet: str | None
    column: Column
    key: str | None
    further: bool = False

    def apply(self, sheet: Sheet, draft: Draft) -> Changed:
        grid, letters = _grid(sheet, self.sheet), column_letters(self.column)
        taken = sheet.reading.account.columns if grid is sheet.task_grid else {}
        if self.key is None and taken.get("time") == [letters]:
            raise InputError("the tasks need times; choose 'time' above another column instead")
        wishes: dict[str, list[str]] = {}
        for key, wish in draft.choices.columns:
            wishes.setdefault(key, []).append(wish)
        for key, own in [*wishes.items(), *taken.items()]:
            if letters in own and key != self.key:
                wishes[key] = [other for other in own if other != letters] or ["none"] * (self.key is None)
        if self.key:
            wishes[self.key] = list(dict.fromkeys([*taken.get(self.key, []) * self.further, letters]))
        columns = tuple((key, wish) for key, own in wishes.items() for wish in own)
        draft = editing.without(draft, [*editing.OF_THE_COLUMNS, PRECEDENCE])
        return draft.but(choices=_on(grid, sheet, draft).but(columns=columns)), f"the use of column {letters}"


class NameRow(Frozen):
    kind: Literal["row"]
    sheet: str | None
    row: Row
    use: Literal["task", "header", "passed over"]

    def apply(self, sheet: Sheet, draft: Draft) -> Changed:
        grid, label = _grid(sheet, self.sheet), f"the use of row {self.row + 1}"
        choices, uses = _on(grid, sheet, draft), sheet.reading.account.rows
        if self.use == "header":
            return draft.but(choices=choices.but(header_row=self.row + 1, rows=None), settled=""), label
        if uses.get(self.row + 1, ("",))[0] == "header":
            if self.use != "task":
                raise InputError("this row is the header; choose another row as the header instead")
            return draft.but(choices=choices.but(header_row=0, rows=None), settled=""), label
        editor = editing.Editor(sheet, draft)
        editor.choose_row(self.row, is_task=self.use == "task")
        return editor.draft, label


class EditCell(Frozen):
    kind: Literal["cell"]
    sheet: str | None
    row: Row
    column: Column
    text: Text

    def apply(self, sheet: Sheet, draft: Draft) -> Changed:
        block = PasteBlock(kind="block", sheet=self.sheet, row=self.row, column=self.column, texts=((self.text,),))
        return block.apply(sheet, draft)[0], f"the edit of {column_letters(self.column)}{self.row + 1}"


class PasteBlock(Frozen):
    """Rows of cells, from this one on to the right and down."""

    kind: Literal["block"]
    sheet: str | None
    row: Row
    column: Column
    texts: tuple[tuple[Text, ...], ...] = Field(max_length=limits.TASKS)

    def apply(self, sheet: Sheet, draft: Draft) -> Changed:
        grid, editor = _grid(sheet, self.sheet), editing.Editor(sheet, draft)
        if self.row > len(grid.rows) + _MOST_SPARE_ROWS:
            raise InputError(f"the sheet has no row {self.row + 1}")
        if self.column + max(map(len, self.texts), default=0) > MOST_COLUMNS:
            raise InputError(f"the sheet has room for {MOST_COLUMNS} columns")
        rows = enumerate(self.texts, start=self.row)
        editor.type_in(grid, ((row, k, text) for row, own in rows for k, text in enumerate(own, start=self.column)))
        return editor.draft, f"the paste at {column_letters(self.column)}{self.row + 1}"


class SetGoal(Frozen):
    kind: Literal["goal"]
    goal: Goal

    def apply(self, sheet: Sheet, draft: Draft) -> Changed:
        goal = as_meant(self.goal, sheet).but(absent=draft.goal.absent)
        question_of(sheet, goal, "straight", {})
        return draft.but(goal=goal), "the change of goal"


class MarkAbsent(Frozen):
    kind: Literal["absent"]
    name: str
    is_absent: bool

    def apply(self, sheet: Sheet, draft: Draft) -> Changed:
        crew = sheet.line.crew if sheet.line else {}
        absent = [name for name in draft.goal.absent if name != self.name and name in crew]
        if self.is_absent and sheet.line:
            absent.append(self.name)
            without_operators(sheet.line, absent)
        return draft.but(
            goal=draft.goal.but(absent=tuple(absent))
        ), f"the {'absence' if self.is_absent else 'return'} of {self.name}"


class MoveTask(Frozen):
    kind: Literal["move"]
    shape: Shape
    task: str
    station: int
    side: Side
    mode: int | None = None
    post: str | None = None  # without one, a task that comes to a station takes the post that suits

    def apply(self, sheet: Sheet, draft: Draft) -> Changed:
        standing = Standing(sheet, draft, self.shape)
        line, arrangement, old = standing.question.line, standing.required_arrangement(), seat_of(standing, self.task)
        seat = old if self.station == old.station else Seat(self.station, self.side, old.mode)
        seat = seat._replace(
            side=self.side, mode=old.mode if self.mode is None else self.mode, post=self.post or seat.post
        )
        if self.post and self.post not in (line.tasks_by_id[self.task].posts or line.post_names):
            raise InputError(f"task {self.task!r} cannot be done at the post {self.post[:40]!r}")
        has_leg = self.shape == "u" or self.side == "front"
        if not (has_leg and 1 <= self.station <= arranging.last_station(arrangement) + 1):
            raise InputError(f"the line has no station {self.station} with a {self.side} leg")
        if not 0 <= seat.mode < len(line.tasks_by_id[self.task].modes):
            raise InputError(f"task {self.task!r} has no mode {seat.mode + 1}")
        arrangement = arranging.moved(line, arrangement, self.task, seat)
        return draft.with_panel(self.shape, arrangement=arrangement, origin=None), f"the move of task {self.task}"


class ManStation(Frozen):
    kind: Literal["man"]
    shape: Shape
    station: int
    workplaces: int = Field(ge=1, le=MOST_TO_CHOOSE)
    operators: tuple[str, ...]

    def apply(self, sheet: Sheet, draft: Draft) -> Changed:
        manning = Manning(self.workplaces, tuple(dict.fromkeys(self.operators))[: self.workplaces])
        arrangement = arranging.manned(Standing(sheet, draft, self.shape).required_arrangement(), self.station, manning)
        label = f"the manning of station {self.station}"
        return draft.with_panel(self.shape, arrangement=arrangement, origin=None), label


class Pin(Frozen):
    """Pins the tasks where they stand, or frees them."""

    kind: Literal["pin"]
    shape: Shape
    tasks: tuple[str, ...]
    pinned: bool

    def apply(self, sheet: Sheet, draft: Draft) -> Changed:
        standing = Standing(sheet, draft, self.shape)
        pins = standing.panel.pins | {id: seat_of(standing, id)[:2] if self.pinned else None for id in self.tasks}
        fixed = {task.id for task in sheet.line.tasks if task.station or task.side} if sheet.line else set()
        pins = {id: place for id, place in pins.items() if place or id in fixed}
        question_of(sheet, draft.goal, self.shape, pins)  # it may be outside the task's allowed stations
        return draft.with_panel(self.shape, pins=pins), "the pin" if self.pinned else "the freeing of tasks"


LineChange = Choose | NameColumn | NameRow | EditCell | PasteBlock | SetGoal | MarkAbsent
PanelChange = MoveTask | ManStation | Pin
Change = Annotated[LineChange | PanelChange, Field(discriminator="kind")]


def with_new_places(draft: Draft, before: Sheet, after: Sheet) -> Draft:
    """A station that is edited in today's balance moves its task, also where others have been moved by hand."""
    was = before.today
    shape = layout_of_legs(side for _, side in after.today.values())
    moved = {id: Seat(*place, 0) for id, place in after.today.items() if was and was.get(id) != place}
    arrangement = draft.panels[shape].arrangement
    if not (moved and arrangement):
        return draft
    return draft.with_panel(shape, arrangement=arrangement.but(seats=arrangement.seats | moved), origin=None)


def seat_of(standing: Standing, task: str) -> Seat:
    seats = standing.required_arrangement().seats
    if task not in seats:
        raise InputError(f"the line has no task {task[:40]!r}")
    return seats[task]


def _grid(sheet: Sheet, name: str | None) -> Grid:
    grid = grid_named(sheet, name)
    if grid is None or grid.sheet != name:
        raise InputError("the file has no such sheet")
    return grid


def _on(grid: Grid, sheet: Sheet, draft: Draft) -> Choices:
    """A correction on one of several sheets says that the tasks are there."""
    is_open = sheet.task_grid is None and len(sheet.reading.grids) > 1
    return draft.choices.but(sheet=grid.sheet) if is_open else draft.choices
