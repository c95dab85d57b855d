"""`linelab convert` and `linelab template`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from pipeline.cli.common import CycleTime, File, Reader
from pipeline.cli.terminal import say, tell
from pipeline.line import InputError, Layout
from pipeline.line.errors import naming

_MODEL_SUFFIXES = (".lp", ".mps")


def convert(
    file: File,
    target: Annotated[Path, typer.Argument(metavar="TARGET", help="Its suffix chooses the format.")],
    cycle_time: CycleTime = None,
    layout: Annotated[Layout | None, typer.Option(help="Of an .lp or .mps model. Without it: straight.")] = None,
    solver: Annotated[
        Literal["milp", "milp-paper"] | None, typer.Option(help="Whose model to write. Without it: milp.")
    ] = None,
    *,
    reader: Reader,
) -> None:
    """Write a line in another format, and say what that cannot hold; or its model as .lp or .mps."""
    from pipeline import formats
    from pipeline.formats.files import require_output

    require_output(target, (*formats.SUFFIXES, *_MODEL_SUFFIXES), [file])
    if target.suffix.lower() in _MODEL_SUFFIXES:
        line = reader.read(file, cycle_time)
        from pipeline.balancing.exporting import write_model  # slow to load, so only after the line has been read

        with naming(file):
            write_model(line, layout or "straight", solver or "milp", target)
    elif layout or solver:
        option = "--layout" if layout else "--solver"
        raise InputError(f"{option} is for a model, whose name ends in .lp or .mps; {target} would hold only the line")
    elif lost := formats.write(reader.read(file, cycle_time), target):
        tell(f"{target}: warning: {target.suffix} cannot hold: {', '.join(lost)}")
    say(target)


def template(file: Annotated[Path, typer.Argument(metavar="FILE.xlsx", help="The workbook to write.")]) -> None:
    """Write a commented workbook to fill in."""
    from pipeline.formats.files import require_output
    from pipeline.formats.spreadsheets.writing.template import write_template

    require_output(file, (".xlsx",), [])
    if file.exists():
        raise InputError(f"{file}: it exists, and may hold your work; choose another name")
    write_template(file)
    say(file)
