"""What is known of a table's rows: each by itself, and among the others."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pipeline.formats.spreadsheets.words.vocabulary import is_word, pattern, words_of

_CONVINCING_SUM = 4  # rows; the sum of fewer is often a task's time by chance
_LONGEST_SECTION = 50


@dataclass(frozen=True)
class Row:
    """What is known of a row with content, before it is known whether it is a task."""

    number: int  # from 0
    id: str
    name: str
    texts: list[str]  # of all its cells that are no numbers
    time: float | None
    has_time: bool  # its cell holds a number, or something that should have been one
    is_linked: bool  # it names a task, or a list names it
    follows_a_gap: bool
    is_setting: bool
    outline: str = ""
    level: int | None = None
    indent: int = 0
    is_called_summary: bool = False

    @property
    def label(self) -> str:
        return self.name or self.id or (self.texts[0] if self.texts else "")


class Verdict(NamedTuple):
    kind: str
    reason: str = ""


# A suspect is a task, with a warning. A removed task hands its links on.
TASK, SETTING, OTHER, DOUBT, SUSPECT, REMOVED = "task", "setting", "other", "doubt", "suspect", "removed"
IS_TASK, IS_SETTING = Verdict(TASK), Verdict(SETTING)
A_TOTAL, A_FIGURE = Verdict(OTHER, "a total"), Verdict(OTHER, "a figure about the line")


class Rows:
    """What is known of a table's rows together, as they are judged from the top."""

    def __init__(self, rows: list[Row], has_ids: bool, is_ours: bool, sheet: str | None) -> None:
        """`is_ours` says that the table has the headings which linelab writes."""
        self.rows, self.has_ids, self.is_ours = rows, has_ids, is_ours
        self.is_our_workbook = is_ours and sheet == "Tasks"
        sure = [row for row in rows if row.is_linked] or [row for row in rows if row.time and row.id]
        shapes = Counter(_shape(row.id) for row in sure if row.id)
        # Ids that are codes have a shape or two. Those that are descriptions tell nothing.
        self._shapes = {shape for shape in shapes if shape}
        self.has_codes = shapes.total() > 2 * shapes[None]
        self.has_arcs = any(row.is_linked for row in rows)
        self.has_names = all(row.name for row in sure) and bool(sure)
        self.last_sure = max((row.number for row in rows if row.is_linked or (row.time and self.fits(row))), default=-1)
        self.last_timed = max((row.number for row in rows if row.time), default=-1)
        self._last_total = max((row.number for row in rows if _says_total(row) and not row.is_linked), default=-1)
        self.all_work = sum(row.time or 0 for row in rows)
        self._index = {row.number: index for index, row in enumerate(rows)}
        self._whole, self._section = _Sum(), _Sum()
        self.is_below_the_total = self.is_past_a_gap = False

    def fits(self, row: Row) -> bool:
        """Whether its id has the shape of the tasks'."""
        return self.has_codes and _shape(row.id) in self._shapes

    def go_past(self, row: Row, verdict: Verdict) -> None:
        if verdict.kind in (TASK, SUSPECT):
            self._whole.add(row)
            self._section.add(row)
        else:
            self._section = _Sum()
        if verdict == A_TOTAL:
            is_last = row.number >= self._last_total and row.number > self.last_sure
            self.is_below_the_total = is_last and not re.match("(?i)sub|zwischen", row.label)
        self.is_below_the_total |= verdict == A_FIGURE
        self.is_past_a_gap |= row.follows_a_gap and row.number > self.last_sure

    def summed_above(self, row: Row) -> int:
        """How many tasks above it, of all or of its section, add up to its time."""
        sums = [own for own in (self._whole, self._section) if row.time and own.rows and equal(row.time, own.time)]
        return max((own.rows for own in sums), default=0)

    def summed_below(self, row: Row) -> int:
        start, work = self._index[row.number] + 1, _Sum()
        for below in self.rows[start : start + _LONGEST_SECTION]:
            work.add(below)
            if row.time and below.time and equal(row.time, work.time):
                return work.rows
        return 0


