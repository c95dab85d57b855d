"""The rows that give a setting of the line, such as `Cycle time | 50`."""

import re
from collections.abc import Mapping

from pipeline.formats.spreadsheets.grids.grid import Cell
from pipeline.formats.spreadsheets.words.cells import is_time
from pipeline.formats.spreadsheets.words.vocabulary import is_word, pattern, words_of
from pipeline.line.concerns import LoadRules
from pipeline.line.data import defaults_of

LOAD_SETTINGS = tuple(name for name, default in defaults_of(LoadRules).items() if not isinstance(default, Mapping))
SETTINGS_BESIDE_THE_TABLE = (
    "cycle_time",
    "station_cost",
    "working_time",
    "time_unit",
    "max_workplaces",
    "posts",
    "max_people",
    *LOAD_SETTINGS,
)
LIMIT = "station_limits."  # and its name, as a setting's key
HOURLY_RATE = "units_an_hour"  # no key of a line; it gives the cycle time


def limit_named(text: str) -> str | None:
    """The name in a label such as `Station limit: strain`, as it was typed."""
    found = re.fullmatch(r"(?is)station[ _]?limits? ?[.:]\s*(\S.*)", text)
    return found[1].strip() if found else None


def setting_key(text: str) -> str:
    if name := limit_named(text):
        return LIMIT + name
    if is_word(text, "max_workplaces"):
        return "max_workplaces"
    if is_word(text, "cycle time"):
        return "cycle_time"
    rate, words = pattern("rate"), words_of(re.sub(r"[()\[\]]", " ", text))
    if re.fullmatch(rf"(?:{rate} ){{1,3}}{pattern('an hour')}|hourly (?!rate){rate}|[up]ph", words):
        return HOURLY_RATE
    return ".".join(words_of(part).replace(" ", "_") for part in text.split("."))


def setting_in(row: list[Cell]) -> tuple[str, list[Cell]] | None:
    """The key and the cells from its label on, if the row gives a setting: as `Cycle time: 50`, or in two cells."""
    filled = [cell for cell in row if cell.text]
    if len(filled) == 1 and (parts := re.fullmatch(r"(.+?)[:=] *(\d.*|[a-zA-Z]+)", filled[0].text[:200])):
        filled = [Cell(parts[1]), Cell(parts[2])]
    key = setting_key(filled[0].text) if len(filled) >= 2 else ""
    return (key, filled) if key in (*SETTINGS_BESIDE_THE_TABLE, HOURLY_RATE) or key.startswith(LIMIT) else None


def setting_among(row: list[Cell]) -> tuple[str, list[Cell]] | None:
    """Find a setting as `setting_in` does, in a form's head, where several labels and values share a row."""
    filled = [cell for cell in row[:50] if cell.text]
    later = (setting_in(filled[k:]) or setting_in([filled[k]]) for k in range(len(filled)))
    return setting_in(row) or next(
        (found for found in later if found and found[0] in ("cycle_time", HOURLY_RATE) and is_time(found[1][1])), None
    )
