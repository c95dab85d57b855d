"""Exact arithmetic on the decimals that people write, so that 0.1 + 0.2 fits a cycle of 0.3."""

import functools
from fractions import Fraction

DECIMALS = 9
LARGEST = 10**12


@functools.lru_cache(maxsize=4096)
def exact(value: float) -> Fraction:
    """The decimal that `value` stands for. Digits past the ninth decimal are float noise, and dropped."""
    if value == int(value):
        return Fraction(int(value))
    return round(Fraction(repr(float(value))), DECIMALS)


def plain(value: Fraction) -> float:
    """An exact value as an ordinary number: whole numbers print without `.0`."""
    return int(value) if value.denominator == 1 else float(value)
