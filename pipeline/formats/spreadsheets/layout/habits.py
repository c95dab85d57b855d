"""The table of evidence: each habit that people have in their sheets, by its sign and what follows from it.

A new habit is a row here and a test. No row of a sheet is dropped without a reason, and where two readings are both
plausible, the verdict is a doubt, which the user must settle.
"""

from collections.abc import Callable, Iterator
from typing import Any, Generic, NamedTuple, TypeVar

from pipeline.formats.spreadsheets.beside.precedence import says_precedence
from pipeline.formats.spreadsheets.beside.skill_matrix import says_skills
from pipeline.formats.spreadsheets.grids.grid import Grid
from pipeline.formats.spreadsheets.layout import columns, timing, variation
from pipeline.formats.spreadsheets.layout.evidence import Evidence
from pipeline.formats.spreadsheets.layout.headers import Header
from pipeline.formats.spreadsheets.layout.rows import (
    A_FIGURE,
    A_TOTAL,
    DOUBT,
    IS_SETTING,
    IS_TASK,
    OTHER,
    SUSPECT,
    Clues,
    Row,
    Rows,
    Verdict,
    is_called_a_total,
)
from pipeline.formats.spreadsheets.words.headings import LISTS

Subject = TypeVar("Subject")
Sense = TypeVar("Sense")


class Habit(NamedTuple, Generic[Subject, Sense]):
    sign: Callable[[Subject], Any]
    sense: Sense


class Candidate(NamedTuple):
    """A sheet that may list the tasks."""

    grid: Grid
    header: Header
    is_headed: bool  # its header was found by its words, and not by its content


_SPARE, _REMARK, _HEADING = (Verdict(OTHER, reason) for reason in ("a spare row", "a remark", "a heading"))
_SUM = "its time is the sum of other rows and no arc touches it, so it may be a total"
_SUMMARY = "its time is the sum of the rows below and no arc touches it, so it may be a summary task"

# fmt: off

#: In turn, the sheets with each sign give way to those without. If several are left, the user must choose.
SHEETS: list[Habit[Candidate, str]] = [
    Habit(lambda s: s.is_headed and "id" not in s.header.columns, "it has times, but no tasks"),
    Habit(lambda s: not (s.is_headed and "id" in s.header.columns and s.grid.sheet == "Tasks"), "another is ours"),
    Habit(lambda s: not s.is_headed and says_precedence(s.grid), "it is named for the precedence"),
    Habit(lambda s: says_skills(s.grid), "it is named for skills"),
]

#: Each whose sign shows is applied in turn. Columns that are left as rivals for one key are refused.
COLUMNS: list[Habit[Evidence, Callable[[Evidence], None]]] = [
    Habit(lambda t: t.needed == "time" and "observations" not in t.named, variation.take_numbered_observations),
    Habit(lambda t: t.needed == "time" and t.header.has("observations"), variation.take_stopwatch_study),
    Habit(lambda t: t.needed == "time" and not t.header.time_columns, columns.take_products),
    Habit(lambda t: t.needed == "time" and not t.header.time_columns, columns.take_station_grid),
    Habit(lambda t: t.needed == "time" and t.header.headings and not t.header.columns.keys() & {"time", "observations"}
          and not t.header.by_model.get("time"),
          columns.take_part_of_the_time),
    Habit(lambda t: t.needed == "station" and not t.header.has("station"), columns.take_foreign_stations),
    Habit(lambda t: "time" in t.header.rivals(), columns.drop_the_same_time_in_another_unit),
    Habit(lambda t: not t.header.headings, columns.settle_bare_columns),
    Habit(lambda t: t.header.headings and "id" not in t.named, Evidence.settle_id),
    Habit(lambda t: "id" not in t.named and not t.has_lists, Evidence.settle_id_by_arcs),
    Habit(lambda t: t.header.headings and "id" not in t.named and t.needed == "time", Evidence.number_repeated_names),
    Habit(lambda t: t.header.headings and not t.named.keys() & LISTS, Evidence.widen_lists),
    Habit(lambda t: t.needed == "time" and len(t.header.columns.get("time", ())) == 1, variation.take_machine_time),
    Habit(lambda t: t.needed == "time", variation.take_sd),
    Habit(lambda t: t.needed == "time", variation.take_frequency),
    Habit(lambda t: "posts" not in t.named, timing.take_posts),
    Habit(lambda t: t.needed == "time" and "position" not in t.named, timing.take_position),
    Habit(lambda t: len(t.header.time_columns) == 1, columns.note_a_mean),
    Habit(lambda t: t.needed == "time", columns.warn_of_a_quantity),
]

