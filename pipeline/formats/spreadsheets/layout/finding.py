"""Finding the table of tasks among a file's sheets, and settling what its columns hold."""

import re
from collections.abc import Sequence
from copy import deepcopy
from typing import NamedTuple

from pipeline.formats.reading import HEADER, PASSED_OVER, Reading
from pipeline.formats.settled import COLUMNS, TABLE
from pipeline.formats.spreadsheets.beside import side_sheets
from pipeline.formats.spreadsheets.grids.grid import Grid, column_letters, too_many_rows
from pipeline.formats.spreadsheets.grids.text import text_grid
from pipeline.formats.spreadsheets.layout import habits
from pipeline.formats.spreadsheets.layout.evidence import Evidence, Surroundings, header_by_content
from pipeline.formats.spreadsheets.layout.habits import Candidate
from pipeline.formats.spreadsheets.layout.headers import Header, find_header, header_at, is_letter
from pipeline.formats.spreadsheets.layout.loads import is_load_key, limits_on, take_load_columns
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.headings import KEYS, LISTS, key_of
from pipeline.formats.spreadsheets.words.vocabulary import is_word, pattern, words_of
from pipeline.line import InputError

LEFT_OUT = "not among --rows"
_USES = ("columns", "by_model", "ignored", "is_counted", "is_spread")  # of a header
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
    grid, header = _found_or_settled(grids, reading, needed)
    reading.task_grid, place = grid, grid.place(max(0, header.row))
    if TABLE not in reading.settled:
        _require_one_task_a_row(grid, header, reading)
    for wish in (wish for wishes in reading.columns.values() for wish in wishes):
        is_missing = (
            wish != "none" and not is_letter(wish) and wish.casefold() not in map(str.casefold, header.headings)
        )
        if is_missing and COLUMNS not in reading.settled:
            raise InputError(f"{place}: no column is headed {wish!r}; {_seen(header)}")
    body = _body(grid, header, reading)
    is_settled = COLUMNS in reading.settled
    if is_settled:
        vars(header).update(deepcopy(reading.settled[COLUMNS]["header"]))
    if needed == "time":
        settings = [other for other in grids if side_sheets.is_ours(other, "Settings")]
        take_load_columns(grid, header, list(dict.fromkeys([*limits, *limits_on([grid, *settings])])), reading)
    else:  # a balance leaves these to its line
        header.columns = {
            key: own for key, own in header.columns.items() if key != "allowed_stations" and not is_load_key(key)
        }
    products = [name for other in grids if other is not grid for name in products_on(other, grids)]
    evidence = Evidence(grid, header, body, Surroundings(reading.columns, needed, apart, products))
    for apply in () if is_settled else habits.senses(habits.COLUMNS, evidence):
        apply(evidence)
    _account_for_columns(header, reading)
    _require_clear_columns(evidence, place)
    uses = {name: deepcopy(getattr(header, name)) for name in _USES}
    found = reading.settle(COLUMNS, lambda: {"header": uses, "notes": evidence.notes, "warnings": evidence.warnings})
    reading.settle(TABLE, lambda: [grid.sheet, header.row, bool(header.headings)])
    _note_columns(grid, header, reading)
    reading.notes |= dict.fromkeys(found["notes"])
    reading.warnings += found["warnings"]
    return Located(grid, header, body, evidence)


def _found_or_settled(grids: list[Grid], reading: Reading, needed: str) -> tuple[Grid, Header]:
    if TABLE not in reading.settled:
        return _choose_sheet(_candidates(grids, reading), reading, needed)
    sheet, row, has_headings = reading.settled[TABLE]
    grid = next(grid for grid in grids if grid.sheet == sheet)
    return grid, header_at(grid, row, reading.columns, has_headings)


def _body(grid: Grid, header: Header, reading: Reading) -> list[int]:
    named = reading.named_rows(len(grid.rows))
    below = [row for row in grid.filled_rows() if row > header.row]
    body = below if named is None else sorted(set(below) & set(named))
    for row in set(below) - set(body):
        reading.account.rows[row + 1] = PASSED_OVER, LEFT_OUT
    return body


def _require_clear_columns(evidence: Evidence, place: str) -> None:
    header = evidence.header
    if not header.has_needed(evidence.needed):
        raise InputError(f"{place}: {_what_is_missing(header, evidence, evidence.needed)}")
    if rivals := header.rivals():
        raise InputError("\n".join(f"{place}: {_rivalry(header, key)}" for key in rivals))
    if "id" not in header.columns and not header.is_counted and evidence.has_lists:
        raise InputError(
            f"{place}: no column has the ids that the lists name; give --column id=HEADING. {_seen(header)}"
        )


