"""A skill matrix as the operators of a document.

A plant's own matrix is read whole or passed over, as its workbook is still a line without it. Only ours has faults.
"""

from collections.abc import Mapping, Set
from typing import Any

from pipeline.formats.fields import CANNOT
from pipeline.formats.reading import PASSED_OVER, Reading
from pipeline.formats.settled import SKILLS
from pipeline.formats.spreadsheets.beside.skill_marks import CAN, Marks, Standard
from pipeline.formats.spreadsheets.beside.skill_matrix import (
    Matrix,
    Unclear,
    find_matrix,
    is_ours,
    is_same_person,
    says_skills,
)
from pipeline.formats.spreadsheets.grids.grid import Grid
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.syntax import SourceMapping
from pipeline.line.plant import FASTEST_PACE, SLOWEST_PACE
from pipeline.line.units import unit_named

Use = tuple[str, str]  # of a sheet, with its detail
_NAMES_SHOWN = 10


def read_skills(
    document: SourceMapping, grids: list[Grid], ids: Mapping[str, str], removed: Set[str], reading: Reading
) -> dict[str | None, Use]:
    """By sheet, what became of those that look like a skill matrix."""
    uses: dict[str | None, Use] = {}
    found: list[tuple[Matrix, Marks, list[SourceMapping]]] = []
    kept = {task["id"] for task in document["tasks"]}
    ids = {alias: id for alias, id in ids.items() if id in kept or id in removed}  # without summary tasks

    known = set(reading.settled.get(SKILLS, ()))  # were read before an edit, which must not drop them

    def pass_over(grid: Grid, reason: str) -> None:
        reading.settled.get(SKILLS, {}).pop(grid.sheet, None)
        uses[grid.sheet] = PASSED_OVER, reason
        reading.warnings.append(f"sheet {grid.sheet!r} is not taken as a skill matrix: {reason}")

    for grid in grids:
        if grid.is_hidden or not says_skills(grid):
            continue
        try:
            matrix = find_matrix(grid, ids, grid.sheet in known)
            if matrix:
                matrix.drop(removed)
            if matrix and matrix.people:
                unit = unit_named(str(document.get("time_unit") or reading.time_unit or ""))
                marks = Marks(matrix, _standard_times(document), unit, reading)
                found.append((matrix, marks, _people(matrix, marks)))
            elif matrix:
                uses[grid.sheet] = "skills", "it lists nobody"
            elif grid.filled_rows(1):
                uses[grid.sheet] = PASSED_OVER, "it is no skill matrix, which has people against most of the tasks"
        except Unclear as error:
            if is_ours(grid) or grid.sheet in known:
                reading.faults += str(error).split("\n")
            else:
                pass_over(grid, str(error).split("\n")[0])
    for matrix, marks, people in found:
        if len(found) > 1:
            pass_over(matrix.grid, "there are several; hide those that do not apply")
        else:
            uses[matrix.grid.sheet] = "skills", _account(matrix, marks, people, document, reading)
            _enter(document, people, reading)
    return uses


def _standard_times(document: SourceMapping) -> dict[str, Standard]:
    standard: dict[str, Standard] = {}
    for task in document["tasks"]:
        time = task["modes"][0]["time"] or 0
        standard[task["id"]] = (
            {model: float(own) for model, own in time.items()} if isinstance(time, dict) else float(time)
        )
    return standard


