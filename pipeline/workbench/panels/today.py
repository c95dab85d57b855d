"""Today's balance from a file, and how the line that is shown differs from it."""

import functools
import tempfile
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path, PurePath
from typing import Any

from pipeline.formats.balances import SeveralLayouts, read_balance
from pipeline.formats.files import printable
from pipeline.formats.reading import Reading
from pipeline.line import InputError, Layout, Line
from pipeline.line.today import layout_of, unpinned
from pipeline.workbench.drafts.draft import SHAPES, Arrangement, Draft, Shape
from pipeline.workbench.drafts.sheet import Sheet
from pipeline.workbench.panels import arranging
from pipeline.workbench.panels.standing import Standing

Loaded = dict[Shape, tuple[Arrangement, str]]  # each with what the user should know of it


def load(sheet: Sheet, name: str, content: bytes) -> Loaded:
    """The balance in a file, or both if it has a straight line and a U."""
    if sheet.line is None:
        raise InputError("the file has faults; mend them on the sheet")
    suffix = PurePath(name).suffix.lower()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "today" + suffix * suffix[1:].isalnum())
        file.write_bytes(content)
        try:
            return _balance_in(file, None, unpinned(sheet.line), name)
        except InputError as error:
            found: Loaded = {}
            for shape in SHAPES if isinstance(error, SeveralLayouts) else ():
                with suppress(InputError):
                    found |= _balance_in(file, shape, unpinned(sheet.line), name)
            if not found:
                raise InputError(str(error).replace(str(file), printable(name))) from None
            return found


def _balance_in(file: Path, layout: Layout | None, line: Line, name: str) -> Loaded:
    reading = Reading()
    balance, layout, _ = read_balance(file, layout, line, reading, lenient=True)
    notes = [f"Today's line is that of {printable(name)}", *reading.warnings]
    if missing := sorted(line.tasks_by_id.keys() - {a.task for a in balance.assignments}):
        notes.append(f"tasks that it lacks stand with their last predecessor: {', '.join(map(repr, missing[:20]))}")
    shape: Shape = "straight" if layout == "straight" == layout_of(balance) else "u"
    return {shape: (arranging.arrangement_of(line, balance), "; ".join(notes) + ".")}


def before(standing: Standing) -> tuple[str, Standing] | None:
    """What a Repair or an Improve started from, or else today's line, with its name."""
    origin, question = standing.panel.origin, standing.question
    if origin and origin.before:
        name, arrangement = "Before", origin.before
    elif standing.panel.today:
        name, arrangement = "Today", standing.panel.today
    elif question.today and layout_of(question.today) == standing.shape:
        name, arrangement = "Today", arranging.arrangement_of(question.line, question.today)
    else:
        return None
    draft = Draft(goal=standing.draft.goal).with_panel(
        standing.shape, arrangement=arrangement, pins=standing.panel.pins
    )
    earlier = _standing(standing.sheet, draft.model_dump_json(), standing.shape)
    return (name, earlier) if earlier.arrangement else None


@functools.lru_cache(maxsize=4)
def _standing(sheet: Sheet, draft: str, shape: Shape) -> Standing:
    """The earlier line's standing, which outlasts the moves on the page, and so is judged once."""
    return Standing(sheet, Draft.model_validate_json(draft), shape)


def changes(earlier: Standing, now: Standing) -> dict[str, list[dict[str, Any]]]:
    """The tasks and the people that have moved, and the stations whose workplaces have changed in number."""
    renumbered = earlier.balance.numbered_like(now.balance)
    was, seats, stays = earlier.balance.seats, now.balance.seats, renumbered.seats
    counts = [{s.number: s.workplaces for s in own.workstations} for own in (renumbered, now.balance)]
    modes = [{a.task: (a.equipment, a.assistant) for a in own.balance.assignments} for own in (earlier, now)]
    return {
        "moves": [asdict(move) for move in now.balance.moves_from(earlier.balance, insert_stations=True)],
        "modes": [
            {"task": task, "equipment": mode[0], "assistant": mode[1]}
            for task, mode in modes[1].items()
            if mode != modes[0].get(task)
        ],
        "people": [
            {"name": name, "from_station": was.get(name), "station": seats.get(name)}
            for name in was | seats
            if stays.get(name) != seats.get(name)
        ],
        "workplaces": [
            {"station": station, "count": count}
            for station, count in counts[1].items()
            if count != counts[0].get(station, 1)
        ],
    }
