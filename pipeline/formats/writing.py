"""Writing a line in the format that a file's name asks for."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.formats.document import to_document
from pipeline.formats.files import write_atomically
from pipeline.formats.spreadsheets.writing.export import line_as_delimited, line_as_workbook
from pipeline.line import Line, Mode, Task, graph
from pipeline.line.numbers import exact, plain


def write_line(line: Line, path: Path) -> None:
    document, suffix = to_document(line), path.suffix.lower()
    content: str | bytes
    if suffix == ".json":
        content = json.dumps(document, indent=1, ensure_ascii=False) + "\n"
    elif suffix in (".yaml", ".yml"):
        import yaml

        content = yaml.safe_dump(document, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)
    elif suffix in (".alb", ".in2"):
        content = _benchmark_text(line, suffix)
    elif suffix == ".xlsx":
        content = line_as_workbook(document)
    else:
        content = line_as_delimited(document, "," if suffix == ".csv" else "\t")
    write_atomically(path, content)


def _benchmark_text(line: Line, suffix: str) -> str:
    """The line in a benchmark's format, which numbers its tasks and knows one time for each."""
    tasks = {task.id: task for task in line.tasks}
    is_numbered = set(tasks) == {str(k + 1) for k in range(len(tasks))}
    order = sorted(tasks, key=int) if is_numbered else graph.topological_order(line.predecessors)
    number = {id: k for k, id in enumerate(order, start=1)}
    times = [plain(line.time_of(tasks[id].on_average(tasks[id].modes[0]).time)) for id in order]
    arcs = [f"{number[before]},{number[id]}" for id in order for before in tasks[id].after]
    if suffix == ".in2":
        return "\n".join(map(str, [len(order), *times, *arcs, "-1,-1", ""]))
    linked = []
    for group in line.zoning.together:
        linked += [f"{number[group[0]]},{number[other]}" for other in group[1:]]
    sections: dict[str, list[Any]] = {
        "number of tasks": [len(order)],
        "cycle time": [plain(line.takt)] if line.takt else [],
        "number of stations": [line.number_of_stations] if line.number_of_stations else [],
        "task times": [f"{k} {time}" for k, time in enumerate(times, start=1)],
        "precedence relations": arcs,
        "linked tasks": linked,
        "incompatible tasks": [f"{number[a]},{number[b]}" for a, b in line.zoning.rivals()],
    }
    if set(line.posts) == {"left", "right"}:
        letters: dict[object, str] = {("left",): "L", ("right",): "R"}
        sections["task directions"] = [f"{number[id]} {letters.get(tasks[id].posts, 'E')}" for id in order]
    for way in ("forward", "backward") if line.has_task_setups else ():
        setups = ((a, b, line.setup(a, b, way == "backward")) for a in order for b in order)
        sections[f"setup times {way}"] = [f"{number[a]},{number[b]}:{plain(time)}" for a, b, time in setups if time]
    lines = []
    for name, rows in sections.items():
        if rows:
            lines += [f"<{name}>", *map(str, rows), ""]
    return "\n".join([*lines, "<end>", ""])


def _loads(line: Line, task: Task, mode: Mode) -> list[tuple[str, float]]:
    """Whether the task or the mode states them makes no difference."""
    return [(name, load) for name in sorted(line.station_limits) if (load := task.load_in(mode, name))]


def differences(line: Line, read_back: Line) -> list[str]:
    """The parts of `line` that did not survive being written and read."""

    def parts(own: Line) -> dict[str, Any]:
        models = [model if model in own.models else None for model in line.models] or [None]

        def times(time: Any) -> list[Any]:
            return [None if time is None else own.time_of(time, model) for model in models]

        tasks = sorted(own.tasks, key=lambda task: task.id)
        of_tasks = {
            "task ids": [task.id for task in tasks],
            "task names": sorted(task.name or "" for task in tasks),
            "modes, or times by model": sorted(
                repr([(times(m.time), times(m.manual_time), m.equipment, m.assistant) for m in task.modes])
                for task in tasks
            ),
            "sd": sorted(mode.sd for task in tasks for mode in task.modes if mode.sd is not None),
            "frequencies and options": sorted((exact(task.frequency), task.option or "") for task in tasks),
            "the tasks' posts": sorted(sorted(task.posts or own.posts) for task in tasks),
            "positions": sorted(task.position or "" for task in tasks),
            "fixed stations": sorted((task.station or 0, task.side or "") for task in tasks),
            "precedence": sorted(len(task.after) for task in tasks),
            "allowed stations": sorted(sorted(set(task.allowed_stations or ())) for task in tasks),
            "loads": sorted(loads for task in tasks for mode in task.modes if (loads := _loads(own, task, mode))),
            "operators": [replace(person, cannot=tuple(sorted(person.cannot))) for person in own.operators],
        }
        return {key: value for key, value in to_document(own).items() if key not in ("tasks", "name")} | of_tasks

    before, after = parts(line), parts(read_back)
    return [key for key, value in before.items() if after.get(key) != value]
