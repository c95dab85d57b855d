"""What a generator hands to a study."""

from dataclasses import dataclass, field

from pipeline.line.model import Line


@dataclass(frozen=True)
class Instance:
    """A line and its place in an experimental design.

    `factors` are what the report analyses by: any names, the same throughout a design. Instances with the same `graph`
    are not independent samples; by default they are those with the same task ids and precedence.
    `draw` numbers the time draws on that graph, and `redraws` counts those thrown away as infeasible before this one.
    """

    line: Line
    factors: dict[str, int | float | str] = field(default_factory=dict)
    graph: str | None = None
    draw: int = 1
    redraws: int = 0
