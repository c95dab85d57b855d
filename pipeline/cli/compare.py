"""`linelab compare`."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.common import PAGE_SUFFIXES
from pipeline.cli.terminal import number, say, show_table, tell

if TYPE_CHECKING:
    from pipeline.analysis.comparison import Comparison


def compare(
    a: Annotated[Path, typer.Argument(metavar="DIR_A", help="The baseline's study.")],
    b: Annotated[Path, typer.Argument(metavar="DIR_B", help="The new version's study.")],
    solver: Annotated[
        list[str] | None, typer.Option(metavar="LABEL", help="Once for both studies, or once for each.")
    ] = None,
    report: Annotated[Path | None, typer.Option(metavar="FILE.html", help="By default DIR_B/comparison.html.")] = None,
    fail_on_regression: Annotated[
        bool, typer.Option("--fail-on-regression", help="Exit with 1 if B is worse.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Compare two solvers, or two versions of one, problem by problem."""
    from pipeline.formats.files import require_output
    from pipeline.study.compare import compare_studies

    require_output(report, PAGE_SUFFIXES, [a / "report.html", b / "report.html"])
    comparison = compare_studies(a, b, solvers=solver or (), report=report)
    print(json.dumps(comparison.to_dict())) if as_json else _show(comparison)
    for warning in comparison.warnings:
        tell(f"warning: {warning}")
    for contradiction in comparison.contradictions:
        tell(f"CONTRADICTION: {contradiction}")
    if comparison.contradictions:
        tell("A SOLVER IS WRONG. Do not trust this comparison.")
    raise typer.Exit(1 if fail_on_regression and comparison.regression else 0)


def _figure(value: float, decimals: int = 3) -> str:
    return number(None if math.isnan(value) else value, decimals)


def _show(comparison: "Comparison") -> None:
    say(f"A: {comparison.a}\nB: {comparison.b}")
    say(f"Of {comparison.pairs}, B wins {comparison.wins}, ties {comparison.ties} and loses {comparison.losses}.")
    say(f"A proves {comparison.proven_a} and B {comparison.proven_b}.\n")
    ratios = {
        "all, time-outs at their limit": comparison.time_ratio,
        "proven by both": comparison.time_ratio_both_proven,
    }
    rows = [
        [
            name,
            str(r.pairs),
            _figure(r.ratio),
            f"{_figure(r.low)} to {_figure(r.high)}",
            "-" if math.isnan(r.p_value) else f"{r.p_value:.2g}",
        ]
        for name, r in ratios.items()
    ]
    show_table(["problems", "pairs", "time of B over A", "95% interval", "Wilcoxon p"], rows)
    _show_gaps(comparison)
    if losses := comparison.largest_regressions:
        rows = [
            [row["instance"], row["layout"], row["reason"]]
            + [f"{row[f'status_{s}']} {_figure(row[f'cost_{s}'])} in {_figure(row[f'seconds_{s}'])} s" for s in "ab"]
            for row in losses
        ]
        show_table(["largest losses", "layout", "lost on", "A", "B"], rows)
    say(f"Regression: {comparison.regression}." if comparison.regression else "No regression.")


def _show_gaps(comparison: "Comparison") -> None:
    figures = [
        ("final gap, %", "all", comparison.final_gap),
        ("final gap, %", "proven by neither", comparison.final_gap_neither_proven),
        ("primal integral, s", "all", comparison.primal_integral),
        ("primal integral, s", "proven by neither", comparison.primal_integral_neither_proven),
    ]
    rows = []
    for name, problems, means in figures:
        a, b, low, high = (_figure(value, 4) for value in (means.a, means.b, means.low, means.high))
        rows.append([name, problems, str(means.pairs), a, b, "-" if math.isnan(means.low) else f"{low} to {high}"])
    show_table(["mean", "problems", "pairs", "A", "B", "B minus A, 95% interval"], rows)
