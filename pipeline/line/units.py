"""Units of time, and durations as people type them."""

import re
from fractions import Fraction

SECONDS_IN = {"s": Fraction(1), "min": Fraction(60), "h": Fraction(3600), "tmu": Fraction(36, 1000)}
_SPELLINGS = {
    "s": "s|secs?|seconds?",
    "min": "m|mins?|minutes?",
    "h": "h|hrs?|hours?",
    "tmu": "tmus?",
}
_PART = r"(\d+\.?\d*|\.\d+) ?([a-z]+) ?"


def unit_named(word: str) -> str | None:
    """The key of SECONDS_IN for a word such as `minutes`."""
    return next((unit for unit, spellings in _SPELLINGS.items() if re.fullmatch(spellings, word.casefold())), None)


def seconds_of(text: str) -> Fraction | None:
    """The length of a duration such as `7.5h`, `90 min` or `1h30m`; None if it is none. A `d` has 24 hours."""
    text = text.strip().casefold()
    if len(text) > 100 or not re.fullmatch(f"({_PART})+", text):
        return None
    seconds = Fraction()
    for amount, word in re.findall(_PART, text):
        if word == "d":
            seconds += Fraction(amount) * 24 * SECONDS_IN["h"]
        elif unit := unit_named(word):
            seconds += Fraction(amount) * SECONDS_IN[unit]
        else:
            return None
    return seconds


def with_unit(time: str, unit: str | None) -> str:
    return f"{time} {unit}" if unit else time


def headed(heading: str, unit: str | None) -> str:
    """The heading of a column or an axis of times."""
    return f"{heading} ({unit})" if unit else heading
