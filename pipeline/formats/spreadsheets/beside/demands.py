"""A plant's own sheet of demands by month or scenario."""

import re

from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets.grids.grid import Grid
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.vocabulary import is_word, pattern, words_of
from pipeline.formats.syntax import SourceMapping
from pipeline.line.numbers import plain
from pipeline.line.units import SECONDS_IN, unit_named

_HOURS_A_DAY = 8


def read_demands(document: SourceMapping, grid: Grid, reading: Reading) -> bool:
    """Take the sheet as the line's scenarios, if it lists daily demands; and say whether it did."""
    found = None if document.keys() & {"scenarios", "models"} else _header(grid, "working_time" in document)
    if found is None:
        return False
    top, period, demand = found
    rows = [row for row in grid.filled_rows() if row > top and cells.is_time(grid.cell(row, demand))]
    mark, scenarios = reading.decimal or cells.decimal_mark([grid.cell(row, demand) for row in rows], ""), []
    for row in rows:
        name = grid.cell(row, period).text
        try:
            units = float(cells.number(grid.cell(row, demand), mark))
        except ValueError as error:
            reading.warnings.append(f"{grid.place(row, demand)} is not taken as a demand: {error}")
            continue
        if name and units > 0 and not is_word(name, "total", "mean"):
            scenarios.append(SourceMapping([("name", name), ("demand", units)], line=grid.place(row)))
    if not scenarios or len({scenario["name"] for scenario in scenarios}) < len(scenarios):
        return False
    document["scenarios"] = scenarios
    if unused := [repr(cell.text) for k, cell in enumerate(grid.rows[top]) if cell.text and k not in (period, demand)]:
        reading.note(f"on sheet {grid.sheet!r}, columns not used: {', '.join(unused)}")
    if "working_time" not in document:
        unit = unit_named(str(document.get("time_unit") or reading.time_unit or "s")) or "s"
        document["working_time"] = plain(_HOURS_A_DAY * SECONDS_IN["h"] / SECONDS_IN[unit])
        reading.note(f"the demands on sheet {grid.sheet!r} are for a day of {_HOURS_A_DAY} h, or the --working-time")
    return True


def _header(grid: Grid, knows_the_day: bool) -> tuple[int, int, int] | None:
    """The row of the headings, and the columns of the periods and of their demands."""
    demand, day = pattern("demand"), pattern("a day")
    wanted = rf"{day} {demand}|(?:{demand} ){{1,2}}{day}" + rf"|{demand}" * knows_the_day
    for row in grid.filled_rows(10):
        headings = [words_of(re.sub(r"[()\[\]]", " ", cell.text)) for cell in grid.rows[row][:50]]
        periods = [k for k, words in enumerate(headings) if is_word(words, "period")]
        demands = [k for k, words in enumerate(headings) if re.fullmatch(wanted, words)]
        if periods and len(demands) == 1:
            return row, periods[0], demands[0]
    return None
