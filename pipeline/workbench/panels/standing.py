"""A layout as it stands on the page: its balance, the checker's verdict, and its figures."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from pipeline.line import Balance, InputError, Result, Status, Workstation, checker
from pipeline.line.errors import Fault
from pipeline.line.numbers import plain
from pipeline.line.workload import Workload, workload
from pipeline.workbench.drafts.draft import Arrangement, Draft, Panel, Shape
from pipeline.workbench.drafts.sheet import Sheet
from pipeline.workbench.drafts.store import Optimum
from pipeline.workbench.panels import arranging
from pipeline.workbench.panels.questions import Question, question_of


@dataclass(frozen=True, eq=False)
class Standing:
    sheet: Sheet
    draft: Draft
    shape: Shape

    @property
    def panel(self) -> Panel:
        return self.draft.panels[self.shape]

    @property
    def is_possible(self) -> bool:
        """Whether the line can have this layout at all."""
        return self.sheet.line is None or self.shape in checker.layouts_to_compare(self.sheet.line)

    def holds_for(self, sheet: Sheet, draft: Draft) -> bool:
        """A change to one layout leaves the other standing."""
        return sheet is self.sheet and draft.goal == self.draft.goal and draft.panels[self.shape] == self.panel

    @cached_property
    def question(self) -> Question:
        return question_of(self.sheet, self.draft.goal, self.shape, self.panel.pins)

    @cached_property
    def free_question(self) -> Question:
        """The question without the pins that were set on the page.

        Its optimum is the one that a balance is measured by.
        """
        freed = dict.fromkeys(self.panel.pins)
        return question_of(self.sheet, self.draft.goal, self.shape, freed)

    @cached_property
    def arrangement(self) -> Arrangement | None:
        return arranging.shown(self.question, self.panel)

    def required_arrangement(self) -> Arrangement:
        if self.arrangement is None:
            raise InputError("this layout has no balance yet; solve it first")
        return self.arrangement

    @cached_property
    def balance(self) -> Balance:
        return arranging.balance_of(self.question, self.required_arrangement())

    @cached_property
    def faults(self) -> list[Fault]:
        broken = checker.faults(
            self.question.rules, self.balance, self.shape, lambda _, own: _known(self.question, own)
        )
        return [*broken, *self.question.goal_faults(self.balance.workstations)]

    @cached_property
    def workloads(self) -> dict[int, Workload]:
        return {station.number: _known(self.question, station) for station in self.balance.workstations}

    @property
    def longest(self) -> float:
        return plain(max(own.shortest_cycle for own in self.workloads.values()))

    @property
    def cycle_time(self) -> float:
        takt = self.question.line.takt
        return self.longest if self.question.stations or takt is None else plain(takt)

    @cached_property
    def cost(self) -> float:
        return checker.cost_of(self.question.line, self.balance, self.shape)

    @property
    def value(self) -> float:
        """What the goal minimises."""
        return self.longest if self.question.stations else self.cost

    @property
    def is_solved(self) -> bool:
        """Whether it is just as a solve of this very question left it."""
        return self.panel.origin is not None and self.panel.origin.question == self.question.key

    def result(self, optimum: Optimum | None) -> Result:
        """The balance as the result of a solve. It must pass the checker."""
        if self.faults:
            raise InputError(f"mend or repair this balance first: {self.faults[0].text}")
        line, bound = self.question.line, optimum.bound if optimum else None
        is_optimal = bound is not None and self.value <= bound
        solver = "auto" if self.is_solved else "by hand"
        figures = self.cost, bound, self.cycle_time, 0, self.balance
        status: Status = "optimal" if is_optimal else "feasible"
        return Result(line.name, self.shape, solver, status, *figures, time_unit=line.time_unit)


@lru_cache(maxsize=4096)
def _known(question: Question, station: Workstation) -> Workload:
    """The station's workload, remembered: a move changes two stations, and the others need not be checked again."""
    return workload(question.rules, station)
