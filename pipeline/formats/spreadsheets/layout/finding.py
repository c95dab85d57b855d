"""Finding the table of tasks among a file's sheets, and settling what its columns hold."""

import re
import shlex
from collections.abc import Sequence
from typing import NamedTuple

from pipeline.formats.reading import HEADER, PASSED_OVER, Reading
from pipeline.formats.spreadsheets.beside import side_sheets
from pipeline.formats.spreadsheets.beside.precedence import most_arcs, says_precedence
from pipeline.formats.spreadsheets.beside.skill_matrix import says_skills
from pipeline.formats.spreadsheets.grids.grid import Grid, column_letters, too_many_rows
from pipeline.formats.spreadsheets.grids.text import text_grid
from pipeline.formats.spreadsheets.layout.evidence import Evidence, header_by_content, settle_bare_columns
from pipeline.formats.spreadsheets.layout.headers import Header, find_header, header_at, is_letter
from pipeline.formats.spreadsheets.layout.loads import is_load_key, limits_on, take_load_columns
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.headings import KEYS, LISTS, key_of
from pipeline.line import InputError

_HEADINGS_SHOWN = 15


class Located(NamedTuple):
    grid: Grid
    header: Header
    body: list[int]  # the rows with content that may be tasks
    evidence: Evidence


def delimited_grid(text: str, reading: Reading, needed: str = "time") -> Grid:
    def score(grid: Grid) -> float:
        header = find_header(grid, reading.columns, needed)
        if header is None:
            return _regularity(grid)
        if grid.delimiter != " ":
            return 1000 * (header.score(needed) if len(header.headings) > 1 else 0.001)
        # Split at single spaces, almost any heading falls into words that look like headings.
        return 0 if any(re.search("[;,\t]", heading) for heading in header.headings) else 1 + header.score(needed)

    return text_grid(text, score)


def _regularity(grid: Grid) -> float:
    """Below 1: the share of the rows that the delimiter splits at all. Spaces split names and lists too."""
    rows = grid.filled_rows(100)
    share = sum(len(grid.rows[row]) > 1 for row in rows) / (len(rows) + 1)
    return share / 2 if grid.delimiter.isspace() and grid.delimiter != "\t" else share


def locate_table(
    grids: list[Grid], reading: Reading, needed: str = "time", apart: Sequence[Grid] = (), limits: Sequence[str] = ()
) -> Located:
    """`apart` are the grids that may hold the precedence, and `limits` the station limits that no grid gives."""
    keys = (*KEYS, "operator", "load", "load:NAME")
    if unknown := [key for key in reading.columns if key not in keys and not is_load_key(key)]:
        raise InputError(f"--column: unknown key {unknown[0]!r}; choose from {', '.join(keys)}")
    grid, header = _choose_sheet(_candidates(grids, reading), reading, needed)
    reading.task_grid, place = grid, grid.place(max(0, header.row))
    _require_one_task_a_row(grid, header, reading)
    for wish in (wish for wishes in reading.columns.values() for wish in wishes):
        if wish != "none" and not is_letter(wish) and wish.casefold() not in map(str.casefold, header.headings):
            raise InputError(f"{place}: no column is headed {wish!r}; {_seen(header)}")
    named = reading.named_rows(len(grid.rows))
    below = [row for row in grid.filled_rows() if row > header.row]
    body = below if named is None else sorted(set(below) & set(named))
    for row in set(below) - set(body):
        reading.account.rows[row + 1] = PASSED_OVER, "not among --rows"
    if needed == "time":
        settings = [other for other in grids if side_sheets.is_ours(other, "Settings")]
        take_load_columns(grid, header, list(dict.fromkeys([*limits, *limits_on([grid, *settings])])), reading)
    else:  # a balance leaves these to its line
        header.columns = {
            key: own for key, own in header.columns.items() if key != "allowed_stations" and not is_load_key(key)
        }
    evidence = Evidence(grid, header, body)
    if not header.headings:
        settle_bare_columns(header, evidence, reading.columns)
    elif "id" not in reading.columns:
        evidence.settle_id()
    if "id" not in reading.columns and not any(key in header.columns for key in LISTS):
        evidence.settle_id_by(lambda ids: most_arcs([other for other in apart if other is not grid], ids))
    if header.headings and "id" not in reading.columns and needed == "time":
        evidence.number_repeated_names()
    if header.headings and not reading.columns.keys() & LISTS:
        evidence.widen_lists()
    if not header.has(needed):
        raise InputError(f"{place}: {_what_is_missing(header, evidence, needed)}")
    if rivals := header.rivals():
        raise InputError("\n".join(f"{place}: {_rivalry(header, key)}" for key in rivals))
    if "id" not in header.columns and not header.is_counted and any(key in header.columns for key in LISTS):
        raise InputError(
            f"{place}: no column has the ids that the lists name; give --column id=HEADING. {_seen(header)}"
        )
    _note_columns(grid, header, reading)
    return Located(grid, header, body, evidence)


