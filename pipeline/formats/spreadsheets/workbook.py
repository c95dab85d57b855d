"""A workbook or a delimited text file as a document. Every sheet, and every row beside the tasks, is accounted for."""

from collections.abc import Sequence, Set
from pathlib import Path
from typing import Any

from pipeline.formats.reading import PASSED_OVER, SETTING, Reading
from pipeline.formats.spreadsheets.beside import side_sheets
from pipeline.formats.spreadsheets.beside.demands import read_demands
from pipeline.formats.spreadsheets.beside.pair_times import read_setups, read_walks, says_walks
from pipeline.formats.spreadsheets.beside.skill_matrix import says_skills
from pipeline.formats.spreadsheets.beside.skills import read_skills
from pipeline.formats.spreadsheets.grids.grid import Cell, Grid, too_many_rows
from pipeline.formats.spreadsheets.layout.finding import locate_table, products_on
from pipeline.formats.spreadsheets.layout.headers import find_header
from pipeline.formats.spreadsheets.tasks.links import Links
from pipeline.formats.spreadsheets.tasks.names import is_ours
from pipeline.formats.spreadsheets.tasks.posts import settle_posts
from pipeline.formats.spreadsheets.tasks.task_entries import TaskEntries
from pipeline.formats.spreadsheets.tasks.task_table import TaskTable
from pipeline.formats.spreadsheets.tasks.times import Times
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.lists import listed
from pipeline.formats.spreadsheets.words.settings import HOURLY_RATE, LIMIT, limit_named, setting_among, setting_in
from pipeline.formats.spreadsheets.words.vocabulary import is_word
from pipeline.formats.syntax import SourceMapping
from pipeline.line.numbers import exact, plain
from pipeline.line.units import SECONDS_IN, unit_named


def table_document(
    grids: list[Grid], reading: Reading, precedence: list[Grid] | None = None, limits: Sequence[str] = ()
) -> SourceMapping:
    """`precedence` has the grids that the user named for it; none at all means that no other sheet is to give it.

    `limits` names the station limits that the caller will add.
    """
    apart = [grid for grid in grids if not says_skills(grid)] if precedence is None else precedence
    located = locate_table(grids, reading, apart=apart, limits=limits)
    others = [grid for grid in grids if grid is not located.grid]
    ours = [(kind, grid) for kind in side_sheets.HEADINGS for grid in others if side_sheets.is_ours(grid, kind)]
    unclaimed = [grid for grid in others if not any(grid is own for _, own in ours)]
    reasons = {grid.sheet: _why_unused(grid, reading) for grid in unclaimed}
    links = Links(
        located, [grid for grid in unclaimed if not _lists_tasks(grid) and not says_skills(grid)], precedence, reading
    )
    table = TaskTable(located.grid, located.header, links.body, reading, links.arcs)
    document = SourceMapping([("tasks", TaskEntries(table, reading).tasks())])
    _require_work(document, table, reading)
    reading.use_sheet(table.grid.sheet, "tasks")
    removed, has_models = table.removed_ids, table.header.by_model or any(kind == "Models" for kind, _ in ours)
    for kind, grid in list(ours):  # without models, setups can only lie between tasks
        if kind == "Setups" and not has_models and read_setups(document, grid, reading, table.unit, table.ids, removed):
            ours.remove((kind, grid))
            reading.use_sheet(grid.sheet, "task setups")
    for kind, grid in ours:
        side_sheets.read_sheet(document, grid, kind, reading, table.ids, table.unit)
        reading.use_sheet(grid.sheet, kind.lower())
    _drop_from_zoning(document.get("zoning", {}), removed)
    _read_settings(document, table, reading)
    _settle_unit(document, table, reading)
    skills = read_skills(
        document, [grid for grid in others if grid.sheet not in links.used], table.ids, removed, reading
    )
    for grid in unclaimed:
        is_free = not grid.is_hidden and grid.sheet not in (*links.used, *skills)
        if is_free and (use := _read_further_sheet(document, grid, table, reading)):
            reading.use_sheet(grid.sheet, use)
            del reasons[grid.sheet]
    for sheet, reason in reasons.items():
        if sheet in links.used and not isinstance(reading.precedence, Path):
            reading.use_sheet(sheet, "precedence", links.used[sheet])
        else:
            reading.use_sheet(sheet, *skills.get(sheet, (PASSED_OVER, links.passed_over.get(sheet, reason))))
    _settle_equipment(document, reading)
    settle_posts(document, table, reading)
    models = table.header.by_model.get("time")
    if models and "models" not in document:
        document["models"] = {model: {} for model in models}
        reading.note("no demand is given, so the models have equal shares")
    if models and len(models) > 1:
        reading.note(
            f"where a task's time is shown as one, it is the mean over the models {', '.join(models)}, by their shares"
        )
    if any("station" in task for task in document["tasks"]):
        reading.note("tasks with a station are fixed to it; --column station=none frees them")
    return document


