"""The page of `solve`: the layouts side by side, and then each one's moves, charts and task list."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pipeline.balancing.description import efficiency_and_smoothness
from pipeline.line import Balance, Layout, Line, Result, percent_improvement
from pipeline.line.units import headed
from pipeline.line.workload import workloads
from pipeline.report.lines import balance_figures as figures
from pipeline.report.lines.moves import moves_blocks
from pipeline.report.lines.on_time import on_time_blocks
from pipeline.report.lines.precedence_figure import precedence_graph
from pipeline.report.lines.station_table import station_table
from pipeline.report.lines.times import time_column
from pipeline.report.lines.timetables import gantt_charts, person_sheets
from pipeline.report.lines.yamazumi import yamazumi
from pipeline.report.machinery.page import Block, Card, Chart, Page, Section
from pipeline.report.machinery.tables import COUNT, Column, Table

_TITLES = {"straight": "Straight line", "u": "U line", "u-sided": "U line with sided equipment"}
_MOST_TASKS, _MOST_STATIONS = 600, 200  # in a picture


def write_solve_report(
    line: Line,
    results: Sequence[Result],
    path: Path,
    by_cycle_time: bool = False,
    *,
    worth: Mapping[Layout, Sequence[Result]] | None = None,
    prices: Mapping[Layout, Mapping[float, Result]] | None = None,
) -> None:
    """For each layout, `worth` has the best line within ever more moves, and `prices` that for ever higher chances."""
    sections = [_overview(line, results, by_cycle_time)]
    for result in results:
        if blocks := moves_blocks(line, result, (worth or {}).get(result.layout, ()), by_cycle_time):
            sections.append(Section(f"Moves: {_in_a_sentence(result.layout)}", blocks))
        if blocks := on_time_blocks(line, result, (prices or {}).get(result.layout, {}), by_cycle_time):
            sections.append(Section(f"On time: {_in_a_sentence(result.layout)}", blocks))
    sections += [_charts(line, result, result.balance) for result in results if result.balance]
    sections += [_task_list(line, result, result.balance) for result in results if result.balance]
    for result in results:
        if result.balance and line.is_timed:
            sections += person_sheets(line, result.balance, result.layout, result.cycle_time or 0)
    Page(line.name, sections, {"solver": results[0].solver, "tasks": str(len(line.tasks))}).write(path)


def _in_a_sentence(layout: Layout) -> str:
    return _TITLES[layout].replace("Straight", "straight")


def _overview(line: Line, results: Sequence[Result], by_cycle_time: bool) -> Section:
    cards = []
    rows: list[list[Any]] = []
    for result in results:
        title, balance = _TITLES[result.layout], result.balance
        if balance is None:
            cards.append(Card(title, result.status, result.note or ""))
            continue
        detail = f"Cost {result.cost:,.10g}, {result.status}."
        if balance.parallel_stations:
            detail = f"{balance.workplaces} workplaces. {detail}"
        if line.post_names:
            detail = f"{balance.people} people. {detail}"
        cards.append(Card(title, f"{balance.stations} stations", detail))
        crossovers = sum(station.is_crossover for station in balance.workstations)
        assistants = sum(station.workplaces for station in balance.workstations if station.has_assistant)
        quality = efficiency_and_smoothness(line, balance, result.cycle_time or 0)
        rows.append(
            [
                title,
                result.status,
                result.cost,
                result.cycle_time,
                result.bound,
                balance.stations,
                crossovers,
                assistants,
                *quality,
            ]
        )
    objectives = [result.cycle_time if by_cycle_time else result.cost for result in results if result.balance]
    values = [value for value in objectives if value is not None]
    if len(values) == 2:
        doubt = "" if all(result.status == "optimal" for result in results) else " Not proven."
        saved = "cycle time" if by_cycle_time else "cost"
        cards.insert(0, Card("The U saves", f"{percent_improvement(*values):.1f}%", f"Of the {saved}.{doubt}"))
    columns = [
        Column("Layout"),
        Column("Status"),
        Column("Cost", ",.6g"),
        Column(headed("Cycle time", line.time_unit), ",.6g"),
        Column(headed("Bound", line.time_unit if by_cycle_time else None), ",.6g"),
    ]
    columns += [Column(heading, COUNT) for heading in ("Stations", "Crossovers", "Assistants")]
    columns += [Column("Efficiency", ".1%"), time_column("Smoothness", line.time_unit, [row[-1] for row in rows])]
    note = (
        "Efficiency is the share of the stations' time that is work. Smoothness is the root of the summed squared gaps "
        "to the fullest station: 0 is perfectly even."
    )
    blocks: list[Block] = [cards]
    if rows:
        blocks.append(Table("layouts", "Side by side", columns, rows, note))
    return Section("Result", blocks)


def _charts(line: Line, result: Result, balance: Balance) -> Section:
    layout, is_u = result.layout, result.layout != "straight"
    cycle_time = result.cycle_time or 0
    blocks: list[Block] = []
    if balance.stations <= _MOST_STATIONS and line.is_timed:
        blocks += gantt_charts(line, balance, layout, cycle_time)
    elif balance.stations <= _MOST_STATIONS:
        note = "The dashed line is the cycle time."
        if is_u:
            note += " Blue tasks are on the front leg, and orange ones on the back."
        if any(own.walk for own in workloads(line, balance)):
            note += " Grey is the walk across the U and back."
        if line.on_time:
            note += " On top is the margin that the station needs to end on time."
        if line.has_occasional_tasks:
            note += " Occasional tasks count with their frequency. A red mark is the worst case: a unit that needs all."
        if balance.parallel_stations:
            note += " A station marked ×2 has two parallel workplaces, and so room for two cycles."
        blocks.append(Chart(f"yamazumi-{layout}", "Yamazumi chart", yamazumi(line, balance, cycle_time), note))
    if balance.stations <= _MOST_STATIONS:
        note = "Each circle is a station." if line.post_names else "Each circle is an operator."
        if balance.parallel_stations:
            note = "Each circle is a station. One marked ×2 has two parallel workplaces, each with its operator."
        if is_u:
            note += " A dark one works on both legs: a crossover station."
        blocks.append(Chart(f"floor-{layout}", "Floor plan", figures.floor_plan(balance, is_u), note))
    blocks.append(station_table(line, balance, layout, cycle_time))
    if len(line.models) > 1 and balance.stations <= _MOST_STATIONS:
        from pipeline.report.lines.load_figures import loads_by_model

        blocks.append(Chart(f"models-{layout}", "Load by model", loads_by_model(line, balance, cycle_time)))
    if len(line.tasks) <= _MOST_TASKS:
        graph = precedence_graph(line, balance)
        blocks.append(
            Chart(f"graph-{layout}", "Precedence", graph, "Work flows from top to bottom. Colours are stations.")
        )
    if balance.stations > _MOST_STATIONS or len(line.tasks) > _MOST_TASKS:
        blocks.append(f"Pictures stop at {_MOST_TASKS} tasks and {_MOST_STATIONS} stations. The task list is complete.")
    return Section(_TITLES[layout], blocks)


def _task_list(line: Line, result: Result, balance: Balance) -> Section:
    names = {task.id: task.name for task in line.tasks}
    is_cut = any(len(id) > figures.SHORTEST_LABEL for id in names)
    marks = {id: f"#{number}" if is_cut else "" for id, number in figures.task_numbers(line).items()}
    rows = [
        [
            own.station.number,
            s.post,
            s.side,
            s.task,
            marks[s.task],
            names[s.task] or "",
            s.start,
            s.time,
            ", ".join(needs),
        ]
        for own in workloads(line, balance)
        for person in own.team
        for s, needs in ((step, figures.resources_of([step])) for step, _ in person.tasks())
    ]
    columns = [
        Column("Station", is_key=True),
        Column("Post", is_key=True),
        Column("Leg", is_key=True),
        Column("Task"),
        Column("In pictures"),
        Column("Name"),
        Column(headed("Start", line.time_unit), ",.6g"),
        Column(headed("Time", line.time_unit), ",.6g"),
        Column("Resources"),
    ]
    kept = []
    for k, column in enumerate(columns):
        says_something = any(row[k] not in ("", "front", None) for row in rows)
        if says_something or column.heading == "Task":
            kept.append(k)
    table = Table(
        f"tasks_{result.layout}",
        "In the order of work",
        [columns[k] for k in kept],
        [[row[k] for k in kept] for row in rows],
    )
    return Section(f"Tasks: {_in_a_sentence(result.layout)}", [table])