def _require_one_task_a_row(grid: Grid, header: Header, reading: Reading) -> None:
    """Textbooks save space in two ways, and no choice of columns or rows reads all the tasks of either."""
    place = grid.place(max(0, header.row))
    labels = {key_of(grid.cell(row, 0).text): row for row in reversed(grid.filled_rows(10))}
    is_labelled_down = "time" in labels and labels.keys() & {"id", "task"} and len(grid.filled_rows(7)) < 7
    if is_labelled_down and not reading.columns and sum(map(cells.is_time, grid.rows[labels["time"]])) > 2:
        raise InputError(f"{place}: the tasks run across the columns; transpose the table, to a row for each task")
    ids, times = ([header.heading(k) for k in header.columns.get(key, ())] for key in ("id", "time"))
    if len(ids) == len(times) > 1 and len(set(ids)) == len(set(times)) == 1 and ids[0]:
        raise InputError(
            f"{place}: {len(ids)} tables stand side by side; put them one below the other, or choose one with --column"
        )


def _candidates(grids: list[Grid], reading: Reading) -> list[list[Grid]]:
    """In the order in which to look at them."""
    if reading.sheet is not None and grids[0].sheet is not None:
        named = [grid for grid in grids if str(grid.sheet).casefold() == reading.sheet.casefold()]
        if not named:
            names = ", ".join(repr(grid.sheet) for grid in grids)
            raise InputError(f"there is no sheet {reading.sheet!r}; the sheets are {names}")
        if named[0].is_too_long:
            raise InputError(f"sheet {named[0].sheet!r}: {too_many_rows()}")
        return [named]
    free = [grid for grid in grids if not side_sheets.sheet_kind(grid) and grid.sheet != reading.precedence]
    return [[grid for grid in free if not grid.is_hidden], free, grids]


def _choose_sheet(candidates: list[list[Grid]], reading: Reading, needed: str) -> tuple[Grid, Header]:
    for grids in candidates:
        headed = [(grid, header) for grid in grids if (header := _header_of(grid, reading, needed))]
        with_ids = [(grid, header) for grid, header in headed if "id" in header.columns]
        tables = [table for table in with_ids if table[0].sheet == "Tasks"] or with_ids or headed
        tables = [table for table in tables if not says_skills(table[0])] or tables
        if len(tables) > 1:
            names = ", ".join(repr(grid.sheet) for grid, _ in tables)
            raise InputError(f"the sheets {names} all list tasks; choose with --sheet")
        if tables:
            _require_no_visible_rival(tables[0][0], candidates[0], reading)
            return tables[0]
    if long := [grid for grid in candidates[-1] if grid.is_too_long]:
        raise InputError(f"sheet {long[0].sheet!r}: {too_many_rows()}")
    for grids in candidates:
        tables = [(grid, header) for grid in grids if (header := _bare_header(grid, reading, needed))]
        tables = [table for table in tables if not says_precedence(table[0])] or tables
        tables = [table for table in tables if not says_skills(table[0])] or tables
        if len(tables) > 1:
            seen = "; ".join(f"on {grid.sheet!r} {_seen(header)}" for grid, header in tables)
            raise InputError(f"no sheet has a heading for the {needed}; choose one with --sheet: {seen}")
        if tables:
            return tables[0]
    raise InputError(f"no header row names a task and its {needed}, and no row has a number")


