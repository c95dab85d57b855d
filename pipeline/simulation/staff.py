"""`staff`: Zülch's two planning stages, and the simulation that tests their promise."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from pipeline.line import Balance, InputError, Layout, Line
from pipeline.simulation.engine.cell import Cell, Crew
from pipeline.simulation.engine.records import RULES
from pipeline.simulation.engine.results import Conditions, Simulation
from pipeline.simulation.staffing import forms
from pipeline.simulation.staffing.cells import build_cell
from pipeline.simulation.staffing.crews import ROUNDS, any_crew, lists_duties, require_head_count, require_options

if TYPE_CHECKING:
    from pipeline.simulation.rounds.demands import HeadCount, Wishes
    from pipeline.simulation.rounds.planning import Rounds


@dataclass(frozen=True)
class OperatorLoad:
    """What one operator serves, and their manual work for each unit. A round's workplaces are in its order."""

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
class ScenarioRounds:
    """The rounds for one demand, and their simulation if there are any."""

    name: str
    demand: float
    rounds: "Rounds"
    simulation: Simulation | None

    def to_dict(self) -> dict[str, Any]:
        simulation = self.simulation and self.simulation.to_dict()
        return {"name": self.name, "demand": self.demand, **self.rounds.to_dict(), "simulation": simulation}


@dataclass(frozen=True)
class Staffing:
    """Utilisations are shares of the cycle time. `weights` are the workplaces' folded positional weights.

    `rounds`, `scenarios` and `head_counts` come with the form `rounds`.
    """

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
    rounds: "Rounds | None" = None
    scenarios: tuple[ScenarioRounds, ...] = ()
    head_counts: "tuple[HeadCount, ...]" = ()

    def rounds_by_demand(self) -> list[tuple[str, "Rounds", Simulation | None]]:
        """Each scenario's name, rounds and simulation. The line's own cycle time comes first, if no scenario has it."""
        cases = [(own.name, own.rounds, own.simulation) for own in self.scenarios]
        if self.rounds and not any(rounds is self.rounds for _, rounds, _ in cases):
            cases.insert(0, ("", self.rounds, self.forms[ROUNDS].simulation if ROUNDS in self.forms else None))
        return cases

    def to_dict(self) -> dict[str, Any]:
        """The object that `linelab staff --json` prints."""
        values = {key: value for key, value in vars(self).items() if key not in ("balance", "_cell")}
        values["forms"] = {name: form.to_dict() for name, form in self.forms.items()}
        values["rounds"] = self.rounds and self.rounds.to_dict()
        values["scenarios"] = [scenario.to_dict() for scenario in self.scenarios]
        values["head_counts"] = list(map(vars, self.head_counts))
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
    cell: bool = False,
    crossing: bool = True,
) -> Staffing:
    """Count a line's workplaces and operators, and assign and simulate several forms of staffing.

    Args:
        line: The tasks and the shop floor.
        staffing: One form or several, by default all that apply.
        layout: The layout to balance for. Without it, the stations are balanced in line and then folded to a U.
        balance: The stations. By default they are the line's fixed ones, or else those of a solve.
        operators: The head count, for the forms that leave it open. Rounds then find their shortest cycle time.
        walking: Whether walks take time.
        dispatching: Where a free operator goes: `longest-waiting`, `downstream`, `upstream` or `nearest`.
        replications: The number of independent runs.
        horizon: The time measured in each run, by default a day or more.
        warm_up: The time before that, by default until the line is steady.
        time_limit: The most seconds for balancing, and again for the rounds of each demand.
        seed: The seed of the random choices.
        trace: Keep the start of the first replication, for a Gantt chart.
        max_workplaces: The most at one station. With 1, an overloaded station stays as it is.
        cell: Give each task a workplace of its own, in their order, folded into a U. The form is then `rounds`.
        crossing: Whether rounds may cross.
    """
    named = list(dict.fromkeys([staffing] if isinstance(staffing, str) else staffing)) or _usual_forms(line, cell)
    require_options(named, operators, crossing)
    conditions = Conditions(horizon, warm_up, walking, dispatching, replications, seed, trace)
    has_scenarios = ROUNDS in named and bool(line.scenarios) and operators is None
    if ROUNDS in named:
        from pipeline.simulation.rounds import demands  # slow to load

        line = demands.at_the_highest_demand(line) if line.scenarios and line.takt is None else line
    built = build_cell(line, layout, balance, time_limit, seed, max_workplaces, one_task_each=cell)
    if ROUNDS not in named:
        compared = _compare(built, dict.fromkeys(named), operators, conditions)
    else:
        wishes = demands.Wishes(walking, crossing, time_limit, seed)
        compared = _with_rounds(built, named, operators, conditions, wishes, has_scenarios)
    require_head_count(built, operators, {name: len(form.operators) for name, form in compared.forms.items()})
    return compared


def _usual_forms(line: Line, cell: bool) -> list[str]:
    if cell or line.crew or line.is_timed:
        return [ROUNDS if cell else "stations"]
    return [*forms.PAPER_FORMS, *["listed"] * lists_duties(line), "best"]


def _with_rounds(
    cell: Cell, named: list[str], operators: int | None, conditions: Conditions, wishes: "Wishes", has_scenarios: bool
) -> Staffing:
    from pipeline.simulation.rounds import demands

    def simulated(rounds: "Rounds", trace: bool) -> Simulation | None:
        return conditions._replace(trace=trace).run(rounds._cell, ROUNDS, rounds._crew) if rounds._cell else None

    rounds, scenarios = demands.rounds_of(cell, operators, wishes), []
    simulation = simulated(rounds, conditions.trace)
    for scenario in cell.line.scenarios if has_scenarios else ():
        line = demands.at_demand(cell.line, scenario)
        own = rounds if line == cell.line else demands.rounds_of(cell.at(line), None, wishes)
        run = simulation if own is rounds else simulated(own, trace=False)
        scenarios.append(ScenarioRounds(scenario.name, scenario.demand, own, run))
    others = dict.fromkeys(name for name in named if name != ROUNDS)
    compared = _compare(cell if others else rounds._cell or cell.as_it_stands(), others, operators, conditions)
    if simulation:
        compared.forms[ROUNDS] = _form(simulation._cell, rounds._crew, simulation)
    is_one_product = len({scenario.model for scenario in cell.line.scenarios}) == 1
    known = [scenario.rounds for scenario in scenarios]
    counts = demands.head_counts(cell, known, wishes) if known and is_one_product else ()
    return replace(compared, rounds=rounds, scenarios=tuple(scenarios), head_counts=counts)


def with_other_forms(simulation: Simulation, operators: int | None, seed: int) -> Staffing:
    """The simulated form beside the paper's four, under the same conditions."""
    run = simulation
    conditions = Conditions(run.horizon, run.warm_up, run.walking, run.dispatching, run.replications, seed, trace=True)
    crews = dict.fromkeys(forms.PAPER_FORMS) | {simulation.staffing: simulation._crew}
    return _compare(simulation._cell, crews, operators, conditions)


def _compare(cell: Cell, crews: dict[str, Crew | None], operators: int | None, conditions: Conditions) -> Staffing:
    planned, ruled_out = {}, {}
    for form, known in crews.items():
        try:
            crew = known or any_crew(conditions.simulator(cell), form, operators, conditions.seed)
        except forms.Unstaffable as reason:
            ruled_out[form] = str(reason)
        else:
            planned[form] = _form(cell, crew, conditions.run(cell, form, crew))
    if crews and not planned:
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
