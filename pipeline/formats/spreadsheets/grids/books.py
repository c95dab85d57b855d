"""Workbooks as grids: .xlsx through openpyxl, .xls through xlrd, and .ods through calamine."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import IO, Any, NamedTuple
from xml.etree import ElementTree

from pipeline.formats import limits
from pipeline.formats.spreadsheets.grids.grid import (
    DATE,
    HOURS_AND_MINUTES,
    NUMBER,
    SECONDS,
    UNUSABLE,
    Cell,
    Grid,
    indent_of,
    tidy,
    too_many_rows,
)
from pipeline.formats.spreadsheets.grids.openpyxl_internals import part_of
from pipeline.line import InputError

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


class _Merge(NamedTuple):
    row: int
    column: int
    last_row: int


def workbook_grids(data: bytes) -> list[Grid]:
    """The kind of workbook is told from its content, as files are often renamed."""
    try:
        if data.startswith(_OLD_EXCEL):
            return _xls_grids(data)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
                raise InputError(f"unpacks to more than {limits.UNPACKED_BYTES // 10**6} MB")
            return _ods_grids(data, archive) if "content.xml" in archive.namelist() else _xlsx_grids(data, archive)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in the zip, the XML or the library, each in many ways
        raise InputError(
            f"cannot be read as a workbook ({type(error).__name__}); save it again as .xlsx, with no password"
        ) from None


def _xlsx_grids(data: bytes, archive: zipfile.ZipFile) -> list[Grid]:
    import openpyxl
    from openpyxl.utils import range_boundaries

    parts = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)]
    lengths = {name: _filled_rows(archive.open(name), b"row>", rb"[/:](?:v|is)>") for name in parts}
    if any(lengths.values()) and all(length == 0 or length > limits.ROWS for length in lengths.values()):
        raise InputError(too_many_rows())
    grids = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
        books = [openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)]
        for values, formulas in zip(*(book.worksheets for book in books), strict=True):
            grid, part = Grid(values.title, [], is_hidden=values.sheet_state != "visible"), part_of(values)
            grids.append(grid)
            if lengths.get(part, 0) > limits.ROWS:
                grid.is_too_long = True
                continue
            for sheet in (values, formulas):
                sheet.reset_dimensions()  # some programs write wrong ones
            rows = zip(values.iter_rows(), formulas.iter_rows(), strict=True)
            _fill(grid, ([_xlsx_cell(*pair) for pair in zip_longest(*row)] for row in rows))
            # Read row by row, openpyxl does not tell which cells are merged.
            ranges = re.findall(rb"""[<:]mergeCell ref=["']([A-Z]+\d+:[A-Z]+\d+)""", archive.read(part))
            corners = [range_boundaries(text.decode()) for text in ranges]
            _continue(grid, [_Merge(top - 1, left - 1, bottom - 1) for left, top, _, bottom in corners])
    return grids


def _filled_rows(xml: IO[bytes], row_end: bytes, value: bytes) -> int:
    """About how many rows hold a value, counted without parsing, and only until they are too many."""
    count = 0
    with xml:
        while count <= limits.ROWS and (chunk := xml.read(2**20)):
            count += sum(1 for row in chunk.split(row_end) if re.search(value, row))
    return count


def _xlsx_cell(stored: Any, typed: Any) -> Cell:
    if stored.value is None and typed.data_type == "f" and stored.data_type not in ("s", "str"):
        return Cell("holds a formula with no stored value; open the file in Excel and save it", UNUSABLE)
    if stored.data_type == "e":
        return Cell(f"holds the error {stored.value}", UNUSABLE)
    is_clock = isinstance(stored.value, datetime.time | datetime.timedelta)
    return _cell(stored.value, shows_seconds=is_clock and "s" in stored.number_format.lower())


