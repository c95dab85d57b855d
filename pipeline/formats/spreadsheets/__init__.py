"""Workbooks and delimited text, as people keep them.

Start with `workbook`, which turns such a file into a document. It gets cells from `grids`, finds the columns with
`headers`, reads the tasks with `task_table` and the other sheets with `side_sheets`; `cells` says what one cell means.
`export` goes the other way, and `template` writes a workbook to fill in.
"""
