"""Zülch and Zülch: the static plan of their line, and its simulation under each plausible set of assumptions."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from typing import Any

import pandas as pd

from pipeline import balancing, printed
from pipeline.line import Line, Mode, Task
from pipeline.papers.figures import against_printed
from pipeline.papers.finished import FinishedStudy
from pipeline.papers.items import PAPERS_ERROR, UNSTATED, Conclusion, Item, Ours, Part, compare, explained
from pipeline.report.lines.floor_figures import floor_plan, gantt
from pipeline.report.machinery.page import Block, Chart
from pipeline.report.machinery.tables import COUNT, Column, Table
from pipeline.simulation.engine.cell import Cell
from pipeline.simulation.engine.records import RULES
from pipeline.simulation.staff import Staffing, staff
from pipeline.simulation.staffing.forms import PAPER_FORMS

TITLE = "Zülch: hybrid U lines"
FORMS = ("unrestricted", *PAPER_FORMS)
_SWEEP = [f"simulation.staffing=[{','.join(FORMS)}]", "simulation.walking=[0,1]", "simulation.replications=10"]
_SWEEP += ["simulation.warm_up=25920", "simulation.horizon=25920"]  # the second day, which Figure 5 shows
STUDIES = {
    f"zulch-{rule}": [
        "study=hybrid",
        "generator=papers",
        "generator.paper=zulch",
        f"simulation.dispatching={rule}",
        *_SWEEP,
    ]
    for rule in RULES
}

_CHOICES = ["floor", "buffer", "dispatching"]
_MEASURES = {
    "Output": "output_per_day",
    "Stations %": "station_utilisation",
    "Staff %": "staff_utilisation",
    "Range %": "staff_utilisation_range",
}
_SIMULATED = "Simulated outputs must lie within 2% of the printed ones, and utilisations within 2 points."
_ASSUMED = f"{UNSTATED}: its buffers, its rule of dispatching and its floor plan."
_OUT_OF_REACH = "Where the printed value lies outside our range, none of the assumptions that we tried explains it."


def items(studies: Mapping[str, FinishedStudy]) -> list[Item]:
    line = printed.line("zulch")
    plan = staff(line, FORMS, replications=1, trace=True)
    table_3, opposing = _table_3(plan, _means(studies), (line.buffer, RULES[0]))
    return [*static_plan(plan), table_3, _figure_4(plan), _figure_5(plan, opposing)]


def static_plan(plan: Staffing) -> list[Item]:
    """Tables 1 and 2, and Figure 2."""
    cell, weights = plan._cell, _weights(plan)
    captions = [
        "\n".join(f"{float(w.manual_time):.2f} s, {plan.weights[w.name]:.2f}" for w in cell.workplaces if w.stage == k)
        for k in range(len(cell.stages))
    ]
    chart = Chart("figure_2", "Manual time and weight of each workplace", floor_plan(cell, (), captions))
    return [
        Item("Table 1", "The workplaces that the programme needs", _capacity(cell, "Table 1", plan)),
        _table_2(plan, weights),
        Item("Figure 2", "Folded positional weights", [weights], "Table 2 has the values.", [chart], shows_parts=False),
    ]


def _capacity(cell: Cell, table: str, plan: Staffing) -> list[Part]:
    """Table 1 counts the stations' whole times, and Table 2 their manual part."""
    line, is_manual = cell.line, table == "Table 2"
    day, modes = line.working_time or 1, {str(task.station): task.modes[0] for task in line.tasks}
    rows: dict[str, Any] = {}
    totals: dict[str, Any] = {}
    for model in [*line.models, None]:
        times = {k: line.time_of((m.manual_time or 0) if is_manual else m.time, model) for k, m in modes.items()}
        demand = sum(own.demand or 0 for name, own in line.models.items() if model in (name, None))
        rows[f"Work a day (s): {model or 'All'}"] = work = {k: float(time) * demand for k, time in times.items()}
        rows[f"Need: {model or 'All'}"] = {k: seconds / day for k, seconds in work.items()}
        totals[model or "All"] = {"Time (s)": float(sum(times.values())), "Work a day (s)": sum(work.values())}
    rows["Time (s): Mean"] = {k: float(time) for k, time in times.items()}
    if not is_manual:
        rows["Need: Rounded up"] = {stage.name: stage.workplaces for stage in cell.stages}
    count, use = (plan.operators, plan.staff_utilisation) if is_manual else (plan.workplaces, plan.station_utilisation)
    totals["All"] |= {"Need": sum(rows["Need: All"].values()), "Rounded up": count, "Utilisation": use}
    return [compare("zulch", table, rows), compare("zulch", f"{table}, totals", totals)]


