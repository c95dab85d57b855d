"""Workbooks and delimited text, as people keep them.

Start with `workbook`, which turns a file's `grids` (from text, or from `books`) into a document. `finding` locates the
table by its `headers`, in the words of `vocabulary`, and by the `evidence` of its content. `task_table` says which
rows are tasks, with `rows` and `outlines`. `task_entries` reads them, with `cells`, `times`, `stations` and `loads`.
`links` and `precedence` read arcs that stand elsewhere, and `side_sheets` the rest of a line. `skills` reads who can do
what, from a `skill_matrix` and its `skill_marks`. `records` takes JSON as a table. `export`, `side_rows` and `template`
write.
"""
