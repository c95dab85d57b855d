"""One open file: its history, and the solves and simulations that run for it."""

import threading
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Literal

from pipeline.line import InputError, Result
from pipeline.workbench.drafts import editing
from pipeline.workbench.drafts.draft import SHAPES, Arrangement, Draft, Origin, Shape
from pipeline.workbench.drafts.sheet import Sheet, sheet_of
from pipeline.workbench.drafts.store import Forgotten, History, Optimum
from pipeline.workbench.jobs import works
from pipeline.workbench.jobs.process import Job
from pipeline.workbench.panels import arranging, today
from pipeline.workbench.panels.questions import Question
from pipeline.workbench.panels.rounds import CellQuestion, cell_question
from pipeline.workbench.panels.standing import Standing
from pipeline.workbench.panels.trying import Try, simulation_work
from pipeline.workbench.server.changes import Change, PanelChange, with_new_places

Way = Literal["solve", "repair", "improve"]
_LABELS = {"solve": "the solve", "repair": "the repair", "improve": "the solve with few moves"}
_MEASURING_SECONDS = 10


@dataclass(frozen=True)
class Solve:
    job: Job
    question: Question
    way: Way
    before: Arrangement | None
    to_beat: float | None  # the value of the line that was shown, if that broke no rule

    def is_worse(self, result: Result | None) -> bool:
        """Whether the line that was shown must stay."""
        if self.to_beat is None:
            return False
        value = None if result is None else result.cycle_time if self.question.stations else result.cost
        return value is None or value > self.to_beat


