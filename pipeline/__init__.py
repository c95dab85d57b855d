"""linelab: design assembly lines, and run experiments on them.

What is exported here is the public Python interface. Functions load on first use, so importing is quick.
To read the code, start with `line` and then `balancing`; docs/architecture.md has the map.
"""

import importlib
from typing import TYPE_CHECKING, Any

from pipeline.line import (
    Assignment,
    Balance,
    Breakdowns,
    Economics,
    Floor,
    InputError,
    Instance,
    InvalidBalance,
    Line,
    Mode,
    Model,
    Move,
    NoBalance,
    Operator,
    Resource,
    Result,
    Scenario,
    SolverError,
    Station,
    Task,
    TaskSetups,
    Variability,
    Zoning,
    check,
)

if TYPE_CHECKING:
    from pipeline.balancing import solve
    from pipeline.balancing.description import describe
    from pipeline.flexible.design import flex
    from pipeline.formats import read, write
    from pipeline.sequencing.planning import sequence
    from pipeline.simulation.simulate import simulate
    from pipeline.simulation.staff import staff
    from pipeline.study.compare import compare_studies
    from pipeline.study.reporting import report_study
    from pipeline.study.run import run_study
    from pipeline.study.status import study_status

_MODULES = {
    "read": "formats",
    "write": "formats",
    "describe": "balancing.description",
    "solve": "balancing",
    "sequence": "sequencing.planning",
    "flex": "flexible.design",
    "staff": "simulation.staff",
    "simulate": "simulation.simulate",
    "compare_studies": "study.compare",
    "run_study": "study.run",
    "report_study": "study.reporting",
    "study_status": "study.status",
}

__all__ = [
    "Assignment",
    "Balance",
    "Breakdowns",
    "Economics",
    "Floor",
    "InputError",
    "Instance",
    "InvalidBalance",
    "Line",
    "Mode",
    "Model",
    "Move",
    "NoBalance",
    "Operator",
    "Resource",
    "Result",
    "Scenario",
    "SolverError",
    "Station",
    "Task",
    "TaskSetups",
    "Variability",
    "Zoning",
    "check",
    "compare_studies",
    "describe",
    "flex",
    "read",
    "report_study",
    "run_study",
    "sequence",
    "simulate",
    "solve",
    "staff",
    "study_status",
    "write",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'pipeline' has no attribute {name!r}")
    return getattr(importlib.import_module(f"pipeline.{_MODULES[name]}"), name)