def _weights(plan: Staffing) -> Part:
    times = {workplace.name: float(workplace.manual_time) for workplace in plan._cell.workplaces}
    return compare("zulch", "Table 2, weights", {"Manual time (s)": times, "Positional weight": plan.weights})


def _table_2(plan: Staffing, weights: Part) -> Item:
    """The exact method staffs the same chain of workplaces with as many people, for the least longest load."""
    names = list(plan.weights)
    chain = [
        Task(w.name, (Mode(float(w.manual_time)),), tuple(names[k - 1 : k]))
        for k, w in enumerate(plan._cell.workplaces)
    ]
    fewest = balancing.solve(Line(tuple(chain), cycle_time=plan.cycle_time), "u")
    evenest = balancing.solve(Line(tuple(chain)), "u", stations=plan.operators)
    loads: Mapping[int, Fraction] = evenest.balance.loads if evenest.balance else {}
    opposing, mixed = plan.forms["opposing"].operators, plan.forms["mixed"].operators
    ours: dict[str, dict[str, Any]] = {
        "Load (s)": {post.name: Ours(post.load, float(loads.get(int(post.name), 0))) for post in opposing},
        "Sum of weights": {post.name: sum(plan.weights[name] for name in post.workplaces) for post in opposing},
        "Utilisation, mixed": {post.name: post.utilisation for post in mixed},
        "Workplaces": {post.name: " ".join(post.workplaces) for post in opposing},
    }
    cause = (
        f"{PAPERS_ERROR}: 184.35 adds the weights of stations 5, 8 and 9, and the load beside it is that of 4, 5 and 8."
    )
    operators = explained(compare("zulch", "Table 2, operators", ours), cause, rows=["Sum of weights"], columns=["3"])
    note = (
        "The row of utilisations is headed as opposing, but its values are those of the mixed assignment. The exact "
        f"method needs {fewest.stations} operators ({fewest.status}), and their longest load is then "
        f"{evenest.cycle_time:g} s ({evenest.status}), against {max(post.load for post in opposing):g} s."
    )
    return Item("Table 2", "Operators", [*_capacity(plan._cell, "Table 2", plan), weights, operators], note)


def _means(studies: Mapping[str, FinishedStudy]) -> pd.DataFrame:
    """A row for each set of choices, and a column for each form and simulated column of Table 3."""
    runs = pd.concat(
        s.tables["simulations"].assign(dispatching=s.plan.simulation.dispatching) for s in studies.values()
    )
    runs["walking"] = runs["walking"].map({0: "No walking", 1: "Walking"})
    means = runs.groupby([*_CHOICES, "staffing", "walking"])[list(_MEASURES.values())].mean() * [1, 100, 100, 100]
    wide = means.set_axis(list(_MEASURES), axis="columns").unstack(["staffing", "walking"])
    return wide.set_axis([(form, f"{walking}: {name}") for name, form, walking in wide.columns], axis="columns")


def _table_3(plan: Staffing, means: pd.DataFrame, defaults: tuple[int, str]) -> tuple[Item, dict[str, Ours]]:
    """Table 3, and our cells for opposing stations."""
    quoted, ours = printed.table("zulch", "Table 3").rows, {}
    for name, form in plan.forms.items():
        use = plan.station_utilisation, form.staff_utilisation, form.staff_utilisation_range
        planned = zip(_MEASURES, [form.simulation.planned_per_day, *(100 * share for share in use)], strict=True)
        ours[name] = {
            f"Planned: {measure}": Ours(value) for measure, value in planned if f"Planned: {measure}" in quoted[name]
        }
        for column in (column for column in quoted[name] if column not in ours[name]):
            values, tolerance = means[name, column], 0.02 * float(quoted[name][column]) if "Output" in column else 2
            span = values.min(), values.max()
            is_in_reach = span[0] - tolerance <= float(quoted[name][column]) <= span[1] + tolerance
            cause = _ASSUMED if is_in_reach else _OUT_OF_REACH
            ours[name][column] = Ours(values[("default", *defaults)], None, span, tolerance, cause)
    cause = f"{PAPERS_ERROR}: its own loads, from 19.50 to 24.95 s, give a range of 21.0 points."
    part = explained(compare("zulch", "Table 3", ours), cause, rows=["opposing", "mixed"], columns=["Planned: Range %"])
    outputs = {
        walking: {cell.row: cell for cell in part.cells if cell.column == f"{walking}: Output"}
        for walking in ("No walking", "Walking")
    }
    chart = Chart("table_3", "Output a day", against_printed(outputs, "Staffing", "Units a day"))
    note = (
        "Ours is the mean of ten runs of the second day. It assumes one buffer place, the longest-waiting rule and "
        f"the floor plan of Figure 4, which are the defaults. The range is over {len(means)} sets of choices: 0, 1, 2 "
        "or 4 buffer places, the four rules of dispatching, and three floor plans whose shortest walk takes 3.1 s. "
        "In the compact one the longest takes 6.4 s, and in the wide one a walk across the aisle and one station on "
        "does."
    )
    blocks = [chart, *_fits(part, means)]
    within = f"Planned values must round to the printed ones. {_SIMULATED}"
    return Item("Table 3", "Planned and simulated output", [part], note, blocks, (), within), ours["opposing"]


