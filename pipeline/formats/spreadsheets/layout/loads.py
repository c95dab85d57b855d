"""The columns of a task table that count against the line's station limits."""

import re
from collections.abc import Iterable, Sequence

from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets.grids.grid import Cell, Grid
from pipeline.formats.spreadsheets.layout.headers import Header
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.settings import limit_named
from pipeline.formats.spreadsheets.words.vocabulary import words_of

LOAD = "load: "  # and the name of its limit, as a column's key and as the heading that linelab writes


def is_load_key(key: str) -> bool:
    """Whether a key of `--column` is `load`, whose heading names the limit, or `load:NAME`."""
    return key.partition(":")[0] == "load"


def limits_on(grids: Iterable[Grid]) -> list[str]:
    """The names of the station limits that rows of these grids give."""
    labels = (next((cell.text for cell in row if cell.text), "") for grid in grids for row in grid.rows)
    names = (limit_named(label) for label in labels)
    return [re.sub(r" *[:=] *\d[\d.,]*$", "", name) for name in names if name]  # one cell may hold the value too


def take_load_columns(grid: Grid, header: Header, limits: Sequence[str], reading: Reading) -> None:
    """Take the columns of loads.

    One without a limit is none, as task lists often have a `Weight` that limits nothing.
    """
    found: dict[str, list[int]] = {}
    for key in [key for key in header.columns if is_load_key(key)]:
        for column in header.columns.pop(key):
            name = key.partition(":")[2].strip() or _named_in(header.heading(column))
            if limit := _limit_for(name, limits):
                found.setdefault(limit, []).append(column)
            else:
                reading.fault(grid.place(max(0, header.row), column), _without_limit(name))
    chosen = set(found)
    unwanted = [
        key.partition(":")[2].strip() for key, own in reading.columns.items() if is_load_key(key) and "none" in own
    ]
    chosen.update(limits if "" in unwanted else [_limit_for(name, limits) or "" for name in unwanted])
    for column in list(header.ignored):
        name = _named_in(header.heading(column))
        limit = _limit_for(name, limits)
        if limit and limit not in chosen:
            found.setdefault(limit, []).append(column)
            header.ignored.remove(column)
        elif not limit and name != header.heading(column) and not unwanted:
            reading.warnings.append(f"{grid.place(header.row, column)} is not used: {_without_limit(name)}")
    header.columns |= {LOAD + limit: columns for limit, columns in found.items()}
    for limit in limits:
        if limit not in found and limit not in chosen:
            reading.warnings.append(f"no column has loads for the limit {limit!r}; head one {LOAD + limit!r}")


def load_columns(header: Header) -> dict[str, int]:
    return {key.removeprefix(LOAD): own[0] for key, own in header.columns.items() if key.startswith(LOAD)}


def amount(cell: Cell, mark: str | None) -> str | None:
    return None if cells.is_blank(cell) else cells.number(cell, mark)


def _named_in(heading: str) -> str:
    return re.sub(r"(?i)^loads? ?[:.]\s*(?=\S)", "", heading)


def _limit_for(name: str, limits: Sequence[str]) -> str | None:
    """`Weight (kg)` is the column for `weight`."""
    if name in limits:
        return name
    alike = [limit for limit in limits if words_of(limit) == words_of(name) != ""]
    return alike[0] if len(alike) == 1 else None


def _without_limit(name: str) -> str:
    label = f"station limit: {name}"
    return f"the load {name!r} has no limit; give one in a row {label!r}, above the tasks or on the sheet Settings"
