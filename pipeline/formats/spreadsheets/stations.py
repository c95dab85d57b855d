"""The names that plants give their stations, as numbers from 1."""

import re
from collections.abc import Sequence

_ROMAN = [
    "X" * tens + ones for tens in range(4) for ones in ["", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"]
][1:]


def station_numbers(labels: Sequence[str], is_complete: bool) -> dict[str, str]:
    """By label, such as `WS1` or `Op 10`. One that cannot be told stays as it is, and is refused later.

    If every task has a station (`is_complete`), they are counted in their order. Otherwise a label must say its place.
    """
    found = {label: re.fullmatch(r"(\D*?)[ .#_-]*0*([0-9]{1,6})(?:\.0)?", label) for label in dict.fromkeys(labels)}
    numbers = {label: int(match[2]) for label, match in found.items() if match}
    prefixes = {match[1].casefold() for match in found.values() if match}
    if len(numbers) == len(found) and len(prefixes - {""}) <= 1:
        in_tens = all(number % 10 == 0 for number in numbers.values())
        is_plain = prefixes == {""} and not in_tens and 0 not in numbers.values()
        if is_complete and not is_plain:
            order = sorted(set(numbers.values()))
            return {label: str(order.index(number) + 1) for label, number in numbers.items()}
        step = 10 if in_tens and prefixes != {""} else 1
        return {label: str(number // step) for label, number in numbers.items()}
    romans = {label: label.split()[-1] for label in found}
    if set(romans.values()) <= set(_ROMAN) and any(len(roman) > 1 for roman in romans.values()):
        return {label: str(_ROMAN.index(roman) + 1) for label, roman in romans.items()}
    letters = {label: re.fullmatch(r"(?:\w+[ _-])?([A-Z])", label) for label in found}
    if all(letters.values()):
        places = {label: ord(match[1]) - ord("A") + 1 for label, match in letters.items() if match}
        order = sorted(set(places.values()))
        return {label: str(order.index(place) + 1 if is_complete else place) for label, place in places.items()}
    return {label: label for label in found}
