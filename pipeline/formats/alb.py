"""The `.alb` format of the line balancing benchmarks, as a document."""

import re
from collections.abc import Container
from dataclasses import dataclass, field

from pipeline.formats.reading import Reading
from pipeline.formats.syntax import SourceMapping
from pipeline.line import InputError

# The order strength follows from the arcs, so nothing is lost by not reading it.
_SECTIONS = (
    "number of tasks",
    "cycle time",
    "order strength",
    "task times",
    "precedence relations",
    "linked tasks",
    "incompatible tasks",
    "fixed tasks",
    "number of stations",
    "task directions",
    "setup times forward",
    "setup times backward",
    "end",
)
_NOTES = ("optimal salbp-1 value", "rand seed")  # which the sets with setups have after the end
DIRECTIONS = {"L": ["left"], "R": ["right"], "E": None}
_REQUIRED = ("task times", "end")


@dataclass
class _Section:
    line: int
    rows: list[tuple[int, str]] = field(default_factory=list)


def parse_alb(text: str, reading: Reading) -> SourceMapping:
    faults: list[str] = []
    sections = _split(text, faults, reading)
    tasks = _tasks(sections.get("task times", _Section(0)), faults)
    _add_arcs(tasks, sections.get("precedence relations", _Section(0)), faults)
    document = SourceMapping([("tasks", tasks)])
    if cycle_time := _single_row(sections, "cycle time", faults):
        document.add("cycle_time", cycle_time[1], cycle_time[0])
    if count := _single_row(sections, "number of tasks", faults):
        line, written = count
        if written.lstrip("0") != str(len(tasks)):
            faults.append(f"line {line}: <number of tasks> is {written!r}, but <task times> lists {len(tasks)}")
    rules = {
        "together": _pairs(sections, "linked tasks", faults),
        "apart": _pairs(sections, "incompatible tasks", faults),
    }
    document["zoning"] = {rule: [pair for _, pair in pairs] for rule, pairs in rules.items()}
    by_id = {task["id"]: task for task in tasks}
    for line, (id, station) in _pairs(sections, "fixed tasks", faults):
        if id not in by_id:
            faults.append(f"line {line}: unknown task {id!r}")
        else:
            by_id[id]["station"] = station
    for line, (id, direction) in _pairs(sections, "task directions", faults):
        if id not in by_id or direction not in DIRECTIONS:
            faults.append(f"line {line}: expected a task and L, R or E, not {id!r} and {direction!r}")
        else:
            document["posts"], by_id[id]["posts"] = ["left", "right"], DIRECTIONS[direction]
    document["task_setups"] = {way: _setups(sections, way, by_id, faults) for way in ("forward", "backward")}
    if any(name.startswith("setup times") for name in sections) and not any(document["task_setups"].values()):
        document["task_setups"]["backward"] = {id: {id: 0} for id in by_id}  # so that its tasks get their starts too
    if stations := _single_row(sections, "number of stations", faults):
        line, count_of_stations = stations
        if "cycle_time" in document:
            reading.note(
                f"line {line} gives {count_of_stations} stations; --stations minimises the cycle time for them"
            )
        else:
            document.add("number_of_stations", count_of_stations, line)
    if faults:
        raise InputError("\n".join(faults))
    return document


def _split(text: str, faults: list[str], reading: Reading) -> dict[str, _Section]:
    sections: dict[str, _Section] = {}
    current = None
    for line, row in enumerate(map(str.strip, text.split("\n")), start=1):
        if not row:
            continue
        is_a_note = row.lower().strip("<>") in _NOTES or (current is not sections.get("end") and row[0] != "<")
        if "end" in sections and not is_a_note:
            faults.append(f"line {line}: text after <end>; a file holds one line to balance")
            break
        if header := re.fullmatch(r"<(.*)>", row):
            name, current = " ".join(header[1].lower().split()), _Section(line)
            if name in sections:
                faults.append(f"line {line}: the section {row} is repeated")
            else:
                sections[name] = current
        elif current is None:
            raise InputError(f"line {line}: expected a section such as <number of tasks>, not {row[:40]!r}")
        else:
            current.rows.append((line, row))
    for name, section in sections.items():
        if name in _SECTIONS or name in _NOTES or not section.rows:
            continue
        if reading.skip_sections:
            reading.note(f"line {section.line}: the section <{name}> is skipped")
        else:  # ignoring it would solve another problem
            known = ", ".join(f"<{other}>" for other in _SECTIONS)
            advice = f"these are: {known}. --skip-sections reads the file without it"
            faults.append(f"line {section.line}: the section <{name}> is not supported; {advice}")
    faults += [f"the section <{name}> is missing; is the file cut short?" for name in _REQUIRED if name not in sections]
    return sections


def _single_row(sections: dict[str, _Section], name: str, faults: list[str]) -> tuple[int, str] | None:
    if name not in sections or not sections[name].rows:
        return None
    section = sections[name]
    if len(section.rows) == 1:
        return section.rows[0]
    faults.append(f"line {section.line}: <{name}> must hold one value, not {len(section.rows)}")
    return None


def _pairs(sections: dict[str, _Section], name: str, faults: list[str]) -> list[tuple[int, list[str]]]:
    pairs = [(line, re.split(r"\s*[,:\s]\s*", row)) for line, row in sections.get(name, _Section(0)).rows]
    faults += [f"line {line}: <{name}> needs two numbers on a line" for line, pair in pairs if len(pair) != 2]
    return [(line, pair) for line, pair in pairs if len(pair) == 2]


def _setups(
    sections: dict[str, _Section], way: str, tasks: Container[str], faults: list[str]
) -> dict[str, dict[str, int | float]]:
    table: dict[str, dict[str, int | float]] = {}
    for line, row in sections.get(f"setup times {way}", _Section(0)).rows:
        found = re.fullmatch(r"([^\s,]+) *, *([^\s:]+) *: *(\d{1,12}(\.\d+)?)", row)
        if not found:
            faults.append(f"line {line}: expected 'task,task:time', not {row[:40]!r}")
        elif unknown := [id for id in (found[1], found[2]) if id not in tasks]:
            faults.append(f"line {line}: unknown task {unknown[0]!r}")
        else:
            table.setdefault(found[1], {})[found[2]] = float(found[3]) if found[4] else int(found[3])
    return table


def _tasks(section: _Section, faults: list[str]) -> list[SourceMapping]:
    tasks = []
    for line, row in section.rows:
        id, *times = row.split()
        if len(times) > 1:
            faults.append(f"line {line}: task {id!r}: expected an id and one time, not {row!r}")
        tasks.append(SourceMapping([("id", id), ("time", times[0] if times else None), ("after", [])], line))
    return tasks


def _add_arcs(tasks: list[SourceMapping], section: _Section, faults: list[str]) -> None:
    after = {task["id"]: task["after"] for task in tasks}
    for line, row in section.rows:
        ends = [end.strip() for end in row.split(",")]
        if len(ends) != 2:
            faults.append(f"line {line}: expected 'predecessor,successor', not {row!r}")
        elif ends[1] not in after:
            faults.append(f"line {line}: unknown successor {ends[1]!r}")
        elif ends[0] not in after:
            faults.append(f"line {line}: task {ends[1]!r}: unknown predecessor {ends[0]!r}")
        else:
            after[ends[1]].append(ends[0])
