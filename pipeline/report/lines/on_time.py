"""How sure a balance is to end on time, and what more certainty costs."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from pipeline.line import Line, Result
from pipeline.line.units import headed
from pipeline.line.variation import rounded_down
from pipeline.report.machinery.page import Block, Card, Chart
from pipeline.report.machinery.style import ACCENT, INK, label_levels, new_figure
from pipeline.report.machinery.tables import COUNT, Column, Table
from pipeline.simulation.chances import UNITS, simulated_chances

_CHANCE = ".1%"


def on_time_blocks(line: Line, result: Result, prices: Mapping[float, Result], by_cycle_time: bool) -> list[Block]:
    """`prices` has the best line for each chance, in rising order."""
    if not (result.balance and result.chances and result.line_chance is not None):
        return []
    simulated, all_simulated = simulated_chances(line, result.balance, result.cycle_time or 0)
    drawn = f"With {line.distribution} times"
    cards = [
        Card("The least sure station", _percent(min(result.chances)), f"{drawn}: {_percent(min(simulated))}."),
        Card("All stations in one cycle", _percent(result.line_chance), f"{drawn}: {_percent(all_simulated)}."),
    ]
    note = (
        f"The rule takes times as independent and normal. The simulated chance is the share of {UNITS:,} units with "
        f"the line's own times, which are {line.distribution}."
    )
    rows = [[k, *map(rounded_down, own)] for k, own in enumerate(zip(result.chances, simulated, strict=True), start=1)]
    columns = [Column("Station"), Column("By the rule", _CHANCE), Column("Simulated", _CHANCE)]
    blocks: list[Block] = [cards, Table(f"on_time_{result.layout}", "The chance to end on time", columns, rows, note)]
    return blocks + _prices(line, result, prices, by_cycle_time) if prices else blocks


def _percent(chance: float) -> str:
    return format(rounded_down(chance), _CHANCE)


def _prices(line: Line, result: Result, prices: Mapping[float, Result], by_cycle_time: bool) -> list[Block]:
    measure = headed("Cycle time", line.time_unit) if by_cycle_time else "Cost"
    values = {chance: own.cycle_time if by_cycle_time else own.cost for chance, own in prices.items() if own.balance}
    rows: list[list[Any]] = []
    for chance, own in prices.items():
        value, before = values.get(chance), rows[-1][2] if rows else None
        more = None if value is None or before is None else value - before
        whole = None if own.line_chance is None else rounded_down(own.line_chance)
        rows.append([f"{100 * chance:g}%", own.stations, value, more, whole, own.status])
    columns = [Column("Each station"), Column("Stations", COUNT), Column(measure, ",.6g")]
    columns += [
        Column("More than the row above", ",.6g"),
        Column("All stations in one cycle", _CHANCE),
        Column("Status"),
    ]
    asked = {row for row, chance in enumerate(prices) if chance == line.on_time}
    name, title = f"price_{result.layout}", "What each further percent costs"
    return [Chart(name, title, _bars(values, line.on_time, measure)), Table(name, title, columns, rows, "", asked)]


def _bars(values: Mapping[float, float | None], asked: float | None, measure: str) -> Figure:
    figure, (axes,) = new_figure(height=2.8)
    colours = [ACCENT if chance == asked else "#9dbfd8" for chance in values]
    bars = axes.bar(range(len(values)), [value or 0 for value in values.values()], 0.7, color=colours)
    axes.bar_label(bars, fmt="{:,.5g}", color=INK, padding=2)
    label_levels(axes, [f"{100 * chance:g}%" for chance in values], room=120)
    axes.set(xlabel="Each station's chance to end on time", ylabel=measure)
    axes.margins(y=0.12)
    return figure
