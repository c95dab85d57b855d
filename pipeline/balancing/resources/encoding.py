"""The question "is there a balance of this size, within this equipment budget?" for the learning solver."""

import copy
from collections.abc import Sequence

import numpy as np

from pipeline.balancing.core.plans import Plan
from pipeline.balancing.core.problem import Problem, Size
from pipeline.balancing.resources.learning import FALSE, Formula, LearningSolver, negated
from pipeline.balancing.resources.outline import Outline
from pipeline.balancing.resources.places import Places
from pipeline.balancing.resources.pooling import Prices
from pipeline.balancing.resources.sharing import Sharing
from pipeline.balancing.resources.sketches import Choices
from pipeline.balancing.resources.stretches import divide_into_stretches
from pipeline.balancing.resources.ways import Ways


class Encoding:
    def __init__(
        self,
        problem: Problem,
        ways: Ways,
        size: Size,
        budget: int,
        prices: Sequence[Prices] = (),
        margins: Sequence[int] = (),
        has_places: bool = True,
    ) -> None:
        """`margins`, in falling order, are amounts by which it tries to stay below the budget first."""
        formula = Formula()
        self._outline = outline = Outline(formula, problem, ways, size)
        self._size, self._budget, self._margins = size, budget, np.array(margins, dtype=np.int64)
        self._saves = formula.literals(self._margins > 0)  # by margin
        limit = budget, self._saves, self._margins
        self._budget_row, self._surcharge_rows, self._sharing = outline.limit_cost(*limit), [], None
        if prices:
            self._sharing = sharing = Sharing(outline, prices, budget)
            self._surcharge_rows = [
                (own, outline.limit_surcharges(own, sharing.surcharges(own), *limit)) for own in prices
            ]
            if margins or not has_places:
                self._stretches = divide_into_stretches(outline, sharing)
        # Only a proof has margins; a neighbourhood may well save a station or an assistant.
        self.places = Places(outline, self._sharing, wastes_nothing=bool(margins)) if has_places else None
        first = np.concatenate([negated(outline.owned).ravel(), *([self.places.helped] if self.places else [])])
        self.solver = LearningSolver(formula, first[first > FALSE])
        formula.clauses.clear()  # the solver has its own copy
        formula.rows.clear()

    @staticmethod
    def memory_for(problem: Problem, ways: Ways, size: Size, has_places: bool = True) -> int:
        """An estimate from above of the bytes that building takes."""
        per_stretch = 100 * ways.exists.size + 600 * problem.size + 100 * len(ways.arcs)
        per_station = (
            (900 + 150 * len(ways.more)) * ways.exists.size
            + 900 * problem.size
            + 200 * (len(ways.arcs) + len(problem.apart) + len(problem.equipment_cost))
        )
        return 4 * 10**6 + 2 * size.assistants * per_stretch + has_places * size.stations * per_station

    def lower_budget(self, budget: int) -> None:
        self._budget = min(budget, self._budget)
        self.solver.tighten(self._budget_row, budget)
        for prices, row in self._surcharge_rows:
            self.solver.tighten(row, prices.room(self._size, budget))

    def widest_margin(self, most: int) -> list[int]:
        """The wish for the widest one up to `most` that is not refuted. A tight budget is refuted or met far sooner."""
        return [
            literal for literal in self._saves[self._margins <= most].tolist() if not self.solver.is_refuted(literal)
        ][:1]

    @property
    def least_equipment(self) -> int:
        """What the refuted margins prove."""
        refuted = [
            margin
            for margin, saves in zip(self._margins.tolist(), self._saves, strict=True)
            if self.solver.is_refuted(saves)
        ]
        return self._budget - min(refuted) + 1 if refuted else 0

    def split(self) -> list["Encoding"]:
        """Give some of the balances away to the encoding that is returned, if there is anything left to decide."""
        other = copy.copy(self)
        if solver := self.solver.split(spared=self._saves):
            other.solver = solver
        return [other] if solver else []

    def plan(self) -> Plan:
        assert self.places is not None
        return self.places.plan(self.solver)

    def choices(self) -> Choices:
        assert self._sharing is not None
        outline, holds = self._outline, self.solver.holds
        ways, stretches = (holds(literals).argmax(axis=1) for literals in (outline.way, self._stretches))
        pieces = holds(outline.owned).sum(axis=1) @ np.array(outline.problem.equipment_cost, dtype=int)
        cost = self._size.cost(outline.problem) + int(pieces)
        return Choices(self._size, cost, ways, stretches, holds(self._sharing.formed))
