"""Kara's printed results, keyed by a study's factors and levels. They are shown beside ours, and never computed on."""

from decimal import Decimal
from typing import Any

from pipeline import printed


def _rows(name: str) -> dict[tuple[str | None, ...], dict[str, Any]]:
    """The rows of a table by the parts of their names, in which None stands for all levels."""
    return {
        tuple(map(_level, row.split(": "))): {
            column: float(value) if isinstance(value, Decimal) else value for column, value in cells.items()
        }
        for row, cells in printed.table("kara", name).rows.items()
    }


def _values(name: str) -> dict[Any, tuple[Any, ...]]:
    return {key if len(key) > 1 else key[0]: tuple(cells.values()) for key, cells in _rows(name).items()}


def _level(name: str) -> str | None:
    return None if name == "All" else name


SOLVE_TIMES = _values("Table 3")  # by tasks and layout
CELL_MEAN_PI = {(*key, _level(tasks)): pi for key, cells in _rows("Table 4").items() for tasks, pi in cells.items()}
MEAN_PI = CELL_MEAN_PI[None, None, None]

_SOURCES = _values("Table 5")
ERROR, TOTAL = _SOURCES.pop("Error"), _SOURCES.pop("Total")
EFFECTS = {frozenset(source.split(" × ")): values for source, values in _SOURCES.items()}

LEVELS = _values("Table 6")  # by factor and level
COSTS = _values("Table 7")  # by layout
PAIRS = COSTS["u"][0]

_STATED = {name: value for name, (value,) in _values("Section 4").items()}
SOLVES, PROVEN, PAIRS_WITHOUT_GAIN = (_STATED[name] for name in ("Solves", "Proven", "Pairs without gain"))
SIDED = [_STATED[name] for name in ("Solved again as M3", "M3 at the same cost", "M3 dearer", "Mean increase by M3")]
