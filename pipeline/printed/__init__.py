"""What the four papers print, as data. Start with `kara.yaml`.

`PAPER.yaml` has a paper's citation and its tables, and `PAPER-line.yaml` its example as an instance file. A table has
`columns`, `rows`, and in `by` the heading of the rows' names. In a name, ": " divides a group from its member. Numbers
have the digits that were printed, since those set the tolerance.
"""

import functools
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from pipeline.line import Line

FOLDER = Path(__file__).parent


class PrintedTable(NamedTuple):
    by: str
    columns: list[str]
    rows: dict[str, dict[str, Any]]  # by row and column: an int, a Decimal or text. Empty cells are left out


class _Loader(yaml.SafeLoader):
    pass


_Loader.add_constructor("tag:yaml.org,2002:float", lambda _, node: Decimal(node.value))


@functools.cache
def _document(file: Path) -> dict[str, Any]:
    return yaml.load(file.read_bytes(), _Loader)


def source(paper: str) -> str:
    """The paper's citation."""
    return _document(FOLDER / f"{paper}.yaml")["source"]


def table(paper: str, name: str) -> PrintedTable:
    found = _document(FOLDER / f"{paper}.yaml")[name]
    rows = {
        row: {column: value for column, value in zip(found["columns"], values, strict=True) if value is not None}
        for row, values in found["rows"].items()
    }
    return PrintedTable(found["by"] or "", found["columns"], rows)


def line(paper: str) -> Line:
    """The paper's own example."""
    from pipeline import formats  # slow to load

    return formats.read(FOLDER / f"{paper}-line.yaml")
