"""A sheet for each station, or each person of a team, to hang up there. It prints one to a page."""

from pathlib import Path
from typing import Any

from pipeline.formats.files import write_atomically
from pipeline.line import Line, Result, Task
from pipeline.line.workload import Timeline, Workload, workloads
from pipeline.report.machinery.templating import environment


def write_station_sheets(line: Line, result: Result, path: Path) -> None:
    assert result.balance is not None
    at = {a.task: a.station for a in result.balance.assignments}
    stations = [_station(line, own, person, at) for own in workloads(line, result.balance) for person in own.team]
    template = environment().get_template("station_sheets.html")
    write_atomically(path, template.render(line=line, result=result, stations=stations))


def _station(line: Line, workload: Workload, timeline: Timeline, at: dict[str, int]) -> dict[str, Any]:
    station = workload.station
    models = line.built_models if len(line.built_models) > 1 else []
    rows = []
    for step, mode in timeline.tasks():
        task = line.tasks_by_id[step.task]
        rows.append(
            {
                "id": task.id,
                "name": task.name or "",
                "side": step.side,
                "time": step.time,
                "start": step.start,
                "share": _share(task),
                "by_model": [float(line.time_of(mode.time, model)) for model in models],
                "needs": ", ".join(filter(None, (step.equipment, "assistant" if step.assistant else None))),
                "after": [id if at[id] == station.number else f"{id} (station {at[id]})" for id in task.after],
            }
        )
    return {
        "number": station.number,
        "post": timeline.post,
        "operators": station.crew,
        "workplaces": station.workplaces,
        "models": models,
        "rows": rows,
        "walk": float(timeline.walk),
        "load": float(timeline.work + timeline.walk),
        "limits": [(name, float(amount), line.station_limits[name]) for name, amount in workload.amounts.items()],
    }


def _share(task: Task) -> str:
    which = f" ({task.option})" if task.option else ""
    return (
        "" if task.frequency == 1 else f"Only on {100 * task.frequency:.3g}% of the units{which}; the time is a mean."
    )
