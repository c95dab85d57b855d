"""The sheets of a workbook besides its tasks: what each holds, and how it becomes part of a document."""

from collections.abc import Iterator, Mapping
from typing import Any

from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets.grids.grid import NUMBER, TEXT, UNUSABLE, Cell, Grid
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.lists import listed, task_list
from pipeline.formats.spreadsheets.words.settings import LIMIT, setting_in, setting_key
from pipeline.formats.spreadsheets.words.vocabulary import words_of
from pipeline.formats.syntax import SourceMapping
from pipeline.line.plant import FASTEST_PACE, SLOWEST_PACE

Document = dict[str, Any]
Rows = list[list[Any]]

HEADINGS = {
    "Settings": ("setting", "value"),
    "Equipment": ("name", "cost", "available"),
    "Models": ("name", "demand"),
    "Zoning": ("rule", "tasks", "name"),
    "Parts": ("model", "assembly", "part", "quantity"),
    "Setups": ("from", "to", "time"),
    "Scenarios": ("name", "model", "demand", "probability"),
    "Stations": (
        "station",
        "workplaces",
        "buffer",
        "breakdowns.between",
        "breakdowns.repair",
        "position",
        "back_position",
    ),
    "Operators": ("name", "stations", "route", "qualified", "pace"),
}
_REQUIRED = {  # of the others, the first heading is
    "Parts": ("model|assembly", "part"),
    "Setups": ("from", "to", "time"),
    "Scenarios": ("demand",),
    "Operators": ("stations|route|qualified",),
    "Zoning": ("rule", "tasks"),
}
KEYS_WITH_A_SHEET = ("tasks", "task_setups", "position_times", *map(str.lower, HEADINGS))
KEYED, LISTED = ("Equipment", "Models", "Stations"), ("Scenarios", "Operators")
_LISTS = {
    "posts",
    "sequence",
    "level_weights",
    "cycle_times",
    "flexibility_factors",
    "walking_times",
    "stations",
    "qualified",
    "position",
    "back_position",
}
_TEXTS = {
    "name",
    "model",
    "assembly",
    "part",
    "from",
    "to",
    "rule",
    "route",
    "setting",
    "distribution",
    "load_limit",
    "time_unit",
}


def sheet_kind(grid: Grid) -> str | None:
    singular = words_of(grid.sheet or "").rstrip("s")
    return next((kind for kind in HEADINGS if kind.lower().rstrip("s") == singular), None)


def is_ours(grid: Grid, kind: str) -> bool:
    """A plant's own sheet may bear one of our names. Settings without their header are ours, and are refused."""
    if sheet_kind(grid) != kind:
        return False
    rows = [{_column_key(cell.text, kind) for cell in row} for row in grid.rows[:100]]
    headings = next((own for own in rows if len(own & set(HEADINGS[kind])) >= 2), None)
    if headings is None:
        return kind == "Settings" and any(map(setting_in, grid.rows[:100]))
    if kind == "Operators" and headings & set(HEADINGS[kind]) == {"name", "pace"}:
        return _holds_paces(grid, rows.index(headings))
    return all(headings & set(choices.split("|")) for choices in _REQUIRED.get(kind, HEADINGS[kind][:1]))


def _holds_paces(grid: Grid, top: int) -> bool:
    """A plant's list of its people may rate them in words."""
    column = [_column_key(cell.text, "Operators") for cell in grid.rows[top]].index("pace")
    given = [grid.cell(row, column) for row in range(top + 1, len(grid.rows))]
    try:
        return all(SLOWEST_PACE <= float(cells.pace(cell)) <= FASTEST_PACE for cell in given if cell.text)
    except ValueError:
        return False


def value_of(key: str, cell: Cell, mark: str | None, unit: str | None) -> Any:
    """A time that names its own unit is given in `unit`, that of the tasks."""
    if cell.kind == UNUSABLE:
        raise ValueError(cell.text)
    if key.startswith(LIMIT):
        return cells.number(cell, mark)
    if key == "pace":
        return cells.pace(cell)
    if key == "on_time":
        return cells.share(cell, "")
    name = key.rpartition(".")[2]
    if name in _LISTS:
        became_a_decimal = cell.kind == NUMBER and "." in cell.text and key in ("stations", "qualified")
        if cell.kind not in (TEXT, NUMBER) or became_a_decimal:
            raise ValueError("Excel has turned this list into a date or a decimal; write it with semicolons")
        return listed(cell.text)
    return cell.text if name in _TEXTS else cells.duration(cell, mark, unit or "")


