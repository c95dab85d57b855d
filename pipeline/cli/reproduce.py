"""`linelab reproduce`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.common import AsJson
from pipeline.cli.terminal import say, show_table


def reproduce(
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PAPER]...",
            help="kara, zulch, simaria or tambe; by default all. Overrides of cluster and tracking may follow.",
        ),
    ] = None,
    output: Annotated[Path, typer.Option(metavar="DIR", help="For the pages and their studies.")] = Path(
        "outputs/papers"
    ),
    as_json: AsJson = False,
) -> None:
    """Regenerate the papers' tables and figures, with the printed values beside ours."""
    from pipeline.papers import pages, run

    overrides = [word for word in words or () if "=" in word]
    papers = [word.lower().replace("ü", "u") for word in words or () if "=" not in word]
    items, page = run.reproduce(papers, overrides, output), (output / "index.html").absolute()
    if as_json:
        print(json.dumps({"version": run.VERSION, "report": str(page), "items": items}))
        return
    rows = [[item["paper"], item["item"], item["verdict"], pages.finding(item)] for item in items]
    show_table(["Paper", "Item", "Verdict", "Finding"], rows)
    say(page)
