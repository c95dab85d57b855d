"""A user's file and their edits of it.

Start with `draft`. `store` keeps each file's drafts, `sheet` reads the file as edited, `editing` makes sure that an
edit changes only its cell, and `sheet_view` says what the Sheet tab shows.
"""
