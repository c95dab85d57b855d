"""For a solve from today's balance: the tasks that move, and what each further move buys."""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pipeline.line import Line, Move, Result, Side
from pipeline.line.units import headed
from pipeline.report.machinery.page import Block, Card, Chart
from pipeline.report.machinery.style import ACCENT, add_legend, new_figure
from pipeline.report.machinery.tables import COUNT, Column, Table


def moves_blocks(line: Line, result: Result, worth: Sequence[Result], by_cycle_time: bool) -> list[Block]:
    blocks: list[Block] = []
    if result.moves is not None:
        detail = f"Of {len(line.tasks):,}. A move is a change of station or leg."
        blocks.append([Card("Tasks moved", f"{len(result.moves):,}", detail)])
    if result.moves:
        blocks.append(_move_table(line, result, result.moves))
    if steps := [step for step in worth if step.balance and step.moved is not None]:
        measure = headed("Cycle time", line.time_unit) if by_cycle_time else "Cost"
        values = [(step.cycle_time if by_cycle_time else step.cost) or 0 for step in steps]
        note = "The best line found within so many moves."
        if fewest := steps[0].moved:
            note += f" With fewer than {fewest}, no balance was found."
        blocks.append(Chart(f"worth-{result.layout}", "What each move buys", _step_chart(steps, values, measure), note))
        blocks.append(_worth_table(result, steps, values, measure))
    return blocks


def _move_table(line: Line, result: Result, moves: Sequence[Move]) -> Table:
    has_legs = result.layout != "straight" or any(move.from_side == "back" for move in moves)
    has_names = any(line.tasks_by_id[move.task].name for move in moves)

    def place(station: int, side: Side) -> str:
        return f"{station} {side}" if has_legs else str(station)

    rows = []
    for move in moves:
        name = [line.tasks_by_id[move.task].name] if has_names else []
        rows.append([move.task, *name, place(move.from_station, move.from_side), place(move.station, move.side)])
    headings = ["Task", *(["Name"] if has_names else []), "From station", "To station"]
    return Table(f"moves_{result.layout}", "The moves", [Column(heading) for heading in headings], rows)


def _worth_table(result: Result, steps: list[Result], values: list[float], measure: str) -> Table:
    rows: list[list[Any]] = []
    for index, (step, value) in enumerate(zip(steps, values, strict=True)):
        gain = values[index - 1] - value if index else None
        workplaces = step.balance.workplaces if step.balance else None
        rows.append([step.moved, value, gain, workplaces, "proven" if step.status == "optimal" else "not proven"])
    has_parallel = any(step.balance and step.balance.parallel_stations for step in steps)
    columns = [Column("Moves", COUNT), Column(measure, ",.6g"), Column("Gain", ",.6g")]
    columns += [Column("Workplaces" if has_parallel else "Stations", COUNT), Column("Status")]
    chosen = {index for index, step in enumerate(steps) if step.moved == result.moved}
    note = "The gain is over the row above."
    if chosen:
        note += " The bold row has as many moves as this result."
    return Table(f"worth_{result.layout}", "The best line for each number of moves", columns, rows, note, chosen)


def _step_chart(steps: list[Result], values: list[float], measure: str) -> Figure:
    figure, (axes,) = new_figure(height=2.6)
    moved = [step.moved or 0 for step in steps]
    end = moved[-1] + max(1, moved[-1] / 20)
    axes.step([*moved, end], [*values, values[-1]], where="post", color=ACCENT, lw=2)
    legend: dict[str, Artist] = {}
    for label, is_proven, fill in (("Proven", True, ACCENT), ("Not proven", False, "white")):
        if own := [index for index, step in enumerate(steps) if (step.status == "optimal") == is_proven]:
            across, up = [moved[index] for index in own], [values[index] for index in own]
            legend[label] = axes.scatter(across, up, s=45, facecolor=fill, edgecolor=ACCENT, zorder=3)
    if "Not proven" in legend:
        add_legend(figure, legend)
    axes.margins(y=0.15)
    axes.set(xlabel="Tasks moved", ylabel=measure, xlim=(-0.02 * end, end))
    axes.xaxis.set_major_locator(MaxNLocator(20, integer=True))
    if all(float(value).is_integer() for value in values):
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    return figure
