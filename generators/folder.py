"""A folder of instance files as a design."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from generators.factors import Level, cells, file_safe, tidy
from pipeline.formats import READ_SUFFIXES, read
from pipeline.formats.spreadsheets.books import WORKBOOK_SUFFIXES
from pipeline.line import InputError, Line
from pipeline.line.design import Instance
from pipeline.line.numbers import plain

_RATIO_LEVELS = 4  # realised ratios are rounded to quarters, so that a level holds enough lines to compare
_LONGEST_NAME = 150  # in bytes; leaves room in a file name for a layout, a solver and a suffix


def generate(path: str, match: str = "*", cycle_time: float | list[float] | None = None) -> Iterator[Instance]:
    """Each instance file under `path` that matches. All are checked now, before a study starts."""
    cycle_times = [_cycle_time(cell.settings["cycle_time"]) for cell in cells({"cycle_time": cycle_time})]
    folder = Path(str(path)).expanduser()
    files = _files(folder, str(match))
    lines, faults = [], []
    for file in files:
        try:
            line = read(file)
        except InputError as error:
            faults.append(str(error))
            continue
        lines.append(line)
        if line.takt is None and None in cycle_times:
            faults.append(f"{file}: cycle_time is missing; add it, or set generator.cycle_time")
    if faults:
        raise InputError("\n".join(faults))
    names = _names([file.relative_to(folder) for file in files])
    return _instances(dict(zip(names, lines, strict=True)), cycle_times, isinstance(cycle_time, list))


def _instances(lines: dict[str, Line], cycle_times: list[float | None], is_factor: bool) -> Iterator[Instance]:
    draws: Counter[tuple[str, Level]] = Counter()
    for name, line in lines.items():
        graph, ratio = _graph_name(line), round(line.flexibility_ratio * _RATIO_LEVELS) / _RATIO_LEVELS
        for override in cycle_times:
            cycle_time = override or plain(line.takt or Fraction())
            draws[graph, cycle_time] += 1
            full_name = f"{name}-ct{file_safe(str(cycle_time))}" if is_factor else name
            yield Instance(
                replace(line, name=full_name, cycle_time=cycle_time),
                factors={"tasks": len(line.tasks), "flexibility_ratio": ratio, "cycle_time": cycle_time},
                graph=graph,
                draw=draws[graph, cycle_time],
            )


def _cycle_time(value: object) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value < float("inf"):
        raise InputError(f"generator.cycle_time: must be a number above 0, not {value!r}")
    return tidy(value)


def _files(folder: Path, match: str) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"generator.path: {str(folder)!r} is not a folder")
    try:
        found = sorted(folder.glob(match))
    except (ValueError, NotImplementedError) as error:
        raise InputError(f"generator.match: {match!r} is not a glob inside the folder: {error}") from None
    files = [f for f in found if f.suffix.lower() in READ_SUFFIXES and not f.is_dir() and not f.name.startswith(".")]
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


def _graph_name(line: Line) -> str:
    return "graph-" + _hash(sorted((task.id, sorted(task.after)) for task in line.tasks))


def _hash(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:10]
