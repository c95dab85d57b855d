"""The habits by which a table tells how its times were measured, how they vary, and how often a task is due."""

import contextlib
import re

from pipeline.formats.spreadsheets.layout.evidence import Evidence
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.headings import key_of
from pipeline.formats.spreadsheets.words.lists import is_none
from pipeline.formats.spreadsheets.words.vocabulary import is_word, pattern, words_of

_FEWEST_NUMBERED = 3


def _headed(evidence: Evidence, key: str) -> int | None:
    """The first unused column with this key's heading, unless the user has spoken of the key."""
    header, words = evidence.header, rf"{pattern(key)}(?:(?: in)? {pattern('unit')})?"
    columns = [k for k in header.ignored if re.fullmatch(words, words_of(header.heading(k)))]
    return columns[0] if columns and key not in evidence.named else None


def _take(evidence: Evidence, key: str) -> None:
    if (column := _headed(evidence, key)) is not None:
        evidence.header.assign(key, column)


def take_numbered_observations(evidence: Evidence) -> None:
    """Beside a rating or an allowance, columns headed 1, 2, 3 hold a stopwatch's readings."""
    header = evidence.header
    numbered = [k for k in header.ignored if re.fullmatch(r"[Tt]?\d+(\.0)?", header.heading(k))]
    is_rated = any(_headed(evidence, key) is not None for key in ("rating", "allowance"))
    if len(numbered) >= _FEWEST_NUMBERED and is_rated:
        header.columns["observations"] = numbered
        header.ignored = [k for k in header.ignored if k not in numbered]


def take_stopwatch_study(evidence: Evidence) -> None:
    """Of several times beside the observations, only the standard time is the task's."""
    header = evidence.header
    for column in [] if "time" in evidence.named else list(header.columns.get("time", ())):
        if _mentions(header.heading(column), "before allowance", "allowance"):
            header.columns["time"].remove(column)
            header.ignored = sorted([*header.ignored, column])
    if not header.columns.get("time", True):
        del header.columns["time"]
    _take(evidence, "rating")
    _take_allowances(evidence)
    evidence.find_timed_rows()


def _mentions(heading: str, *kinds: str) -> bool:
    return bool(re.search(rf"\b{pattern(*kinds)}\b", words_of(heading)))


def _take_allowances(evidence: Evidence) -> None:
    """Several, as for personal needs and fatigue, add up, unless one is their total."""
    header, grid = evidence.header, evidence.grid
    columns = [k for k in header.ignored if _mentions(header.heading(k), "allowance", "kind of allowance")]
    columns = [k for k in columns if _mentions(header.heading(k), "total")] or columns
    shares = [k for k in columns if not cells.unit_of(header.heading(k))]
    if "allowance" not in evidence.named and columns:
        header.columns["allowance"] = shares or columns
        header.ignored = [k for k in header.ignored if k not in header.columns["allowance"]]
    for row in (row for row in grid.filled_rows() if row != header.row):
        label = next(cell.text for cell in grid.rows[row] if cell.text).partition(":")[0]
        if key := next((key for key in ("rating", "allowance") if is_word(label, key) and not header.has(key)), None):
            evidence.warnings.append(f"{grid.place(row)} is not used; give the {key} a column, beside each element")


def take_machine_time(evidence: Evidence) -> None:
    """Beside a whole time it is a part of that. Beside a stopwatch's readings it follows them."""
    header = evidence.header
    column = next((k for k in header.ignored if key_of(header.heading(k)) == "machine_time"), None)
    if column is None or "machine_time" in evidence.named or header.has("manual_time") or header.by_model:
        return
    whole = header.time_columns[0]
    is_a_part = all(
        (part or 0) <= (own or 0) for part, own in zip(*map(evidence.numbers, (column, whole)), strict=True)
    )
    has_one_unit = cells.unit_of(header.heading(column)) in (None, cells.unit_of(header.heading(whole)))
    texts = [evidence.grid.cell(row, column) for row in evidence.rows]
    are_times = all(cells.is_time(cell) or is_none(cell.text) for cell in texts)
    if header.has("observations") or (is_a_part and has_one_unit and are_times):
        header.assign("machine_time", column)
    elif any(evidence.numbers(column)):
        evidence.warnings.append(f"{header.shown(column)} is not used, as it is no part of {header.shown(whole)}")


def take_sd(evidence: Evidence) -> None:
    if not evidence.header.has("observations"):
        _take(evidence, "sd")


def take_frequency(evidence: Evidence) -> None:
    """`Frequency` may as well count how often a task is repeated on a unit, so it must hold shares."""
    header, column = evidence.header, _headed(evidence, "frequency")
    if column is not None:
        shares = []
        for row in evidence.rows:
            with contextlib.suppress(ValueError):
                shares.append(cells.share(evidence.grid.cell(row, column), header.heading(column)))
        if not is_word(header.heading(column), "repeats") or max(shares, default=0) <= 1:
            header.assign("frequency", column)
    if header.has("frequency"):
        _take(evidence, "option")
