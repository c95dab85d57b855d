"""Simaria, Sá and Vilarinho: the example, the ten test problems and the plant's line, by the ants and exactly."""

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import pandas as pd

from pipeline import printed
from pipeline.flexible.design import flex
from pipeline.flexible.scenarios import cycle_time
from pipeline.line import Line
from pipeline.papers.finished import FinishedStudy
from pipeline.papers.items import Conclusion, Item, Ours, compare, drawn
from pipeline.report.lines.flexible import u_figure
from pipeline.report.machinery.page import Chart

TITLE = "Simaria: flexible U lines"
STUDIES = {
    "simaria": [
        "study=flexible",
        "generator=papers",
        "generator.paper=simaria",
        "solver=[auto,ants]",
        "solver.ants.seeds=10",
    ]
}

_HALVES = ("Table 5, problems 1 to 5", "Table 5, problems 6 to 10")
_LOST_TIMES = [Decimal(tenths) / 10 for tenths in range(151)]  # up to the longest time in Table 1


def items(studies: Mapping[str, FinishedStudy]) -> list[Item]:
    study = studies["simaria"]
    runs = study.tables["scenarios"]
    problems, examples, plants = (runs[runs["use"] == use] for use in ("problem", "example", "plant"))
    weight = next(solver for solver in study.plan.solvers if solver.name == "ants").settings["efficiency_weight"]
    example = study.lines["example-1"]
    return [table_3(example), _table_5(problems, weight), _table_7(plants, problems), *_figures(examples, example)]


def _by_solver(runs: pd.DataFrame, column: str) -> Ours:
    """The ants over their lines and seeds, beside the exact method."""
    return drawn(runs.loc[runs["solver"] == "ants", column], runs.loc[runs["solver"] == "auto", column])


def table_3(line: Line) -> Item:
    times, quoted = printed.table("simaria", "Table 1").rows.values(), printed.table("simaria", "Table 3").rows
    known = {model: float(sum(own.get(model, 0) for own in times)) for model in line.models}
    cycles = {scenario.name: (scenario.model or "", float(cycle_time(line, scenario))) for scenario in line.scenarios}

    def bound(model: str, cycle: float, lost: Decimal) -> int:
        return math.ceil(round((known[model] + float(lost)) / cycle, 9))

    def misses(model: str, lost: Decimal) -> int:
        return sum(bound(*own, lost) != quoted[name]["Lower bound"] for name, own in cycles.items() if own[0] == model)

    def fits_table_5(model: str, lost: Decimal) -> bool:
        bounds = printed.table("simaria", _HALVES[0]).rows["1"]
        return all(
            round((known[model] + float(lost)) / (cycle * bound(model, cycle, lost)), 2) == float(bounds[f"{name}: UB"])
            for name, (own, cycle) in cycles.items()
            if own == model
        )

    def span(values: list[Decimal]) -> str:
        return f"{min(values):.1f} to {max(values):.1f}" if values else "no time"

    lost = {model: min(_LOST_TIMES, key=lambda time: misses(model, time)) for model in known}
    ours = {name: {"Cycle time": own[1], "Lower bound": bound(*own, lost[own[0]])} for name, own in cycles.items()}
    here = " and ".join(f"{span([t for t in _LOST_TIMES if not misses(m, t)])} for {m}" for m in known)
    there = " and ".join(f"{span([t for t in _LOST_TIMES if fits_table_5(m, t)])} for {m}" for m in known)
    note = (
        "The time of task 13 is missing from our copy, so the bounds test only whether some time gives them all. "
        f"These times do: {here}. The bounds of problem 1 in Table 5 need {there}. Where the ranges do not meet, the "
        "two tables contradict each other. Our other items follow Table 5, which has 7 operators in scenario B."
    )
    return Item("Table 3", "Cycle times and lower bounds of the example", [compare("simaria", "Table 3", ours)], note)


