"""Workbooks and delimited text, as people keep them.

Start with `workbook`, which takes a file through the stages, and then `layout/habits`, the table that decides what each
sheet, column and row is. The stages are `grids` (a file as cells), `words` (what one cell says), `beside` (the other
sheets), `layout` (where the tasks stand) and `tasks` (what they say). `writing` goes the other way. `records` takes
JSON as a table, and `assignments` a table as a balance.
"""