def products_on(grid: Grid, grids: Sequence[Grid]) -> list[str]:
    """The names on a sheet that lists products, with their cycle times or demands, and so no tasks."""
    for row in grid.filled_rows(10) if grid.sheet is not None else ():
        headings = {k: cell.text for k, cell in enumerate(grid.rows[row][:50]) if cell.text}
        keys = {key_of(text) for text in headings.values() if not is_word(text, "cycle time")}
        first = min(headings, default=0)
        word = re.sub(rf" ?{pattern('name', 'number')}$", "", words_of(headings.get(first, "")))
        if len(headings) < 2 or not is_word(word, "product") or keys & {"id", "task", *LISTS}:
            continue
        if (header := find_header(grid, {})) and header.row > row:  # this was a title such as `Style | Shirt`
            return []
        names = [text for below in grid.filled_rows() if below > row and (text := grid.cell(below, first).text)]
        others = [other for other in grids if other is not grid]
        elsewhere = {cell.text for other in others for top in other.filled_rows(10) for cell in other.rows[top][1:]}
        return names if "time" not in keys or elsewhere.intersection(names) else []
    return []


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
    """The candidates for the table, in the order in which to look at them."""
    if reading.sheet is not None and grids[0].sheet is not None:
        named = [grid for grid in grids if grid.sheet == reading.sheet] or [
            grid for grid in grids if grid.is_named(reading.sheet)
        ]
        if not named:
            names = ", ".join(repr(grid.sheet) for grid in grids)
            raise InputError(f"there is no sheet {reading.sheet!r}; the sheets are {names}")
        if named[0].is_too_long:
            raise InputError(f"sheet {named[0].sheet!r}: {too_many_rows()}")
        return [named]
    free = [grid for grid in grids if not side_sheets.sheet_kind(grid) and grid.sheet != reading.precedence]
    tiers = [[grid for grid in free if not grid.is_hidden], free, grids]
    return [[grid for grid in tier if not products_on(grid, grids)] for tier in tiers] if len(grids) > 1 else tiers


def _choose_sheet(candidates: list[list[Grid]], reading: Reading, needed: str) -> tuple[Grid, Header]:
    for grids in candidates:
        headed = [Candidate(grid, header, True) for grid in grids if (header := _header_of(grid, reading, needed))]
        tables = habits.likeliest(headed)
        if len(tables) > 1:
            names = ", ".join(repr(table.grid.sheet) for table in tables)
            raise InputError(f"the sheets {names} all list tasks; choose with --sheet")
        if tables:
            _require_no_visible_rival(tables[0].grid, candidates[0], reading)
            return tables[0][:2]
    if long := [grid for grid in candidates[-1] if grid.is_too_long]:
        raise InputError(f"sheet {long[0].sheet!r}: {too_many_rows()}")
    longest = max((len(grid.rows) for grid in candidates[-1]), default=0)
    if not 0 <= (reading.header_row or 0) <= longest:
        raise InputError(f"--header-row: must be from 0, for none, to {longest}, not {reading.header_row}")
    for grids in candidates:
        bare = [Candidate(grid, header, False) for grid in grids if (header := _bare_header(grid, reading, needed))]
        tables = habits.likeliest([table for table in bare if table.header.score(needed)] or bare)
        if len(tables) > 1:
            seen = "; ".join(f"on {table.grid.sheet!r} {_seen(table.header)}" for table in tables)
            raise InputError(f"no sheet has a heading for the {needed}; choose one with --sheet: {seen}")
        if tables:
            return tables[0][:2]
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
    if not any(cell.text for row in grid.rows[reading.header_row :] for cell in row):
        return None
    return header_at(grid, reading.header_row - 1, reading.columns, has_headings=reading.header_row > 0)


def _seen(header: Header) -> str:
    headings = [repr(heading[:40]) for heading in header.headings if heading]
    if not headings:
        return "the table has no headings"
    return f"the headings are {', '.join(headings[:_HEADINGS_SHOWN])}{', ...' if headings[_HEADINGS_SHOWN:] else ''}"


def _what_is_missing(header: Header, evidence: Evidence, needed: str) -> str:
    numbers = [k for k in header.ignored if evidence.holds_numbers(k)]
    advice = " or ".join(header.option_for(needed, k) for k in numbers[:5]) or f"--column {needed}=HEADING"
    if needed == "time" and len(numbers) > 1:
        advice += "; give several if each is a product's"
    return f"no heading is known as the {needed}; {_seen(header)}. Name it with {advice}"


def _rivalry(header: Header, key: str) -> str:
    columns = header.columns[key]
    options = " or ".join(header.option_for(key, column) for column in columns)
    several = "; give several if each is a product's" if key == "time" else ""
    return f"{' or '.join(map(header.shown, columns))} could be the {key}; choose with {options}{several}"


def _account_for_columns(header: Header, reading: Reading) -> None:
    """Record the columns, also of a table that is then refused, so that the workbench can show what is known."""
    reading.account.columns = {key: list(map(column_letters, own)) for key, own in header.by_key.items()}
    reading.time_columns = header.time_columns
    if header.headings and reading.task_grid.entries is None:
        reading.account.rows[header.row + 1] = HEADER, None


def _note_columns(grid: Grid, header: Header, reading: Reading) -> None:
    def shown(column: int) -> str:
        return repr(header.heading(column)) if header.heading(column) else f"column {column_letters(column)}"

    meanings = [
        f"{key} = {' to '.join(map(shown, columns))}"
        for key, own in header.by_key.items()
        for columns in ([(own[0], own[-1])] if key == "observations" else zip(own))
    ]
    if grid.entries is not None:
        reading.note(f"{grid.entries} is read as a table: {', '.join(meanings)}")
    elif header.headings:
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