class OpenFile:
    """Call it under `lock`. Jobs take that themselves when they end."""

    def __init__(self, history: History) -> None:
        self.history, self.lock = history, threading.RLock()
        self.solves: dict[Shape, Solve] = {}
        self.measuring: dict[Shape, tuple[str, Job]] = {}  # quiet solves, only to know the optimum
        self.tries: dict[Shape, tuple[Try, Job]] = {}
        self._rounds: tuple[CellQuestion, Job] | None = None
        self.messages: dict[Shape, str] = {}
        self._standings: dict[Shape, Standing] = {}
        self._has_step = False  # whether the running solves have made their step, which Undo takes back as one

    def sheet_of(self, draft: Draft) -> Sheet:
        return sheet_of(self.history.copy, self.history.name, draft)

    def standing(self, shape: Shape, draft: Draft | None = None) -> Standing:
        draft = draft or self.history.draft()
        sheet = self.sheet_of(draft)
        if shape not in self._standings or not self._standings[shape].holds_for(sheet, draft):
            self._standings[shape] = Standing(sheet, draft, shape)
        return self._standings[shape]

    def change(self, change: Change) -> None:
        shapes = [change.shape] if isinstance(change, PanelChange) else SHAPES
        self.stop(shapes)
        draft = self.history.draft()
        changed, label = change.apply(self.sheet_of(draft), draft)
        if changed.cells != draft.cells:
            after = self.sheet_of(changed)
            changed = with_new_places(editing.with_new_ids(changed, after), self.sheet_of(draft), after)
        self._forget_messages(shapes)
        if changed != draft:
            self.history.push(changed, label)
            self._has_step = False

    def load_today(self, name: str, content: bytes) -> None:
        draft = self.history.draft()
        loaded = today.load(self.sheet_of(draft), name, content)
        self.stop(loaded)
        draft = self.history.draft()
        for shape, (arrangement, message) in loaded.items():
            draft = draft.with_panel(shape, arrangement=arrangement, today=arrangement, origin=None)
            self.messages[shape] = message
        self.history.push(draft, "the loading of today's line")
        self._has_step = False

    def go(self, steps: int) -> None:
        self.stop(SHAPES)
        self._forget_messages(SHAPES)
        self.history.go(steps)

    def solve(self, shapes: Iterable[Shape], way: Way) -> None:
        self._has_step = False
        for shape in (shape for shape in shapes if self.standing(shape).is_possible):
            self.stop([shape])
            self._stop_measuring(shape)
            standing = self.standing(shape)
            question, goal = standing.question, standing.draft.goal
            is_valid = standing.arrangement is not None and not standing.faults
            options = {
                "stations": question.stations,
                "time_limit": goal.time_limit,
                "even": goal.even,
                "from_balance": None if way == "solve" else standing.balance,
                "start": standing.balance if is_valid else None,
                "repair": way == "repair",
                "insert_stations": way != "solve",
            }
            work = partial(works.solve, question.line, shape, options)
            before = None if way == "solve" else standing.arrangement
            self.solves[shape] = Solve(
                Job(work, partial(self._solve_ended, shape)),
                question,
                way,
                before,
                standing.value if is_valid else None,
            )
            self._forget_messages([shape])
        self.history.go(0)

    def stop(self, shapes: Iterable[Shape]) -> None:
        """Stop the solves, and keep their best so far."""
        for shape in shapes:
            if solve := self.solves.pop(shape, None):
                solve.job.stop()
                self._keep(shape, solve, was_stopped=True)

    def measure(self, standing: Standing) -> None:
        """Find the optimum for a balance that has none to be measured by, as after an edit."""
        shape, question = standing.shape, standing.free_question
        if shape in self.solves or self.history.optimum(question.key):
            return
        if shape not in self.measuring or self.measuring[shape][0] != question.key:
            self._stop_measuring(shape)
            options = {"stations": question.stations, "time_limit": _MEASURING_SECONDS}
            job = Job(partial(works.solve, question.line, shape, options), partial(self._measured, question))
            self.measuring[shape] = question.key, job

    def simulate(self, shape: Shape, cv: float | None) -> None:
        standing = self.standing(shape)
        work = simulation_work(standing, cv)
        if shape in self.tries:
            self.tries[shape][1].stop()
        self.tries[shape] = Try(standing.question.key, standing.balance, cv), Job(work, self._simulated)
        self.history.go(0)

    def find_rounds(self, crossing: bool) -> None:
        draft = self.history.draft()
        question = cell_question(self.sheet_of(draft), draft.goal)
        if self._rounds:
            self._rounds[1].stop()
        self._rounds = question, Job(question.work(crossing), self._simulated)
        self.history.go(0)

    def rounds_for(self, draft: Draft) -> Job | None:
        """The job that was asked for rounds, unless the line or the goal has changed since."""
        with suppress(InputError):
            if self._rounds and self._rounds[0] == cell_question(self.sheet_of(draft), draft.goal):
                return self._rounds[1]
        return None

    def close(self) -> None:
        self.stop(SHAPES)
        for _, job in [*self.measuring.values(), *self.tries.values(), *filter(None, [self._rounds])]:
            job.stop()

    def _solve_ended(self, shape: Shape, job: Job) -> None:
        with self.lock, suppress(Forgotten):
            if shape in self.solves and self.solves[shape].job is job:
                self._keep(shape, self.solves.pop(shape), was_stopped=False)

    def _keep(self, shape: Shape, solve: Solve, was_stopped: bool) -> None:
        solved: works.Solved | None = solve.job.latest
        result = solved.result if solved else None
        if message := _message(solve, result, was_stopped):
            self.messages[shape] = message
        if not (solved and result and result.balance) or solve.is_worse(result):
            self.history.go(0)
            return
        if solved.max_moves is None and not solved.is_exploring:
            self._learn(solve.question, result)
        is_cut_short = result.status != "optimal" or solved.is_exploring
        origin = Origin(
            question=solve.question.key, was_cut_short=is_cut_short, before=solve.before, max_moves=solved.max_moves
        )
        arrangement = arranging.arrangement_of(solve.question.line, result.balance)
        draft = self.history.draft().with_panel(shape, arrangement=arrangement, origin=origin)
        self.history.push(draft, _LABELS[solve.way], amend=self._has_step)
        self._has_step = True

    def _learn(self, question: Question, result: Result) -> None:
        value = result.cycle_time if question.stations else result.cost
        if result.balance and value is not None:
            self.history.learn(question.key, Optimum(value, result.bound or 0))

    def _measured(self, question: Question, job: Job) -> None:
        with self.lock, suppress(Forgotten):
            if job.latest:
                self._learn(question, job.latest.result)
            self.history.go(0)

    def _simulated(self, job: Job) -> None:
        with self.lock, suppress(Forgotten):
            self.history.go(0)

    def _stop_measuring(self, shape: Shape) -> None:
        if shape in self.measuring:
            self.measuring.pop(shape)[1].stop()

    def _forget_messages(self, shapes: Iterable[Shape]) -> None:
        for shape in shapes:
            self.messages.pop(shape, None)


def _message(solve: Solve, result: Result | None, was_stopped: bool) -> str | None:
    if solve.job.error:
        return f"The solve failed: {solve.job.error}"
    if solve.is_worse(result):
        return (
            "Stopped; the line stays as it was." if was_stopped else "No better line was found within the time limit."
        )
    if result and result.status == "infeasible":
        return f"No balance exists: {result.note}."
    if not (result and result.balance):
        return "Stopped before a balance was found." if was_stopped else "No balance was found within the time limit."
    moves = "" if result.moved is None else f"{result.moved} task{'s' * (result.moved != 1)} moved. "
    note = "Stopped; this is the best so far" if was_stopped else result.note or ""
    return (moves + note[:1].upper() + note[1:] + "." * bool(note)).strip() or None
