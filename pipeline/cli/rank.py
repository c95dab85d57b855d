"""`linelab rank` and `linelab verify`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.common import AsJson
from pipeline.cli.study import Folder
from pipeline.cli.terminal import say, show_table, tell

if TYPE_CHECKING:
    from pipeline.analysis.ranking import Ranking

_MOST_SHOWN = 50


def rank(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="The studies' output_dir.")],
    by: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Split by this class or factor, or by graph or layout.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For the page, tables and charts. By default the last DIR/ranking."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Set all solvers of one or more studies side by side, with tests, tables and charts."""
    from pipeline.study.rank import rank_studies

    ranked = rank_studies(folders, by or (), output)
    print(json.dumps(ranked.to_dict())) if as_json else _show(ranked.ranking)
    for lead, texts in ("warning", ranked.warnings), ("new record", ranked.records):
        _tell_some(lead, texts)
    _tell_some("CONTRADICTION", ranked.contradictions)


def _show(ranking: "Ranking") -> None:
    from pipeline.report.studies.ranking import class_tables, duel_table, overall_table, scope, verdict

    say(f"{scope(ranking)}\n")
    tables = [overall_table(ranking), *(brief for brief, _ in class_tables(ranking))]
    for table in [*tables, duel_table(ranking)] if ranking.duels else tables:
        headings = [c.heading if c.group in table.title else f"{c.group}: {c.heading}" for c in table.columns]
        show_table(headings, table.shown_rows(), table.title)
    if ranking.duels:
        say(verdict(ranking))


def verify(
    folder: Folder,
    rerun: Annotated[
        int, typer.Option(min=0, metavar="N", help="Also solve so many again. This runs the study's own solvers.")
    ] = 0,
    as_json: AsJson = False,
) -> None:
    """Check every stored balance, cost and proof of a study again."""
    from pipeline.study.verify import verify_study

    found = verify_study(folder, rerun)
    again = f", solved again: {found.solved_again:,}" if rerun else ""
    summary = f"Jobs: {found.jobs:,}, balances checked: {found.balances:,}{again}, faults: {len(found.faults):,}."
    print(json.dumps(asdict(found))) if as_json else say(summary)
    _tell_some("note", found.notes)
    _tell_some("fault", found.faults)
    raise typer.Exit(1 if found.faults else 0)


def _tell_some(lead: str, texts: list[str]) -> None:
    for text in texts[:_MOST_SHOWN]:
        tell(f"{lead}: {text}")
    if len(texts) > _MOST_SHOWN:
        tell(f"and {len(texts) - _MOST_SHOWN:,} more; --json has all")
