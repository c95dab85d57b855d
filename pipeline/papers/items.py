"""A paper's table or figure beside our values, and the verdict that follows from them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

from pipeline import printed
from pipeline.report.machinery.page import Block

REPRODUCED, DIFFERS, OWN_INSTANCES = VERDICTS = ("reproduced", "differs", "own instances")
PAPERS_ERROR, UNSTATED = "The paper's error", "An assumption that the paper does not state"
UNEXPLAINED = "No cause is known for this difference."


@dataclass(frozen=True)
class Ours:
    """Our side of a cell. A bare number or text stands for `Ours(value)`."""

    value: Any
    exact: Any = None  # what the exact method gets where the paper has a heuristic
    span: tuple[float, float] | None = None  # over the drawn graphs, or the plausible assumptions
    tolerance: float | None = None  # by default the rounding of the printed value
    cause: str = UNEXPLAINED  # of a difference, should there be one
    is_own: bool = False  # it comes from instances of ours, so it need not agree


def drawn(values: Iterable[float], exact: Iterable[float] = ()) -> Ours:
    """The mean and the range over our own instances. Those without a value are left out."""
    known, best = ([value for value in side if not math.isnan(value)] for side in (values, exact))
    mean, exact_mean = (sum(side) / len(side) if side else None for side in (known, best))
    return Ours(mean, exact_mean, (min(known), max(known)) if len(known) > 1 else None, is_own=True)


@dataclass(frozen=True)
class Cell:
    row: str
    column: str
    printed: Any
    ours: Ours

    @property
    def decimals(self) -> int | None:
        """How many were printed; None where no number was."""
        if isinstance(self.printed, Decimal):
            return -int(self.printed.as_tuple().exponent)
        return 0 if isinstance(self.printed, int) else None

    @property
    def agrees(self) -> bool | None:
        """Whether our value agrees with the printed one, or None where there is nothing to judge."""
        if self.printed is None or self.ours.is_own:
            return None
        if self.ours.tolerance is None or not isinstance(self.ours.value, Real):
            return bool(self.ours.value == self.printed)
        return abs(float(self.ours.value) - float(self.printed)) <= self.ours.tolerance + 1e-9

    def to_dict(self) -> dict[str, Any]:
        low, high = self.ours.span or (None, None)
        values = {"printed": self.printed, "ours": self.ours.value, "exact": self.ours.exact, "low": low, "high": high}
        values["tolerance"] = None if self.agrees is None else self.ours.tolerance
        plain = {name: _plain(value) for name, value in values.items()}
        return {"row": self.row, "column": self.column, **plain, "agrees": self.agrees}


def _plain(value: Any) -> Any:
    if not isinstance(value, Real | Decimal):
        return value
    number = round(float(value), 9)
    if math.isnan(number):
        return None
    return int(number) if number.is_integer() else number


class Part(NamedTuple):
    """One table of an item."""

    name: str
    by: str  # the heading of the rows' names
    cells: list[Cell]


def compare(
    paper: str, table: str, ours: Mapping[str, Mapping[str, Any]], *, name: str = "", truncates: bool = False
) -> Part:
    """Set our values, by row and column, beside a printed table's. We may have more cells than it, but not fewer.

    A number agrees if it rounds to the printed one or, in a paper that also `truncates`, lies within one last digit.
    """
    quoted, cells = printed.table(paper, table), []
    for row in dict.fromkeys([*quoted.rows, *ours]):
        theirs = quoted.rows.get(row, {})
        for column in dict.fromkeys([*(c for c in quoted.columns if c in theirs or c in ours[row]), *ours[row]]):
            own = ours[row][column]
            cell = Cell(row, column, theirs.get(column), own if isinstance(own, Ours) else Ours(own))
            if cell.ours.tolerance is None and cell.decimals is not None:
                rounding = (0.999 if truncates else 0.5) * 10.0**-cell.decimals
                cell = replace(cell, ours=replace(cell.ours, tolerance=rounding))
            cells.append(cell)
    return Part(name or table, quoted.by, cells)


def explained(part: Part, cause: str, *, rows: Sequence[str] = (), columns: Sequence[str] = ()) -> Part:
    """Name the cause of any difference in these rows and columns; by default in all."""
    cells = [
        replace(cell, ours=replace(cell.ours, cause=cause))
        if cell.row in (rows or [cell.row]) and cell.column in (columns or [cell.column])
        else cell
        for cell in part.cells
    ]
    return part._replace(cells=cells)


class Conclusion(NamedTuple):
    """What the paper concludes from an item, as a test on our instances."""

    claim: str
    holds: bool
    evidence: str


@dataclass(frozen=True)
class Item:
    name: str  # as the paper numbers it
    title: str
    parts: list[Part]
    note: str = ""
    blocks: Sequence[Block] = ()  # charts and further tables
    conclusions: Sequence[Conclusion] = ()
    tolerance: str = "Numbers must round to the printed ones, and text must be equal."
    shows_parts: bool = field(default=True, kw_only=True)  # false if `blocks` or another item show the same cells

    @property
    def cells(self) -> list[Cell]:
        return [cell for part in self.parts for cell in part.cells]

    @property
    def differing(self) -> list[Cell]:
        return [cell for cell in self.cells if cell.agrees is False]

    @property
    def judged(self) -> int:
        return sum(cell.agrees is not None for cell in self.cells)

    @property
    def verdict(self) -> str:
        if self.differing:
            return DIFFERS
        return OWN_INSTANCES if any(cell.ours.is_own for cell in self.cells) else REPRODUCED

    @property
    def causes(self) -> list[str]:
        return list(dict.fromkeys(cell.ours.cause for cell in self.differing))

    def to_dict(self) -> dict[str, Any]:
        return {
            "item": self.name,
            "title": self.title,
            "verdict": self.verdict,
            "tolerance": self.tolerance if self.judged else None,
            "causes": self.causes,
            "conclusions": [found._replace(holds=bool(found.holds))._asdict() for found in self.conclusions],
            "note": self.note,
            "cells": [{"part": part.name, **cell.to_dict()} for part in self.parts for cell in part.cells],
        }
