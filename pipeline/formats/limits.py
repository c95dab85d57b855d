"""How large an input may be. All lie well above real use, and past them a file is refused before it costs much."""

FILE_BYTES = 50 * 10**6
UNPACKED_BYTES = 200 * 10**6
CELLS = 5 * 10**6
NESTING = 50
VALUES = 2 * 10**6  # in a YAML file, with its aliases written out
TASKS = 20_000
ROWS = 5 * TASKS  # with content, in one table; each mode has a row
JOBS = 10**6  # in a study, before those that follow from results
