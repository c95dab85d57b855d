"""The server. Start with the routes in `app`, which `serving` runs behind `guard`.

A route applies one of the `changes` to an `open_file`, and answers with its `view`.
"""
