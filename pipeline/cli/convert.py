"""`linelab convert` and `linelab template`."""

from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.common import CycleTime, File, Reader, with_option_groups
from pipeline.cli.terminal import say, tell
from pipeline.line import InputError


def register(app: typer.Typer) -> None:
    app.command()(with_option_groups(convert))
    app.command()(template)


def convert(
    file: File,
    target: Annotated[Path, typer.Argument(metavar="TARGET", help="Its suffix chooses the format.")],
    cycle_time: CycleTime = None,
    *,
    reader: Reader,
) -> None:
    """Write a line in another format, and say what that format cannot hold."""
    from pipeline import formats
    from pipeline.formats.files import require_output

    require_output(target, formats.SUFFIXES, [file])
    if lost := formats.write(reader.read(file, cycle_time), target):
        tell(f"{target}: warning: {target.suffix} cannot hold: {', '.join(lost)}")
    say(target)


def template(file: Annotated[Path, typer.Argument(metavar="FILE.xlsx", help="The workbook to write.")]) -> None:
    """Write a commented workbook to fill in."""
    from pipeline.formats.files import require_output
    from pipeline.formats.spreadsheets.template import write_template

    require_output(file, (".xlsx",), [])
    if file.exists():
        raise InputError(f"{file}: it exists, and may hold your work; choose another name")
    write_template(file)
    say(file)
