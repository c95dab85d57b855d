"""Immutable data and the one checker. This package imports nothing else of ours."""

from pipeline.line.balance import LAYOUTS, Assignment, Balance, Layout, Result, Side, Status, percent_improvement
from pipeline.line.checker import check
from pipeline.line.errors import InputError, InvalidBalance, NoBalance, SolverError
from pipeline.line.model import Line, Mode, Resource, Scenario, Task
from pipeline.line.plant import Breakdowns, Floor, Operator, Station, Variability
from pipeline.line.products import Economics, Model
from pipeline.line.zoning import Zoning

__all__ = [
    "LAYOUTS",
    "Assignment",
    "Balance",
    "Breakdowns",
    "Economics",
    "Floor",
    "InputError",
    "InvalidBalance",
    "Layout",
    "Line",
    "Mode",
    "Model",
    "NoBalance",
    "Operator",
    "Resource",
    "Result",
    "Scenario",
    "Side",
    "SolverError",
    "Station",
    "Status",
    "Task",
    "Variability",
    "Zoning",
    "check",
    "percent_improvement",
]