#: The first whose sign shows decides.
ROWS: list[Habit[Clues, Verdict]] = [
    Habit(lambda r: r.row.is_linked, IS_TASK),
    Habit(lambda r: r.row.is_setting, IS_SETTING),

    Habit(lambda r: r.is_as_we_write_tasks and r.is_a_convincing_sum, Verdict(SUSPECT, _SUM)),
    Habit(lambda r: r.is_as_we_write_tasks and r.says_total, Verdict(SUSPECT, "it is named like a total")),

    Habit(lambda r: is_called_a_total(r.row) and (r.summed or not r.fits), A_TOTAL),
    Habit(lambda r: r.says_total and (r.has_no_time or r.is_odd or (r.summed and not r.fits)), A_TOTAL),
    Habit(lambda r: r.summed and r.table.has_ids and not r.row.id, A_TOTAL),
    Habit(lambda r: r.is_a_convincing_sum and r.is_odd, A_TOTAL),

    Habit(lambda r: r.has_no_time and r.fits and r.is_last and r.table.has_names and not r.row.name, _SPARE),
    Habit(lambda r: r.has_no_time and r.fits, IS_TASK),  # whose time is then missed
    Habit(lambda r: r.has_no_time and (r.reads_as_a_remark or (r.is_last and r.reads_as_a_heading)), _REMARK),
    Habit(lambda r: r.has_no_time and r.reads_as_a_heading, _HEADING),
    Habit(lambda r: r.has_no_time and r.is_last and r.row.follows_a_gap, _REMARK),
    Habit(lambda r: r.has_no_time,
          Verdict(DOUBT, "it has no time, and may be a heading or a task whose time is missing")),

    Habit(lambda r: r.is_unfilled and r.table.has_ids, _SPARE),
    Habit(lambda r: r.is_unfilled, IS_TASK),

    Habit(lambda r: r.is_below_the_tasks and r.reads_as_a_figure, A_FIGURE),
    Habit(lambda r: r.is_below_the_tasks and r.table.is_below_the_total and r.is_odd,
          Verdict(OTHER, "a figure below the total")),
    Habit(lambda r: r.is_below_the_tasks and r.stands_apart,
          Verdict(DOUBT, "it stands apart below the tasks and no arc touches it, so it may be a summary")),
    Habit(lambda r: r.is_below_the_tasks and r.is_odd and r.table.is_past_a_gap,
          Verdict(DOUBT, "it follows a gap below the tasks, and is not numbered like them, so it may be no task")),

    Habit(lambda r: r.summed and r.says_total,
          Verdict(DOUBT, "it is numbered like a task, but its name and its time are those of a total")),
    Habit(lambda r: r.summed > 1 and r.is_odd,
          Verdict(DOUBT, "its id is unlike the others and its time is the sum of rows above, so it may be a total")),
    Habit(lambda r: (r.is_a_convincing_sum or r.is_half_of_all)
          and r.fits and (r.table.is_ours or not r.table.has_arcs),
          Verdict(SUSPECT, _SUM)),
    Habit(lambda r: r.is_a_convincing_sum or r.is_half_of_all, Verdict(DOUBT, _SUM)),
    Habit(lambda r: r.summed > 1 and r.table.has_arcs,
          Verdict(SUSPECT, "its time is the sum of the rows above and no arc touches it; is it a total?")),
    Habit(lambda r: r.is_a_convincing_summary, Verdict(DOUBT, _SUMMARY)),
    Habit(lambda r: r.summed_below > 1, Verdict(SUSPECT, _SUMMARY)),

    Habit(lambda r: True, IS_TASK),
]

#: The same for a row that was typed in the workbench. It is judged by itself, so that it changes no other.
TYPED_ROWS: list[Habit[Row, Verdict]] = [
    Habit(lambda row: row.is_linked, IS_TASK),
    Habit(lambda row: row.is_setting, IS_SETTING),
    Habit(is_called_a_total, A_TOTAL),
    Habit(lambda row: row.id or row.name or row.has_time, IS_TASK),
    Habit(lambda row: True, _REMARK),
]

# fmt: on


def senses(habits: list[Habit[Subject, Sense]], subject: Subject) -> Iterator[Sense]:
    """The senses of the habits whose signs the subject shows. Each sign is looked for only when it is asked for."""
    return (habit.sense for habit in habits if habit.sign(subject))


def likeliest(candidates: list[Candidate]) -> list[Candidate]:
    for habit in SHEETS:
        candidates = [own for own in candidates if not habit.sign(own)] or candidates
    return candidates


def judge(rows: Rows, is_told: bool) -> Iterator[tuple[Row, Verdict]]:
    """Judge a subject by the habits. With `is_told`, the user has named the rows, so a doubt counts for a task."""
    for row in rows.rows:
        verdict = next(senses(ROWS, Clues(row, rows)))
        if verdict.kind == DOUBT and is_told:
            verdict = IS_TASK
        rows.go_past(row, verdict)
        yield row, verdict
