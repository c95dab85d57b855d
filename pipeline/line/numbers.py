"""Exact arithmetic on the numbers that people write, so that 0.1 + 0.2 fits a cycle of 0.3."""

import functools
import math
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

DECIMALS = 9
LARGEST = 10**12
_LARGEST_DENOMINATOR = 10**5
_MILLISECONDS_AN_HOUR = 3_600_000


@functools.lru_cache(maxsize=4096, typed=True)
def exact(value: float | Fraction) -> Fraction:
    """What `value` stands for: a decimal, a simple fraction such as 480/29, or seconds turned into minutes or hours.

    Else it is cut to nine decimals.
    """
    if isinstance(value, Fraction) or value == int(value):
        return Fraction(value)
    written = Fraction(repr(float(value)))
    if (rounded := round(written, DECIMALS)) == written:
        return rounded
    simple = written.limit_denominator(_LARGEST_DENOMINATOR)
    if float(simple) == value:
        return simple
    # 7.3 / 60 is off in its last bit, and a spreadsheet keeps only 15 digits of it.
    converted = Fraction(round(written * _MILLISECONDS_AN_HOUR), _MILLISECONDS_AN_HOUR)
    return converted if abs(converted - written) <= 1e-14 * min(abs(value), 1000) else rounded


def total(values: Sequence[Fraction]) -> Fraction:
    """The sum of fractions, many times sooner than `sum` reduces one after another."""
    denominator = math.lcm(*(value.denominator for value in values))
    return Fraction(sum(value.numerator * (denominator // value.denominator) for value in values), denominator)


def common_unit(values: Iterable[float | Fraction]) -> Fraction:
    """The largest number of which every value is a whole multiple."""
    ratios = {(value if isinstance(value, Fraction) else exact(value)).as_integer_ratio() for value in values}
    denominator = math.lcm(*(below for _, below in ratios))
    return Fraction(math.gcd(*(above * denominator // below for above, below in ratios)) or 1, denominator)


def plain(value: Fraction) -> float:
    """An exact value as an ordinary number: whole numbers print without `.0`."""
    return int(value) if value.denominator == 1 else float(value)


def builtin(value: Any) -> Any:
    """A number of NumPy's or a fraction as one of Python's own, which JSON can hold. Any other value stays."""
    if isinstance(value, Fraction | Decimal):
        return plain(Fraction(value))
    return value.tolist() if hasattr(value, "tolist") else value


def ranges(numbers: Iterable[int]) -> str:
    """Numbers as text with ranges, such as `2-5,8`."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return ",".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)


def amount_faults(place: str, value: float | None, *, positive: bool = False) -> Iterator[str]:
    """What is wrong with a time, a cost or a count, if it is given."""
    if value is None:
        return
    if positive and not (value >= 1 or (value > 0 and exact(value) > 0)):
        yield f"{place}: must be above 0, not {value}"
    elif value < 0:
        yield f"{place}: must not be negative, but is {value}"
    elif not value <= LARGEST:
        yield f"{place}: must be a number up to {LARGEST:.0e}, not {value}"
