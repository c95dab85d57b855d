"""The page of `linelab open`, and its server.

Start with `drafts`, which hold all that a user has done to a file. What follows from a draft is worked out afresh in
`panels`, one for each layout. `jobs` solve and simulate beside the `server`, and `wording` fits messages to the page.
The scripts in `static` only draw, and know no rule.
"""
