"""A document as the rows of the sheets besides its tasks."""

import json
import re
from typing import Any

from pipeline.formats.fields import CANNOT
from pipeline.formats.spreadsheets.beside import pair_times
from pipeline.formats.spreadsheets.beside.side_sheets import HEADINGS, KEYED, KEYS_WITH_A_SHEET, LISTED, Document, Rows
from pipeline.formats.spreadsheets.beside.skill_matrix import OUR_CORNER

SHEETS = HEADINGS | pair_times.HEADINGS


def list_text(items: list[Any]) -> str:
    is_simple = all(not isinstance(item, list) and re.fullmatch(r"\w([\w .]*\w)?", str(item)) for item in items)
    return "; ".join(map(str, items)) if is_simple and items else json.dumps(items, ensure_ascii=False)


def _flat(mapping: Document, prefix: str = "") -> Document:
    flat: Document = {}
    for key, value in mapping.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}.")
        elif isinstance(value, list):
            flat[f"{prefix}{key}"] = list_text(value)
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def sheet_rows(document: Document) -> dict[str, Rows]:
    """The rows of each sheet, without headings."""
    rows: dict[str, Rows] = {}
    for kind in (*KEYED, *LISTED):
        entries = document.get(kind.lower(), {})
        records = [{HEADINGS[kind][0]: key} | entry for key, entry in entries.items()] if kind in KEYED else entries
        rows[kind] = [[_flat(record).get(heading) for heading in HEADINGS[kind]] for record in records]
    settings = {key: value for key, value in document.items() if key not in KEYS_WITH_A_SHEET}
    rows["Settings"] = [list(pair) for pair in _flat(settings).items()]
    rows["Zoning"] = _zoning_rows(document.get("zoning", {}))
    rows["Parts"] = _part_rows(document)
    rows["Setups"] = [[source, *pair] for source, times in document.get("setups", {}).items() for pair in times.items()]
    walks = document.get("position_times", {})
    rows["Walking"] = [[source, *pair] for source, times in walks.items() for pair in times.items()]
    rows["Task setups"] = _task_setup_rows(document.get("task_setups", {}))
    return {kind: rows[kind] for kind in SHEETS}


def _task_setup_rows(setups: Document) -> Rows:
    tables = [setups.get(way, {}) for way in pair_times.WAYS]
    pairs = dict.fromkeys((source, target) for table in tables for source, row in table.items() for target in row)
    return [[source, target, *(table.get(source, {}).get(target) for table in tables)] for source, target in pairs]


def _zoning_rows(zoning: Document) -> Rows:
    rows: Rows = []
    for rule in ("together", "apart"):
        rows += [[rule, list_text(tasks), None] for tasks in zoning.get(rule, ())]
    rows += [["group", list_text(tasks), name] for name, tasks in zoning.get("groups", {}).items()]
    return rows


def _part_rows(document: Document) -> Rows:
    rows: Rows = []
    for name, model in document.get("models", {}).items():
        rows += [[name, None, part, quantity] for part, quantity in model.get("parts", {}).items()]
    for assembly, parts in document.get("parts", {}).items():
        if parts:
            rows += [[None, assembly, part, quantity] for part, quantity in parts.items()]
        else:
            rows.append([None, assembly, None, None])
    return rows


def skill_rows(document: Document) -> Rows:
    """The skill matrix with its headings, which are all that it has if nobody has own times or tasks to avoid."""
    people = document.get("operators", [])
    if not any("times" in person or "cannot" in person for person in people):
        return [[OUR_CORNER, "name"]]
    rows: Rows = [[OUR_CORNER, "name", *(person["name"] for person in people)]]
    for task in document["tasks"]:
        rows.append([task["id"], task.get("name"), *(_skill(person, task["id"]) for person in people)])
    return rows


def _skill(person: Document, task: str) -> Any:
    if task in person.get("cannot", ()):
        return CANNOT
    time = person.get("times", {}).get(task, "x")
    return json.dumps(time, ensure_ascii=False) if isinstance(time, dict) else time
