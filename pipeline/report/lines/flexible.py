"""The page of `flex`: the U once for each scenario, and operators against demand."""

import math
from pathlib import Path

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from pipeline.flexible.design import FlexibleLine, ScenarioStaffing, capacity_steps
from pipeline.flexible.scenarios import tasks_by_station
from pipeline.line import Layout, Scenario
from pipeline.line.units import with_unit
from pipeline.report.lines.times import time_column
from pipeline.report.machinery.page import Block, Card, Chart, Page, Section
from pipeline.report.machinery.style import ACCENT, INK, MUTED, add_legend, new_figure, pastel, plain
from pipeline.report.machinery.tables import COUNT, DECIMAL, Column, Table

_MOST_NAMED_OPERATORS = 20


def write_flexible_report(design: FlexibleLine, path: Path) -> None:
    straight = sum(scenario.probability * scenario.straight_operators for scenario in design.scenarios)
    counts = [scenario.operators for scenario in design.scenarios]
    span = f"{min(counts)} to {max(counts)}" if len(set(counts)) > 1 else str(counts[0])
    cards = [
        Card("Workstations", str(design.stations), f"For scenario {design.worst_scenario}: {design.status}."),
        Card("Operators", span, f"Over {len(counts)} scenarios."),
        Card("Expected operators", f"{design.expected_operators:.2f}", f"A straight line needs {straight:.2f}."),
    ]
    columns = [Column("Scenario"), Column("Model"), Column("Demand", ",g")]
    columns.append(time_column("Cycle time", design.time_unit, [s.cycle_time for s in design.scenarios]))
    columns += [Column(heading, COUNT, "Operators") for heading in ("U", "Bound", "Straight")]
    columns += [
        Column("Status"),
        Column("Efficiency", ".1%"),
        Column("Imbalance", ".3f"),
        Column("Operators a workstation", DECIMAL),
    ]
    rows = [
        [
            s.name,
            s.model,
            s.demand,
            s.cycle_time,
            s.operators,
            s.bound,
            s.straight_operators,
            s.status,
            s.efficiency,
            s.imbalance,
            s.operators_per_station,
        ]
        for s in design.scenarios
    ]
    note = "The bound holds for this layout. Imbalance runs from 0, for equal idle times, to 1."
    steps = Chart("steps", "Operators against demand", _steps(design), "On this layout. The dots are the scenarios.")
    sections = [Section("Result", [cards, Table("scenarios", "Scenarios", columns, rows, note), steps])]
    blocks: list[Block] = [
        "Each column is a workstation, and each block a task, as high as its time and in its operator's colour."
    ]
    for number, scenario in enumerate(design.scenarios):
        cycle_time = with_unit(f"{scenario.cycle_time:.4g}", design.time_unit)
        title = f"{scenario.name}: {scenario.operators} operators at a cycle time of {cycle_time}"
        blocks.append(Chart(f"u-{number}", title, u_figure(design, scenario)))
    layout = [[station, ", ".join(tasks)] for station, tasks in enumerate(tasks_by_station(design.balance), start=1)]
    table = Table("layout", "Tasks by workstation", [Column("Workstation", COUNT), Column("Tasks")], layout)
    sections += [Section("Scenarios", blocks), Section("Layout", [table])]
    Page(f"{design.name}: a flexible U", sections).write(path)


def u_figure(design: FlexibleLine, scenario: ScenarioStaffing) -> Figure:
    steps, workstations = {a.task: a for a in scenario.balance.assignments}, tasks_by_station(design.balance)
    across = math.ceil(len(workstations) / 2)
    tallest = max(sum(steps[task].time for task in tasks) for tasks in workstations) or 1
    figure = Figure(figsize=(11, 4.6), layout="constrained")
    axes = figure.subplots()
    axes.axis("off")
    axes.set(xlim=(-0.85, max(across, 3) - 0.2), ylim=(-1.2, 1.2))
    for index, tasks in enumerate(workstations):
        x, outward = (index, -1) if index < across else (len(workstations) - 1 - index, 1)
        axes.text(
            x,
            0.1 * outward,
            str(index + 1),
            ha="center",
            va="center",
            color=INK,
            fontsize=min(10, 250 / across),
            weight="bold",
        )
        edge = 0.18
        for task in tasks:
            height = steps[task].time / tallest
            colour = pastel(steps[task].station - 1)
            axes.add_patch(
                Rectangle((x - 0.42, edge * outward), 0.84, height * outward, facecolor=colour, edgecolor="white")
            )
            if height > 0.075 and across <= 25:
                label = plain(task, max(3, 110 // max(across, 3)))
                axes.text(x, (edge + height / 2) * outward, label, ha="center", va="center", fontsize=8, color=INK)
            edge += height
    for text, y in (("in →", -0.1), ("out ←", 0.1)):
        axes.text(-0.5, y, text, ha="right", va="center", color=MUTED)
    axes.annotate(
        "",
        (across - 0.6, 0.1),
        (across - 0.6, -0.1),
        arrowprops={"arrowstyle": "-|>", "color": MUTED, "connectionstyle": "arc3,rad=0.9"},
    )
    legend: dict[str, Artist] = {
        f"Operator {k + 1}" if k == 0 else str(k + 1): Patch(color=pastel(k))
        for k in range(min(scenario.operators, _MOST_NAMED_OPERATORS))
    }
    add_legend(figure, legend, columns=len(legend) if len(legend) <= 10 else 7)
    return figure


def _steps(design: FlexibleLine) -> Figure:
    models: dict[str | None, Scenario] = {scenario.model: scenario for scenario in design._line.scenarios}
    figure, panels = new_figure(len(models))
    legend: dict[str, Artist] = {}
    styles: dict[Layout, tuple[str, str, float]] = {
        "straight": ("Straight line", "#b9c2cb", 4),
        "u": ("U line", ACCENT, 1.8),
    }
    for axes, (model, scenario) in zip(panels, models.items(), strict=True):
        own = [staffing for staffing in design.scenarios if staffing.model == model]
        for layout, (name, colour, width) in styles.items():
            demands = capacity_steps(design, scenario, layout, max(s.straight_operators for s in own) + 1)
            useful = demands.index(demands[-1]) + 1  # the longest task sets a limit that more people do not lift
            legend[name] = axes.stairs(
                range(1, useful + 1), [0, *demands[:useful]], baseline=None, color=colour, lw=width
            )
        legend["Scenario"] = axes.scatter(
            [s.demand for s in own], [s.operators for s in own], color=INK, zorder=3, s=22
        )
        for staffing in own:
            axes.annotate(
                plain(staffing.name, 14),
                (staffing.demand, staffing.operators),
                (-4, 6),
                textcoords="offset points",
                ha="right",
                color=INK,
            )
        axes.set(xlabel=plain(f"Demand for {model}" if model else "Demand"), xlim=(0, None))
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    panels[0].set(ylabel="Operators", ylim=(0, None))
    add_legend(figure, legend)
    return figure
