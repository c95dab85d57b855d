"""How far a balance is from the optimum, in words."""

from pipeline.line.units import with_unit
from pipeline.workbench.drafts.store import Optimum
from pipeline.workbench.panels.standing import Standing


def distance(standing: Standing, optimum: Optimum, with_pins: Optimum | None) -> str:
    """`with_pins` is the optimum under the pins that were set on the page, if there are any and it is known."""
    value, best, is_proven = standing.value, _named(standing, optimum.value), optimum.value <= optimum.bound
    if standing.faults:
        return f"The {'optimum' if is_proven else 'best line found'} has {best}."
    if value <= optimum.bound:
        return f"Optimal: no line {'is faster' if standing.question.stations else 'costs less'}."
    if is_proven:
        text = f"{_above(value, optimum.value)} above the optimum, which has {best}."
    elif value > optimum.value:
        text = f"{_above(value, optimum.value)} above the best line found, which has {best}; "
        text += f"at most {_above(value, optimum.bound)} above the optimum."
    else:
        text = f"The best found, and at most {_above(value, optimum.bound)} above the optimum."
    if with_pins and value <= with_pins.bound:
        text += " With these pins, none is better."
    return text


def _named(standing: Standing, value: float) -> str:
    line = standing.question.line
    if standing.question.stations:
        return f"a cycle time of {with_unit(f'{value:.6g}', line.time_unit)}"
    counts_stations = line.station_cost == 1 and not line.assistants.cost and not line.equipment
    if counts_stations and line.post_names:
        return f"{value:g} people" if value != 1 else "1 person"
    if counts_stations:
        return f"{value:g} {'workplace' if line.max_workplaces > 1 else 'station'}{'s' * (value != 1)}"
    return f"a cost of {value:,.10g}"


def _above(value: float, reference: float) -> str:
    if not reference:
        return f"{value:,.6g}"
    percent = 100 * (value - reference) / reference
    return f"{percent:.1f}%" if percent >= 0.1 else f"{percent:.1g}%"
