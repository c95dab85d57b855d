"""Immutable data and the one checker. This package imports nothing else of ours."""

from pipeline.line.balance import LAYOUTS, Assignment, Balance, Layout, Result, Side, Status, percent_improvement
from pipeline.line.checker import check
from pipeline.line.errors import InputError, InvalidBalance
from pipeline.line.model import Line, Mode, Resource, Task

__all__ = [
    "LAYOUTS",
    "Assignment",
    "Balance",
    "InputError",
    "InvalidBalance",
    "Layout",
    "Line",
    "Mode",
    "Resource",
    "Result",
    "Side",
    "Status",
    "Task",
    "check",
    "percent_improvement",
]
