"""JSON or YAML that is not in linelab's format, but lists tasks under the words that a table may use."""

import json
from collections.abc import Callable
from typing import Any

from pipeline.formats.reading import Reading
from pipeline.formats.schema import LineEntry, TaskEntry
from pipeline.formats.spreadsheets.beside.precedence import says_precedence
from pipeline.formats.spreadsheets.grids.grid import Cell, Grid
from pipeline.formats.spreadsheets.layout.loads import LOAD
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.headings import LISTS, key_of
from pipeline.formats.spreadsheets.words.settings import SETTINGS_BESIDE_THE_TABLE, setting_key
from pipeline.formats.spreadsheets.words.vocabulary import is_word
from pipeline.formats.spreadsheets.workbook import table_document
from pipeline.formats.syntax import SourceMapping


def foreign_document(
    parsed: Any, reading: Reading, precedence: Callable[[], list[Grid] | None]
) -> SourceMapping | None:
    """The document for a foreign file. Our own format gives None, as its misspelt keys must be refused."""
    top = {"tasks": parsed} if isinstance(parsed, list) else parsed
    if not isinstance(top, dict) or "version" in top:
        return None
    key = next((key for key, value in top.items() if _holds_tasks(key, value)), None)
    if key is None:
        return None
    records = _records(top[key])
    links = [_grid_of_pairs(name, value) for name, value in top.items() if name != key and _holds_links(name, value)]
    keys = {name for record in records for name in record}
    other_keys = keys - TaskEntry.model_fields.keys()
    has_other_words = any(key_of(name) in ("id", "task", "time", *LISTS) for name in other_keys)
    is_in_our_form = top is parsed and key == "tasks" and isinstance(top[key], list)
    is_asked_for = bool(other_keys and reading.columns)
    if "modes" in keys or (is_in_our_form and not (has_other_words or links or is_asked_for)):
        return None
    limits = top.get("station_limits")
    grids = [_grid(key, list(map(_with_load_columns, records))), *links]
    document = table_document(grids, reading, precedence(), list(limits) if isinstance(limits, dict) else [])
    for name, value in _with_blocks_opened(top, key).items():
        ours = "name" if is_word(name, "name") else setting_key(name)
        if is_word(name, "column of units") and isinstance(value, str) and cells.is_unit(value):
            ours = "time_unit"
        if name == key or name in [grid.entries for grid in links]:
            continue
        if ours in LineEntry.model_fields and (ours not in document or ours in ("equipment", "models")):
            document[ours] = value
        else:
            reading.warnings.append(f"the key {name!r} is not known, and is passed over")
    return document


def _with_blocks_opened(top: dict[str, Any], tasks: str) -> dict[str, Any]:
    """A block such as `settings` or `config` may hold the cycle time."""
    opened: dict[str, Any] = {}
    for name, value in top.items():
        is_foreign = isinstance(value, dict) and name != tasks and setting_key(name) not in LineEntry.model_fields
        is_a_block = is_foreign and any(setting_key(str(inner)) in SETTINGS_BESIDE_THE_TABLE for inner in value)
        opened = value | opened if is_a_block else opened | {name: value}
    return opened


def _holds_tasks(name: str, value: Any) -> bool:
    is_times_by_id = key_of(name) == "time" and isinstance(value, dict)
    return (key_of(name) == "task" or is_times_by_id) and bool(_records(value))


def _records(value: Any) -> list[dict[str, Any]]:
    """A list of mappings, or a mapping from each id to its mapping or its time."""
    if isinstance(value, dict):
        value = [{"id": id, **(own if isinstance(own, dict) else {"time": own})} for id, own in value.items()]
    return value if isinstance(value, list) and all(isinstance(record, dict) for record in value) else []


def _with_load_columns(record: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(record.get("loads"), dict):
        return record
    others = {key: value for key, value in record.items() if key != "loads"}
    return others | {LOAD + name: load for name, load in record["loads"].items()}


def _holds_links(name: str, value: Any) -> bool:
    return isinstance(value, list | dict) and says_precedence(Grid(name, []))


def _grid(key: str, records: list[dict[str, Any]], sheet: str | None = None) -> Grid:
    names = list(dict.fromkeys(name for record in records for name in record))
    rows = [[_cell(record.get(name)) for name in names] for record in records]
    return Grid(sheet, [list(map(Cell, names)), *rows], entries=key)


def _grid_of_pairs(key: str, value: Any) -> Grid:
    if isinstance(value, dict):  # from each task to its list
        value = [{"id": id, key: own} for id, own in value.items()]
    elif all(isinstance(pair, list) and len(pair) == 2 for pair in value):
        value = [{"from": before, "to": after} for before, after in value]
    return _grid(key, _records(value), sheet=key)


def _cell(value: Any) -> Cell:
    if isinstance(value, list) and not any(isinstance(item, list | dict) for item in value):
        return Cell(json.dumps(list(map(str, value)), ensure_ascii=False) if value else "")
    return Cell("" if value is None else str(value)[:1000].strip())