def put(mapping: Document, dotted: str, value: Any, place: str) -> None:
    *groups, key = dotted.split(".", 1 if dotted.startswith(LIMIT) else -1)  # a limit's name may have dots
    for group in groups:
        if not isinstance(mapping.get(group), dict):
            mapping[group] = SourceMapping(line=place)
        mapping = mapping[group]
    if isinstance(mapping, SourceMapping):
        mapping.add(key, value, place)
    else:
        mapping[key] = value


def _column_key(heading: str, kind: str) -> str:
    """On the sheet Models, `Model` and `Model name` head the names too."""
    key, thing = setting_key(heading), kind.lower().rstrip("s")
    return "name" if "name" in HEADINGS[kind] and key in (thing, f"{thing}_name") else key


def _records(
    grid: Grid, kind: str, reading: Reading, ids: Mapping[str, str], unit: str | None
) -> Iterator[SourceMapping]:
    """A mapping for each row under the headings, without its empty cells."""
    names = [[_column_key(cell.text, kind) for cell in row] for row in grid.rows[:100]]
    top = next((row for row, own in enumerate(names) if len(set(own) & set(HEADINGS[kind])) >= 2), None)
    if top is None:
        if any(cell.text for row in grid.rows for cell in row):
            reading.fault(f"sheet {grid.sheet!r}", f"its header is missing: {', '.join(HEADINGS[kind])}")
        return
    for column, name in enumerate(names[top]):
        is_a_skill = kind == "Operators" and grid.cell(top, column).text in ids
        if name and name not in HEADINGS[kind] and not is_a_skill:
            reading.note(f"{grid.place(top, column)}: the column {name!r} is not used")
    mark = reading.decimal or cells.decimal_mark((cell for row in grid.rows for cell in row), grid.delimiter)
    for row in range(top + 1, len(grid.rows)):
        record = SourceMapping(line=grid.place(row))
        for column, name in enumerate(names[top]):
            cell = grid.cell(row, column)
            if name not in HEADINGS[kind] or not cell.text:
                continue
            key = setting_key(record.get("setting", "")) if name == "value" else name
            try:
                value = task_list(cell, ids) if name == "tasks" else value_of(key, cell, mark, unit)
                put(record, name, value, grid.place(row, column if name == "pace" else None))
            except ValueError as error:
                reading.fault(grid.place(row, column), str(error))
        if record:
            yield record


def read_sheet(
    document: SourceMapping, grid: Grid, kind: str, reading: Reading, ids: Mapping[str, str], unit: str | None
) -> None:
    document.key_lines[kind.lower()] = f"sheet {grid.sheet!r}"
    for record in _records(grid, kind, reading, ids, unit):
        try:
            _enter(document, kind, record, str(record.line))
        except KeyError as error:
            reading.fault(str(record.line), f"{error} is missing")
        except ValueError as error:
            reading.fault(str(record.line), str(error))


def _enter(document: SourceMapping, kind: str, record: SourceMapping, place: str) -> None:
    def group(parent: Document, key: str) -> Any:
        return parent.setdefault(key, SourceMapping(line=place))

    if kind == "Settings":
        key = setting_key(record["setting"])
        if key.split(".")[0] in KEYS_WITH_A_SHEET:
            raise ValueError(f"{key} has a sheet of its own")
        if "value" in record:
            put(document, key, record["value"], place)
    elif kind in KEYED:
        group(document, kind.lower()).add(record.pop(HEADINGS[kind][0]), record, place)
    elif kind in LISTED:
        document.setdefault(kind.lower(), []).append(record)
    elif kind == "Setups":
        group(group(document, "setups"), record["from"]).add(record["to"], record["time"], place)
    elif kind == "Parts" and "model" in record:
        if record["model"] not in document.get("models", {}):
            raise ValueError(f"unknown model {record['model']!r}; list it on the sheet Models")
        group(document["models"][record["model"]], "parts").add(record["part"], record["quantity"], place)
    elif kind == "Parts":
        contents = group(group(document, "parts"), record["assembly"])
        if "part" in record:
            contents.add(record["part"], record["quantity"], place)
    else:  # Zoning
        rule = record["rule"].casefold()
        if rule == "group":
            group(group(document, "zoning"), "groups").add(record["name"], record["tasks"], place)
        elif rule in ("together", "apart"):
            group(document, "zoning").setdefault(rule, []).append(record["tasks"])
        else:
            raise ValueError(f"the rule must be together, apart or group, not {rule!r}")
