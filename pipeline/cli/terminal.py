"""Printing for people. Users' text is never read as markup or as terminal control codes."""

import math
import re
import sys
from collections.abc import Iterable, Sequence

_CONTROL_CODES = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_LONGEST_WORD = 16  # that a table keeps whole
_MOST_DIGITS = 6  # of a simulated figure


def printable(text: object) -> str:
    return _CONTROL_CODES.sub(lambda code: repr(code.group())[1:-1], str(text))


def say(text: object = "") -> None:
    """A result, on stdout."""
    print(printable(text), flush=True)


def tell(text: object) -> None:
    """Anything else, on stderr."""
    print(printable(text), file=sys.stderr, flush=True)


def complain(error: object) -> None:
    for fault in str(error).splitlines():
        tell(f"error: {fault}")


def number(value: float | None, decimals: int = 4) -> str:
    if value is None:
        return "-"
    if 1e-6 < abs(value) < 0.1 and decimals >= 4:  # as times in hours are
        decimals += 2
    return f"{float(value):.{decimals}f}".rstrip("0").rstrip(".")


def figure(mean: float, margin: float | None = None, suffix: str = "") -> str:
    """A number with three digits or more, and as many as show its margin. Both get the same decimals."""
    decimals = max(1, _decimals_for(mean, 3))
    if margin is None:
        return f"{mean:.{decimals}f}{suffix}"
    if margin < 10.0 ** -max(decimals, _decimals_for(mean, _MOST_DIGITS)) / 2:  # the runs agree
        return f"{mean:.{decimals}f}{suffix} ± 0{suffix}"
    decimals = max(decimals, _decimals_for(margin, 1))
    return f"{mean:.{decimals}f}{suffix} ± {margin:.{decimals}f}{suffix}"


def _decimals_for(value: float, digits: int) -> int:
    return digits - 1 - math.floor(math.log10(abs(value))) if value else 0


def show_table(headers: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    texts = [[printable(cell) for cell in row] for row in (headers, *rows)]
    for index, header in enumerate(texts[0]):
        # A table that is a little too wide reads better than headings and numbers that are cut in two.
        words = [word for row in texts if index < len(row) for word in row[index].split()]
        table.add_column(header, overflow="fold", min_width=min(max(map(len, words), default=0), _LONGEST_WORD))
    for row in texts[1:]:
        table.add_row(*row)
    if title:
        say(title)
    console = Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 120)
    console.print(table, crop=False)
    say()


def say_unit(unit: str | None) -> None:
    if unit:
        say(f"Times on the line are in {unit}.")


def time_text(time: float) -> str:
    """A time with two decimals, or as many more as one in hours needs."""
    return number(time, 2) if abs(time) >= 1 else f"{time:.4g}"
