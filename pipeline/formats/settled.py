"""The questions that a reading of a table settles. Drafts of the workbench store the answers under these names."""

TABLE = "table"  # its sheet, the row of its header, and whether that has headings
COLUMNS = "columns"  # the use of each
ROWS = "rows"  # by row: the kind of its verdict, and the reason
SUMMARIES = "summary tasks"  # by row: the rows of its parts
FURTHER_LINES = "further lines"  # by a task's row: those that only go on with its lists
NUMBERS = "numbers"  # by row: its id, in a table that has none
FORMER_NAMES = "former names"  # by an id or name that was typed over: its row, unless that was emptied
MARK, UNIT, ROUNDING, WHOLE_MINUTES = OF_THE_TIMES = "decimal mark", "unit", "rounding", "whole minutes"
STATIONS = "stations"  # their labels in the first order, if every task had one
PRECEDENCE = "precedence"  # where it stands apart, and in what form
MATRIX_TASKS = "tasks of the matrix"  # in one that names none
SKILLS = "skills"  # by sheet: what its cells mean
