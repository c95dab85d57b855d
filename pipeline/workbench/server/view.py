"""What the page shows, as JSON."""

import functools
from typing import Any

from pipeline.line import InputError, Line, Mode, checker, percent_improvement
from pipeline.line.graph import rows_by_depth
from pipeline.line.numbers import plain
from pipeline.line.workload import Timeline, Workload
from pipeline.workbench.drafts.draft import SHAPES
from pipeline.workbench.drafts.sheet_view import reading_view
from pipeline.workbench.panels import commands, today
from pipeline.workbench.panels.arranging import last_station
from pipeline.workbench.panels.distance import distance
from pipeline.workbench.panels.questions import Question
from pipeline.workbench.panels.rounds import rounds_view
from pipeline.workbench.panels.standing import Standing
from pipeline.workbench.panels.trying import simulation_view
from pipeline.workbench.server.open_file import OpenFile
from pipeline.workbench.wording import for_the_page

_NODES_A_ROW = 6
_EMPTY_STATION: dict[str, Any] = {
    "load": 0,
    "mean": None,
    "worst": None,
    "beyond": 0,
    "walk": 0,
    "workplaces": 1,
    "has_assistant": False,
    "lanes": None,
}
_EMPTY_STATION |= {key: [] for key in ("tasks", "operators", "equipment", "limits")}


def pulse(opened: OpenFile) -> dict[str, Any]:
    """Pages ask for this often, and for the whole view when the revision has changed."""
    solving = {}
    for shape, solve in opened.solves.items():
        solving[shape] = {"seconds": solve.job.seconds, "note": solve.job.note}
        if solved := solve.job.latest:
            result = solved.result
            value = result.cycle_time if solve.question.stations else result.cost
            solving[shape] |= {"moved": result.moved}
            solving[shape] |= {} if solved.is_exploring else {"value": value, "bound": result.bound}
    return {"revision": opened.history.revision, "solving": solving}


def view(opened: OpenFile) -> dict[str, Any]:
    history = opened.history
    shown, draft = pulse(opened), history.draft()
    sheet, (undo, redo) = opened.sheet_of(draft), history.labels()
    shown |= {"id": history.id, "name": history.name, "undo": undo, "redo": redo, "goal": draft.goal.model_dump()}
    shown |= {"reading": reading_view(sheet, draft), "line": None, "panels": [], "saving": None, "problem": None}
    shown["people"] = list(sheet.line.crew) if sheet.line else []  # with those who are absent
    shown["rounds"] = rounds_view(opened.rounds_for(draft))
    standings = [opened.standing(shape, draft) for shape in SHAPES]
    try:
        shown["line"] = _line(standings[0].free_question)
    except InputError as error:
        return shown | {"problem": for_the_page(str(error))}
    shown["panels"] = [_panel(opened, standing) for standing in standings if standing.is_possible]
    if len(shown["panels"]) > 1 and all(panel.get("faults") == [] for panel in shown["panels"]):
        shown["saving"] = percent_improvement(*(standing.value for standing in standings))
    return shown


@functools.lru_cache(maxsize=4)
def _line(question: Question) -> dict[str, Any]:
    line, stations = question.line, question.stations
    tasks = [
        {"id": task.id, "name": task.name, "after": task.after, "modes": modes, "posts": task.posts or line.post_names}
        for task in line.tasks
        if (modes := [_mode(line, task.on_average(mode)) for mode in task.modes])
    ]
    return {
        "tasks": tasks,
        "graph": rows_by_depth(line.predecessors, _NODES_A_ROW),
        "unit": line.time_unit,
        "cycle_time": None if stations or not line.takt else plain(line.takt),
        "stations": stations,
        "working_time": line.working_time,
        "working_hours": line.working_time and line.working_time * float(line.unit_seconds) / 3600,
        "max_workplaces": line.max_workplaces,
        "operators": list(line.crew),
        "on_time": line.on_time,
        "is_timed": line.is_timed,
        "limits": list(line.station_limits.items()),
    }


def _mode(line: Line, mode: Mode) -> dict[str, Any]:
    return {"time": plain(line.time_of(mode.time)), "equipment": mode.equipment, "assistant": mode.assistant}


