"""A folder of instance files as a design."""

import hashlib
import json
import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from generators.factors import cells, file_safe, tidy
from generators.published import Published
from pipeline.formats import READ_SUFFIXES, read
from pipeline.formats.references import Reference
from pipeline.formats.spreadsheets.grids.books import WORKBOOK_SUFFIXES
from pipeline.line import InputError, Line
from pipeline.line.design import Instance
from pipeline.line.graph import shape_of
from pipeline.line.numbers import exact, plain

_log = logging.getLogger("linelab")
_RATIO_LEVELS = 4  # realised ratios are rounded to quarters, so that a level holds enough lines to compare
_LONGEST_NAME = 150  # in bytes; leaves room in a file name for a layout, a solver and a suffix


def generate(
    path: str,
    match: str = "*",
    cycle_time: float | list[float] | None = None,
    reference: str | None = None,
    classes: list[str] | str | None = None,
) -> Iterator[Instance]:
    """Each instance file under `path` that matches. All are checked now, before a study starts."""
    cycle_times = [_cycle_time(cell.settings["cycle_time"]) for cell in cells({"cycle_time": cycle_time})]
    folder = Path(str(path)).expanduser()
    published = Published(reference, classes)
    files = _files(folder, str(match), published.file)
    paths = [file.relative_to(folder) for file in files]
    instances, faults = [], []
    for file, relative, name in zip(files, paths, _names(paths), strict=True):
        try:
            line = read(file)
        except InputError as error:
            faults.append(str(error))
            continue
        rows = published.rows_for(relative)
        problems = list(_problems(replace(line, name=name), cycle_times, isinstance(cycle_time, list), rows))
        if not problems:
            faults.append(f"{file}: cycle_time is missing; add it, or set generator.cycle_time")
        for problem in problems:
            is_the_files_own = problem.takt is None or exact(problem.takt) == line.takt
            own = [row for row in rows if is_the_files_own and row.stations == _stations(problem)]
            instances.append(_instance(problem, own, published.classes_of(own or rows)))
    if faults:
        raise InputError("\n".join(faults))
    if published.file and not any(instance.best_known for instance in instances):
        _log.warning("warning: %s has a value for none of these problems. It names them as their files do.", reference)
    return _numbered(instances)


def _problems(line: Line, cycle_times: list[float | None], is_factor: bool, rows: list[Reference]) -> Iterator[Line]:
    """The line at each cycle time or, if it has none, for its number of stations or those of its references."""
    for override in cycle_times:
        if cycle_time := override or (line.takt and plain(line.takt)):
            name = f"{line.name}-ct{file_safe(str(cycle_time))}" if is_factor else line.name
            yield replace(line, name=name, cycle_time=cycle_time)
        elif line.number_of_stations:
            yield line
        else:
            for stations in sorted({row.stations for row in rows if row.stations}):
                yield replace(line, name=f"{line.name}-m{stations}", number_of_stations=stations)


def _stations(problem: Line) -> int | None:
    """The number for which the shortest cycle time is wanted, if it is."""
    return problem.number_of_stations if problem.takt is None else None


def _instance(line: Line, references: list[Reference], classes: dict[str, Any]) -> Instance:
    ratio = round(line.flexibility_ratio * _RATIO_LEVELS) / _RATIO_LEVELS
    return Instance(
        line,
        factors={"tasks": len(line.tasks), "flexibility_ratio": ratio, "cycle_time": line.cycle_time} | classes,
        best_known={row.layout: row.best for row in references},
        proven=tuple(row.layout for row in references if row.is_proven),
    )


def _numbered(instances: Iterable[Instance]) -> Iterator[Instance]:
    draws: Counter[tuple[str, float | None]] = Counter()
    for instance in instances:
        cell = shape_of(instance.line.predecessors), instance.line.cycle_time
        draws[cell] += 1
        yield replace(instance, draw=draws[cell])


def _cycle_time(value: object) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value < float("inf"):
        raise InputError(f"generator.cycle_time: must be a number above 0, not {value!r}")
    return tidy(value)


def _files(folder: Path, match: str, reference: Path | None) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"generator.path: {str(folder)!r} is not a folder")
    try:
        found = sorted(folder.glob(match))
    except (ValueError, NotImplementedError) as error:
        raise InputError(f"generator.match: {match!r} is not a glob inside the folder: {error}") from None
    files = [f for f in found if f.suffix.lower() in READ_SUFFIXES and not f.is_dir() and not f.name.startswith(".")]
    files = [file for file in files if file.name != "reference.csv" and not (reference and file.samefile(reference))]
    if match == "*":  # tables beside other instances are usually about them, as a list of optima is
        files = [
            file for file in files if file.suffix.lower() not in (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
        ] or files
    if not files:
        raise InputError(f"generator.path: no {', '.join(READ_SUFFIXES)} file in {str(folder)!r} matches {match!r}")
    return files


def _names(files: list[Path]) -> list[str]:
    """Names from the paths, since the names inside files may repeat. Names that would clash get a hash."""
    names = [file_safe(str(file.with_suffix(""))).encode()[:_LONGEST_NAME].decode(errors="ignore") for file in files]
    counts = Counter(name.casefold() for name in names)
    return [
        name if counts[name.casefold()] == 1 else f"{name}-{_hash(file.as_posix())}"
        for name, file in zip(names, files, strict=True)
    ]


def _hash(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:10]
