"""What stands beside the tasks.

Start with `side_sheets`, linelab's own. `precedence` finds pairs and matrices, and `skills` reads who can do what, from
a `skill_matrix` and its `skill_marks`.
"""
