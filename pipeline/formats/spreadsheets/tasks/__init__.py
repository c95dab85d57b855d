"""The tasks of a table. Start with `task_table`, whose rows `task_entries` reads, with `times`, `names` and `links`."""
