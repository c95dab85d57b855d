"""The `Line` that every method takes. Its fields are in `data.py`, and its rules in `validation.py`."""

from dataclasses import dataclass
from functools import cached_property

from pipeline.line import sharing
from pipeline.line.data import LineData
from pipeline.line.errors import InputError
from pipeline.line.products import Scenario
from pipeline.line.tasks import Mode, Resource, Task
from pipeline.line.validation import line_faults

__all__ = ["Line", "Mode", "Resource", "Scenario", "Task"]  # lines that users have pickled name these here


@dataclass(frozen=True)
class Line(LineData):
    """A valid line: building one from contradictory data raises `InputError` with every fault."""

    def __post_init__(self) -> None:
        if faults := list(line_faults(self)):
            raise InputError("\n".join(faults))

    @cached_property
    def shared_stations(self) -> list[list[str]]:
        """The sets of tasks that zoning keeps in one station, at this cycle time."""
        return sharing.shared_stations(self)
