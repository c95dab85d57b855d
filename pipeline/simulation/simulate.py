"""`simulate`: what a line makes with one form of staffing."""

from pipeline.line import Balance, InputError, Layout, Line, NoBalance
from pipeline.simulation.engine.records import RULES
from pipeline.simulation.engine.results import Conditions, Simulation
from pipeline.simulation.staffing.cells import build_cell
from pipeline.simulation.staffing.crews import ROUNDS, any_crew, lists_duties, require_head_count, require_options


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
    replications: int = 20,
    horizon: float | None = None,
    warm_up: float | None = None,
    time_limit: float = 60,
    seed: int = 0,
    trace: bool = False,
    max_workplaces: int | None = None,
    cell: bool = False,
    crossing: bool = True,
) -> Simulation:
    """Simulate a line with one form of staffing.

    Args:
        line: The tasks and the shop floor.
        staffing: The form. By default it is the listed operators, or else one at each station.
        scenario: Take the workstations and the operators that `flex` gives this scenario. Rounds take only its demand.
        layout: The layout to balance for. Without it, the stations are balanced in line and then folded to a U.
        balance: The stations. By default they are the line's fixed ones, or else those of a solve.
        operators: The head count, for the forms that leave it open.
        walking: Whether walks take time.
        dispatching: Where a free operator goes: `longest-waiting`, `downstream`, `upstream` or `nearest`.
        replications: The number of independent runs.
        horizon: The time measured in each run, by default a day or more.
        warm_up: The time before that, by default until the line is steady.
        time_limit: The most seconds for balancing, and again for rounds.
        seed: The seed of the random choices.
        trace: Keep the start of the first replication, for a Gantt chart.
        max_workplaces: The most at one station. With 1, an overloaded station stays as it is.
        cell: Give each task a workplace of its own, in their order, folded into a U. The form is then `rounds`.
        crossing: Whether rounds may cross.
    """
    form = staffing or (ROUNDS if cell else None)
    require_options([form or ""], operators, crossing)
    conditions = Conditions(horizon, warm_up, walking, dispatching, replications, seed, trace)
    if scenario is not None and (form == ROUNDS or cell):
        from pipeline.simulation.rounds.demands import at_demand

        line, scenario = at_demand(line, line.scenario_named(scenario)), None
    if scenario is None:
        built = build_cell(line, layout, balance, time_limit, seed, max_workplaces, one_task_each=cell)
    elif layout or balance:
        raise InputError("a scenario brings its own stations, so give no layout or balance with it")
    else:
        from pipeline.simulation.staffing.scenario_cell import scenario_cell  # slow to load

        built = scenario_cell(line, scenario, time_limit, seed)
    form = form or ("listed" if lists_duties(built.line) else "stations")
    if form == ROUNDS:
        from pipeline.simulation.rounds.demands import Wishes, rounds_of  # slow to load

        rounds = rounds_of(built, operators, Wishes(walking, crossing, time_limit, seed))
        if rounds._cell is None:
            raise NoBalance(f"rounds: {rounds.status}: {rounds.note}")
        built, crew = rounds._cell, rounds._crew
    else:
        crew = any_crew(conditions.simulator(built), form, operators, seed)
    require_head_count(built, operators, {form: len(crew)})
    return conditions.run(built, form, crew)
