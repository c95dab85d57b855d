"""`staff`: Zülch's two planning stages, and the simulation that tests their promise."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from pipeline.line import Balance, InputError, Layout, Line
from pipeline.simulation.engine.cell import Cell, Crew
from pipeline.simulation.engine.records import RULES
from pipeline.simulation.engine.replication import Simulator
from pipeline.simulation.engine.results import Simulation, replicate
from pipeline.simulation.staffing import forms
from pipeline.simulation.staffing.cells import build_cell
from pipeline.simulation.staffing.crews import any_crew, lists_duties, require_head_count


@dataclass(frozen=True)
class OperatorLoad:
    """What one operator serves, and their manual work for each unit."""

    name: str
    workplaces: tuple[str, ...]
    route: bool
    load: float
    utilisation: float


@dataclass(frozen=True)
class Form:
    """One way to staff the line: as planned, and as simulated."""

    operators: tuple[OperatorLoad, ...]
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


def staff(
    line: Line,
    staffing: str | Sequence[str] = (),
    *,
    layout: Layout | None = None,
    balance: Balance | None = None,
    operators: int | None = None,
    walking: bool = True,
    dispatching: str = RULES[0],
    replications: int = 20,
    horizon: float | None = None,
    warm_up: float | None = None,
    time_limit: float = 60,
    seed: int = 0,
    trace: bool = False,
    max_workplaces: int | None = None,
) -> Staffing:
    """Count a line's workplaces and operators, and assign and simulate several forms of staffing.

    Args:
        line: The tasks and the shop floor.
        staffing: One form or several, by default all that apply.
        layout: The layout to balance for. Without it, the stations are balanced in line and then folded to a U.
        balance: The stations. By default they are the line's fixed ones, or else those of a solve.
        operators: The head count, for the forms that leave it open.
        walking: Whether walks take time.
        dispatching: Where a free operator goes: `longest-waiting`, `downstream`, `upstream` or `nearest`.
        replications: The number of independent runs.
        horizon: The time measured in each run, by default a day or more.
        warm_up: The time before that, by default until the line is steady.
        time_limit: The most seconds for balancing.
        seed: The seed of the random choices.
        trace: Keep the start of the first replication, for a Gantt chart.
        max_workplaces: The most at one station. With 1, an overloaded station stays as it is.
    """
    cell = build_cell(line, layout, balance, time_limit, seed, max_workplaces)
    simulator = Simulator(cell, horizon=horizon, warm_up=warm_up, walking=walking, dispatching=dispatching)
    named = [staffing] if isinstance(staffing, str) else list(staffing)
    if not named and line.crew:
        named = ["stations"]
    elif not named:
        named = list(forms.PAPER_FORMS)
        if lists_duties(line):
            named.append("listed")
        named.append("best")
    compared = _compare(simulator, dict.fromkeys(named), operators, replications, seed, trace)
    require_head_count(cell, operators, {name: len(form.operators) for name, form in compared.forms.items()})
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


def _form(cell: Cell, crew: Crew, simulation: Simulation) -> Form:
    posts = tuple(
        OperatorLoad(
            duty.name,
            tuple(cell.workplaces[k].name for k in duty.workplaces),
            bool(duty.route),
            float(load),
            float(load / cell.cycle_time),
        )
        for duty, load in zip(crew, forms.loads(cell, crew), strict=True)
    )
    return Form(posts, *forms.planned_utilisation(cell, crew), simulation)
