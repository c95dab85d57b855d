"""Simulating a layout just as it is shown."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from pipeline.line import Balance, Floor, Line
from pipeline.line.adjusting import with_variation
from pipeline.line.workload import crossing
from pipeline.workbench.jobs import works
from pipeline.workbench.jobs.process import Work
from pipeline.workbench.panels.standing import Standing
from pipeline.workbench.wording import for_the_page


@dataclass(frozen=True)
class Try:
    question: str
    balance: Balance
    cv: float | None

    def is_of(self, standing: Standing) -> bool:
        return self.question == standing.question.key and self.balance == standing.balance


def simulated_line(standing: Standing, cv: float | None) -> Line:
    """The line at a cycle time that every station fits, as `simulate` would give an overloaded one more workplaces."""
    line = replace(standing.question.line, cycle_time=max(standing.cycle_time, standing.longest))
    return with_variation(replace(line, on_time=None), None, cv, None)


def simulation_work(standing: Standing, cv: float | None) -> Work:
    return partial(works.simulate, simulated_line(standing, cv), standing.shape, standing.balance)


def simulation_view(standing: Standing, cv: float | None, figures: dict[str, Any]) -> dict[str, Any]:
    line = simulated_line(standing, cv)
    return {
        "cv": cv,
        "output": figures["output_per_day"],
        "planned": line.day / standing.cycle_time,
        "hours": line.day * float(line.unit_seconds) / 3600,
        "bottleneck": figures["bottleneck"],
        "notes": [for_the_page(note) for note in (figures["deadlock"], *figures["notes"]) if note],
        "assumptions": _assumptions(line, figures["replications"]),
    }


def _assumptions(line: Line, replications: int) -> list[str]:
    spread, breaks = line.variability, line.breakdowns or any(own.breakdowns for own in line.stations.values())
    buffers = sorted({line.buffer, *(own.buffer for own in line.stations.values() if own.buffer is not None)})
    varying = f"{line.distribution} task times" + (f" that vary by {100 * spread.cv:g}%" if spread.cv else "")
    varying += ", with the tasks' own sd" * line.has_sd
    walks = (
        "walks on the file's floor plan"
        if line.floor != Floor()
        else f"walks at {Floor.speed} m a second, over an aisle of {Floor.aisle} m"
    )
    return [
        *(["times in seconds, as the file names no unit"] if line.time_unit is None else []),
        varying,
        "each person keeps their post and their order of work" if line.post_names else "one operator at each workplace",
        f"{' or '.join(map(str, buffers))} buffer place{'s' * (buffers != [1])} between stations",
        f"{across:g} for the way across the U and back" if (across := crossing(line).time) else walks,
        "the file's breakdowns" if breaks else "no breakdowns",
        "no pacing, and parts always at hand",
        f"{replications} runs",
    ]
