"""The habits by which a table's content settles its columns, where headings alone do not. `habits` lists them."""

import re
from fractions import Fraction

from pipeline.formats.spreadsheets.layout.evidence import Evidence
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.headings import LISTS, names_a_station
from pipeline.formats.spreadsheets.words.vocabulary import is_word, pattern, words_of
from pipeline.line.units import SECONDS_IN


def settle_bare_columns(evidence: Evidence) -> None:
    """Give their keys to the columns of a table with no headings.

    If several columns could be the time, they are left as rivals.
    """
    header, named = evidence.header, evidence.named
    used = {k for own in header.columns.values() for k in own} | set(header.by_model.get("time", {}).values())
    header.ignored = [k for k in evidence.filled_columns() if k not in used]
    if "id" not in header.columns and len(header.ignored) + header.has("time") > 1:
        evidence.settle_id()
    id = header.column("id")
    if not any(key in named for key in LISTS):
        lists = [k for k in header.ignored if id is not None and evidence.points_up(k, evidence.ids_in(id))]
        if len(lists) == 1:
            header.assign("predecessors", lists[0])
    times = [k for k in header.ignored if evidence.holds_numbers(k)]
    times = [k for k in times if evidence.is_under_a_unit(k)] or times
    if times and not header.has("time"):
        header.columns["time"] = times
        header.ignored = [k for k in header.ignored if k not in times]
    texts = [k for k in header.ignored if evidence.is_distinct(k) and not evidence.holds_numbers(k)]
    if "name" not in header.columns and (texts := [k for k in texts if k not in evidence.possible_lists()]):
        header.assign("name", texts[0])


def take_products(evidence: Evidence) -> None:
    """Columns headed as the products that another sheet lists hold those products' times."""
    header, names = evidence.header, {words_of(name): name for name in evidence.products}
    columns = {names[words]: k for k in header.ignored if (words := words_of(header.heading(k))) in names}
    if columns:
        header.by_model["time"] = columns
        header.ignored = [k for k in header.ignored if k not in columns.values()]
        evidence.find_timed_rows()


def take_station_grid(evidence: Evidence) -> None:
    """A yamazumi grid has a column for each station, and a task's time in one of them. Its totals fill them all."""
    header = evidence.header
    columns = [k for k in header.ignored if names_a_station(header.heading(k))]
    counts = [sum(map(bool, row)) for row in zip(*map(evidence.numbers, columns), strict=True)]
    if len(columns) > 1 and counts.count(1) > sum(count > 1 for count in counts):
        header.columns["time"], header.is_spread = columns, True
        header.ignored = [k for k in header.ignored if k not in columns]
        evidence.notes.append("each task's time stands in the column of its station")
        evidence.find_timed_rows()


def take_part_of_the_time(evidence: Evidence) -> None:
    """A manual or a machine time with no whole time beside it."""
    header = evidence.header
    if header.has("manual_time") and header.has("machine_time"):
        evidence.notes.append("no column has the whole time, so a task lasts its manual time and then its machine time")
        for column in header.ignored:
            if evidence.holds_numbers(column) and re.search(pattern("time"), words_of(header.heading(column))):
                evidence.warnings.append(f"{header.shown(column)} is not counted; to count it, add a column of totals")
        return
    key = "machine_time" if header.has("machine_time") else "manual_time"
    if any(evidence.holds_numbers(k) and not evidence.counts_up(k) for k in header.ignored):  # the other part, maybe
        header.ignored += header.columns.pop("machine_time", ())
    elif key in header.columns:
        header.columns["time"] = header.columns.pop(key)
        evidence.warnings.append(
            f"{header.shown(header.time_columns[0])} is the only time, so it is taken as the whole"
        )
    evidence.find_timed_rows()


def drop_the_same_time_in_another_unit(evidence: Evidence) -> None:
    """The column in the smallest unit stays, as the others are rounded from it."""
    header = evidence.header
    units = {k: SECONDS_IN.get(cells.unit_of(header.heading(k)) or "", Fraction()) for k in header.columns["time"]}
    kept = min(units, key=units.__getitem__)
    if not units[kept] or len(set(units.values())) < len(units):
        return
    for column, unit in units.items():
        for own, other in zip(evidence.numbers(kept), evidence.numbers(column), strict=True):
            seconds = float(units[kept]) * (own or 0)
            if abs(seconds - float(unit) * (other or 0)) > max(0.02 * seconds, 0.0051 * min(float(unit), 60)):
                return
    header.assign("time", kept)
    evidence.notes.append(f"the times stand in several units, and agree; {header.shown(kept)} is used")


def note_a_mean(evidence: Evidence) -> None:
    """A time headed as a mean, which lies between those of other columns, may hide that one model takes longer."""
    header, column = evidence.header, evidence.header.time_columns[0]
    if not re.search(rf"\b{pattern('mean')}\b", words_of(header.heading(column))):
        return
    others = [k for k in header.ignored if evidence.holds_numbers(k) and not evidence.counts_up(k)]
    rows = [[number or 0 for number in row] for row in zip(*map(evidence.numbers, [column, *others]), strict=True)]
    if len(others) > 1 and all(min(rest) <= mean <= max(rest) for mean, *rest in rows):
        options = " ".join(header.option_for("time", k) for k in others[:5])
        evidence.notes.append(
            f"{header.shown(column)} looks like a mean of other columns. If those are product models, a station may be "
            f"too slow for one of them; {options} reads each"
        )


def warn_of_a_quantity(evidence: Evidence) -> None:
    header = evidence.header
    for column in header.ignored:
        if is_word(header.heading(column), "repeats") and set(evidence.numbers(column)) - {None, 1}:
            evidence.warnings.append(f"each time counts once, and is not multiplied by {header.shown(column)}")


def take_foreign_stations(evidence: Evidence) -> None:
    header = evidence.header
    if columns := [k for k in header.ignored if is_word(header.heading(k), "station, in a balance")]:
        header.assign("station", columns[0])
