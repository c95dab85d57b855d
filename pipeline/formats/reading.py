"""One reading of a file: the user's choices, what was assumed, what became of each row, and the faults so far."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pipeline.line import InputError, numbers


@dataclass
class Account:
    """What became of each sheet, and of each row with content on the sheet of the tasks."""

    sheets: list[dict[str, Any]] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)  # their letters, by key
    rows: dict[int, tuple[str, str | None]] = field(default_factory=dict)  # by number: the use, and a name or reason
    shows_today: bool = False  # its stations are a balance, and no pins

    def to_dict(self) -> dict[str, Any]:
        rows = [{"row": row, "use": use, "detail": detail} for row, (use, detail) in sorted(self.rows.items())]
        return {"sheets": self.sheets, "columns": self.columns, "rows": rows}


TASK, SETTING, HEADER, PASSED_OVER = "task", "setting", "header", "passed over"
Answer = TypeVar("Answer")


@dataclass
class Reading:
    sheet: str | None = None
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    encoding: str | None = None
    decimal: str | None = None
    rows: str | None = None
    header_row: int | None = None
    precedence: str | Path | None = None
    skip_sections: bool = False
    time_unit: str | None = None
    edits: Mapping[tuple[str | None, int, int], str] = field(default_factory=dict)  # by sheet, row and column from 0
    settled: dict[str, Any] = field(default_factory=dict)  # each guess, by its question; see `settle`
    may_read_others: bool = True  # whether `precedence` may name a file
    keeps_today: bool = False  # whether the tasks keep their stations even where these are clearly no pins
    notes: dict[str, None] = field(default_factory=dict)  # a set that keeps its order
    warnings: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    account: Account = field(default_factory=Account)
    grids: list[Any] = field(default_factory=list)  # of a workbook or a text table, with the edits
    task_grid: Any = None
    time_columns: list[int] = field(default_factory=list)  # on that grid
    task_ids: dict[int, str] = field(default_factory=dict)  # by its rows, from 0

    def settle(self, question: str, guess: Callable[[], Answer]) -> Answer:
        """The answer that an earlier reading of this file found, or else a new guess. Answers are JSON values.

        The workbench hands them back after an edit, so that an edit changes no guess about any other cell.
        """
        if question not in self.settled:
            self.settled[question] = guess()
        return self.settled[question]

    def note(self, assumption: str) -> None:
        self.notes[assumption] = None

    def fault(self, place: str, cause: str) -> None:
        self.faults.append(f"{place}: {cause}")

    def use_sheet(self, name: str | None, use: str, reason: str | None = None) -> None:
        if name is not None:
            self.account.sheets.append({"sheet": name, "use": use, "detail": reason})
            if use == PASSED_OVER:
                self.note(f"sheet {name!r} is passed over: {reason}")

    def named_rows(self, count: int) -> list[int] | None:
        """The rows that `rows` names, such as "3-12,15,20-", in a table of so many. They count from 0 here."""
        if self.rows is None:
            return None
        named: set[int] = set()
        for part in self.rows.replace(" ", "").split(","):
            span = re.fullmatch(r"([1-9]\d{0,8})(?:([-:])(\d{0,9}))?", part)
            if span is None:
                raise InputError(f"--rows: give numbers and ranges such as 3-12,15, not {part!r}")
            last = int(span[3] or count) if span[2] else int(span[1])
            named.update(range(int(span[1]) - 1, min(last, count)))
        if not named:
            raise InputError(f"--rows {self.rows}: names none of the {count} rows")
        return sorted(named)


def ranges(rows: Sequence[int]) -> str:
    """Rows that count from 0, as `--rows` takes them."""
    return numbers.ranges(row + 1 for row in rows)