def _panel(opened: OpenFile, standing: Standing) -> dict[str, Any]:
    shape, message = standing.shape, opened.messages.get(standing.shape)
    panel: dict[str, Any] = {"shape": shape, "message": message and for_the_page(message), "pins": [], "stations": None}
    try:
        line = standing.question.line
    except InputError as error:  # an edit has put a pin outside its task's allowed stations
        pinned = [id for id, place in standing.panel.pins.items() if place]
        return panel | {"message": f"{error}. Free the pins.", "pins": [{"task": id} for id in pinned]}
    panel["pins"] = [{"task": t.id, "station": t.station, "side": t.side} for t in line.tasks if t.station or t.side]
    panel["commands"] = commands.commands(standing, opened.tries[shape][0] if shape in opened.tries else None)
    if standing.arrangement is None:
        return panel
    return (
        panel
        | _figures(standing)
        | {
            "distance": for_the_page(_distance(opened, standing)),
            "simulation": _simulation(opened, standing),
            "changes": _changes(standing),
        }
    )


def _figures(standing: Standing) -> dict[str, Any]:
    line, workplaces = standing.question.line, standing.balance.people
    paid = "people" if line.post_names else "workplace" if standing.balance.parallel_stations else "station"
    costs = [(paid, line.station_cost, workplaces)]
    costs += [
        (name, resource.cost, count)
        for name, resource, count in checker.purchases(line, standing.balance.workstations, standing.shape)
    ]
    return {
        "stations": _stations(standing),
        "faults": [fault._replace(text=for_the_page(fault.text))._asdict() for fault in standing.faults],
        "cost": standing.cost,
        "costs": [{"name": name, "each": each, "count": count} for name, each, count in costs if count],
        "workplaces": workplaces,
        "has_teams": bool(line.post_names),
        "cycle_time": standing.cycle_time,
        "longest": standing.longest,
    }


@functools.lru_cache(maxsize=4)
def _changes(standing: Standing) -> dict[str, Any] | None:
    """The changes from the earlier line, or None if there is none or the one shown is the same."""
    name, earlier = today.before(standing) or (None, None)
    changes = today.changes(earlier, standing) if earlier else {}
    return {"name": name, "before": _figures(earlier), **changes} if earlier and any(changes.values()) else None


@functools.lru_cache(maxsize=4)
def _stations(standing: Standing) -> list[dict[str, Any]]:
    numbers, loads = range(1, last_station(standing.required_arrangement()) + 1), standing.workloads
    return [{"number": k} | (_station(standing, loads[k]) if k in loads else _EMPTY_STATION) for k in numbers]


def _station(standing: Standing, workload: Workload) -> dict[str, Any]:
    station, seats, line = workload.station, standing.required_arrangement().seats, standing.question.line
    work = workload.work + workload.walk
    is_beyond = bool(len(line.models) > 1 or line.on_time) and workload.load != work and not line.is_timed
    return {
        "tasks": [
            {"id": s.task, "side": s.side, "time": s.time, "mode": seats[s.task].mode, "post": s.post, "start": s.start}
            for person in workload.team
            for s, _ in person.tasks()
        ],
        "lanes": list(map(_lane, workload.team)) if line.is_timed else None,
        "load": float(workload.shortest_cycle),
        "mean": float(work / station.workplaces) if is_beyond else None,
        "beyond": float(workload.load - work) if is_beyond else 0,
        "walk": 0 if line.is_timed else float(workload.walk),
        "worst": float(max(own.worst_case(line) for own in workload.team)) if line.has_occasional_tasks else None,
        "workplaces": station.workplaces,
        "operators": station.crew,
        "equipment": station.equipment,
        "has_assistant": station.has_assistant,
        "limits": list(map(float, workload.amounts.values())),
    }


def _lane(person: Timeline) -> dict[str, Any]:
    setups = [{"start": float(own.start or 0), "time": float(own.time)} for own in person.activities if not own.step]
    return {"post": person.post, "setups": setups}


def _distance(opened: OpenFile, standing: Standing) -> str:
    free, pinned = standing.free_question.key, standing.question.key
    if optimum := opened.history.optimum(free):
        return distance(standing, optimum, opened.history.optimum(pinned) if pinned != free else None)
    opened.measure(standing)
    _, job = opened.measuring.get(standing.shape, (None, None))
    if job is None or not job.has_ended or (job.latest and job.latest.result.balance):  # which is about to be stored
        return "Looking for the optimum…"
    if job.latest and job.latest.result.status == "infeasible":
        return f"No balance exists: {job.latest.result.note}."
    return f"The optimum is not known: {job.error or 'a short search found no balance'}."


def _simulation(opened: OpenFile, standing: Standing) -> dict[str, Any] | None:
    tried, job = opened.tries.get(standing.shape, (None, None))
    if tried is None or job is None or not tried.is_of(standing):
        return None
    if not job.has_ended:
        return {"is_running": True}
    return {"error": for_the_page(job.error)} if job.error else simulation_view(standing, tried.cv, job.latest)
