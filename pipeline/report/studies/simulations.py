"""The sections of a study's report that rest on simulation."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from pipeline.analysis.simulations import (
    PAPER_CASE,
    PRINTED,
    PRINTED_PLANNED_RANGE,
    SCENARIO,
    is_blind,
    main_savings,
)
from pipeline.report.machinery.page import Block, Chart, Section
from pipeline.report.machinery.style import PRINTED as PRINTED_COLOUR
from pipeline.report.machinery.style import add_legend, new_figure, series_style
from pipeline.report.machinery.tables import COUNT, Column, Table
from pipeline.report.studies.crossover import crossover_sections
from pipeline.report.studies.per_unit import per_unit_section
from pipeline.simulation.engine.results import estimate

_TENTHS = ",.1f"
_USES = ("station_utilisation", "staff_utilisation", "staff_utilisation_range")


def simulation_sections(simulations: pd.DataFrame, factors: list[str]) -> list[Section]:
    runs = simulations[simulations["status"] != "failed"]
    sections = crossover_sections(runs)
    if not is_blind(runs).all():
        runs = runs[~is_blind(runs)]
    pairs = main_savings(runs)
    if len(pairs):
        sections.append(per_unit_section(pairs, runs, factors))
    paper = runs[runs["graph"] == PAPER_CASE]
    if len(paper):
        sections.append(_table_3(paper))
    if len(runs) and (pairs.empty or runs["staffing"].nunique() > 1):
        sections.append(_sweeps(runs))
    return sections


def _nearest_to_one(values: pd.Series) -> Any:
    return min(values.unique(), key=lambda value: (abs(value - 1), -value))


def _table_3(runs: pd.DataFrame) -> Section:
    buffer = _nearest_to_one(runs["buffer"])
    runs = runs[runs["buffer"] == buffer]
    planned = runs.groupby("staffing", sort=False)[["operators", *(f"planned_{use}" for use in _USES)]].first()
    rows = [
        [form, row.iloc[0], *(100 * row.iloc[1:]), PRINTED_PLANNED_RANGE.get(str(form))]
        for form, row in planned.iterrows()
    ]
    columns = [Column("Staffing"), Column("Operators", COUNT)]
    columns += [Column(heading, _TENTHS) for heading in ("Station use (%)", "Staff use (%)", "Range (%)")]
    note = "The paper prints a range of 19.3 for opposing and mixed; its own loads give 21.0."
    blocks: list[Block] = [
        f"The paper gives neither buffers, dispatching nor floor plan. Ours are buffers of {buffer}, and those under "
        "About; nothing is fitted to the printed outputs.",
        Table(
            "table_3_static",
            "Table 3. Static calculation",
            [*columns, Column("Printed range", _TENTHS, printed=True)],
            rows,
            note,
        ),
    ]
    columns = [Column("Staffing")]
    for group in ("Output a day", "Station use (%)", "Staff use (%)", "Range of staff use (%)"):
        columns += [
            Column("Ours", _TENTHS, group),
            Column("Printed", ",g" if "day" in group else _TENTHS, group, printed=True),
        ]
    columns.insert(3, Column("Difference", ".1%", "Output a day"))
    for walking, title in ((0, "without"), (1, "with")):
        rows = []
        for form, group in runs[runs["walking"] == walking].groupby("staffing", sort=False):
            ours = [group["output_per_day"].mean(), *(100 * group[use].mean() for use in _USES)]
            printed = PRINTED.get((str(form), walking), (None,) * 4)
            rows.append([form, *(value for pair in zip(ours, printed, strict=True) for value in pair)])
            rows[-1].insert(3, ours[0] / printed[0] - 1 if printed[0] else None)
        if rows:
            blocks.append(Table(f"table_3_{title}_walking", f"Table 3. Simulation {title} walking", columns, rows))
    return Section("Zülch's Table 3", blocks)


def _sweeps(runs: pd.DataFrame) -> Section:
    rows = []
    for scenario, group in runs.groupby(SCENARIO, sort=False):
        output = estimate(group.groupby("replication")["output_per_day"].mean().to_numpy())
        rows.append([*scenario, *output, *group[["lead_time", "work_in_process"]].mean()])
    columns = [Column("Staffing", is_key=True), Column("Walking", "g", is_key=True), Column("Buffer", COUNT)]
    columns += [Column(heading, _TENTHS, "Output a day") for heading in ("Mean", "Low", "High")]
    columns += [Column("Lead time", _TENTHS), Column("In process", _TENTHS)]
    note = "Means over all instances, with 95% intervals over replications. Walking is a multiple of the line's times."
    chart = Chart(
        "sweeps",
        "Output by walking time and buffer size",
        _sweep_figure(runs),
        "Forms with equal output hide each other.",
    )
    return Section("Walking and buffers", [chart, Table("scenarios", "Every scenario", columns, rows, note)])


def _sweep_figure(runs: pd.DataFrame) -> Figure:
    figure, panels = new_figure(2)
    walking, buffer = _nearest_to_one(runs["walking"]), _nearest_to_one(runs["buffer"])
    legend: dict[str, Artist] = {}
    slices = {"walking": runs[runs["buffer"] == buffer], "buffer": runs[runs["walking"] == walking]}
    for axes, (swept, chosen) in zip(panels, slices.items(), strict=True):
        for index, form in enumerate(runs["staffing"].unique()):
            means = chosen[chosen["staffing"] == form].groupby(swept)["output_per_day"].mean()
            (legend[form],) = axes.plot(means, lw=1.8, ms=6, fillstyle="none", **series_style(index))
        axes.set_xticks(sorted(chosen[swept].unique()))
    if (runs["graph"] == PAPER_CASE).all():
        points = np.array([(key[1], values[0]) for key, values in PRINTED.items()])
        (legend["printed"],) = panels[0].plot(points[:, 0], points[:, 1], "x", color=PRINTED_COLOUR, ms=8, mew=2)
    panels[0].set(xlabel=f"Walking time, as a multiple (buffer {buffer})", ylabel="Output a day")
    panels[1].set(xlabel=f"Buffer places (walking × {walking:g})")
    add_legend(figure, legend, columns=7)
    return figure