def _read_further_sheet(document: SourceMapping, grid: Grid, table: TaskTable, reading: Reading) -> str | None:
    """Its use, if it has one."""
    unit = unit_named(str(document.get("time_unit") or reading.time_unit or ""))
    if read_setups(document, grid, reading, unit, table.ids, table.removed_ids):
        return "task setups"
    if read_walks(document, grid, reading, unit):
        return "walking"
    return "scenarios" if read_demands(document, grid, reading) else None


def _require_work(document: SourceMapping, table: TaskTable, reading: Reading) -> None:
    times = [mode["time"] for task in document["tasks"] for mode in task["modes"]]
    values = [own for time in times for own in (time.values() if isinstance(time, dict) else [time])]
    if values and not any(map(float, values)) and not (reading.faults or is_ours(table.header)):
        reading.fault(
            table.grid.place(max(0, table.header.row)), "every time is 0, so this is a blank form; fill it in"
        )


def _drop_from_zoning(zoning: dict[str, Any], removed: Set[str]) -> None:
    for rule in ("together", "apart") if removed else ():
        lists = [[id for id in tasks if id not in removed] for tasks in zoning.get(rule, ())]
        zoning[rule] = [tasks for tasks in lists if len(tasks) > 1]
    for name, tasks in list(zoning.get("groups", {}).items()):
        zoning["groups"][name] = [id for id in tasks if id not in removed]
        if tasks and not zoning["groups"][name]:
            del zoning["groups"][name]


def _lists_tasks(grid: Grid) -> bool:
    header = find_header(grid, {})
    return header is not None and "id" in header.columns


def _why_unused(grid: Grid, reading: Reading) -> str:
    if grid.is_too_long:
        return f"it {too_many_rows()}"
    if not grid.filled_rows(1):
        return "it is empty"
    if grid.is_hidden:
        return "it is hidden"
    if products_on(grid, reading.grids) and not side_sheets.sheet_kind(grid):
        return "it lists products, and a line has one cycle time for all"
    if kind := side_sheets.sheet_kind(grid):
        return f"it lacks the headings of linelab's sheet of that name: {', '.join(side_sheets.HEADINGS[kind])}"
    if is_word(grid.sheet or "", "demand"):
        return "scenarios need two columns such as 'Month' and 'Demand per day', and a line without models"
    if says_walks(grid):
        return "walks need a column of the tasks' positions, and here a matrix of these, or 'from', 'to' and 'time'"
    if find_header(grid, reading.columns):
        return "it has times too; --sheet chooses it"
    return "it holds no tasks, and no precedence that is used"


def _settle_equipment(document: SourceMapping, reading: Reading) -> None:
    modes = [mode for task in document["tasks"] for mode in task["modes"] if "equipment" in mode]
    if modes and "equipment" not in document:
        document["equipment"] = {mode["equipment"]: {} for mode in modes}
        reading.note("no sheet lists the equipment, so it is free and unlimited")
    for mode in modes:
        typed = mode["equipment"]
        if typed not in document["equipment"]:
            alike = [name for name in document["equipment"] if name.casefold().split() == typed.casefold().split()]
            if len(alike) == 1:
                mode["equipment"] = alike[0]
                reading.note(f"equipment {typed!r} is taken for {alike[0]!r}")


