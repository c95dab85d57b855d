"""Figures and HTML pages.

`machinery` has what every page is made of; start with its `page`. On it rest `lines`, the pages on one line, and
`studies`, the pages on a study. Those two do not import each other.
"""
