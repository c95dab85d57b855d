"""The page of `sequence`: what it says, and in which order."""

from dataclasses import astuple
from pathlib import Path

from pipeline import balancing
from pipeline.line import InputError, NoBalance
from pipeline.line.units import headed, with_unit
from pipeline.report.lines import sequence_figures as figures
from pipeline.report.lines.load_figures import loads_by_model
from pipeline.report.lines.times import time_column
from pipeline.report.machinery.page import Block, Card, Chart, Page, Section
from pipeline.report.machinery.tables import COUNT, DECIMAL, Column, Table
from pipeline.sequencing.planning import Schedule

_BALANCING_SECONDS = 10


def write_sequence_report(schedule: Schedule, path: Path) -> None:
    sections = [_result(schedule), _part_use(schedule), *_setups(schedule), _loads(schedule), *_profit(schedule)]
    Page(f"{schedule.name}: a mixed-model sequence", sections).write(path)


def _result(schedule: Schedule) -> Section:
    line, units = schedule._line, len(schedule.sequence)
    bound = "" if schedule.bound is None or schedule.status == "optimal" else f" The bound is {schedule.bound:,.2f}."
    demand = "It meets demand" if schedule.meets_demand else "It misses demand"
    cards = [
        Card("Units in a cycle", f"{units:,}", f"{demand}. Repeats: {schedule.repeats:,.10g}."),
        Card("Deviation from level use", f"{schedule.objective:,.2f}", f"{schedule.solver}: {schedule.status}.{bound}"),
    ]
    if line.setups:
        label = headed("Setup time", line.time_unit)
        cards.append(Card(label, f"{schedule.setup_time:,g}", f"{schedule.cycle_setup_time:,g} as a cycle."))
    if best := schedule.most_profitable:
        cycle_time = with_unit(f"{best.cycle_time:g}", line.time_unit)
        setting = f"At cycle time {cycle_time} and flexibility factor {best.flexibility_factor:g}."
        cards.append(Card("Highest profit", f"{best.total_profit:,.0f}", setting))
    rows = [[model, schedule.sequence.count(model), float(share * units)] for model, share in line.shares.items()]
    columns = [Column("Model"), Column("In the sequence", COUNT), Column("Its share of demand", ",.6g")]
    blocks: list[Block] = [cards]
    if schedule.note:
        blocks.append(schedule.note)
    blocks.append(Chart("strip", "The sequence", figures.strip(line, schedule.sequence), "Read it row by row."))
    return Section("Result", [*blocks, Table("units", "Units by model", columns, rows)])


def _part_use(schedule: Schedule) -> Section:
    note = (
        "The items that stray furthest. An item's ideal is its share of all that its level has used so far, so the "
        "line bends where the models need different numbers of parts."
    )
    figure = figures.part_use(schedule._line, schedule.sequence)
    return Section("Part use", [Chart("parts", "Use against the ideal", figure, note)])


def _setups(schedule: Schedule) -> list[Section]:
    if not schedule._line.setups:
        return []
    blocks: list[Block] = []
    if schedule.setup_curve:
        note = "The most level sequence found for each setup budget, once through. Lower is more level."
        blocks.append(Chart("curve", "Levelness against setup time", figures.setup_curve(schedule), note))
    rows = [["The sequence", "", schedule.setup_time, schedule.cycle_setup_time, schedule.lost_production, ""]]
    for name, batch in (("Batches, once", schedule.batch_order), ("Batches, repeated", schedule.batch_cycle_order)):
        if batch:
            times = [batch.setup_time, batch.cycle_setup_time, batch.lost_production]
            rows.append([name, " → ".join(batch.order), *times, batch.status])
    group = headed("Setup time", schedule.time_unit)
    columns = [Column("Plan"), Column("Order"), *(Column(h, ",g", group) for h in ("Once", "As a cycle"))]
    columns += [Column("Units lost", DECIMAL), Column("Status")]
    return [Section("Setups", [*blocks, Table("setups", "The sequence against batches", columns, rows)])]


def _loads(schedule: Schedule) -> Section:
    line = schedule._line
    if line.takt is None:
        return Section("Station loads", ["The line has no cycle time, so there are no station loads to show."])
    if schedule._balance:
        figure, note = loads_by_model(line, schedule._balance, float(line.takt)), "Your stations, without setups."
        return Section("Station loads", [Chart("loads", "Load by station and model", figure, note)])
    try:
        result = balancing.solve(line, "straight", solver=schedule.solver, time_limit=_BALANCING_SECONDS)
    except (InputError, NoBalance) as error:
        return Section("Station loads", [f"There is no balance to show: {error}"])
    if result.note == balancing.INTERRUPTED:
        raise KeyboardInterrupt
    if result.balance is None:
        return Section("Station loads", [f"There is no balance to show: {result.note or result.status}."])
    figure = loads_by_model(line, result.balance, float(line.takt))
    note = f"A straight line, balanced by {schedule.solver}: {result.status}. Setups are not included."
    return Section("Station loads", [Chart("loads", "Load by station and model", figure, note)])


def _profit(schedule: Schedule) -> list[Section]:
    unit, unbalanced = schedule.time_unit, []
    cycle_time = Column(headed("Cycle time", unit), "g")
    if schedule.unbalanced:
        columns = [cycle_time, Column("Factor", "g"), Column("Status"), Column("Why")]
        rows = list(map(astuple, schedule.unbalanced))
        unbalanced.append(Table("unbalanced", "Settings with no balance", columns, rows))
    if not schedule.unit_costs:
        return [Section("Profit", [*unbalanced])] if unbalanced else []
    settings, best = list(schedule.unit_costs), schedule.most_profitable
    columns = [cycle_time, Column("Factor", "g"), Column("Stations", COUNT), Column("Incomplete", ".1%")]
    columns += [time_column("Idle", unit, [setting.idle_time for setting in settings]), Column("Output", COUNT)]
    parts = ("Operating", "Completion", "Lost production", "Overhead", "All")
    columns += [Column(heading, ",.3f", "Cost of a unit") for heading in parts]
    columns += [Column("A unit", ",.3f", "Profit"), Column("In all", COUNT, "Profit")]
    chosen = {index for index, setting in enumerate(settings) if setting == best}
    table = Table("unit_costs", "Unit cost and profit", columns, list(map(astuple, settings)), total_rows=chosen)
    note = (
        "The frame marks the most profitable setting. An empty cell has no balance. Here stations are held to the "
        "plain mean of the models, so some work may be left incomplete."
    )
    chart = Chart("profit", "Profit in the working time", figures.profit_map(settings, best, unit), note)
    return [Section("Profit", [chart, table, *unbalanced])]
