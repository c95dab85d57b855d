"""The instances of a study. A config in conf/generator names a `generate` function, which returns `Instance`s.

The generators are `factorial`, `otto`, `flexible` and `mixed_model` for random lines, `hybrid` for one published case,
`papers` for `linelab reproduce`, and `folder` for files. Start with `flexible`, the shortest random one. They share
`factors` (lists in a config as a design), `sampling` (graphs and draws in each cell), `precedence` (random graphs) and
`chance` (seeded randomness).
`parameters` and `lines` belong to `factorial`, and `staged_graphs` to `otto`.
"""
