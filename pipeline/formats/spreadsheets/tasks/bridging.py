"""The arcs of rows that are no tasks themselves: summary tasks, and tasks that were removed."""

from collections.abc import Mapping, Set
from itertools import product

from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets.beside.precedence import Arcs
from pipeline.formats.spreadsheets.tasks.names import GONE


def through_summaries(arcs: Arcs, parts: Mapping[str, list[str]]) -> Arcs:
    """What comes before or after a summary task does so for each of its parts."""
    passed: Arcs = {}
    for (before, after), place in arcs.items():
        firsts, seconds = parts.get(before, [before]), parts.get(after, [after])
        is_own_summary = (before in parts and after in firsts) or (after in parts and before in seconds)
        if not is_own_summary:  # some planners have a part follow its own summary
            passed |= {(first, second): place for second, first in product(seconds, firsts)}
    return passed


def around(gone: Set[str], arcs: Arcs, tasks: Set[str], reading: Reading) -> Arcs:
    """What followed a removed task follows its predecessors, so that the other tasks keep their order."""
    for id in sorted(gone):
        earlier = [before for before, after in arcs if after == id != before and (before in tasks or before in gone)]
        later = {after: place for (before, after), place in arcs.items() if before == id != after}
        arcs = {arc: place for arc, place in arcs.items() if id not in arc}
        arcs = {(before, after): place for after, place in later.items() for before in earlier} | arcs
        if followers := ", ".join(repr(after) for after in later if after in tasks):
            instead = ", ".join(repr(before) for before in earlier if before in tasks) or "nothing"
            reading.warnings.append(
                f"task {id.removeprefix(GONE)!r} is removed; in its place, {instead} comes before {followers}"
            )
    return arcs
