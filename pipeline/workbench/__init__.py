"""The page of `linelab open`, and its server.

Start with `draft`, which is all that a user has done to a file, and `changes`, the ways to change it. `editing` makes
sure that an edit changes only its cell, and `store` keeps each file's drafts. What follows from a draft is worked out
afresh: `sheet` reads the file, `questions` adds the goal and the pins, `arranging` makes a balance, `today` sets it
against the earlier one, and `view` says what the page shows. `bench` holds one open file together, with its `jobs`.
`app` has the routes, behind `guard`. The scripts in `static` only draw, and know no rule.
"""
