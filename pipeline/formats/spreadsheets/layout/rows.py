"""Which rows of a table are tasks. None is dropped without a reason, and one that could be either is refused."""

import re
from collections import Counter
from dataclasses import dataclass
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


IS_TASK, IS_SETTING = Verdict("task"), Verdict("setting")
OTHER, DOUBT, SUSPECT = "other", "doubt", "suspect"  # a suspect is a task, with a warning


class Judge:
    """Goes through the rows from the top. With `is_told`, the user has named them, so a doubt counts for a task."""

    def __init__(self, rows: list[Row], has_ids: bool, is_told: bool, is_ours: bool) -> None:
        """`is_ours` says that the table has the headings which linelab writes."""
        self._rows, self._has_ids, self._is_told, self._is_ours = rows, has_ids, is_told, is_ours
        sure = [row for row in rows if row.is_linked] or [row for row in rows if row.time and row.id]
        shapes = Counter(_shape(row.id) for row in sure if row.id)
        # Ids that are codes have a shape or two. Those that are descriptions tell nothing.
        self._shapes = {shape for shape in shapes if shape}
        self._has_codes = shapes.total() > 2 * shapes[None]
        self._has_arcs = any(row.is_linked for row in rows)
        self._has_names = all(row.name for row in sure) and bool(sure)
        self._last_sure = max(
            (row.number for row in rows if row.is_linked or (row.time and self._fits(row))), default=-1
        )
        self._last_timed = max((row.number for row in rows if row.time), default=-1)
        self._last_total = max((row.number for row in rows if _says_total(row) and not row.is_linked), default=-1)
        self._all_work = sum(row.time or 0 for row in rows)
        self._index = {row.number: index for index, row in enumerate(rows)}
        self._whole, self._section = _Sum(), _Sum()
        self._is_below_the_total = False

    def verdicts(self) -> dict[int, Verdict]:
        verdicts = {}
        for row in self._rows:
            verdict = self._verdict(row)
            if verdict.kind == DOUBT and self._is_told:
                verdict = IS_TASK
            if verdict.kind in (IS_TASK.kind, SUSPECT):
                self._whole.add(row)
                self._section.add(row)
            else:
                self._section = _Sum()
            verdicts[row.number] = verdict
        return verdicts

    def _fits(self, row: Row) -> bool:
        return self._has_codes and _shape(row.id) in self._shapes

    def _verdict(self, row: Row) -> Verdict:
        if row.is_linked:
            return IS_TASK
        if row.is_setting:
            return IS_SETTING
        sums = [own for own in (self._whole, self._section) if row.time and own.rows and equal(row.time, own.time)]
        summed = max((own.rows for own in sums), default=0)
        if self._is_total(row, summed):
            is_last = row.number >= self._last_total and row.number > self._last_sure
            self._is_below_the_total = is_last and not re.match("(?i)sub|zwischen", row.label)
            return Verdict(OTHER, "a total")
        if not row.has_time:
            return self._without_time(row)
        if row.time == 0 and not row.name and (not row.id or (self._has_names and row.number > self._last_timed)):
            return Verdict(OTHER, "a spare row") if self._has_ids else IS_TASK
        if row.number > self._last_sure and not self._fits(row) and (verdict := self._below_the_tasks(row)):
            return verdict
        if summed and _says_total(row):
            return Verdict(DOUBT, "it is numbered like a task, but its name and its time are those of a total")
        if summed > 1 and self._has_codes and not self._fits(row):
            return Verdict(
                DOUBT, "its id is unlike the others and its time is the sum of rows above, so it may be a total"
            )
        if summed >= _CONVINCING_SUM or (
            len(self._rows) > _CONVINCING_SUM and self._all_work and equal(2 * (row.time or 0), self._all_work)
        ):
            is_likely_a_task = self._fits(row) and (self._is_ours or not self._has_arcs)
            reason = "its time is the sum of other rows and no arc touches it, so it may be a total"
            return Verdict(SUSPECT if is_likely_a_task else DOUBT, reason)
        if summed > 1 and self._has_arcs:
            return Verdict(SUSPECT, "its time is the sum of the rows above and no arc touches it; is it a total?")
        if self._has_arcs and not self._is_ours and (spanned := self._rows_summed_below(row)) > 1:
            reason = "its time is the sum of the rows below and no arc touches it, so it may be a summary task"
            return Verdict(DOUBT if spanned >= _CONVINCING_SUM else SUSPECT, reason)
        return IS_TASK

    def _rows_summed_below(self, row: Row) -> int:
        start, work = self._index[row.number] + 1, _Sum()
        for below in self._rows[start : start + _LONGEST_SECTION]:
            work.add(below)
            if row.time and below.time and equal(row.time, work.time):
                return work.rows
        return 0

    def _is_total(self, row: Row, summed: int) -> bool:
        is_plainly_labelled = any(map(_is_total_label, [row.id or row.label, row.name]))
        if is_plainly_labelled and (summed or not self._fits(row)):
            return True
        if _says_total(row) and (not row.has_time or ((summed or self._has_codes) and not self._fits(row))):
            return True
        lacks_an_id = self._has_ids and not row.id
        return bool(summed) and (lacks_an_id or (summed >= _CONVINCING_SUM and self._has_codes and not self._fits(row)))

    def _without_time(self, row: Row) -> Verdict:
        is_last = row.number > self._last_timed
        if self._fits(row):
            is_spare = is_last and self._has_names and not row.name
            return Verdict(OTHER, "a spare row") if is_spare else IS_TASK  # whose time is missing
        is_remark = bool(re.match(rf"#|{pattern('remark')}\b", words_of(row.label) or row.label)) and (
            is_last or ":" in row.label
        )
        if is_remark or (row.follows_a_gap and len(row.texts) == 1 and row.label.count(" ") > 1):
            return Verdict(OTHER, "a remark")
        is_shouted = row.label.isupper() and not all(other.label.isupper() for other in self._rows[:50] if other.time)
        if self._has_codes or not row.id or is_shouted or row.label.endswith(":") or self._is_below_the_total:
            return Verdict(OTHER, "a remark" if is_last else "a heading")
        if is_last and row.follows_a_gap:
            return Verdict(OTHER, "a remark")
        return Verdict(DOUBT, "it has no time, and may be a heading or a task whose time is missing")

    def _below_the_tasks(self, row: Row) -> Verdict | None:
        """For a row with a number, after the last that is surely a task."""
        words = [word for word in words_of(row.label).split() if not ("%" in row.label and word.isdigit())]
        is_figure = bool(words) and all(is_word(word, "figure", "total", "unit") for word in words)
        is_set_apart = self._is_below_the_total or row.follows_a_gap or "%" in row.label
        is_a_share = len(words) == 2 and words[1] in ("sam", "smv")  # such as `Helper SMV`
        if is_a_share or (is_figure and (is_set_apart or self._has_codes or (self._has_arcs and len(words) > 1))):
            self._is_below_the_total = True
            return Verdict(OTHER, "a figure about the line")
        if self._is_below_the_total and self._has_codes:
            return Verdict(OTHER, "a figure below the total")
        if self._is_below_the_total or (row.follows_a_gap and self._has_arcs and self._has_codes and row.id):
            return Verdict(DOUBT, "it stands apart below the tasks and no arc touches it, so it may be a summary")
        return None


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
    """Such as A9 for `AP12`. None for a description."""
    if not id or len(id) > 16 or not (re.search(r"\d", id) or len(id) <= 2) or id.count(" ") > 1:
        return None
    return re.sub(r"[^\W\d]+", "A", re.sub(r"\d+", "9", re.sub(r"(?<=\d)([a-z]|[.,]0)$", "", id)))


def _says_total(row: Row) -> bool:
    total = pattern("total")
    return any(text[:1] in "Σ∑" or re.search(rf"^{total}\b|\b{total}$", words_of(text)) for text in row.texts)


def _is_total_label(text: str) -> bool:
    """Such as `Total SMV`, which no task would be called."""
    rest = pattern("figure", "total", "unit", "time", "task", "kind of time")
    words = words_of(text)
    return text in ("Σ", "∑") or bool(
        re.fullmatch(rf"(?:line |genel )?{pattern('total')}(?: of .*|(?: ?{rest}){{0,3}})", words)
    )
