"""An .xlsx workbook as grids, through openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any, NamedTuple

from pipeline.formats import limits
from pipeline.formats.spreadsheets.grids.filling import (
    NOT_CALCULATED,
    Merge,
    cell_of,
    continue_merged,
    fill,
    filled_rows,
)
from pipeline.formats.spreadsheets.grids.grid import UNUSABLE, Cell, Grid, too_many_rows
from pipeline.formats.spreadsheets.grids.openpyxl_internals import part_of
from pipeline.line import InputError

_USUAL_NAMES = {  # for those of Strict Open XML, which openpyxl does not know
    b"purl.oclc.org/ooxml/spreadsheetml/main": b"schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"purl.oclc.org/ooxml/officeDocument/": b"schemas.openxmlformats.org/officeDocument/2006/",
}
_REFERENCE = r"\$?([A-Z]{1,3})\$?(\d+)"


class _Formula(NamedTuple):
    grid: Grid
    row: int
    column: int
    text: str

    @property
    def stored(self) -> str:
        return self.grid.cell(self.row, self.column).text


def xlsx_grids(data: bytes, archive: zipfile.ZipFile) -> list[Grid]:
    import openpyxl

    parts = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)]
    lengths = {name: filled_rows(archive.open(name), b"row>", rb"[/:](?:v|is)>") for name in parts}
    if any(lengths.values()) and all(length == 0 or length > limits.ROWS for length in lengths.values()):
        raise InputError(too_many_rows())
    settings = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
    if any(name in settings for name in _USUAL_NAMES):
        data = _with_usual_names(archive)
    grids, formulas, merges = [], list[_Formula](), {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
        books = [openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)]
        for values, typed in zip(*(book.worksheets for book in books), strict=True):
            grid, part = Grid(values.title, [], is_hidden=values.sheet_state != "visible"), part_of(values)
            grids.append(grid)
            grid.is_too_long = lengths.get(part, 0) > limits.ROWS
            if not grid.is_too_long:
                fill(grid, _rows(grid, values, typed, formulas))
                merges[grid.sheet], grid.hidden_rows = _merges_and_hidden_rows(archive.read(part))
    if _are_not_calculated(formulas, settings):
        for formula in formulas:
            formula.grid.put(formula.row, formula.column, NOT_CALCULATED)
    for grid in grids:
        continue_merged(grid, merges.get(grid.sheet, []))
    return grids


def _with_usual_names(archive: zipfile.ZipFile) -> bytes:
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as usual:
        for name in archive.namelist():
            content = archive.read(name)
            for strict, known in _USUAL_NAMES.items():
                content = content.replace(strict, known)
            usual.writestr(name, content)
    return copy.getvalue()


def _rows(grid: Grid, values: Any, typed: Any, formulas: list[_Formula]) -> Iterator[list[Cell]]:
    """The sheet, opened once for its values and once for what was typed. Its formulas are added to `formulas`."""
    for sheet in (values, typed):
        sheet.reset_dimensions()  # some programs write wrong ones
    for row, (stored, sources) in enumerate(zip(values.iter_rows(), typed.iter_rows(), strict=True)):
        formulas += [_Formula(grid, row, k, str(own.value)) for k, own in enumerate(sources) if own.data_type == "f"]
        yield [_cell(*pair) for pair in zip_longest(stored, sources)]


def _cell(stored: Any, typed: Any) -> Cell:
    if stored.value is None and typed.data_type == "f" and stored.data_type not in ("s", "str"):
        return NOT_CALCULATED
    if stored.data_type == "e":
        return Cell(f"holds the error {stored.value}", UNUSABLE)
    return cell_of(stored.value, "" if isinstance(stored.value, str | None) else stored.number_format)


def _merges_and_hidden_rows(xml: bytes) -> tuple[list[Merge], set[int]]:
    """Read row by row, openpyxl tells neither."""
    from openpyxl.utils import range_boundaries

    corners = [
        range_boundaries(text.decode()) for text in re.findall(rb"""[<:]mergeCell ref=["']([A-Z]+\d+:[A-Z]+\d+)""", xml)
    ]
    tags = re.findall(rb"""[<:]row( [^>]*hidden=["'](?:1|true)[^>]*)""", xml)
    hidden = {int(number) - 1 for tag in tags for number in re.findall(rb""" r=["'](\d+)""", tag)}
    return [Merge(top - 1, left - 1, bottom - 1) for left, top, _, bottom in corners], hidden


def _are_not_calculated(formulas: list[_Formula], settings: bytes) -> bool:
    """A program that writes formulas stores 0 for them all. A form's spare rows may hold true zeros, though."""
    if any(formula.stored not in ("0", "", NOT_CALCULATED.text) for formula in formulas):
        return False
    return bool(re.search(rb"""fullCalcOnLoad=["'](1|true)""", settings)) or any(map(_cannot_be_zero, formulas))


def _cannot_be_zero(formula: _Formula) -> bool:
    """Whether a formula only adds, multiplies and divides numbers above 0, or repeats a cell that has text."""
    from openpyxl.utils import column_index_from_string

    def content(reference: re.Match[str]) -> str:
        return formula.grid.cell(int(reference[2]) - 1, column_index_from_string(reference[1]) - 1).text

    if copied := re.fullmatch(f"={_REFERENCE}", formula.text):
        return content(copied) not in ("", "0")
    terms = re.split(r"[+*/:,]", re.sub(r"SUM|[=() ]", "", re.sub(_REFERENCE, content, formula.text)))
    return all(re.fullmatch(r"[\d.]+", term) and term.strip("0.") for term in terms)
