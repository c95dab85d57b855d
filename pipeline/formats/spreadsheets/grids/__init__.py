"""A file as grids of cells.

Start with `grid`. `text` fills one from delimited text, and `books` from a workbook, through `xlsx`, `xls` or `ods`.
"""
