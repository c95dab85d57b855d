"""An .xls workbook as grids, through xlrd."""

import datetime
import io
from typing import Any

from pipeline.formats.spreadsheets.grids.filling import Merge, cell_of, continue_merged, fill
from pipeline.formats.spreadsheets.grids.grid import UNUSABLE, Cell, Grid


def xls_grids(data: bytes) -> list[Grid]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def converted(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Cell(f"holds the error {xlrd.error_text_from_code.get(cell.value, '')}", UNUSABLE)
        if cell.ctype not in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_NUMBER):
            return cell_of(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
        shown = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return cell_of(cell.value, shown)
        if cell.value >= 1:
            return cell_of(xlrd.xldate_as_datetime(cell.value, book.datemode))
        return cell_of(datetime.timedelta(seconds=round(cell.value * 86400, 3)), shown)

    grids = []
    for sheet in book.sheets():
        grids.append(grid := Grid(sheet.name, [], is_hidden=sheet.visibility != 0))
        grid.hidden_rows = {row for row, details in sheet.rowinfo_map.items() if details.hidden}
        fill(grid, ([converted(cell) for cell in row] for row in sheet.get_rows()))
        continue_merged(grid, [Merge(top, left, below - 1) for top, below, left, _ in sheet.merged_cells])
    return grids