class Clues:
    """The signs that one row shows among the others. The table in `habits` says what follows from them."""

    def __init__(self, row: Row, rows: Rows) -> None:
        self.row, self.table = row, rows
        self.fits = rows.fits(row)
        self.is_odd = rows.has_codes and not self.fits  # the others have codes, and its id is none
        self.summed = rows.summed_above(row)
        self.is_a_convincing_sum = self.summed >= _CONVINCING_SUM
        self.is_last = row.number > rows.last_timed
        self.has_no_time = not row.has_time
        self.is_below_the_tasks = row.number > rows.last_sure and not self.fits

    @cached_property
    def says_total(self) -> bool:
        return _says_total(self.row)

    @property
    def is_as_we_write_tasks(self) -> bool:
        """A line that linelab wrote must come back whole, whatever its tasks are called."""
        row = self.row
        return bool(self.table.is_our_workbook and row.id and row.time) and not _is_total_label(row.id)

    @property
    def is_half_of_all(self) -> bool:
        """Whether a row's time is half of all, as the sum of the other rows is, wherever it stands."""
        work = self.table.all_work
        return len(self.table.rows) > _CONVINCING_SUM and bool(work) and equal(2 * (self.row.time or 0), work)

    @cached_property
    def summed_below(self) -> int:
        return self.table.summed_below(self.row) if self.table.has_arcs and not self.table.is_ours else 0

    @property
    def is_a_convincing_summary(self) -> bool:
        return self.summed_below >= _CONVINCING_SUM

    @property
    def reads_as_a_remark(self) -> bool:
        row = self.row
        opens_one = re.match(rf"#|{pattern('remark')}\b", words_of(row.label) or row.label)
        is_a_sentence = row.follows_a_gap and len(row.texts) == 1 and row.label.count(" ") > 1
        return bool(opens_one and (self.is_last or ":" in row.label)) or is_a_sentence

    @property
    def reads_as_a_heading(self) -> bool:
        row, table = self.row, self.table
        is_shouted = row.label.isupper() and not all(other.label.isupper() for other in table.rows[:50] if other.time)
        return table.has_codes or not row.id or is_shouted or row.label.endswith(":") or table.is_below_the_total

    @property
    def is_unfilled(self) -> bool:
        """A form's row, with a time of 0 and no name."""
        row = self.row
        return row.time == 0 and not row.name and (not row.id or (self.table.has_names and self.is_last))

    @property
    def reads_as_a_figure(self) -> bool:
        row, table = self.row, self.table
        words = [word for word in words_of(row.label).split() if not ("%" in row.label and word.isdigit())]
        is_figure = bool(words) and all(is_word(word, "figure", "total", "unit") for word in words)
        is_set_apart = table.is_below_the_total or row.follows_a_gap or "%" in row.label
        is_a_share = len(words) == 2 and words[1] in ("sam", "smv")  # such as `Helper SMV`
        return is_a_share or (is_figure and (is_set_apart or table.has_codes or (table.has_arcs and len(words) > 1)))

    @property
    def stands_apart(self) -> bool:
        row, table = self.row, self.table
        return table.is_below_the_total or bool(row.follows_a_gap and table.has_arcs and table.has_codes and row.id)


def is_called_a_total(row: Row) -> bool:
    return any(map(_is_total_label, [row.id or row.label, row.name]))


class _Sum:
    def __init__(self) -> None:
        self.time, self.rows = 0.0, 0

    def add(self, row: Row) -> None:
        self.time, self.rows = self.time + (row.time or 0), self.rows + 1


def equal(time: float, work: float) -> bool:
    """A sum may be shown rounded."""
    rounded = (round(work, decimals) for decimals in (1, 2, 3, 6))
    return any(abs(time - shown) < 1e-9 and abs(shown - work) <= 0.005 * work for shown in rounded)


def _shape(id: str) -> str | None:
    """The shape of an id, such as A9 for `AP12`. None for a description."""
    if not id or len(id) > 16 or not (re.search(r"\d", id) or len(id) <= 2) or id.count(" ") > 1:
        return None
    return re.sub(r"[^\W\d]+", "A", re.sub(r"\d+", "9", re.sub(r"(?<=\d)([a-z]|[.,]0)$", "", id)))


def _says_total(row: Row) -> bool:
    total = pattern("total")
    return any(text[:1] in "Σ∑" or re.search(rf"^{total}\b|\b{total}$", words_of(text)) for text in row.texts)


def _is_total_label(text: str) -> bool:
    """Whether a label is one such as `Total SMV`, which no task would be called."""
    rest = pattern("figure", "total", "unit", "time", "task", "kind of time")
    words = words_of(text)
    return text in ("Σ", "∑") or bool(
        re.fullmatch(rf"(?:line |genel )?{pattern('total')}(?: of .*|(?: ?{rest}){{0,3}})", words)
    )
