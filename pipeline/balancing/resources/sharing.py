"""The pooled line's groups and clashes as clauses and rows, beside the places of the tasks.

They rule out no balance. But the solver can refute a choice of groups once, where by places alone it would have to
refute it at every station.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np

from pipeline.balancing.resources.learning import FALSE, negated
from pipeline.balancing.resources.outline import Outline
from pipeline.balancing.resources.pooling import Prices


class Sharing:
    def __init__(self, outline: Outline, prices: Sequence[Prices], budget: int) -> None:
        """A group is never formed if its surcharge at any of the prices exceeds what the budget leaves."""
        self._formula = formula = outline.formula
        self._groups = prices[0].groups
        self._clashes = max((own.clashes for own in prices), key=len)  # later prices know further ones
        is_affordable = [own.group_surcharges <= own.room(outline.size, budget) for own in prices]
        self.formed = formula.literals(np.all(is_affordable, axis=0))
        self._possible = [pair for pair in zip(self._groups, self.formed.tolist(), strict=True) if pair[1] != FALSE]
        is_priced = np.zeros(len(self._clashes), dtype=bool)
        for own in prices:
            is_priced[np.flatnonzero(own.clash_surcharges)] = True
        self._falls_short = formula.literals(is_priced)
        pairs = defaultdict(list)
        for group, literal in self._possible:
            for pair in combinations(group.users, 2):
                pairs[pair].append(literal)
        self._pairs = np.array(list(pairs), dtype=int).reshape(-1, 2)
        self._together = formula.any_of(_table(pairs.values()))
        self._join_ways(outline.way[outline.ways.exists])
        self._take_pieces(outline.owned)
        if outline.problem.is_u and not outline.problem.is_sided:
            self._keep_legs(outline.on_front)

    def surcharges(self, prices: Prices) -> tuple[np.ndarray, np.ndarray]:
        """Literals, and what each adds to the pooled bound."""
        literals = np.concatenate([self.formed, self._falls_short[: len(prices.clashes)]])
        return literals[:, None], np.concatenate([prices.group_surcharges, prices.clash_surcharges])[:, None]

    def _join_ways(self, taken: np.ndarray) -> None:
        """A task that uses a listed type is in one group. `taken` has a literal for each way, by its number."""
        choices: dict[int, list[int]] = {way: [] for group in self._groups for way in group.ways}
        for group, literal in self._possible:
            for way in group.ways:
                choices[way].append(literal)
        used, table = taken[list(choices)], _table(choices.values())
        self._formula.implies(table, used[:, None])
        self._formula.implies_any(used, table)
        for own in choices.values():
            if len(own) > 1:
                self._formula.capacity(np.array(own), 1, 1)
        for clash, falls_short in zip(self._clashes, self._falls_short.tolist(), strict=True):
            members = np.concatenate([self.formed[clash.groups], taken[clash.ways]])
            members = members[members != FALSE]
            if len(members) > clash.most:
                self._formula.capacity(members, 1, clash.most)
            if falls_short != FALSE:
                self._formula.capacity(
                    negated([*members, falls_short]), [1] * len(members) + [clash.most], len(members)
                )

    def _take_pieces(self, owned: np.ndarray) -> None:
        """`owned[equipment, k]` says that more than k pieces are bought."""
        by_type = defaultdict(list)
        for group, literal in self._possible:
            by_type[group.equipment].append(literal)
        for equipment, formed in by_type.items():
            pieces = owned[equipment][owned[equipment] != FALSE]
            self._formula.capacity(np.concatenate([formed, negated(pieces)]), 1, len(pieces))

    def keep_together(self, places: np.ndarray) -> None:
        """The users in a group agree in their rows of `places`."""
        apart, (first, second) = negated(self._together)[:, None], places[self._pairs.T]
        self._formula.either(apart, negated(first), second)
        self._formula.either(apart, negated(second), first)

    def _keep_legs(self, on_front: np.ndarray) -> None:
        legs = [
            (literal, on_front[task] ^ group.leg_of(task))
            for group, literal in self._possible
            for task in group.users
            if len(group.users) > 1
        ]
        self._formula.implies(*np.array(legs, dtype=int).reshape(-1, 2).T)


def _table(rows: Iterable[list[int]]) -> np.ndarray:
    rows = list(rows)
    table = np.full((len(rows), max(map(len, rows), default=0) + 1), FALSE)
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table
