"""The four papers, regenerated table by table.

Start with `items`: what a table or figure is, and how it gets its verdict. Each paper has a module that names its
`STUDIES` and makes its `items` from them; `kara` is the shortest. `run` runs the studies and writes the `pages`.
"""
