"""The words for where at a station somebody works: `L`, `R` and `E` in a column, or `1L` for a station."""

import re
from collections.abc import Iterable

from pipeline.formats.spreadsheets.words.lists import is_none, listed
from pipeline.formats.spreadsheets.words.vocabulary import is_word

SIDES = ("left", "right")
_EITHER = "either side"


def says_sides(texts: Iterable[str]) -> bool:
    """Whether a column names sides of the product, and not the legs of a U."""
    filled = set(filter(None, texts))
    has_a_side = any(is_word(item, *SIDES) for text in filled for item in _items(text))
    return has_a_side or (bool(filled) and all(text.casefold() in ("e", "either") for text in filled))


def posts_in(text: str, column: Iterable[str] = ()) -> list[str]:
    """The posts that a cell allows; none at all allows each. `column` has its other cells, which tell the language."""
    if text.casefold() == "e" and {"D", "d"}.intersection(column):  # esquerda and direita
        return ["left"]
    if not text or is_none(text) or is_word(text, _EITHER):
        return []
    return list(dict.fromkeys(next((side for side in SIDES if is_word(item, side)), item) for item in _items(text)))


def _items(text: str) -> list[str]:
    return [str(item) for item in listed(text if text.startswith("[") else re.sub(r"[/|]| or ", ";", text))]


def station_and_post(label: str) -> tuple[str, str | None]:
    """`1L`, `WS 1-left` and `L1` name a station and one of its sides."""
    for form in (r"(?P<station>.*\d)[ ._/-]*(?P<post>[^\W\d]+)", r"(?P<post>[LR]H?)[ ._/-]*(?P<station>\d+)"):
        found = re.fullmatch(form, label)
        # Among letters that count people, such as 1A to 1D, D is no side.
        if found and is_word(found["post"], *SIDES) and found["post"].upper() not in ("D", "G", "I"):
            return found["station"], posts_in(found["post"])[0]
    return label, None


def stations_and_posts(labels: Iterable[str]) -> dict[str, tuple[str, str | None]]:
    """Split each label, unless they are all such as `L1` and `L2`, which may as well be the stations of a line L."""
    split = {label: station_and_post(label) for label in labels}
    if len({label[0] for label in split}) == 1 and not any(
        label[0].isdigit() or label[-1].isalpha() for label in split
    ):
        return {label: (label, None) for label in split}
    return split
