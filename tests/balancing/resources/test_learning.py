import itertools

import numpy as np
import pytest

from pipeline.balancing.resources.learning import Formula, LearningSolver, Verdict, negated

GO = np.zeros(1, dtype=np.int64)


def verdict(solver, spare_memory=10**9):
    return solver.solve(10**9, GO, spare_memory)


def test_random_formulas_agree_with_enumeration():
    count, seen = 11, []
    bits = np.array(list(itertools.product([0, 1], repeat=count)), dtype=bool)
    truth = np.ones((len(bits), 2 * count + 2), dtype=bool)  # by assignment and literal
    truth[:, 1], truth[:, 2::2], truth[:, 3::2] = False, bits, ~bits
    for seed in range(400):
        rng, formula = np.random.default_rng(seed), Formula()
        literals = formula.literals(np.ones(count))
        clauses = np.array([rng.choice(literals, 3, replace=False) ^ rng.integers(2, size=3) for _ in range(25)])
        formula.either(*clauses.T)
        valid = truth[:, clauses].any(axis=2).all(axis=1)
        for _ in range(4):
            groups = rng.choice(literals, (5, 2), replace=False) ^ rng.integers(2, size=(5, 2))
            weights, limit = rng.integers(0, 9, size=(5, 2)), int(rng.integers(12, 26))
            row = formula.capacity(groups, weights, limit)
            used = (truth[:, groups] * weights).max(axis=2).sum(axis=1)
            valid &= used <= limit
        solver = LearningSolver(formula, literals[:2])
        for tighter in range(limit, -1, -3):  # what was learnt must stay valid
            solver.tighten(row, tighter)
            valid &= used <= tighter
            seen.append(verdict(solver))
            assert seen[-1] == (Verdict.SATISFIED if valid.any() else Verdict.IMPOSSIBLE), seed
            if not valid.any():
                break
            assert (bits[valid] == solver.holds(literals)).all(axis=1).any(), seed
    assert min(seen.count(Verdict.SATISFIED), seen.count(Verdict.IMPOSSIBLE)) > 200


@pytest.mark.parametrize("spare_memory", [0, 10**9])
def test_a_long_proof_survives_forgetting(spare_memory):
    formula = Formula()
    nests = formula.literals(np.ones((9, 8)))  # nine pigeons, eight holes
    formula.either(*nests.T)
    for hole in nests.T:
        formula.capacity(hole, 1, 1)
    solver = LearningSolver(formula, negated(nests[0]))
    before = solver.memory
    assert verdict(solver, spare_memory) == Verdict.IMPOSSIBLE
    assert solver.conflicts > 5_000
    assert spare_memory or solver.memory == before
