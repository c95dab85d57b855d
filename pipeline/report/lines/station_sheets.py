"""A sheet for each station, to hang up there. It prints one to a page."""

from pathlib import Path
from typing import Any

from pipeline.formats.files import write_atomically
from pipeline.line import Assignment, Line, Result
from pipeline.line.loads import crossing_time, limited_loads, mode_of
from pipeline.report.machinery.templating import environment


def write_station_sheets(line: Line, result: Result, path: Path) -> None:
    assert result.balance is not None
    at = {a.task: a.station for a in result.balance.assignments}
    stations = [_station(line, steps, at) for steps in result.balance.by_station.values()]
    template = environment().get_template("station_sheets.html")
    write_atomically(path, template.render(line=line, result=result, stations=stations))


def _station(line: Line, steps: list[Assignment], at: dict[str, int]) -> dict[str, Any]:
    models = line.built_models if len(line.built_models) > 1 else []
    rows = []
    for a in steps:
        task = line.tasks_by_id[a.task]
        time = mode_of(line, task, a).time
        rows.append(
            {
                "id": task.id,
                "name": task.name or "",
                "side": a.side,
                "time": a.time,
                "by_model": [float(line.time_of(time, model)) for model in models],
                "needs": ", ".join(filter(None, (a.equipment, "assistant" if a.assistant else None))),
                "after": [id if at[id] == a.station else f"{id} (station {at[id]})" for id in task.after],
            }
        )
    walk = float(crossing_time(line, steps))
    return {
        "number": steps[0].station,
        "operators": steps[0].crew,
        "workplaces": steps[0].workplaces,
        "models": models,
        "rows": rows,
        "walk": walk,
        "load": sum(a.time for a in steps) + walk,
        "limits": [(name, float(load), line.station_limits[name]) for name, load in limited_loads(line, steps).items()],
    }
