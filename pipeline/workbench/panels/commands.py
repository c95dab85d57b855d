"""The commands that give what the page shows, and the names of the files that they need."""

import re
import shlex
import subprocess
import sys
from pathlib import PurePath
from typing import Any

from pipeline.workbench.drafts.draft import Choices, Goal
from pipeline.workbench.panels.standing import Standing
from pipeline.workbench.panels.trying import Try

ENDINGS = {
    "line": "line.xlsx",
    "balance": "balance.xlsx",
    "draft": "draft.csv",
    "before": "before.csv",
    "report": "report.html",
    "stations": "stations.html",
}
_CUT_SHORT = "This solve ended before its proof, so another run may end elsewhere."
_AT_ITS_OWN = "It checks the rules, and compares the cost at this line's own cycle time."


def file_name(standing: Standing, kind: str) -> str:
    stem = re.sub(r"\W+", "-", PurePath(standing.sheet.name).stem).strip("-")[:60] or "line"
    return f"{stem}-{standing.shape}-{ENDINGS[kind]}"


def commands(standing: Standing, tried: Try | None) -> list[dict[str, Any]]:
    """Each with the kinds of download that it reads."""
    question, origin, goal = standing.question, standing.panel.origin, standing.draft.goal
    is_the_files = not (
        standing.draft.cells or standing.draft.settled or goal.absent or standing.panel.pins or question.today
    )
    name = standing.sheet.name
    line = ["./" * name.startswith("-") + name, *_reading_options(standing.draft.choices), *_goal_options(goal)]
    line, needs = (line, []) if is_the_files else ([file_name(standing, "line")], ["line"])
    balance = ["--balance", file_name(standing, "balance")]
    solve = ["solve", *line, "--layout", standing.shape, *["--even"] * goal.even]
    solve += _option("--stations", question.stations)
    solve += _option("--time-limit", None if goal.time_limit == Goal().time_limit else f"{goal.time_limit:g}")
    if standing.arrangement and not standing.is_solved:
        kind = "draft" if standing.faults else "balance"
        check = ["check", *line, "--balance", file_name(standing, kind), *_cycle_time(standing)]
        listed = [_command(check, [*needs, kind], _AT_ITS_OWN if question.stations else "")]
        listed += [_command(solve, needs, "It gives the shortest cycle time.")] if question.stations else []
    else:
        if origin and origin.before:
            solve += ["--from", file_name(standing, "before"), "--insert-stations"]
            solve += ["--repair"] * (origin.max_moves is not None)
        remark = _CUT_SHORT if origin and origin.was_cut_short else ""
        listed = [_command(solve, needs + ["before"] * ("--from" in solve), remark)]
    if tried and standing.arrangement and tried.is_of(standing) and not standing.faults:
        words = ["simulate", *line, *balance, *_cycle_time(standing), "--staffing", "stations"]
        listed.append(_command([*words, *_option("--cv", tried.cv)], [*needs, "balance"]))
    return listed


def _command(words: list[str], needs: list[str], remark: str = "") -> dict[str, Any]:
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return {"text": join(["linelab", *words]), "needs": needs, "remark": remark}


def _option(name: str, value: object) -> list[str]:
    return [] if value in (None, "") else [name, str(value)]


def _cycle_time(standing: Standing) -> list[str]:
    return _option("--cycle-time", standing.longest if standing.question.stations else None)


def _reading_options(choices: Choices) -> list[str]:
    words = [word for key, heading in choices.columns for word in ("--column", f"{key}={heading}")]
    for name, value in choices.model_dump(exclude={"columns", "stations"}).items():
        words += _option(f"--{name.replace('_', '-')}", value)
    return words


def _goal_options(goal: Goal) -> list[str]:
    words = _option("--max-workplaces", goal.max_workplaces)
    if goal.kind == "demand":
        return ["--demand", goal.value, *_option("--working-time", goal.working_time), *words]
    return ["--cycle-time", goal.value, *words] if goal.kind == "cycle_time" else words