def _xls_grids(data: bytes) -> list[Grid]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def cell_of(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Cell(f"holds the error {xlrd.error_text_from_code.get(cell.value, '')}", UNUSABLE)
        if cell.ctype != xlrd.XL_CELL_DATE:
            return _cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
        if cell.value >= 1:
            return _cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
        shown = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
        return _cell(datetime.timedelta(seconds=round(cell.value * 86400, 3)), shows_seconds="s" in shown.lower())

    grids = []
    for sheet in book.sheets():
        grids.append(grid := Grid(sheet.name, [], is_hidden=sheet.visibility != 0))
        _fill(grid, ([cell_of(cell) for cell in row] for row in sheet.get_rows()))
        _continue(grid, [_Merge(top, left, below - 1) for top, below, left, _ in sheet.merged_cells])
    return grids


def _ods_grids(data: bytes, archive: zipfile.ZipFile) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    if _filled_rows(archive.open("content.xml"), b":table-row>", rb"value-type=") > limits.ROWS:
        raise InputError(too_many_rows())
    marks = {table.get(f"{_TABLE}name"): list(_ods_marks(table)) for table in _ods_tables(archive)}
    book, grids = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
    for sheet in book.sheets_metadata:
        grids.append(grid := Grid(sheet.name, [], is_hidden=sheet.visible != SheetVisibleEnum.Visible))
        rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
        _fill(grid, ([_cell(value, shows_seconds=_has_seconds(value)) for value in row] for row in rows))
        for place, error in marks.get(sheet.name, ()):
            if error:
                _put(grid, place.row, place.column, Cell(f"holds the error {error}", UNUSABLE))
        _continue(grid, [place for place, _ in marks.get(sheet.name, ())])
    return grids


def _has_seconds(value: Any) -> bool:
    """Calamine does not tell how a time is shown. One typed as 1:30 is an hour and a half, with no seconds."""
    if isinstance(value, datetime.time):
        return bool(value.second or value.microsecond or not value.hour)
    return isinstance(value, datetime.timedelta) and (value.seconds % 60 > 0 or value.total_seconds() < 3600)


def _ods_tables(archive: zipfile.ZipFile) -> Iterator[ElementTree.Element]:
    with archive.open("content.xml") as content:
        return ElementTree.parse(content).iter(f"{_TABLE}table")


def _ods_marks(table: ElementTree.Element) -> Iterator[tuple[_Merge, str | None]]:
    """What calamine leaves out: the cells that are merged downwards, and those that hold an error."""
    row = filled_rows = cells = 0
    for own in table.iter(f"{_TABLE}table-row"):
        column, repeats = 0, int(own.get(f"{_TABLE}number-rows-repeated", 1))
        for cell in own:
            span = int(cell.get(f"{_TABLE}number-rows-spanned", 1))
            is_error = any(name.endswith("value-type") and kind == "error" for name, kind in cell.items())
            if span > 1 or is_error:
                yield _Merge(row, column, row + span - 1), "".join(cell.itertext()) if is_error else None
            column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if any(name.endswith("value-type") for name in cell.attrib):
                filled_rows, cells = row + repeats, max(cells, column)
        row += repeats
    if filled_rows * cells > limits.CELLS:  # a few bytes can stand for billions of cells
        raise InputError(f"sheet {table.get(f'{_TABLE}name')!r}: has more than {limits.CELLS:,} cells")


def _cell(value: Any, shows_seconds: bool = False) -> Cell:
    if value is None:
        return Cell()
    if isinstance(value, datetime.time):
        value = datetime.timedelta(
            hours=value.hour, minutes=value.minute, seconds=value.second, microseconds=value.microsecond
        )
    if isinstance(value, datetime.timedelta):
        return Cell(f"{value.total_seconds():.10g}", SECONDS if shows_seconds else HOURS_AND_MINUTES)
    if isinstance(value, datetime.date):
        return Cell(f"{value:%Y-%m-%d}", DATE)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Cell(repr(value).removesuffix(".0"), NUMBER)
    return Cell(tidy(str(value)), indent=indent_of(str(value)))


def _fill(grid: Grid, rows: Iterable[list[Cell]]) -> None:
    cells = 0
    for row in rows:
        cells += len(row) + 1
        if cells > limits.CELLS:
            raise InputError(f"sheet {grid.sheet!r}: has more than {limits.CELLS:,} cells")
        grid.rows.append(row)


def _continue(grid: Grid, merges: list[_Merge]) -> None:
    """A merged cell holds for all its rows. Across columns it stays in the first, as a title does."""
    left = limits.CELLS
    for row, column, last_row in merges:
        if row < len(grid.rows) and (first := grid.cell(row, column)).text:
            for below in range(row + 1, min(last_row + 1, len(grid.rows))):
                _put(grid, below, column, first._replace(is_continued=True))
                if (left := left - column - 1) < 0:
                    raise InputError(f"sheet {grid.sheet!r}: has more than {limits.CELLS:,} cells")


def _put(grid: Grid, row: int, column: int, cell: Cell) -> None:
    grid.rows += [[] for _ in range(row + 1 - len(grid.rows))]
    grid.rows[row] += [Cell()] * (column + 1 - len(grid.rows[row]))
    grid.rows[row][column] = cell
