"""Simulating a layout just as it is shown."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from pipeline.line import Balance, Line, Variability
from pipeline.workbench import works
from pipeline.workbench.jobs import Work
from pipeline.workbench.standing import Standing


@dataclass(frozen=True)
class Try:
    question: str
    balance: Balance
    cv: float | None

    def is_of(self, standing: Standing) -> bool:
        return self.question == standing.question.key and self.balance == standing.balance


def simulated_line(standing: Standing, cv: float | None) -> Line:
    """At a cycle time that every station fits, as `simulate` would give an overloaded one more workplaces."""
    line = replace(standing.question.line, cycle_time=max(standing.cycle_time, standing.longest))
    if cv is None:
        return line
    distribution = line.variability.distribution
    return replace(line, variability=Variability("lognormal" if distribution == "fixed" else distribution, cv))


def simulation_work(standing: Standing, cv: float | None) -> Work:
    return partial(works.simulate, simulated_line(standing, cv), standing.shape, standing.balance)


def simulation_view(standing: Standing, figures: dict[str, Any]) -> dict[str, Any]:
    line = standing.question.line
    return {
        "output": figures["output_per_day"],
        "planned": line.day / standing.cycle_time,
        "hours": line.day * float(line.unit_seconds) / 3600,
        "bottleneck": figures["bottleneck"],
        "notes": [*filter(None, [figures["deadlock"]]), *figures["notes"]],
    }
