"""What a generator hands to a study."""

from dataclasses import dataclass

from pipeline.line.model import Line


@dataclass(frozen=True)
class Instance:
    """A line and its place in an experimental design.

    `factors` has the same keys throughout a design, among them `tasks`, `flexibility_ratio` (nominal) and
    `cycle_time`. Instances with the same `graph` share a precedence graph, so they are not independent samples.
    `draw` numbers the time draws on that graph, and `redraws` counts those thrown away as infeasible before this one.
    """

    line: Line
    factors: dict[str, int | float | str]
    graph: str
    draw: int = 1
    redraws: int = 0
