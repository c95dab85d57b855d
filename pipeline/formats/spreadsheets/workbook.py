"""A workbook or a delimited text file as a document."""

import re

from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets import cells, side_sheets
from pipeline.formats.spreadsheets.grids import Cell, Grid, text_grid
from pipeline.formats.spreadsheets.headers import KEYS, Header, find_header
from pipeline.formats.spreadsheets.task_table import TaskTable
from pipeline.formats.syntax import SourceMapping
from pipeline.line import InputError
from pipeline.line.units import unit_named

SETTINGS_ABOVE_THE_HEADER = ("cycle_time", "station_cost", "working_time", "time_unit")


def delimited_grid(text: str, reading: Reading, needed: str = "time") -> Grid:
    def score(grid: Grid) -> int:
        header = find_header(grid, reading.columns, needed)
        if header is None:
            return 0
        if grid.delimiter != " ":
            return 100 * header.score(needed)
        # Split at single spaces, almost any heading falls into words that look like headings.
        return 0 if any(re.search("[;,\t]", cell.text) for cell in grid.rows[header.row]) else header.score(needed)

    return text_grid(text, score)


def find_table(grids: list[Grid], reading: Reading, needed: str = "time") -> TaskTable:
    if unknown := [key for key in reading.columns if key not in KEYS]:
        raise InputError(f"--column: unknown key {unknown[0]!r}; choose from {', '.join(KEYS)}")
    names = ", ".join(repr(grid.sheet) for grid in grids)
    if reading.sheet is not None and grids[0].sheet is not None:
        grids = [grid for grid in grids if str(grid.sheet).casefold() == reading.sheet.casefold()]
        if not grids:
            raise InputError(f"there is no sheet {reading.sheet!r}; the sheets are {names}")
    elif len(grids) > 1:
        grids = [grid for grid in grids if not side_sheets.sheet_kind(grid)] or grids
    tables: list[tuple[Grid, Header]] = []
    for grid in grids:
        if header := find_header(grid, reading.columns, needed):
            tables.append((grid, header))
    if not tables:
        raise InputError(
            f"no header row names a task and its {needed}; say which columns do with --column id=HEADING "
            f"--column {needed}=HEADING"
        )
    tables = [(grid, header) for grid, header in tables if grid.sheet == "Tasks"] or tables
    if len(tables) > 1:
        names = ", ".join(repr(grid.sheet) for grid, _ in tables)
        raise InputError(f"the sheets {names} all list tasks; choose with --sheet")
    grid, header = tables[0]
    for key, heading in reading.columns.items():
        is_found = grid.cell(header.row, header.column(key)).text.casefold() == heading.casefold()
        if not is_found and not re.fullmatch("none|[A-Z]{1,2}", heading):
            raise InputError(f"{grid.place(header.row)}: no column is headed {heading!r}")
    return TaskTable(grid, header, reading, needs_precedence=needed == "time")


def table_document(grids: list[Grid], reading: Reading) -> SourceMapping:
    table, document = find_table(grids, reading), SourceMapping()
    document["tasks"] = table.tasks()
    for kind in side_sheets.HEADINGS:
        for grid in grids:
            if grid is not table.grid and side_sheets.sheet_kind(grid) == kind:
                side_sheets.read_sheet(document, grid, kind, reading, table.ids, table.unit)
    _read_title(document, table, reading)
    _settle_unit(document, table, reading)
    models = table.header.by_model.get("time")
    if models and "models" not in document:
        document["models"] = {model: {} for model in models}
        reading.note("no demand is given, so the models have equal shares")
    tools = [mode["equipment"] for task in document["tasks"] for mode in task["modes"] if "equipment" in mode]
    if "equipment" not in document and tools:
        document["equipment"] = {tool: {} for tool in tools}
        reading.note("no sheet lists the equipment, so it is free and unlimited")
    if "station" in table.header.columns and any("station" in task for task in document["tasks"]):
        reading.note("tasks with a station are fixed to it; --column station=none frees them")
    return document


def _read_title(document: SourceMapping, table: TaskTable, reading: Reading) -> None:
    """A row above the header may give a setting, as `Cycle time: 50` or in two cells."""
    grid = table.grid
    for row in range(table.header.row):
        filled = [cell for cell in grid.rows[row] if cell.text]
        if len(filled) == 1 and (parts := re.fullmatch(r"(.+?)[:=] *(\d.*|[a-zA-Z]+)", filled[0].text[:200])):
            filled = [Cell(parts[1]), Cell(parts[2])]
        key = side_sheets.setting_key(filled[0].text) if len(filled) >= 2 else ""
        if key not in SETTINGS_ABOVE_THE_HEADER or key in document:
            continue
        try:
            document.add(key, filled[1].text if key == "time_unit" else _setting(filled, table), grid.place(row))
            reading.note(f"{grid.place(row)} gives the {key.replace('_', ' ')}: {document[key]}")
        except ValueError as error:
            reading.note(f"{grid.place(row)} is not taken as the {key.replace('_', ' ')}: {error}")


def _settle_unit(document: SourceMapping, table: TaskTable, reading: Reading) -> None:
    place = table.grid.place(table.header.row)
    if "time_unit" not in document and table.unit:
        document.add("time_unit", table.unit, place)
        reading.note(f"the times are in {table.unit}")
    elif table.unit and unit_named(document["time_unit"]) != table.unit:
        reading.fault(place, f"the times are in {table.unit}, but the setting time_unit says {document['time_unit']!r}")


def _setting(filled: list[Cell], table: TaskTable) -> str:
    """The value in the tasks' unit. Its own may stand in the label, in the value or in the cell after it."""
    label, value = filled[:2]
    unit = cells.unit_of(" ".join(cell.text for cell in filled[:3]))
    if unit is None or cells.is_clock(value):
        return cells.duration(value, table.mark, table.unit or "")
    if unit != "s" and not table.unit:
        raise ValueError("it has a unit, and the heading of the times has none")
    amount = cells.duration(value, table.mark, label.text)
    return cells.duration(Cell(f"{float(amount):f} {unit}"), ".", table.unit or "")
