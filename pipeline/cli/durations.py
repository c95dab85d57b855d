"""Options that take a time: a plain number, or a duration such as 7.5h."""

from typing import Any

import typer

from pipeline.line.units import seconds_of

Duration = Any  # an `adjusting.Time`; Typer takes no union of types


def line_time(help: str) -> Any:
    """The option for a time on the line. `adjusting.in_unit_of` gives its value."""
    return typer.Option(parser=_time, metavar="TIME", help=help)


def clock_time(help: str) -> Any:
    """The option for a time that the command may take. Its value is in seconds."""
    return typer.Option(parser=_seconds, metavar="SECONDS", help=help)


def _time(given: str | float) -> str | float:
    try:
        number = float(given)
    except ValueError:
        if seconds_of(str(given)) is None:
            raise typer.BadParameter(f"{given!r} is no number, and no duration such as 45s, 1.5min or 7.5h") from None
        return given
    return int(number) if number.is_integer() else number


def _seconds(given: str | float) -> float:
    time = _time(given)
    return float(seconds_of(time) or 0) if isinstance(time, str) else float(time)
