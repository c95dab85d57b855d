"""What several commands share: options, and naming the file in errors."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from pipeline.line import InputError, NoBalance

File = Annotated[Path, typer.Argument(metavar="FILE", help="The line.")]
Seed = Annotated[int, typer.Option(help="Seed of the random choices.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Report = Annotated[Path | None, typer.Option(metavar="FILE.html", help="Write a page with charts.")]


@contextmanager
def naming(file: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, NoBalance) as error:
        raise type(error)("\n".join(f"{file}: {fault}" for fault in str(error).splitlines())) from None
