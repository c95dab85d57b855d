"""One reading of a file: the user's choices, what was assumed, and the faults found so far."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass
class Reading:
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    decimal: str | None = None
    notes: dict[str, None] = field(default_factory=dict)  # a set that keeps its order
    faults: list[str] = field(default_factory=list)

    def note(self, assumption: str) -> None:
        self.notes[assumption] = None

    def fault(self, place: str, cause: str) -> None:
        self.faults.append(f"{place}: {cause}")
