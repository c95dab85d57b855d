"""`staff` and `simulate`: Zülch's two planning stages, and the simulation that tests their promise."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pipeline.line import Balance, InputError, Layout, Line
from pipeline.simulation.cell import Cell, Crew
from pipeline.simulation.records import RULES
from pipeline.simulation.replication import Simulator
from pipeline.simulation.results import Simulation, replicate
from pipeline.staffing import forms
from pipeline.staffing.best import best_crew
from pipeline.staffing.stations import build_cell

_MOST_OPERATORS = 10_000
# The defaults that `simulate` and `staff` share.
_REPLICATIONS = 20
_TIME_LIMIT = 60


@dataclass(frozen=True)
class Post:
    """What one operator serves, and their manual work for each unit."""

    name: str
    workplaces: tuple[str, ...]
    route: bool
    load: float
    utilisation: float


@dataclass(frozen=True)
class Form:
    """One way to staff the line: as planned, and as simulated."""

    operators: tuple[Post, ...]
    staff_utilisation: float
    staff_utilisation_range: float
    simulation: Simulation

    def to_dict(self) -> dict[str, Any]:
        operators = [vars(post) for post in self.operators]
        return vars(self) | {"operators": operators, "simulation": self.simulation.to_dict()}


@dataclass(frozen=True)
class Staffing:
    """Utilisations are shares of the cycle time. `weights` are the workplaces' folded positional weights."""

    name: str
    cycle_time: float
    stations: int
    workplaces: int
    station_utilisation: float
    manual_work: float
    operators: int
    staff_utilisation: float
    weights: dict[str, float]
    forms: dict[str, Form]
    ruled_out: dict[str, str]  # by the people's qualifications or own times, with the reason
    balance: Balance
    time_unit: str | None
    _cell: Cell = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that `linelab staff --json` prints."""
        values = {key: value for key, value in vars(self).items() if key not in ("balance", "_cell")}
        values["forms"] = {name: form.to_dict() for name, form in self.forms.items()}
        return values | {"assignments": [assignment.to_dict() for assignment in self.balance.assignments]}


def simulate(
    line: Line,
    staffing: str | None = None,
    *,
    layout: Layout | None = None,
    balance: Balance | None = None,
    scenario: str | None = None,
    operators: int | None = None,
    walking: bool = True,
    dispatching: str = RULES[0],
    replications: int = _REPLICATIONS,
    horizon: float | None = None,
    warm_up: float | None = None,
    time_limit: float = _TIME_LIMIT,
    seed: int = 0,
    trace: bool = False,
) -> Simulation:
    """Simulate the line with one form of staffing: by default the listed operators, or else one at each station.

    The stations are those of `balance`, or the line's fixed ones, or those of a solve for `layout` within
    `time_limit`. `trace` keeps the start of the first replication for a report's Gantt chart. `scenario` takes
    the workstations and the operators that `flex` gives that scenario.
    """
    if scenario is None:
        cell = build_cell(line, layout, balance, time_limit, seed)
    elif layout or balance:
        raise InputError("a scenario brings its own stations, so give no layout or balance with it")
    else:
        from pipeline.staffing.scenario_cell import scenario_cell  # slow to load

        cell = scenario_cell(line, scenario, time_limit, seed)
    simulator = Simulator(cell, horizon=horizon, warm_up=warm_up, walking=walking, dispatching=dispatching)
    form = staffing or ("listed" if _lists_duties(cell.line) else "stations")
    crew = any_crew(simulator, form, operators, seed)
    _require_head_count(cell, operators, {form: len(crew)})
    return replicate(simulator, form, crew, replications, seed, trace)


def staff(
    line: Line,
    staffing: str | Sequence[str] = (),
    *,
    layout: Layout | None = None,
    balance: Balance | None = None,
    operators: int | None = None,
    walking: bool = True,
    dispatching: str = RULES[0],
    replications: int = _REPLICATIONS,
    horizon: float | None = None,
    warm_up: float | None = None,
    time_limit: float = _TIME_LIMIT,
    seed: int = 0,
    trace: bool = False,
) -> Staffing:
    """Count workplaces and operators, and assign and simulate the forms named: by default all that apply."""
    cell = build_cell(line, layout, balance, time_limit, seed)
    simulator = Simulator(cell, horizon=horizon, warm_up=warm_up, walking=walking, dispatching=dispatching)
    named = [staffing] if isinstance(staffing, str) else list(staffing)
    if not named and line.crew:
        named = ["stations"]
    elif not named:
        named = list(forms.PAPER_FORMS)
        if _lists_duties(line):
            named.append("listed")
        named.append("best")
    compared = _compare(simulator, dict.fromkeys(named), operators, replications, seed, trace)
    _require_head_count(cell, operators, {name: len(form.operators) for name, form in compared.forms.items()})
    return compared


def with_other_forms(simulation: Simulation, operators: int | None, seed: int) -> Staffing:
    """The simulated form beside the paper's four, under the same conditions."""
    simulator = Simulator(
        simulation._cell,
        horizon=simulation.horizon,
        warm_up=simulation.warm_up,
        walking=simulation.walking,
        dispatching=simulation.dispatching,
    )
    crews = dict.fromkeys(forms.PAPER_FORMS) | {simulation.staffing: simulation._crew}
    return _compare(simulator, crews, operators, simulation.replications, seed, trace=True)


