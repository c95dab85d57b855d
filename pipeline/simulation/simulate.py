"""`simulate`: what a line makes with one form of staffing."""

from pipeline.line import Balance, InputError, Layout, Line
from pipeline.simulation.engine.records import RULES
from pipeline.simulation.engine.replication import Simulator
from pipeline.simulation.engine.results import Simulation, replicate
from pipeline.simulation.staffing.cells import build_cell
from pipeline.simulation.staffing.crews import any_crew, lists_duties, require_head_count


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
) -> Simulation:
    """Simulate a line with one form of staffing.

    Args:
        line: The tasks and the shop floor.
        staffing: The form. By default it is the listed operators, or else one at each station.
        scenario: Take the workstations and the operators that `flex` gives this scenario.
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
    if scenario is None:
        cell = build_cell(line, layout, balance, time_limit, seed, max_workplaces)
    elif layout or balance:
        raise InputError("a scenario brings its own stations, so give no layout or balance with it")
    else:
        from pipeline.simulation.staffing.scenario_cell import scenario_cell  # slow to load

        cell = scenario_cell(line, scenario, time_limit, seed)
    simulator = Simulator(cell, horizon=horizon, warm_up=warm_up, walking=walking, dispatching=dispatching)
    form = staffing or ("listed" if lists_duties(cell.line) else "stations")
    crew = any_crew(simulator, form, operators, seed)
    require_head_count(cell, operators, {form: len(crew)})
    return replicate(simulator, form, crew, replications, seed, trace)
