"""Where the tasks stand: on which sheet, in which columns and in which rows.

Start with `habits`, which decides. Its signs come from `headers`, the `evidence` of the columns' content, and `rows`
with `outlines`. `finding` applies it to the sheets and to the `columns`, of which `loads` are some.
"""
