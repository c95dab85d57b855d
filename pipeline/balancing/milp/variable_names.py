"""Names for a model's variables that people can read, and that LP and MPS files allow whatever the line's ids are."""

import json
import re
from collections.abc import Iterable

from pipeline.balancing.core.problem import Problem
from pipeline.balancing.milp.binary_model import Role

_LONGEST_LABEL = 30
_LONGEST_QUOTE = 200  # some readers limit the length of a line, even of a comment
_KINDS = {
    "do": "do_TASK_sN_LEG_mK: the task is at station N, on that leg, in its K-th mode",
    "at": "at_TASK_sN_LEG: the task is at station N, on that leg",
    "mode": "mode_TASK_sN_mK: the task is at station N, in its K-th mode",
    "open": "open_sN: station N is used",
    "assistant": "assistant_sN: station N has an assistant",
    "piece": "piece_EQUIPMENT_sN: station N has a piece of the equipment; with _LEG, that leg has",
}


class VariableNames:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._tasks = _labels(task.id for task in problem.line.tasks)
        self._equipment = _labels(problem.equipment_names)

    def of(self, role: Role) -> str:
        """A variable's name, such as `do_weld_s2_back_m1`."""
        task = None if role.task is None else self._problem.tasks[role.task]
        parts = [role.kind]
        if task:
            parts.append(self._tasks[task.id])
        if role.equipment is not None:
            parts.append(self._equipment[self._problem.equipment_names[role.equipment]])
        parts.append(f"s{role.station + 1}")
        if role.back is not None:
            parts.append("back" if role.back else "front")
        if task and role.option:
            parts.append(f"m{task.modes.index(role.option.mode) + 1}")
        return "_".join(parts)

    def legend(self, roles: Iterable[Role]) -> list[str]:
        """Lines that explain the kinds of variable, and every id that had to be changed."""
        kinds = {role.kind for role in roles}
        lines = [text for kind, text in _KINDS.items() if kind in kinds]
        for what, labels in (("task", self._tasks), ("equipment", self._equipment)):
            lines += [f"{label} is the {what} {quoted(id)}" for id, label in labels.items() if label != id]
        return lines


def quoted(text: str) -> str:
    """Any text as one short line of ASCII."""
    whole = json.dumps(text)
    return whole if len(whole) <= _LONGEST_QUOTE else f"{whole[:_LONGEST_QUOTE]}..."


def _labels(ids: Iterable[str]) -> dict[str, str]:
    """An id that has to be changed gets a dot and its place in the line's list, so no two labels are the same."""
    labels = {}
    for place, id in enumerate(ids, start=1):
        legal = re.sub(r"[^A-Za-z0-9_]+", "_", id)[:_LONGEST_LABEL]
        labels[id] = id if legal == id else f"{legal}.{place}"
    return labels
