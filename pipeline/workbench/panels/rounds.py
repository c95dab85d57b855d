"""The file's tasks as a U cell, with the rounds of its operators."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from pipeline.line import InputError, Line
from pipeline.workbench.drafts.draft import Goal
from pipeline.workbench.drafts.sheet import Sheet
from pipeline.workbench.jobs import works
from pipeline.workbench.jobs.process import Job, Work
from pipeline.workbench.panels.questions import whole_number, with_goal
from pipeline.workbench.wording import for_the_page


@dataclass(frozen=True)
class CellQuestion:
    line: Line
    operators: int | None
    time_limit: float

    def work(self, crossing: bool) -> Work:
        return partial(works.rounds, self.line, self.operators, crossing, self.time_limit)


def cell_question(sheet: Sheet, goal: Goal) -> CellQuestion:
    """A goal replaces the file's scenarios, and its number of stations stands for the operators."""
    if sheet.line is None:
        raise InputError("the file has faults; mend them on the sheet")
    line = with_goal(sheet.line, goal, sheet.name)
    if goal.kind == "stations":
        return CellQuestion(line, whole_number(goal.value), goal.time_limit)
    if not (line.takt or line.scenarios):
        raise InputError("rounds need a cycle time, a demand, or scenarios in the file")
    return CellQuestion(replace(line, scenarios=()) if goal.kind else line, None, goal.time_limit)


def rounds_view(job: Job | None) -> dict[str, Any] | None:
    if job is None:
        return None
    if not job.has_ended:
        return {"is_running": True}
    if job.error:
        return {"error": for_the_page(job.error)}
    cases = [case | {"note": case["note"] and for_the_page(case["note"])} for case in job.latest.cases]
    return {"cases": cases, "crossing": job.latest.crossing}
