"""The pages on one line, which `--report` writes: `solve`, `staffing`, `flexible` and `sequence`.

Start with `solve`. A page's module says what is shown and in which order, and the `*_figures` modules hold the
larger drawings.
"""
