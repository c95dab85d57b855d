"""The command that searches for a solver's best settings."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.common import AsJson
from pipeline.cli.terminal import say, show_table, tell

if TYPE_CHECKING:
    from pipeline.study.tuning.answer import Answer


def tune(
    overrides: Annotated[
        list[str] | None, typer.Argument(help="Hydra overrides as for run, such as 'solver=[ants]' budget=10m.")
    ] = None,
    config_dir: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder of your own configs, such as DIR/solver/NAME.yaml.")
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUES",
            help="A setting to search, such as a=0..1, b=1..500:int:log or c=x,y,z; may be repeated. "
            "Without it, ants and anneal have a ready space.",
        ),
    ] = None,
    trials: Annotated[int, typer.Option(metavar="N", help="The most settings to try, with the defaults.")] = 100,
    held_out: Annotated[float, typer.Option(metavar="SHARE", help="Of the graphs, kept for the final test.")] = 0.3,
    as_json: AsJson = False,
) -> None:
    """Search a solver's settings on some graphs, and test the best on the others."""
    from pipeline.study.tuning import run

    answer = run.tune(overrides or [], config_dir, vary or [], trials, held_out)
    for warning in answer.warnings:
        tell(f"warning: {warning}")
    if as_json:
        print(json.dumps(answer.to_dict()))
    else:
        _show(answer)


def _show(answer: "Answer") -> None:
    say(answer.account)
    say()
    show_table(["Setting", "Searched", "Default", "Tuned"], answer.setting_rows())
    say(f"Held out: {len(answer.verdict.problems)} problems of {len(answer.held_out_graphs)} graphs.")
    for line in (
        "Mean deviation: defaults {defaults_deviation:z.3f}%, tuned {tuned_deviation:z.3f}%.",
        "Difference: {difference:+z.3f}, with a 95% interval of {difference_low:z.3f} to {difference_high:z.3f}.",
        "Tuned wins {wins}, ties {ties} and loses {losses}; Wilcoxon's p is {p:.2g}.",
    ):
        say(line.format(**answer.verdict.figures))
    say(answer.verdict.sentence)
    say()
    say(answer.solver_file)
    say(answer.folder.report)
