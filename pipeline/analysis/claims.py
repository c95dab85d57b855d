"""Holding the solvers' proofs and bounds against each other's balances, and against proven references.

A balance has passed the checker, and a bound is only claimed, so the bound gives way. This module needs no pandas.
"""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

TOLERANCE = 1e-9  # relative: values are exact decimals, so this only absorbs their conversion to floats

# A balance of one of these layouts is also one of the layout that they are listed under, at the same value or less.
_SERVE_AS = {"straight": ("straight",), "u-sided": ("u-sided", "straight"), "u": ("u", "u-sided", "straight")}


class Claim(NamedTuple):
    """What one solve says of one line."""

    solver: str
    layout: str
    value: float | None  # of its balance
    bound: float | None  # infinite if it says that there is no balance
    is_blind: bool = False  # it took the walk across the U as free, which is another problem


def is_below(value: float, other: float) -> bool:
    return value < other * (1 - TOLERANCE)


def percent_above(value: float, best: float) -> float | None:
    """The percentage by which the value exceeds `best`, or None where only `best` is 0."""
    if not is_below(value, best) and not is_below(best, value):
        return 0.0
    return 100 * (value - best) / best if best else None


def contradictions(claims: list[Claim], optima: Mapping[str, float]) -> dict[int, str]:
    """By position, the claims on one line that cannot be true, and why. `optima` are the proven references."""
    lowest: dict[tuple[str, bool], tuple[float, str]] = {}
    for layout, value, is_blind, witness in _witnesses(claims, optima):
        if value < lowest.get((layout, is_blind), (math.inf,))[0]:
            lowest[layout, is_blind] = value, witness
    found = {}
    for position, claim in enumerate(claims):
        keys = [(layout, claim.is_blind) for layout in _SERVE_AS[claim.layout]]
        value, witness = min((lowest[key] for key in keys if key in lowest), default=(math.inf, ""))
        if claim.bound is not None and is_below(value, claim.bound):
            said = "that there is no balance" if math.isinf(claim.bound) else f"a bound of {claim.bound:.12g}"
            found[position] = f"{claim.solver} claims {said}, but {witness} {value:.12g}"
    return found


def _witnesses(claims: list[Claim], optima: Mapping[str, float]) -> Iterable[tuple[str, float, bool, str]]:
    for claim in claims:
        if claim.value is not None:
            yield claim.layout, claim.value, claim.is_blind, f"{claim.solver} has a checked {claim.layout} balance at"
    for layout, value in optima.items():
        yield layout, value, False, f"the reference's proven {layout} optimum is"


def voided(status: str) -> str:
    """A status without its proof."""
    return {"optimal": "feasible", "infeasible": "unknown"}.get(status, status)