def _require_no_visible_rival(chosen: Grid, visible: list[Grid], reading: Reading) -> None:
    """A hidden sheet is often an old one, so its headings do not outweigh a visible table that has none."""
    for grid in visible if chosen.is_hidden and reading.sheet is None else ():
        numbered = [row for row in grid.filled_rows(100) if any(map(cells.is_time, grid.rows[row]))]
        if len(numbered) > 2:
            raise InputError(
                f"the tasks may be on {grid.sheet!r}, or on the hidden {chosen.sheet!r}; choose with --sheet"
            )


def _header_of(grid: Grid, reading: Reading, needed: str) -> Header | None:
    if reading.header_row is not None:
        return None
    named = reading.named_rows(len(grid.rows)) if reading.rows and grid.rows else None
    if not named:
        return find_header(grid, reading.columns, needed)
    # Of several tables on a sheet, the one whose header is nearest above the rows that were named.
    above = [row for row in grid.filled_rows() if row <= named[0]][-100:]
    headers = [header_at(grid, row, reading.columns) for row in reversed(above)]
    best = max(headers, key=lambda header: header.score(needed) >= 100, default=None)
    return best if best and best.score(needed) else find_header(grid, reading.columns, needed)


def _bare_header(grid: Grid, reading: Reading, needed: str) -> Header | None:
    if reading.header_row is None:
        return header_by_content(grid, reading.columns, needed)
    if not 0 <= reading.header_row <= len(grid.rows):
        raise InputError(f"--header-row: must be from 0, for none, to {len(grid.rows)}, not {reading.header_row}")
    return header_at(grid, reading.header_row - 1, reading.columns, has_headings=reading.header_row > 0)


def option_for(key: str, header: Header, column: int) -> str:
    """As it is typed in a shell. A heading that is repeated or awkward gives way to the letter."""
    heading = header.heading(column)
    is_usable = re.fullmatch(r"[\w .()/%#-]+", heading) and heading != "none"
    if not is_usable or [other.casefold() for other in header.headings].count(heading.casefold()) > 1:
        heading = column_letters(column)
    return f"--column {shlex.quote(f'{key}={heading}')}"


def _seen(header: Header) -> str:
    headings = [repr(heading[:40]) for heading in header.headings if heading]
    if not headings:
        return "the table has no headings"
    return f"the headings are {', '.join(headings[:_HEADINGS_SHOWN])}{', ...' if headings[_HEADINGS_SHOWN:] else ''}"


def _what_is_missing(header: Header, evidence: Evidence, needed: str) -> str:
    numbers = [k for k in header.ignored if evidence.holds_numbers(k)]
    advice = " or ".join(option_for(needed, header, k) for k in numbers[:5]) or f"--column {needed}=HEADING"
    if needed == "time" and len(numbers) > 1:
        advice += "; give several if each is a product's"
    return f"no heading is known as the {needed}; {_seen(header)}. Name it with {advice}"


def _rivalry(header: Header, key: str) -> str:
    columns = header.columns[key]
    options = " or ".join(option_for(key, header, column) for column in columns)
    several = "; give several if each is a product's" if key == "time" else ""
    return f"{' or '.join(map(header.shown, columns))} could be the {key}; choose with {options}{several}"


def _note_columns(grid: Grid, header: Header, reading: Reading) -> None:
    columns = header.columns | {key: list(own.values()) for key, own in header.by_model.items()}
    reading.account.columns = {key: list(map(column_letters, own)) for key, own in columns.items()}
    meanings = [
        f"{key} = {header.heading(k)!r}" if header.heading(k) else f"{key} = column {column_letters(k)}"
        for key, own in columns.items()
        for k in own
    ]
    if grid.entries is not None:
        reading.note(f"{grid.entries} is read as a table: {', '.join(meanings)}")
    elif header.headings:
        reading.account.rows[header.row + 1] = HEADER, None
        reading.note(f"{grid.place(header.row)} is the header: {', '.join(meanings)}")
    else:
        reading.note(f"the table has no header, and starts at {grid.place(header.row + 1)}: {', '.join(meanings)}")
    if header.ignored:
        unused = [repr(header.heading(k)) if header.heading(k) else column_letters(k) for k in header.ignored]
        reading.note(
            f"columns not used: {', '.join(unused[:_HEADINGS_SHOWN])}{', ...' if unused[_HEADINGS_SHOWN:] else ''}"
        )
    if "id" not in header.columns:
        reading.note("no column tells the tasks apart, so they are numbered from 1")