def _read_settings(document: SourceMapping, table: TaskTable, reading: Reading) -> None:
    """A row above or below the tasks may give one."""
    grid, rows = table.grid, reading.account.rows
    above = [row for row in grid.filled_rows() if row <= table.header.row and row + 1 not in rows and not grid.entries]
    settings = {row: setting_among(grid.rows[row]) for row in above + table.settings}
    named = [filled[1].text for key, filled in filter(None, settings.values()) if key == "time_unit"]
    unit = table.unit or unit_named(str(document.get("time_unit") or next(iter(named), reading.time_unit or "")))
    for row, setting in sorted(settings.items(), key=lambda own: bool(own[1] and own[1][0] == HOURLY_RATE)):
        if setting is None:
            rows[row + 1] = PASSED_OVER, "above the table"
            continue
        given, filled = setting
        for other in filter(None, (setting_in(filled[k:]) for k in range(2, len(filled)))):
            cause = f"{other[1][0].text!r} is not used; a row gives one setting, so move it to a row of its own"
            reading.warnings.append(f"{grid.place(row)}: {cause}")
        key = "cycle_time" if given == HOURLY_RATE else given
        limit = limit_named(key)
        name = f"limit {limit!r}" if limit else key.replace("_", " ")
        try:
            if key in document or limit in document.get("station_limits", ()):
                raise ValueError("that is already given")
            value = filled[1].text if key == "time_unit" else _setting(given, filled, table.times, unit)
            side_sheets.put(document, key, value, grid.place(row))
        except ValueError as error:
            if limit:  # its column would be left without one
                reading.fault(grid.place(row), f"the {name}: {error}")
            reading.note(f"{grid.place(row)} is not taken as the {name}: {error}")
            rows[row + 1] = PASSED_OVER, f"not taken as the {name}: {error}"
        else:
            reading.note(f"{grid.place(row)} gives the {name}: {value}")
            rows[row + 1] = SETTING, key
            if key == "cycle_time" and any(cells.percentage(cell) is not None for cell in grid.rows[row]):
                reading.warnings.append(f"{grid.place(row)}: the percentage beside it does not change the cycle time")


def _settle_unit(document: SourceMapping, table: TaskTable, reading: Reading) -> None:
    place = table.grid.place(max(0, table.header.row))
    if "time_unit" not in document and table.unit:
        document.add("time_unit", table.unit, place)
        reading.note(f"the times are in {table.unit}")
    elif table.unit and unit_named(document["time_unit"]) != table.unit:
        reading.fault(place, f"the times are in {table.unit}, but the setting time_unit says {document['time_unit']!r}")


def _setting(key: str, filled: list[Cell], times: Times, tasks_unit: str | None) -> str | list[str]:
    """The value in the tasks' unit. Its own may stand in the label, in the value or in the cell after it."""
    label, value = filled[:2]
    if key == HOURLY_RATE:
        if not tasks_unit:
            raise ValueError("it counts by the hour, and the heading of the times has no unit; see --time-unit")
        if (rate := exact(float(cells.number(value, times.mark)))) <= 0:
            raise ValueError("it must be above 0")
        return str(plain(SECONDS_IN["h"] / SECONDS_IN[tasks_unit] / rate))
    if key == "posts":
        if cells.is_time(value):
            raise ValueError("it must list their names, such as left; right")
        return listed(value.text)
    if key == "on_time":
        return str(cells.share(value, label.text))
    if key in ("max_workplaces", "max_people") or key.startswith(LIMIT):
        return cells.number(value, times.mark)
    if key == "working_time" and (seconds := cells.day_seconds(value)):
        label, value = Cell(), Cell(f"{seconds:f} s")
    after = [cell.text for cell in filled[2:3] if cells.is_unit(cell.text.partition(" ")[0]) and label.text]
    unit = cells.unit_of(" ".join([label.text, cells.shown(value), *after]))
    if unit and not tasks_unit and times.has_strange_unit:
        raise ValueError("the unit of the tasks' times is not known; give it in that unit, without naming one")
    if unit is None or cells.is_clock(value):
        return cells.duration(value, times.mark, tasks_unit or "")
    if unit != "s" and not tasks_unit:
        raise ValueError("it has a unit, and the heading of the times has none; see --time-unit")
    amount = cells.duration(value, times.mark, label.text)
    return cells.duration(Cell(f"{float(amount):f} {unit}"), ".", tasks_unit or "")
