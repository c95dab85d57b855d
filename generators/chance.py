"""Seeded randomness. Only `Random.random` is used: Python promises its sequence for every version."""

import math
from collections.abc import Callable
from random import Random


def stream(*key: object) -> Random:
    """Random numbers that depend on `key` and nothing else."""
    return Random("/".join(map(str, key)))


def whole(fraction: float, low: int, high: int) -> int:
    """The whole number that lies `fraction` of the way through low..high."""
    return min(high, low + int(fraction * (high - low + 1)))


def _short(chance: float) -> float:
    """A triangle with its peak at the low end."""
    return 1 - math.sqrt(1 - chance)


def _bimodal(chance: float) -> float:
    """Two triangles, with their peaks at the two ends."""
    return _short(2 * chance) / 2 if chance < 0.5 else 1 - _short(2 - 2 * chance) / 2


# Each time distribution as its quantile function on 0..1.
DISTRIBUTIONS: dict[str, Callable[[float], float]] = {
    "uniform": lambda chance: chance,
    "short": _short,
    "bimodal": _bimodal,
}
