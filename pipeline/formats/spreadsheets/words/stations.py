"""The names that plants give their stations, as numbers from 1."""

import re
from collections.abc import Mapping, Sequence

from pipeline.formats.spreadsheets.grids.grid import UNUSABLE, Cell
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.lists import is_none, whole_id

_ROMAN = [
    "X" * tens + ones for tens in range(4) for ones in ["", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"]
][1:]


def station_numbers(labels: Sequence[str], is_complete: bool) -> dict[str, str]:
    """The number for each label, such as `WS1` or `Op 10`.

    One that cannot be told stays as it is, and is refused later.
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
    if is_complete and are_names(list(found)):
        return {label: str(number) for number, label in enumerate(found, start=1)}
    return {label: label for label in found}


def are_names(labels: Sequence[str]) -> bool:
    """Whether the labels are names such as `Wiring` and `Test`, which tell no order.

    Among numbers, a word is more likely a slip.
    """
    return all(re.search(r"[^\W\d]{2}", own) for own in labels) and not all(re.search(r"\d", own) for own in labels)


def allowed_labels(cell: Cell) -> list[list[str]]:
    """Each station of a cell such as `2-4, 7`, or the two ends of a range. None at all allows every station."""
    text = whole_id(cell.text)
    if cell.kind == UNUSABLE:
        raise ValueError(text)
    if cells.is_date(cell) and not _is_label(text):
        advice = "format the column as text, or type a range as 2 to 4"
        raise ValueError(f"Excel seems to have turned the allowed stations into a date ({text}); {advice}")
    if re.fullmatch(r"\d+\.\d+", text):
        meant = text.replace(".", ",")
        raise ValueError(
            f"{text} is no station; Excel may have turned {meant} into a decimal. Write it with semicolons"
        )
    if not text or is_none(text) or text.casefold() in ("any", "all", "alle", "*"):
        return []
    text = re.sub(r"""[\[\](){}"']""", "", text)
    parts = [part.strip() for part in re.split(r"[,;|/&+\n]| (?:and|or|und|oder) |(?<=\d) +(?=\d)", text)]
    return [re.split(r"(?<=\d) *(?:[-–—]|\.\.|to|bis) *(?=\w)", part, maxsplit=1) for part in parts if part]


def _is_label(text: str) -> bool:
    """Whether the text is a station's label that has the shape of a date such as `Feb-04`."""
    return bool(re.fullmatch(r"(?i)(sta|stn|pos)[- ]\d+|\d+ (to|bis) \d+", text))


def allowed_ranges(spans: list[list[str]], numbers: Mapping[str, str]) -> str:
    """The spans as the instance format takes them. A label without a number stays as it is, and is refused there."""
    return ", ".join("-".join(numbers.get(label, label) for label in span) for span in spans)
