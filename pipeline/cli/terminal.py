"""Printing for people. Users' text is never read as markup or as terminal control codes."""

import re
import sys
from collections.abc import Iterable, Sequence

_CONTROL_CODES = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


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


def show_table(headers: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header in headers:
        table.add_column(printable(header), overflow="fold")
    for row in rows:
        table.add_row(*map(printable, row))
    if title:
        say(title)
    Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 120).print(table)
    say()


def say_unit(unit: str | None) -> None:
    if unit:
        say(f"Times on the line are in {unit}.")


def time_text(time: float) -> str:
    """With two decimals, or as many more as a time in hours needs."""
    return number(time, 2) if abs(time) >= 1 else f"{time:.4g}"