def _table_5(runs: pd.DataFrame, efficiency_weight: float) -> Item:
    gains = {
        "B+": runs["first_imbalance"] - runs["imbalance"],
        "P+": runs["first_operators_per_station"] - runs["operators_per_station"],
    }
    gains["Z+"] = efficiency_weight * (runs["efficiency"] - runs["first_efficiency"]) + gains["B+"] + gains["P+"]
    runs = runs.assign(UB=runs["efficiency"] * runs["operators"] / runs["simple_bound"], E=runs["efficiency"], **gains)
    ants, exact = (
        runs[runs["solver"] == solver].groupby(["number", "scenario"]).mean(numeric_only=True)
        for solver in ("ants", "auto")
    )
    ours: dict[str, dict[str, Ours]] = {}
    for (number, scenario), row in ants.iterrows():
        for name in ("UB", "E", *gains):
            best = exact.loc[(number, scenario), "E"] if name == "E" else None
            ours.setdefault(str(number), {})[f"{scenario}: {name}"] = Ours(row[name], best, is_own=True)
    parts = [compare("simaria", half, {n: ours[n] for n in printed.table("simaria", half).rows}) for half in _HALVES]
    excess, least = (own["operators"] - own["simple_bound"] for own in (ants, exact))
    stated = printed.table("simaria", "Section 5").rows["Scenarios at the bound"]["Value"]
    rows = [row for half in _HALVES for row in printed.table("simaria", half).rows.values()]
    shown = sum(row[name] == row[name.replace("UB", "E")] for row in rows for name in row if name.endswith("UB"))
    improved = (ants["B+"] > 0) & (ants["P+"] > 0)
    conclusions = [
        Conclusion(
            "The ants meet the bound in most scenarios",
            (excess == 0).mean() > 0.5,
            f"With all ten seeds in {(excess == 0).sum()} of {len(ants)}, and the exact method in "
            f"{(least == 0).sum()}. The paper counts {stated}, and its table shows {shown}.",
        ),
        Conclusion(
            "They are never over one operator above it", excess.max() <= 1, f"At most {excess.max():.1f} on average."
        ),
        Conclusion(
            "The second stage always improves balance and sharing",
            improved.all(),
            f"Both in {improved.sum()} of {len(ants)} scenarios, and the objective in {(ants['Z+'] > 0).sum()}.",
        ),
    ]
    note = (
        "E is the operators' mean efficiency over ten runs of the ants, and UB its upper bound. B+ is the gain in "
        "balance, P+ in operators a workstation, and Z+ in the objective, which the paper does not print. The paper "
        "does not define a gain: ours is the difference from the first ant's staffing. Problems 1 and 6 have the "
        "times of Table 1 on a drawn graph, with task 13 inferred from these bounds. The paper takes the other "
        "graphs from Scholl's collection, and does not publish their times. Ours are drawn lines of the same sizes."
    )
    return Item("Table 5", "The ten test problems", parts, note, (), conclusions)


def _table_7(runs: pd.DataFrame, problems: pd.DataFrame) -> Item:
    ours = {}
    for scenario, own in runs.groupby("scenario"):
        for layout, count in (("U", own["operators"]), ("Straight", own["straight_operators"])):
            figures = {
                "Operators": count,
                "Units an hour": 60 / own["scenario_cycle_time"],
                "Efficiency %": 100 * own["efficiency"] * own["operators"] / count,
            }
            ours[f"{scenario}: {layout}"] = {name: _by_solver(own.assign(**figures), name) for name in figures}
    conclusions = []
    for lines, own in (("the ten lines of Table 5", problems), ("lines like the plant's", runs)):
        saves = own.query("solver == 'auto'").eval("operators < straight_operators")
        evidence = f"In {saves.sum()} of {len(saves)} scenarios, if both layouts are staffed exactly."
        conclusions.append(Conclusion(f"The U mostly saves an operator, on {lines}", saves.mean() > 0.5, evidence))
    note = (
        "The plant's line is unpublished. Ours are five drawn lines of 30 tasks with its demands and the work that "
        "this table implies, and no zoning. The paper sets its U against the line that the plant had. Ours faces the "
        "best staffing of the same workstations in a row, and so much time is idle that this needs no more operators. "
        "From scenario B on, the printed efficiencies can only be shares of idle time."
    )
    title = "A flexible U against a straight line"
    return Item("Table 7", title, [compare("simaria", "Table 7", ours)], note, (), conclusions)


def _figures(runs: pd.DataFrame, line: Line) -> list[Item]:
    design = flex(line, solver="ants")
    charts = {
        own.name: Chart(
            f"figure_4_{own.name}", f"Scenario {own.name}: {own.operators} operators", u_figure(design, own)
        )
        for own in design.scenarios
    }
    worst = next(own for own in design.scenarios if own.name == design.worst_scenario)
    stations, quoted = _by_solver(runs, "stations"), printed.table("simaria", "Figure 3").rows["Layout"]["Workstations"]
    low, high = stations.span or (0, 0)
    layout: dict[str, Any] = {"Worst scenario": design.worst_scenario, "Workstations": stations}
    needed = Conclusion(
        f"The example takes {quoted} workstations", low <= quoted <= high, f"Ours take {low:g} to {high:g}."
    )
    staffed = {str(name): {"Operators": _by_solver(own, "operators")} for name, own in runs.groupby("scenario")}
    others = runs[runs["scenario"] != design.worst_scenario]
    spared = (others["stations"] - others["operators"]).groupby(others["scenario"])
    evidence = f"By {spared.mean().min():.1f} to {spared.mean().max():.1f} on average, by scenario."
    flexes = Conclusion("Lower demands need fewer operators than workstations", spared.mean().min() > 0, evidence)
    note = "The graph is lost, so Table 1's times stand on five drawn graphs. The charts show the first, by the ants."
    chart = Chart("figure_3", "Tasks by workstation, which the worst scenario decides", u_figure(design, worst))
    return [
        Item(
            "Figure 3",
            "The example's workstations",
            [compare("simaria", "Figure 3", {"Layout": layout})],
            note,
            [chart],
            [needed],
        ),
        Item(
            "Figure 4",
            "The example's operators",
            [compare("simaria", "Figure 4", staffed)],
            note,
            list(charts.values()),
            [flexes],
        ),
    ]
