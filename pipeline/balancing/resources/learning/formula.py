"""Writing constraints over arrays of literals. Variable v has the literals 2v and, negated, 2v + 1."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

TRUE, FALSE = 0, 1  # variable 0 is always true, so constants can stand wherever literals do


class Verdict(IntEnum):
    OPEN = 0
    SATISFIED = 1
    IMPOSSIBLE = 2
    REFUSED = 3  # impossible with what was wished for


def negated(literals: ArrayLike) -> np.ndarray:
    return np.asarray(literals) ^ 1


def stacked(groups: list[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, np.ndarray]:
    """Tables of literals with their weights, of any widths, as one for `Formula.capacity`."""
    height, width = sum(len(literals) for literals, _ in groups), max(literals.shape[1] for literals, _ in groups)
    all_literals, all_weights, top = np.full((height, width), FALSE), np.zeros((height, width), dtype=np.int64), 0
    for literals, weights in groups:
        block = slice(top, top + len(literals)), slice(literals.shape[1])
        all_literals[block], all_weights[block] = literals, weights
        top += len(literals)
    return all_literals, all_weights


class Row(NamedTuple):
    """The terms that can count, by group."""

    groups: np.ndarray
    literals: np.ndarray
    weights: np.ndarray
    limit: int


class Formula:
    def __init__(self) -> None:
        self.variables = 1
        self.clauses: list[np.ndarray] = []  # tables with a clause in each row
        self.rows: list[Row] = []

    def literals(self, where: ArrayLike) -> np.ndarray:
        """A new variable wherever `where` holds, and FALSE elsewhere."""
        where = np.asarray(where, dtype=bool)
        literals = np.full(where.shape, FALSE, dtype=np.int32)
        first, self.variables = self.variables, self.variables + int(where.sum())
        literals[where] = 2 * np.arange(first, self.variables)
        return literals

    def either(self, *literals: ArrayLike) -> None:
        """Element by element, with broadcasting: at least one of the literals is true."""
        table = np.empty((*np.broadcast(*literals).shape, len(literals)), dtype=np.int32)
        for column, values in enumerate(literals):
            table[..., column] = values
        self.clauses.append(table.reshape(-1, len(literals)))

    def implies(self, premise: ArrayLike, conclusion: ArrayLike) -> None:
        self.either(negated(premise), conclusion)

    def same(self, first: ArrayLike, second: ArrayLike) -> None:
        self.implies(first, second)
        self.implies(second, first)

    def implies_any(self, premise: ArrayLike, choices: np.ndarray) -> None:
        """Where the premise holds, so does one of the choices along the last axis."""
        table = np.empty((*choices.shape[:-1], 1 + choices.shape[-1]), dtype=np.int32)
        table[..., 0], table[..., 1:] = negated(premise), choices
        self.clauses.append(table.reshape(-1, table.shape[-1]))

    def any_of(self, choices: np.ndarray) -> np.ndarray:
        """Literals that are true exactly when one of the choices along the last axis is."""
        count = (choices != FALSE).sum(axis=-1)
        single = np.where(choices == FALSE, 0, choices).sum(axis=-1, dtype=np.int32)
        several = self.literals(count > 1)
        choices = np.where((count > 1)[..., None], choices, FALSE)
        self.implies(choices, several[..., None])
        self.implies_any(several, choices)
        return np.where(count == 1, single, several)

    def both(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Literals that are true exactly when both are."""
        both = self.literals((first != FALSE) & (second != FALSE))
        self.implies(both, first)
        self.implies(both, second)
        self.either(both, negated(first), negated(second))
        return both

    def at_most_one(self, choices: np.ndarray) -> None:
        first, second = np.triu_indices(choices.shape[-1], 1)
        self.implies(choices[..., first], negated(choices[..., second]))

    def capacity(self, literals: np.ndarray, weights: ArrayLike, limit: int) -> int:
        """A row: each group, a line of `literals`, adds the greatest weight among its true ones, up to `limit`.

        A group is usually a task, and its literals what is known about the task's time. Returns the row's number.
        """
        weights = np.where(literals == FALSE, 0, weights)
        terms = weights.nonzero()
        self.rows.append(Row(terms[0], literals[terms], weights[terms], limit))
        return len(self.rows) - 1
