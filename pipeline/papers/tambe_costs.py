"""Tambe's chapter 5: the 40 tasks of Table 19 on drawn graphs, and what a unit then costs."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from pipeline import printed
from pipeline.flexible.scenarios import simple_bound
from pipeline.line import Economics
from pipeline.line.workload import work_by_model
from pipeline.papers.figures import against_printed
from pipeline.papers.finished import FinishedStudy
from pipeline.papers.items import PAPERS_ERROR, Cell, Conclusion, Item, Ours, Part, compare, drawn, explained
from pipeline.report.machinery.page import Chart
from pipeline.sequencing.unit_cost import Setting, priced, setting_of

_LINES = ["generator=papers", "generator.paper=tambe"]
STUDIES = {"tambe": ["study=mixed-model", "command=solve", "layouts=[straight]", "time_limit=1", *_LINES]}
TOLERANCE = "The thesis rounds or cuts off, so numbers must lie within one last digit. Text must be equal."

_compare = partial(compare, "tambe", truncates=True)
_Item = partial(Item, tolerance=TOLERANCE)
_REPEATED = f"{PAPERS_ERROR}: the block for a factor of 1.1 repeats that for 1.05."
_AS_TABLE_22 = "Table 22 has these values, and says what they assume."
_BALANCED_AT = 1.05
_DEARER = 2  # times the overhead, in Figures 13 and 14


def items(study: FinishedStudy) -> list[Item]:
    example = printed.line("tambe")
    assert example.economics and example.working_time
    rates = example.economics
    dearer = replace(rates, overhead=_DEARER * rates.overhead)
    runs, dear_runs = (_priced_runs(study, own) for own in (rates, dearer))
    model = _priced_as_printed(rates, example.working_time)
    own = _compare("Table 22", _by_setting(runs), name="Table 22, on drawn graphs")
    inputs = ("Stations", "Incomplete %", "Idle time")
    recomputed = _compare("Table 22", model, name="Table 22, from its own stations and idle times")
    recomputed = recomputed._replace(cells=[cell for cell in recomputed.cells if cell.column not in inputs])
    recomputed = explained(recomputed, _REPEATED, rows=[row for row in model if row.startswith("1.1:")])
    dear = [Cell(r, c, None, ours) for r, row in _by_setting(dear_runs).items() for c, ours in row.items()]
    note = f"The first table tests the model of costs, which the thesis does not write out. {_basis(study)}"
    table_21, figure_8 = _table_21(runs, study)
    return [
        _table_20(runs, study),
        table_21,
        _Item("Table 22", "Unit cost and profit", [recomputed, own], note),
        figure_8,
        *_figures(runs, dear_runs, own.cells, recomputed.cells, dear),
    ]


def _basis(study: FinishedStudy) -> str:
    heuristic = study.tables["results"].query(f"solver == 'paper' and flexibility_factor == {_BALANCED_AT}")
    return (
        "The graph is lost, so Table 19's times stand on five drawn graphs, with flexibility ratios from 0.25 to 0.65. "
        "The thesis has the same stations at every factor, so the heuristic balances each line once, at the "
        f"{_BALANCED_AT} of Table 20. It does not look whether all products fit; in {heuristic['cost'].isna().sum()} "
        f"of {len(heuristic)} cases they do not, and the means leave those out. The exact method balances anew at each "
        "factor, for the fewest stations and not for the least cost of a unit."
    )


def _columns(setting: Setting) -> dict[str, float]:
    shown = {"Stations": setting.stations, "Incomplete %": 100 * setting.incomplete, "Idle time": setting.idle_time}
    named = ("Output", "Operating", "Completion", "Lost production", "Overhead", "Cost", "Profit")
    return shown | {name: getattr(setting, name.lower().replace(" ", "_")) for name in named}


def _priced_as_printed(rates: Economics, working_time: float) -> dict[str, dict[str, float]]:
    rows = {}
    for name, row in printed.table("tambe", "Table 22").rows.items():
        factor, cycle_time = map(float, name.split(": "))
        balance = row["Stations"], float(row["Incomplete %"]) / 100, row["Idle time"]
        rows[name] = _columns(priced(rates, working_time, cycle_time, factor, *balance))
    return rows


def _priced_runs(study: FinishedStudy, rates: Economics) -> pd.DataFrame:
    """The solves that have a balance, with the columns of Table 22."""
    solves = study.tables["results"]
    once = solves[solves["flexibility_factor"] == _BALANCED_AT].set_index(["solver", "graph", "cycle_time"])
    theirs = solves.join(once[["key", "cost"]], on=once.index.names, lsuffix="_own")[solves.columns]
    solves = theirs.where(solves["solver"] == "paper", solves).dropna(subset="cost")
    settings = [setting_of(study.lines[run.instance], study.balance(run.key), rates) for run in solves.itertuples()]
    return solves.join(pd.DataFrame(map(_columns, settings), index=solves.index))


def _by_solver(runs: pd.DataFrame, column: str) -> Ours:
    return drawn(runs.loc[runs["solver"] == "paper", column], runs.loc[runs["solver"] == "auto", column])


def _by_setting(runs: pd.DataFrame) -> dict[str, dict[str, Ours]]:
    columns = printed.table("tambe", "Table 22").columns
    return {
        f"{factor:g}: {cycle_time:g}": {column: _by_solver(own, column) for column in columns}
        for (factor, cycle_time), own in runs.groupby(["flexibility_factor", "cycle_time"])
    }


def _table_20(runs: pd.DataFrame, study: FinishedStudy) -> Item:
    runs = runs[(runs["cycle_time"] == 30) & (runs["flexibility_factor"] == _BALANCED_AT)]
    rows = []
    for run in runs.itertuples():
        loads = work_by_model(study.lines[run.instance], study.balance(run.key)).values()
        for station, times in enumerate(zip(*loads, strict=True), start=1):
            rows.append([run.solver, str(station), float(sum(times)), float(30 * len(times) - sum(times))])
    table = pd.DataFrame(rows, columns=["solver", "station", "Time of the three products", "Idle time"])
    stations = dict.fromkeys([*printed.table("tambe", "Table 20").columns[:-1], *table["station"]])
    ours = {name: {k: _by_solver(table[table["station"] == k], name) for k in stations} for name in table.columns[2:]}
    ours["Idle time"]["Total"] = _by_solver(runs, "Idle time")
    count, quoted = _by_solver(runs, "Stations"), len(printed.table("tambe", "Table 20").columns) - 1
    low, high = count.span or (count.value, count.value)
    taken = " to ".join(dict.fromkeys(f"{end:g}" for end in (low, high)))
    evidence = f"On our graphs it takes {taken}, and the exact method {count.exact:g} on average."
    conclusion = Conclusion(f"The heuristic takes {quoted} stations", low <= quoted <= high, evidence)
    return _Item(
        "Table 20", "The balance at a cycle time of 30", [_compare("Table 20", ours)], _basis(study), (), [conclusion]
    )


def _table_21(runs: pd.DataFrame, study: FinishedStudy) -> list[Item]:
    """Table 21, and Figure 8, which draws it."""
    runs = runs[runs["flexibility_factor"] == 1]
    minimum = runs["instance"].map(lambda name: simple_bound(study.lines[name]))
    idle = 100 * runs["Idle time"] / (3 * runs["cycle_time"] * runs["Stations"])
    runs = runs.assign(
        **{"Minimum": minimum, "Idle %": idle, "Above the minimum %": 100 * (runs["Stations"] / minimum - 1)}
    )
    shares = ("Idle %", "Above the minimum %")
    ours: dict[str, dict[str, Any]] = {
        f"{cycle_time:g}": {"Minimum": own["Minimum"].max()} | {c: _by_solver(own, c) for c in ("Stations", *shares)}
        for cycle_time, own in runs.groupby("cycle_time")
    }
    by_graph = runs.groupby(["solver", "graph"], as_index=False)[list(shares)].mean()
    ours["Mean"] = {column: _by_solver(by_graph, column) for column in shares}
    part, above = _compare("Table 21", ours), ours["Mean"]["Above the minimum %"]
    quoted = float(printed.table("tambe", "Table 21").rows["Mean"]["Above the minimum %"])
    evidence = f"{above.value:.1f}% here, and the exact method {above.exact:.1f}%. We allow 5 points."
    near = Conclusion(
        f"The heuristic is about {quoted:.0f}% above the minimum", abs(above.value - quoted) <= 5, evidence
    )
    idlest = runs[runs["solver"] == "paper"].groupby("cycle_time")["Idle %"].mean()
    evidence = f"The least idle time is at {idlest.idxmin():g}, with {idlest.min():.1f}%."
    best = Conclusion("A cycle time of 40 balances best", idlest.idxmin() == 40, evidence)
    panels = {
        name: {c.row: c for c in part.cells if c.column == name and c.row != "Mean"} for name in ("Stations", "Minimum")
    }
    chart = Chart("figure_8", "Stations and their minimum", against_printed(panels, "Cycle time", "Stations"))
    drawn_cells = Part("Figure 8", part.by, [cell for panel in panels.values() for cell in panel.values()])
    return [
        _Item("Table 21", "Stations by cycle time", [part], _basis(study), (), [near]),
        _Item("Figure 8", "Stations against their minimum", [drawn_cells], "", [chart], [best], shows_parts=False),
    ]


def _figures(
    runs: pd.DataFrame, dear_runs: pd.DataFrame, own: list[Cell], model: list[Cell], dear: list[Cell]
) -> list[Item]:
    """Figures 9 to 14. Their pictures are missing from our copy, so the printed values are those of Table 22."""

    def means(table: pd.DataFrame, column: str) -> pd.DataFrame:
        """The heuristic's means, with a row for each factor and a column for each cycle time."""
        return table[table["solver"] == "paper"].pivot_table(column, "flexibility_factor", "cycle_time")

    idle, incomplete = means(runs, "Idle time").mean(axis=1), means(runs, "Incomplete %").mean(axis=1)
    cost, dear_cost = means(runs, "Cost")[20], means(dear_runs, "Cost")
    factor, cycle_time = means(dear_runs, "Profit").stack().idxmax()
    conclusions = {
        9: Conclusion(
            "The factor hardly changes the idle time",
            idle.min() >= 0.8 * idle.max(),
            f"{_course(idle)} That follows from keeping the balance.",
        ),
        10: Conclusion(
            "A factor of 1.05 leaves less work incomplete", incomplete[1.05] < incomplete[1], _course(incomplete)
        ),
        12: Conclusion("At a cycle time of 20, a factor of 1.05 costs less", cost[1.05] < cost[1], _course(cost)),
        13: Conclusion(
            "With more overhead, the slowest line costs more than the fastest",
            dear_cost.iloc[-1, -1] > dear_cost.iloc[0, 0],
            f"{dear_cost.iloc[-1, -1]:.2f} against {dear_cost.iloc[0, 0]:.2f}.",
        ),
        14: Conclusion(
            "A cycle time of 20 and a factor of 1.05 then earn most",
            (factor, cycle_time) == (1.05, 20),
            f"Here it is {cycle_time:g} and {factor:g}.",
        ),
    }
    more = f"The thesis does not say how far the overhead rises. Here it is {_DEARER} times that of Table 22."
    figures: dict[int, tuple[str, str, list[Cell], str]] = {
        9: ("Idle time", "Idle time", own, _AS_TABLE_22),
        10: ("Incomplete tasks", "Incomplete %", own, _AS_TABLE_22),
        11: ("Output", "Output", model, "The output depends on no graph. The printed values are those of Table 22."),
        12: ("Unit cost", "Cost", own, _AS_TABLE_22),
        13: ("Unit cost with more overhead", "Cost", dear, more),
        14: ("Profit with more overhead", "Profit", dear, more),
    }
    found = []
    for number, (title, column, cells, note) in figures.items():
        part = Part(f"Figure {number}", "", [cell for cell in cells if cell.column == column])
        panels: dict[str, dict[str, Cell]] = {}
        for cell in part.cells:
            factor, cycle_time = cell.row.split(": ")
            panels.setdefault(f"Cycle time {cycle_time}", {})[factor] = cell
        chart = Chart(f"figure_{number}", title, against_printed(panels, "Flexibility factor", column))
        claims = [conclusions[number]] if number in conclusions else []
        found.append(_Item(part.name, title, [part], note, [chart], claims, shows_parts=False))
    return found


def _course(by_factor: pd.Series) -> str:
    return "By factor: " + ", ".join(f"{value:.3g} at {factor:g}" for factor, value in by_factor.items()) + "."