def _fits(part: Part, means: pd.DataFrame) -> list[Block]:
    """Whether some set of choices gives all that Table 3 prints of the simulations."""
    cells = [cell for cell in part.cells if cell.ours.span]
    fits = []
    for choices, values in zip(means.index, means.to_dict("records"), strict=True):
        tried = [replace(cell, ours=replace(cell.ours, value=values[cell.row, cell.column])) for cell in cells]
        outputs = [cell for cell in tried if "Output" in cell.column]
        worst = max(abs(cell.ours.value / float(cell.printed) - 1) for cell in outputs)
        fits.append([*choices, sum(bool(c.agrees) for c in tried), sum(bool(c.agrees) for c in outputs), worst])
    fits.sort(key=lambda fit: (-fit[3], fit[5]))
    whole, by_output = sum(fit[3] == len(cells) for fit in fits), sum(fit[4] == len(outputs) for fit in fits)
    columns = [Column("Floor plan"), Column("Buffer places", COUNT), Column("Dispatching")]
    columns += [Column(f"Of {len(cells)} cells", COUNT, "Agree"), Column(f"Of {len(outputs)} outputs", COUNT, "Agree")]
    columns.append(Column("Furthest output", ".1%"))
    return [
        f"Of the {len(fits)} sets of choices, {whole or 'none'} fit all simulated cells, and {by_output or 'none'} all "
        f"outputs. At best, the furthest output is {min(fit[5] for fit in fits):.1%} off.",
        Table("table_3_choices", "The ten sets of choices that fit best", columns, fits[:10]),
    ]


def _figure_4(plan: Staffing) -> Item:
    cell, run = plan._cell, plan.forms["opposing"].simulation
    crews = [plan.forms[form].simulation._crew for form in ("adjacent", "opposing", "mixed")]
    stops = [{cell.workplaces[k].stage for k in duty.workplaces} for crew in crews for duty in crew]
    walks = [cell.walking_times[pair] for own in stops for pair in permutations(own, 2)]
    ours = {"Shortest": Ours(min(walks), is_own=True), "Longest": Ours(max(walks), is_own=True)}
    times = [float(workplace.manual_time) for workplace in cell.workplaces]
    evidence = f"Ours take {min(walks):.1f} to {max(walks):.1f} s, and the work {min(times):.1f} to {max(times):.1f} s."
    alike = Conclusion("Walks take about as long as the work", min(times) <= 2 * min(walks) <= 2 * max(times), evidence)
    note = "The paper gives no dimensions. Ours were chosen for its two walking times, so they are no test of them."
    chart = Chart("figure_4", "The floor plan, with the operators of opposing stations", floor_plan(cell, run._crew))
    return Item(
        "Figure 4", "The floor plan", [compare("zulch", "Figure 4", {"Walk (s)": ours})], note, [chart], [alike]
    )


def _figure_5(plan: Staffing, opposing: Mapping[str, Ours]) -> Item:
    """`opposing` has our cells of Table 3, which the figure's caption repeats."""
    ours = {column: opposing[column] for column in printed.table("zulch", "Figure 5").columns}
    chart = Chart("figure_5", "The first seconds after the warm-up", gantt(plan.forms["opposing"].simulation))
    part = compare("zulch", "Figure 5", {"opposing": ours})
    return Item("Figure 5", "A run with opposing stations", [part], blocks=[chart], tolerance=_SIMULATED)