def _people(matrix: Matrix, marks: Marks) -> list[SourceMapping]:
    people, faults = [], []
    for column, name in matrix.people.items():
        times = SourceMapping()
        person = SourceMapping([("name", name), ("times", times)], matrix.place(matrix.top, column))
        for row, task in matrix.tasks.items():
            try:
                if (skill := marks.skill(task, matrix.cell(row, column))) != CAN:
                    times.add(task, _checked(skill), matrix.place(row, column))
            except ValueError as error:
                faults.append(f"{matrix.place(row, column)}: {name!r} at task {task!r}: {error}")
        if matrix.pace_row is not None and (cell := matrix.cell(matrix.pace_row, column)).text not in ("", "-"):
            try:
                if not SLOWEST_PACE <= float(pace := cells.pace(cell)) <= FASTEST_PACE:
                    raise ValueError(f"must be from {SLOWEST_PACE} to {FASTEST_PACE}, not {cell.text}")
                person.add("pace", pace, matrix.place(matrix.pace_row, column))
            except ValueError as error:
                faults.append(f"{matrix.place(matrix.pace_row, column)}: the pace of {name!r}: {error}")
        people.append(person)
    if is_ours(matrix.grid):
        faults += [_no_task(matrix, row) for row in matrix.strangers()]
    if faults:
        raise Unclear("\n".join(faults))
    return people


def _checked(skill: Any) -> Any:
    if isinstance(skill, float) and skill < 0:
        raise ValueError("a time must not be negative")
    return skill


def _no_task(matrix: Matrix, row: int) -> str:
    return f"{matrix.place(row, matrix.labels)}: there is no task {matrix.cell(row, matrix.labels).text[:40]!r}"


def _account(
    matrix: Matrix, marks: Marks, people: list[SourceMapping], document: SourceMapping, reading: Reading
) -> str:
    sheet = f"sheet {matrix.grid.sheet!r}"
    way = "people down and tasks across" if matrix.is_turned else "tasks down and people across"
    paces = ", and paces" if any("pace" in person for person in people) else ""
    detail = f"{way}, with {marks.meaning}{paces}"
    reading.note(f"{sheet} is a skill matrix of {_some(list(matrix.people.values()))}: {detail}")
    if marks.is_guessed:
        advice = "put 'Times' in its title to confirm that, or add a row such as 'Minimum level | 3'"
        reading.warnings.append(f"{sheet}: its numbers are taken as {marks.meaning}; {advice}")
    if any(not matrix.cell(row, column).text for row in matrix.tasks for column in matrix.people):
        reading.note(f"{sheet}: an empty cell means that the person cannot do the task")
    reading.warnings += [f"{_no_task(matrix, row)}, so it is passed over" for row in matrix.strangers()]
    listed = set(matrix.tasks.values())
    if missing := [task["id"] for task in document["tasks"] if task["id"] not in listed]:
        reading.warnings.append(f"{sheet} leaves out tasks, which anyone may then do: {_some(missing)}")
    if nobodys := [id for id in matrix.tasks.values() if all(own["times"].get(id) == CANNOT for own in people)]:
        reading.warnings.append(f"{sheet} has tasks that none of its people can do: {_some(nobodys)}")
    if not any(person["times"] or "pace" in person for person in people):
        reading.note(f"{sheet}: everyone can do every task, so it does not limit a balance")
    return detail


def _enter(document: SourceMapping, people: list[SourceMapping], reading: Reading) -> None:
    """The sheet Operators may list the same people, with their stations."""
    operators = document.setdefault("operators", [])
    unmatched = {str(entry.get("name", number)): entry for number, entry in enumerate(operators, start=1)}
    for person in people:
        alike = [name for name in unmatched if is_same_person(name, person["name"])]
        if not alike:
            operators.append(person)
            continue
        entry = unmatched.pop(person["name"] if person["name"] in alike else alike[0])
        entry["times"] = person["times"]
        if "pace" in person and float(entry.setdefault("pace", person["pace"])) != float(person["pace"]):
            reading.fault(str(person.key_lines["pace"]), f"{person['name']!r} has another pace at {entry.line}")
    if unmatched:
        reading.warnings.append(
            f"the skill matrix leaves out operators, who may then do any task: {_some(list(unmatched))}"
        )


def _some(names: list[str]) -> str:
    return ", ".join(map(repr, names[:_NAMES_SHOWN])) + (", ..." if names[_NAMES_SHOWN:] else "")
