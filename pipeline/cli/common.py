"""What several commands share: options, reading the line, and naming its file in errors."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from pipeline.cli.durations import Duration, line_time
from pipeline.line import Balance, InputError, Layout, Line
from pipeline.line.adjusting import adjusted, with_max_people, with_max_workplaces, with_variation
from pipeline.line.errors import naming
from pipeline.runtime.startup import quick_imports

if TYPE_CHECKING:
    from pipeline.formats.reading import Reading

File = Annotated[Path, typer.Argument(metavar="FILE", help="The line.")]
CycleTime = Annotated[Duration | None, line_time("Replaces the file's cycle time.")]
MaxWorkplaces = Annotated[int | None, typer.Option(metavar="K", help="The most parallel workplaces at a station.")]
MaxPeople = Annotated[int | None, typer.Option(metavar="K", help="The most people at a station, on the same unit.")]
Cv = Annotated[float | None, typer.Option(help="The times' standard deviation as a share of the mean, without `sd`.")]
OnTime = Annotated[
    float | None, typer.Option(metavar="0.95", help="The chance to end within the cycle, if times vary.")
]
Seed = Annotated[int, typer.Option(help="Seed of the random choices.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Report = Annotated[Path | None, typer.Option(metavar="FILE.html", help="Write a page with charts.")]

PAGE_SUFFIXES = (".html", ".htm")


class Variation(NamedTuple):
    distribution: str | None = None
    cv: float | None = None
    on_time: float | None = None


@dataclass(frozen=True)
class Reader:
    """The options of every command that reads a line."""

    demand: Annotated[float | None, typer.Option(help="Units due in the working time; gives the cycle time.")] = None
    working_time: Annotated[Duration | None, line_time("Such as 7.5h; a plain number is in the line's unit.")] = None
    time_unit: Annotated[str | None, typer.Option(metavar="s|min|h|tmu", help="Of a file that names none.")] = None
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet with the tasks.")] = None
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=HEADING", help="Such as time=Dauer, id=B or station=none; may be repeated."),
    ] = None
    encoding: Annotated[str | None, typer.Option(help="Of a text file, such as cp1250.")] = None
    decimal: Annotated[str | None, typer.Option(metavar=".|,", help="The decimal mark in a table.")] = None
    rows: Annotated[str | None, typer.Option(metavar="3-12,15", help="The rows with the tasks.")] = None
    header_row: Annotated[int | None, typer.Option(metavar="N", help="The row with the headings; 0 for none.")] = None
    precedence: Annotated[
        str | None, typer.Option(metavar="SHEET|FILE|none", help="Where the arcs stand, as pairs or a matrix.")
    ] = None
    skip_sections: Annotated[bool, typer.Option("--skip-sections", help="Skip unknown ones in an .alb file.")] = False

    def reading(self) -> "Reading":
        from pipeline.formats.reading import Reading

        columns: dict[str, list[str]] = {}
        for pair in self.column or ():
            key, equals, heading = pair.partition("=")
            if not equals:
                raise InputError(f"--column {pair}: give KEY=HEADING, such as time=Dauer")
            columns.setdefault(key, []).append(heading)
        choices = self.encoding, self.decimal, self.rows, self.header_row, self.precedence, self.skip_sections
        return Reading(self.sheet, columns, *choices, self.time_unit)

    def read(
        self,
        file: Path,
        cycle_time: Duration | None = None,
        max_workplaces: int | None = None,
        reading: "Reading | None" = None,
        variation: Variation | None = None,
        max_people: int | None = None,
    ) -> Line:
        """The line with the options that change it. `reading` is for a caller that wants the account of the file."""
        with quick_imports():
            from pipeline import formats

            line = formats.read_as(file, reading or self.reading())
        with naming(file):
            line = with_max_people(with_max_workplaces(line, max_workplaces), max_people)
            line = with_variation(line, *variation or Variation())
        return adjusted(line, file, self.time_unit, cycle_time, self.demand, self.working_time)

    def read_balance(
        self, balance: Path, file: Path, layout: Layout | None, line: Line, lenient: bool = False
    ) -> tuple[Balance, Layout, float | None]:
        """The options for a table hold for the balance too, if it stands in the line's own file."""
        from pipeline.formats.balances import read_balance

        return read_balance(
            balance, layout, line, self.reading() if is_same_file(balance, file) else None, lenient=lenient
        )


def is_same_file(one: Path, other: Path) -> bool:
    return one.exists() and one.samefile(other)


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show each parameter that is a data class, such as `reader: Reader`, to the user as the options in its fields."""
    groups: dict[str, Any] = {}
    shown: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            shown += inspect.signature(groups[parameter.name]).parameters.values()
        else:
            shown.append(parameter)

    @functools.wraps(command)
    def run(**given: Any) -> None:
        for name, group in groups.items():
            values = {field.name: given.pop(field.name) for field in fields(group)}
            given[name] = group(**values)
        command(**given)

    # Typer reads the options from these two, and passes them all by keyword.
    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in shown]
    run.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in keywords}
    return run
