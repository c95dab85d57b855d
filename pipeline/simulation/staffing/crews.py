"""The crew for any form of staffing, and whether it has the head count that was asked for."""

import logging
from collections.abc import Collection, Mapping

from pipeline.line import InputError, Line
from pipeline.simulation.engine.cell import Cell, Crew
from pipeline.simulation.engine.replication import Simulator
from pipeline.simulation.staffing import forms
from pipeline.simulation.staffing.best import best_crew

ROUNDS = "rounds"
_MOST_OPERATORS = 10_000


def require_options(named: Collection[str], operators: int | None, crossing: bool) -> None:
    if operators is not None and not (isinstance(operators, int) and 1 <= operators <= _MOST_OPERATORS):
        raise InputError(f"the number of operators must be from 1 to {_MOST_OPERATORS:,}, not {operators}")
    if not crossing and ROUNDS not in named:
        raise InputError("--no-crossing is for --staffing rounds")


def require_head_count(cell: Cell, operators: int | None, counts: Mapping[str, int]) -> None:
    """Refuse a head count that none of the forms can take, and name the forms that have another."""
    others = {form: count for form, count in counts.items() if count != operators}
    if operators is None or not others:
        return
    found = ", ".join(f"{form} staffing has {count}" for form, count in others.items())
    if cell.line.crew:
        raise InputError(f"--operators {operators}: the operators differ, so the balance says who works; leave it out")
    if cell.line.is_timed:
        raise InputError(f"--operators {operators}: the balance says who works at each station; leave it out")
    if others == counts and set(counts) <= set(forms.FIXED_FORMS):
        free = ", ".join(form for form in forms.FORMS if form not in forms.FIXED_FORMS)
        raise InputError(
            f"--operators {operators}: {found} on this line; leave it out, or choose --staffing from {free}"
        )
    logging.getLogger("linelab").warning("note: --operators %d is not met by every form: %s", operators, found)


def lists_duties(line: Line) -> bool:
    """The `stations` of operators who differ only say where a balance may put them."""
    return not (line.crew or line.is_timed) and any(person.stations for person in line.operators)


def any_crew(simulator: Simulator, form: str, operators: int | None, seed: int) -> Crew:
    if form == "best" and not (simulator.cell.line.crew or simulator.cell.line.is_timed):
        return best_crew(simulator, operators, seed)
    return forms.crew_for(simulator.cell, form, operators)