def _compare(
    simulator: Simulator,
    crews: dict[str, Crew | None],
    operators: int | None,
    replications: int,
    seed: int,
    trace: bool,
) -> Staffing:
    cell, planned, ruled_out = simulator.cell, {}, {}
    for form, known in crews.items():
        try:
            crew = known or any_crew(simulator, form, operators, seed)
        except forms.Unstaffable as reason:
            ruled_out[form] = str(reason)
        else:
            planned[form] = _form(cell, crew, replicate(simulator, form, crew, replications, seed, trace))
    if not planned:
        raise InputError("\n".join(ruled_out.values()))
    fewest, work = forms.fewest_operators(cell), forms.manual_work(cell)
    return Staffing(
        name=cell.line.name,
        cycle_time=float(cell.cycle_time),
        stations=cell.balance.stations,
        workplaces=len(cell.workplaces),
        station_utilisation=cell.utilisation,
        manual_work=float(work),
        operators=fewest,
        staff_utilisation=float(work / (max(1, fewest) * cell.cycle_time)),
        weights={w.name: float(weight) for w, weight in zip(cell.workplaces, forms.folded_weights(cell), strict=True)},
        forms=planned,
        ruled_out=ruled_out,
        balance=cell.balance,
        time_unit=cell.line.time_unit,
        _cell=cell,
    )


def _require_head_count(cell: Cell, operators: int | None, counts: Mapping[str, int]) -> None:
    """Refuse a head count that none of the forms can take, and name the forms that have another."""
    others = {form: count for form, count in counts.items() if count != operators}
    if operators is None or not others:
        return
    found = ", ".join(f"{form} staffing has {count}" for form, count in others.items())
    if cell.line.crew:
        raise InputError(f"--operators {operators}: the operators differ, so the balance says who works; leave it out")
    if others == counts and set(counts) <= set(forms.FIXED_FORMS):
        free = ", ".join(form for form in forms.FORMS if form not in forms.FIXED_FORMS)
        raise InputError(
            f"--operators {operators}: {found} on this line; leave it out, or choose --staffing from {free}"
        )
    logging.getLogger("linelab").warning("note: --operators %d is not met by every form: %s", operators, found)


def _lists_duties(line: Line) -> bool:
    """The `stations` of operators who differ only say where a balance may put them."""
    return not line.crew and any(person.stations for person in line.operators)


def any_crew(simulator: Simulator, form: str, operators: int | None, seed: int) -> Crew:
    if operators is not None and not (isinstance(operators, int) and 1 <= operators <= _MOST_OPERATORS):
        raise InputError(f"the number of operators must be from 1 to {_MOST_OPERATORS:,}, not {operators}")
    if form == "best" and not simulator.cell.line.crew:
        return best_crew(simulator, operators, seed)
    return forms.crew_for(simulator.cell, form, operators)


def _form(cell: Cell, crew: Crew, simulation: Simulation) -> Form:
    posts = tuple(
        Post(
            duty.name,
            tuple(cell.workplaces[k].name for k in duty.workplaces),
            bool(duty.route),
            float(load),
            float(load / cell.cycle_time),
        )
        for duty, load in zip(crew, forms.loads(cell, crew), strict=True)
    )
    return Form(posts, *forms.planned_utilisation(cell, crew), simulation)
