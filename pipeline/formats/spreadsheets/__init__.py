"""Workbooks and delimited text, as people keep them.

Start with `workbook`, which turns a file's `grids` (from text, or from `books`) into a document. `finding` locates the
table by its `headers`, in the words of `vocabulary`, and by the `evidence` of its content. `task_table` reads it, with
`rows` and `outlines` to say which are tasks, and `cells`, `times` and `stations` for what is written there. `links` and
`precedence` read arcs that stand elsewhere, and `side_sheets` the rest of a line. `records` takes JSON as a table.
`export` and `template` write.
"""
